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
    master: File,
    /// The client's end of the pseudo-terminal. It is held open so that the terminal and its
    /// settings outlast each client.
    _slave: File,
}

impl Pty {
    pub fn open() -> io::Result<Self> {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        grantpt(&master)?;
        unlockpt(&master)?;
        fcntl_setfl(&master, OFlags::NONBLOCK)?;
        let path = ptsname(&master, Vec::new())?.to_string_lossy().into_owned();
        let slave = open(&path, OFlags::RDWR | OFlags::NOCTTY, Mode::empty())?;
        let mut settings = tcgetattr(&slave)?;
        settings.make_raw();
        tcsetattr(&slave, OptionalActions::Now, &settings)?;
        Ok(Self { path, master: master.into(), _slave: slave.into() })
    }
}

impl Endpoint for Pty {
    fn name(&self) -> String {
        self.path.clone()
    }

    fn read(&mut self, limit: usize) -> Vec<u8> {
        let mut bytes = vec![0; limit];
        let count = self.master.read(&mut bytes).unwrap_or(0);
        bytes.truncate(count);
        bytes
    }

    fn write(&mut self, bytes: &[u8]) {
        let _ = self.master.write_all(bytes);
    }

    fn wait_for_input(&mut self) {
        let _ = poll(&mut [PollFd::new(&self.master, PollFlags::IN)], None);
    }
}
