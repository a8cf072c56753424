//! [`Address`] is where the commands that use one port meet, and [`Claim`] is the owner's hold on
//! it.

use std::fs;
use std::io;
use std::os::unix::fs::FileExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::PathBuf;

use super::folder::PrivateFolder;
use super::lock::LockFile;

/// The offset in the lock file of the owner's process ID, which has four bytes.
const PROCESS_OFFSET: u64 = 0;
/// The offset in the lock file of the tag that the next request to the board will carry.
const TAG_OFFSET: u64 = 4;

/// The place of one port's lock file and socket.
#[derive(Clone)]
pub struct Address {
    pub folder: PrivateFolder,
    /// The name of both files, without an extension.
    pub key: String,
}

impl Address {
    fn path(&self, extension: &str) -> io::Result<PathBuf> {
        Ok(self.folder.path()?.join(format!("{}.{extension}", self.key)))
    }

    /// Makes this command the port's owner, unless another is.
    pub fn claim(&self) -> io::Result<Option<Claim>> {
        let Some(lock) = LockFile::try_take(&self.path("lock")?)? else { return Ok(None) };
        let socket = self.path("socket")?;
        // An owner that was killed has left its socket behind.
        let _ = fs::remove_file(&socket);
        let listener = UnixListener::bind(&socket)?;
        listener.set_nonblocking(true)?;
        Ok(Some(Claim { listener, socket, lock }))
    }

    /// Connects to the owner's relay. This fails for a moment while an owner starts or ends.
    pub fn connect(&self) -> io::Result<UnixStream> {
        UnixStream::connect(self.path("socket")?)
    }

    /// Returns the process ID of the port's owner.
    pub fn owner(&self) -> Option<u32> {
        let (file, mut process) = (fs::File::open(self.path("lock").ok()?).ok()?, [0; 4]);
        file.read_exact_at(&mut process, PROCESS_OFFSET).ok()?;
        Some(u32::from_le_bytes(process))
    }
}

/// The lock file of a port, and the socket on which its owner awaits clients.
///
/// The lock file also records the next tag. The board may still be answering an owner's requests
/// after that owner has gone, so the next owner must carry on from there. With the same tags, it
/// would take those replies for the replies to its own requests.
pub struct Claim {
    pub listener: UnixListener,
    socket: PathBuf,
    lock: LockFile,
}

impl Claim {
    /// Returns whether other commands can still find the lock file and the socket.
    pub fn is_in_place(&self) -> bool {
        self.lock.is_in_place() && self.socket.exists()
    }

    /// Returns the next tag, if the last owner left a record of it.
    pub fn recorded_tag(&self) -> Option<u8> {
        let mut tag = [0];
        self.lock.file.read_exact_at(&mut tag, TAG_OFFSET).ok().map(|()| tag[0])
    }

    /// Records this process as the owner, with its next tag. A full disk must not stop a command,
    /// so a failure is ignored.
    pub fn record(&self, next_tag: u8) {
        let record = [&std::process::id().to_le_bytes()[..], &[next_tag]].concat();
        let _ = self.lock.file.write_all_at(&record, PROCESS_OFFSET);
    }

    /// Erases the record, so that the lock file is removed when this is dropped.
    pub fn erase_record(&self) {
        let _ = self.lock.file.set_len(0);
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if self.lock.is_in_place() {
            let _ = fs::remove_file(&self.socket);
        }
    }
}
