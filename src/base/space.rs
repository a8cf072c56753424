//! Telling a full disk from a faulty tool.
//!
//! The FPGA tools do not check their writes. On a full disk they fail for some other reason, or
//! leave a file cut short and exit with 0. So relight tries a write of its own after each.

use std::io::{self, ErrorKind, Read};
use std::path::Path;

use super::error::{self, Error, Result};

/// A tool that has cut a file short has left less room than this.
const SOME_ROOM: u64 = 16 << 10;

/// A tool that fails may first remove some of its files, so the disk counts as full below this.
const WORKING_ROOM: u64 = 2 << 20;

/// The environment variable that says where temporary files go.
pub const TEMPORARY: &str = if cfg!(windows) { "TMP" } else { "TMPDIR" };

/// Says whether `text` has a system's words for a full disk.
pub fn is_complaint(text: &str) -> bool {
    ["No space left on device", "Disk quota exceeded", "not enough space on the disk"]
        .iter()
        .any(|words| text.contains(words))
}

/// A folder that tools write in.
#[derive(Clone, Copy)]
pub struct Disk<'a> {
    pub folder: &'a Path,
    /// The environment variable with which the user can move that folder.
    pub variable: &'a str,
}

impl Disk<'_> {
    /// Fails if the disk is full, since what a tool has just written may then be incomplete.
    pub fn check(self) -> Result<()> {
        if self.lacks(SOME_ROOM) { Err(self.full()) } else { Ok(()) }
    }

    /// Returns the error of a tool, with a full disk named as its cause if the disk is full.
    pub fn explain(self, error: Error) -> Error {
        let is_full = is_complaint(&error.to_string()) || self.lacks(WORKING_ROOM);
        if is_full { error.due_to(self.full()) } else { error }
    }

    /// A real write also meets a quota, which the figure for free space leaves out.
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
