//! The pseudo-terminal that stands in for the board's USB serial port.

use std::fs::File;
use std::io::{self, Read, Write};

use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::{Mode, OFlags, fcntl_setfl, open};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

use super::endpoint::Endpoint;

pub struct Pty {
    path: String,
    ours: File,
    /// The client's end of the pseudo-terminal. It is held open so that the terminal and its
    /// settings outlast each client.
    _theirs: File,
}

impl Pty {
    pub fn open() -> io::Result<Self> {
        let ours = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        grantpt(&ours)?;
        unlockpt(&ours)?;
        fcntl_setfl(&ours, OFlags::NONBLOCK)?;
        let path = ptsname(&ours, Vec::new())?.to_string_lossy().into_owned();
        let theirs = open(&path, OFlags::RDWR | OFlags::NOCTTY, Mode::empty())?;
        let mut settings = tcgetattr(&theirs)?;
        settings.make_raw();
        tcsetattr(&theirs, OptionalActions::Now, &settings)?;
        Ok(Self { path, ours: ours.into(), _theirs: theirs.into() })
    }
}

impl Endpoint for Pty {
    fn name(&self) -> String {
        self.path.clone()
    }

    fn read(&mut self, limit: usize) -> Vec<u8> {
        let mut bytes = vec![0; limit];
        let count = self.ours.read(&mut bytes).unwrap_or(0);
        bytes.truncate(count);
        bytes
    }

    fn write(&mut self, bytes: &[u8]) {
        let _ = self.ours.write_all(bytes);
    }

    fn wait_for_input(&mut self) {
        let _ = poll(&mut [PollFd::new(&self.ours, PollFlags::IN)], None);
    }
}
