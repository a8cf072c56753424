//! [`LockFile`]: an advisory lock that the system releases when its holder ends, however it ends.

use std::fs::{self, File, TryLockError};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

/// A locked file. Dropping it releases the lock, and removes the file unless it holds something for
/// the next holder to read.
pub struct LockFile {
    pub file: File,
    path: PathBuf,
}

impl LockFile {
    /// Locks the file at `path`, which is made if it is absent. Returns `None` if it is locked
    /// already.
    pub fn try_take(path: &Path) -> io::Result<Option<Self>> {
        let mut options = File::options();
        options.read(true).write(true).create(true).mode(0o600);
        loop {
            let file = options.open(path)?;
            match file.try_lock() {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => return Ok(None),
                Err(TryLockError::Error(cause)) => return Err(cause),
            }
            // The last holder may have removed the file after it was opened here.
            let lock = Self { file, path: path.to_owned() };
            if lock.is_in_place() {
                return Ok(Some(lock));
            }
        }
    }

    /// Returns whether the locked file is still the one that others find at its path.
    pub fn is_in_place(&self) -> bool {
        match (self.file.metadata(), fs::metadata(&self.path)) {
            (Ok(held), Ok(named)) => (held.dev(), held.ino()) == (named.dev(), named.ino()),
            _ => false,
        }
    }
}

impl Drop for LockFile {
    fn drop(&mut self) {
        if self.is_in_place() && self.file.metadata().is_ok_and(|file| file.len() == 0) {
            let _ = fs::remove_file(&self.path);
        }
        // Closing is not enough while a child process that is starting has a copy of the file.
        let _ = self.file.unlock();
    }
}
