//! [`StoreLock`] makes the commands that share a port take turns with the board's stored pictures.

use super::folder::PrivateFolder;
use super::identity::PortIdentity;
use super::lock::LockFile;
use crate::base::{Error, Result, interrupt};

/// The right to read and change the stored pictures of the board on one port. It lasts until this
/// is dropped or the process ends.
#[must_use]
pub struct StoreLock {
    _file: Option<LockFile>,
}

impl StoreLock {
    /// Takes the lock of the port called `name`. If another command has it, this calls `on_wait`
    /// once, and waits until the lock is free or a signal ends the process.
    pub fn take(name: &str, on_wait: impl FnOnce()) -> Result<Self> {
        Self::take_in(&PrivateFolder::usual(), name, on_wait)
    }

    fn take_in(folder: &PrivateFolder, name: &str, on_wait: impl FnOnce()) -> Result<Self> {
        // A port that cannot be shared needs no lock, because only one command can open it.
        let (Some(port), Ok(folder)) = (PortIdentity::of(name), folder.path()) else {
            return Ok(Self { _file: None });
        };
        let path = folder.join(format!("{}.pictures", port.key));
        let mut on_wait = Some(on_wait);
        let taken = interrupt::poll(|| {
            let lock = LockFile::try_take(&path)?;
            if let Some(on_wait) = on_wait.take().filter(|_| lock.is_none()) {
                on_wait();
            }
            Ok(lock)
        });
        interrupt::check()?;
        Ok(Self { _file: Some(taken.map_err(|cause| Error::io("lock", &path, cause))?) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_without_a_private_folder_goes_on_alone() {
        let parent = tempfile::tempdir().unwrap();
        let folder = PrivateFolder::within(&[&parent.path().join("missing")]);
        assert!(StoreLock::take_in(&folder, "/dev/null", || panic!("it waited")).is_ok());
    }

    #[test]
    fn a_second_command_is_told_once_and_waits_for_the_first_on_the_same_port_only() {
        let parent = tempfile::tempdir().unwrap();
        let folder = PrivateFolder::within(&[parent.path()]);
        let take_at_once = |name| StoreLock::take_in(&folder, name, || panic!("{name} waited"));
        let link = parent.path().join("by-id");
        std::os::unix::fs::symlink("/dev/null", &link).unwrap();
        let first = take_at_once("/dev/null").unwrap();
        drop(take_at_once("/dev/zero").unwrap());
        let (waits, waiting) = std::sync::mpsc::channel();
        std::thread::scope(|scope| {
            let on_wait = move || waits.send(()).unwrap();
            let second =
                scope.spawn(|| StoreLock::take_in(&folder, link.to_str().unwrap(), on_wait));
            waiting.recv().unwrap();
            std::thread::sleep(std::time::Duration::from_millis(30));
            assert!(!second.is_finished());
            drop(first);
            drop(second.join().unwrap().unwrap());
        });
        assert_eq!(std::fs::read_dir(folder.path().unwrap()).unwrap().count(), 0);
    }
}
