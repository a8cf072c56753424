//! Finds the private folder in which one user's commands keep their locks and sockets.

use std::fs::{self, DirBuilder};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

/// The mode bits that give access to the group and to everyone else.
const OTHERS_ACCESS: u32 = 0o077;
/// The mode bits that let the group and everyone else write.
const OTHERS_WRITE: u32 = 0o022;
/// The mode bit that stops a user from renaming or removing another user's entries in a folder.
const STICKY: u32 = 0o1000;

/// The places in which a user's private folder may be.
#[derive(Clone)]
pub struct PrivateFolder {
    /// The folders in which to make it, in order of preference.
    parents: Vec<PathBuf>,
    user: u32,
}

impl PrivateFolder {
    /// Returns the places that every command uses. They depend on no environment variable, so that
    /// a command from cron finds one from a terminal, and they are short enough for a socket's
    /// address.
    pub fn usual() -> Self {
        Self::within(&["/tmp".as_ref(), "/var/tmp".as_ref()])
    }

    pub fn within(parents: &[&Path]) -> Self {
        let parents = parents.iter().map(PathBuf::from).collect();
        Self { parents, user: rustix::process::geteuid().as_raw() }
    }

    /// Returns the first folder that is safe to use, which is made if it is absent. Otherwise the
    /// error says what is wrong with each one.
    ///
    /// Call this before each use, because the system may clear out its temporary files, and someone
    /// else may then take the folder's name.
    pub fn path(&self) -> io::Result<PathBuf> {
        let mut faults = Vec::new();
        for parent in &self.parents {
            let path = parent.join(format!("relight-{}", self.user));
            match self.prepare(parent, &path) {
                Ok(()) => return Ok(path),
                Err(fault) => faults.push(format!("{}: {fault}", path.display())),
            }
        }
        Err(io::Error::other(faults.join("; ")))
    }

    /// Makes the folder `path` in `parent` if it is absent, and checks that nobody else can enter
    /// or replace it. A folder that fails is left as it is.
    fn prepare(&self, parent: &Path, path: &Path) -> io::Result<()> {
        let parent_mode = fs::metadata(parent)?.mode();
        if parent_mode & OTHERS_WRITE != 0 && parent_mode & STICKY == 0 {
            return Err(io::Error::other("other users could replace it"));
        }
        match DirBuilder::new().mode(0o700).create(path) {
            Err(cause) if cause.kind() != ErrorKind::AlreadyExists => return Err(cause),
            _ => {}
        }
        let found = fs::symlink_metadata(path)?;
        let fault = if !found.is_dir() {
            "it is a link or a file, not a folder"
        } else if found.uid() != self.user {
            "it belongs to another user"
        } else if found.mode() & OTHERS_ACCESS != 0 {
            "other users have access to it"
        } else if found.permissions().readonly() {
            "it is read-only"
        } else {
            // This fails if the whole disk is read-only.
            return Ok(rustix::fs::access(path, rustix::fs::Access::WRITE_OK)?);
        };
        Err(io::Error::other(fault))
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    fn set_mode(path: &Path, mode: u32) {
        fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
    }

    fn parent(mode: u32) -> (tempfile::TempDir, PrivateFolder) {
        let parent = tempfile::tempdir().unwrap();
        set_mode(parent.path(), mode);
        let folder = PrivateFolder::within(&[parent.path()]);
        (parent, folder)
    }

    #[track_caller]
    fn assert_refused(folder: &PrivateFolder, fault: &str) {
        let refusal = folder.path().unwrap_err().to_string();
        assert!(refusal.contains(fault), "{refusal}");
    }

    #[test]
    fn the_folder_is_made_private_and_refused_once_it_is_not() {
        let (_parent, folder) = parent(0o1777);
        let path = folder.path().unwrap();
        assert_eq!(fs::metadata(&path).unwrap().mode() & 0o777, 0o700);
        for mode in [0o710, 0o701, 0o777] {
            set_mode(&path, mode);
            assert_refused(&folder, "other users have access");
        }
    }

    #[test]
    fn a_read_only_folder_is_refused() {
        let (_parent, folder) = parent(0o1777);
        set_mode(&folder.path().unwrap(), 0o500);
        assert_refused(&folder, "read-only");
    }

    #[test]
    fn another_users_folder_is_refused() {
        let (_parent, mut folder) = parent(0o1777);
        folder.user += 1;
        assert_refused(&folder, "belongs to another user");
    }

    #[test]
    fn a_link_to_a_private_folder_is_not_followed() {
        let (parent, folder) = parent(0o1777);
        let (path, elsewhere) = (folder.path().unwrap(), parent.path().join("elsewhere"));
        fs::rename(&path, &elsewhere).unwrap();
        symlink(&elsewhere, &path).unwrap();
        assert_refused(&folder, "it is a link");
    }

    #[test]
    fn a_parent_that_is_missing_or_lets_others_rename_gives_way_to_the_next() {
        let ((open, folder), (sticky, _)) = (parent(0o777), parent(0o1777));
        assert_refused(&folder, "could replace it");
        let parents = [&open.path().join("missing"), open.path(), sticky.path()];
        assert!(PrivateFolder::within(&parents).path().unwrap().starts_with(sticky.path()));
    }
}
