//! [`PortIdentity`] tells whether two names lead to the same port.

use std::net::ToSocketAddrs;
use std::os::unix::fs::{FileTypeExt, MetadataExt};

use crate::protocol::TCP_PREFIX;

#[derive(Clone, PartialEq, Eq)]
pub struct PortIdentity {
    /// A short file name that is the same however the port's name is spelt.
    pub key: String,
    /// The inode of a serial port, and the time at which it was made or its permissions changed.
    /// They differ once another device has taken the port's name and number. This is only for
    /// Linux, since other systems may change that time at each write.
    node: Option<(u64, i64, i64)>,
}

impl PortIdentity {
    /// Returns the identity of the serial port or `tcp:HOST:PORT` called `name`, or `None` if the
    /// name leads to neither.
    pub fn of(name: &str) -> Option<Self> {
        if let Some(address) = name.strip_prefix(TCP_PREFIX) {
            // IPv4 addresses sort first, so `localhost` is the same as 127.0.0.1.
            let address = address.to_socket_addrs().ok()?.min()?;
            return Some(Self {
                key: format!("tcp-{}-{}", address.ip(), address.port()),
                node: None,
            });
        }
        let node = std::fs::metadata(name).ok().filter(|it| it.file_type().is_char_device())?;
        // Each container numbers its pseudo-terminals from 0, in a file system of its own.
        let key = format!("serial-{:x}-{:x}", node.dev(), node.rdev());
        let node = cfg!(target_os = "linux").then(|| (node.ino(), node.ctime(), node.ctime_nsec()));
        Some(Self { key, node })
    }
}
