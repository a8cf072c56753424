//! A build's output folder, [`Folder`], in which relight replaces only the files that it wrote.
//!
//! A file's name proves nothing, since `top.v` may well be the user's. So a ledger file in the
//! folder holds the checksum of each file that relight wrote, and a file may be replaced only while
//! it still matches.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use super::program::Progress;
use crate::base::output::StagedFile;
use crate::base::seal::CHECKSUM;
use crate::base::{Error, Result, interrupt};

const LEDGER: &str = ".relight-files";
const HEADING: &str = "# Files that relight wrote here and may replace: CRC-64, name\n";

/// Returns the CRC-64/XZ of `bytes`, as 16 hexadecimal digits.
pub fn checksum(bytes: &[u8]) -> String {
    format!("{:016x}", CHECKSUM.checksum(bytes))
}

/// A build's output folder, locked so that no other build can use it until this is dropped.
pub struct Folder {
    path: PathBuf,
    ledger: File,
}

impl Folder {
    /// Returns whether a build has ever been started in the folder at `path`.
    pub fn has_been_used(path: &Path) -> bool {
        is_taken(&path.join(LEDGER))
    }

    /// Creates the folder if need be, waits until no other build uses it, and locks it. `names` are
    /// the files that the build will write.
    pub fn lock(path: &Path, names: &[&str], progress: Progress) -> Result<Self> {
        if path.exists() && !path.is_dir() {
            return Err(Error::refused(format!("{} is a file, not a folder", path.display()))
                .hint("give --out a folder, which need not exist yet"));
        }
        fs::create_dir_all(path).map_err(|cause| Error::io("create the folder", path, cause))?;
        // Refuse before locking, so that no ledger is left in a folder that relight never used.
        if let Err(refusal) = refuse_foreign_files(path, names, &[])
            && !Self::has_been_used(path)
        {
            return Err(refusal);
        }
        Ok(Self { path: path.to_owned(), ledger: lock(&path.join(LEDGER), progress)? })
    }

    /// Removes the earlier build's files from the output folder. Fails and changes nothing if one
    /// of `names`, the files to be written next, belongs to a file that relight did not write, or
    /// that has been edited since.
    pub fn clear(&mut self, names: &[&str]) -> Result<()> {
        let entries = self.entries()?;
        refuse_foreign_files(&self.path, names, &entries)?;
        // Remove the newest first, so that an interruption never leaves a bitstream without its
        // sources.
        for entry in entries.iter().rev().filter(|entry| entry.matches(&self.path)) {
            let file = self.path.join(&entry.name);
            fs::remove_file(&file).map_err(|cause| Error::io("remove", &file, cause))?;
        }
        self.restart_ledger().map_err(|cause| Error::io("write", &self.path.join(LEDGER), cause))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes a new file into the build's folder, whole or not at all, and adds its checksum to the
    /// folder's record of the files that relight wrote.
    pub fn write(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let path = self.path.join(name);
        let mut write = || -> io::Result<()> {
            let part = StagedFile::new(&path, &mut &*bytes)?;
            let entry = format!("{} {name}\n", checksum(bytes));
            self.ledger.write_all(entry.as_bytes())?;
            part.add()
        };
        write().map_err(|cause| Error::io("write", &path, cause))
    }

    /// Deletes a file that [`Folder::write`] has just written.
    pub fn withdraw(&mut self, name: &str) {
        let _ = fs::remove_file(self.path.join(name));
    }

    fn entries(&mut self) -> Result<Vec<LedgerEntry>> {
        let path = self.path.join(LEDGER);
        let mut bytes = Vec::new();
        self.ledger.read_to_end(&mut bytes).map_err(|cause| Error::io("read", &path, cause))?;
        let text = String::from_utf8_lossy(&bytes);
        if !text.is_empty() && text.lines().next() != HEADING.lines().next() {
            return Err(overwrite_refusal(
                &self.path,
                &[format!("{LEDGER} was not written by relight")],
            ));
        }
        Ok(text.lines().filter_map(LedgerEntry::parse).collect())
    }

    fn restart_ledger(&mut self) -> io::Result<()> {
        self.ledger.set_len(0)?;
        self.ledger.rewind()?;
        self.ledger.write_all(HEADING.as_bytes())
    }
}

/// One line of a build folder's record of the files that relight wrote: a file's name, and the
/// checksum that it had when written.
struct LedgerEntry {
    checksum: u64,
    name: String,
}

impl LedgerEntry {
    fn parse(line: &str) -> Option<Self> {
        let (checksum, name) = line.split_once(' ')?;
        let checksum = u64::from_str_radix(checksum, 16).ok()?;
        (Path::new(name).file_name()? == name).then(|| Self { checksum, name: name.to_owned() })
    }

    fn matches(&self, folder: &Path) -> bool {
        let path = folder.join(&self.name);
        path.symlink_metadata().is_ok_and(|kind| kind.is_file())
            && fs::read(path).is_ok_and(|bytes| CHECKSUM.checksum(&bytes) == self.checksum)
    }
}

/// Returns whether anything is at `path`. Unlike `Path::exists`, this counts a dangling link.
fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Fails if one of `names` is taken in `folder` by anything but a file that relight wrote and that
/// still has the checksum recorded in `entries`.
fn refuse_foreign_files(folder: &Path, names: &[&str], entries: &[LedgerEntry]) -> Result<()> {
    let objection = |name: &&str| {
        let kind = folder.join(name).symlink_metadata().ok()?;
        let why = match entries.iter().find(|entry| entry.name == *name) {
            _ if kind.is_symlink() => "is a link",
            _ if kind.is_dir() => "is a folder",
            Some(entry) if entry.matches(folder) => return None,
            Some(_) => "has changed since relight wrote it",
            None => "was not written by relight",
        };
        Some(format!("{name} {why}"))
    };
    let objections: Vec<String> = names.iter().filter_map(objection).collect();
    if objections.is_empty() { Ok(()) } else { Err(overwrite_refusal(folder, &objections)) }
}

fn overwrite_refusal(folder: &Path, objections: &[String]) -> Error {
    Error::refused(format!("building in {} would overwrite files of yours", folder.display()))
        .detail(objections.join("\n"))
        .hint("move or delete them, or give --out another folder")
}

fn lock(ledger: &Path, progress: Progress) -> Result<File> {
    let folder = ledger.parent().unwrap_or(ledger);
    if ledger.symlink_metadata().is_ok_and(|kind| !kind.is_file()) {
        return Err(overwrite_refusal(folder, &[format!("{LEDGER} is not a plain file")]));
    }
    let waiting = format!("waiting for another build in {}", folder.display());
    open_locked(ledger, || progress(&waiting)).map_err(|cause| Error::io("write in", folder, cause))
}

/// Opens or creates a file, and waits for an exclusive lock on it. Calls `before_waiting` if
/// another process holds the lock. The lock ends with the process, however that ends.
pub fn open_locked(path: &Path, before_waiting: impl FnOnce()) -> io::Result<File> {
    let file = OpenOptions::new().read(true).write(true).create(true).truncate(false).open(path)?;
    // Any other failure means a file system without locks, which is no reason not to build.
    let is_held = || matches!(file.try_lock(), Err(TryLockError::WouldBlock));
    if is_held() {
        before_waiting();
        interrupt::poll(|| Ok((!is_held()).then_some(())))?;
    }
    Ok(file)
}
