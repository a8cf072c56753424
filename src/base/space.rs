//! Detects a full disk, so that it is not mistaken for a faulty tool.
//!
//! The FPGA tools do not check their writes. On a full disk they fail with an unrelated message, or
//! leave a truncated file and exit with 0. So relight tries a write of its own after each tool.

use std::io::{self, ErrorKind, Read};
use std::path::Path;

use super::error::{self, Error, Result};

/// The size in bytes of the test write after a tool succeeds. A tool that truncated a file has left
/// less free space than this.
const MIN_FREE_AFTER_SUCCESS: u64 = 16 << 10;

/// The size in bytes of the test write after a tool fails. It is generous because a failing tool
/// may free some space by removing its files.
const MIN_FREE_AFTER_FAILURE: u64 = 2 << 20;

/// The environment variable that says where temporary files go.
pub const TEMPORARY: &str = if cfg!(windows) { "TMP" } else { "TMPDIR" };

/// Returns whether `text` contains an operating system's error message for a full disk.
pub fn mentions_full_disk(text: &str) -> bool {
    ["No space left on device", "Disk quota exceeded", "not enough space on the disk"]
        .iter()
        .any(|words| text.contains(words))
}

/// A folder that tools write in, whose disk can be checked for free space.
#[derive(Clone, Copy)]
pub struct Disk<'a> {
    pub folder: &'a Path,
    /// The environment variable with which the user can move the folder that the FPGA tools write
    /// in to another disk.
    pub variable: &'a str,
}

impl Disk<'_> {
    /// Fails if the disk is full, since what an FPGA tool has just written may then be incomplete.
    pub fn check(self) -> Result<()> {
        if self.lacks(MIN_FREE_AFTER_SUCCESS) { Err(self.full()) } else { Ok(()) }
    }

    /// Returns a tool's `error`, with a full disk added as its cause if the disk is full.
    pub fn explain(self, error: Error) -> Error {
        let is_full = mentions_full_disk(&error.to_string()) || self.lacks(MIN_FREE_AFTER_FAILURE);
        if is_full { error.due_to(self.full()) } else { error }
    }

    /// Returns whether the disk is too full to take `bytes` more. It tries a real write, because
    /// the figure for free space does not reflect quotas.
    fn lacks(self, bytes: u64) -> bool {
        let written = tempfile::tempfile_in(self.folder)
            .and_then(|mut file| io::copy(&mut io::repeat(0x55).take(bytes), &mut file));
        written.is_err_and(|cause| {
            matches!(cause.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded)
        })
    }

    fn full(self) -> Error {
        let Self { folder, variable } = self;
        let summary = format!("the disk is full: there is no space left in {}", folder.display());
        Error::new(error::ErrorKind::Io, summary)
            .hint(format!("make room there, or set {variable} to a folder on another disk"))
    }
}
