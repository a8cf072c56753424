//! The output folder: which files in it are ours, and replacing only those.
//!
//! A name proves nothing, since `top.v` may well be the user's. A ledger in the folder holds the
//! checksum of each file that we wrote, and a file is ours only while it still matches.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use super::program::Progress;
use crate::base::output::StagedFile;
use crate::base::seal::CHECKSUM;
use crate::base::{Error, Result, interrupt};

const LEDGER: &str = ".relight-files";
const HEADING: &str = "# Files that relight wrote here and may replace: CRC-64, name\n";

pub fn checksum(bytes: &[u8]) -> String {
    format!("{:016x}", CHECKSUM.checksum(bytes))
}

/// A folder that no other build can use until this is dropped.
pub struct Folder {
    path: PathBuf,
    ledger: File,
}

impl Folder {
    /// Says whether a build has been started in this folder before.
    pub fn has_been_used(path: &Path) -> bool {
        is_taken(&path.join(LEDGER))
    }

    /// Waits until no other build uses the folder, and takes it. `names` are the files to come.
    pub fn lock(path: &Path, names: &[&str], progress: Progress) -> Result<Self> {
        if path.exists() && !path.is_dir() {
            return Err(Error::refused(format!("{} is a file, not a folder", path.display()))
                .hint("give --out a folder, which need not exist yet"));
        }
        fs::create_dir_all(path).map_err(|cause| Error::io("create the folder", path, cause))?;
        // Refusing here leaves not even a ledger in a folder that was never ours.
        if let Err(refusal) = refuse_strangers(path, names, &[])
            && !Self::has_been_used(path)
        {
            return Err(refusal);
        }
        Ok(Self { path: path.to_owned(), ledger: lock(&path.join(LEDGER), progress)? })
    }

    /// Removes the earlier build, or changes nothing if one of `names` is held by a file that is
    /// not ours.
    pub fn clear(&mut self, names: &[&str]) -> Result<()> {
        let entries = self.entries()?;
        refuse_strangers(&self.path, names, &entries)?;
        // Newest first: if this is interrupted, the bitstream is the first to have gone.
        for entry in entries.iter().rev().filter(|entry| entry.matches(&self.path)) {
            let file = self.path.join(&entry.name);
            fs::remove_file(&file).map_err(|cause| Error::io("remove", &file, cause))?;
        }
        self.restart_ledger().map_err(|cause| Error::io("write", &self.path.join(LEDGER), cause))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Adds a file, whole or not at all.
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

    /// Takes back a file that [`Folder::write`] has just added.
    pub fn withdraw(&mut self, name: &str) {
        let _ = fs::remove_file(self.path.join(name));
    }

    fn entries(&mut self) -> Result<Vec<Entry>> {
        let path = self.path.join(LEDGER);
        let mut bytes = Vec::new();
        self.ledger.read_to_end(&mut bytes).map_err(|cause| Error::io("read", &path, cause))?;
        let text = String::from_utf8_lossy(&bytes);
        if !text.is_empty() && text.lines().next() != HEADING.lines().next() {
            return Err(in_the_way(&self.path, &[format!("{LEDGER} was not written by relight")]));
        }
        Ok(text.lines().filter_map(Entry::parse).collect())
    }

    fn restart_ledger(&mut self) -> io::Result<()> {
        self.ledger.set_len(0)?;
        self.ledger.rewind()?;
        self.ledger.write_all(HEADING.as_bytes())
    }
}

struct Entry {
    checksum: u64,
    name: String,
}

impl Entry {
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

/// Unlike `exists`, this sees a link that leads nowhere.
fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

fn refuse_strangers(folder: &Path, names: &[&str], entries: &[Entry]) -> Result<()> {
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
    if objections.is_empty() { Ok(()) } else { Err(in_the_way(folder, &objections)) }
}

fn in_the_way(folder: &Path, objections: &[String]) -> Error {
    Error::refused(format!("building in {} would overwrite files of yours", folder.display()))
        .detail(objections.join("\n"))
        .hint("move or delete them, or give --out another folder")
}

fn lock(ledger: &Path, progress: Progress) -> Result<File> {
    let folder = ledger.parent().unwrap_or(ledger);
    if ledger.symlink_metadata().is_ok_and(|kind| !kind.is_file()) {
        return Err(in_the_way(folder, &[format!("{LEDGER} is not a plain file")]));
    }
    let waiting = format!("waiting for another build in {}", folder.display());
    open_locked(ledger, || progress(&waiting)).map_err(|cause| Error::io("write in", folder, cause))
}

/// Opens or creates a file and waits for its lock, which ends with the process however that ends.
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
