//! Stands in for the sharing of ports on Windows, where one command at a time has a port.

use std::time::Duration;

use crate::base::Result;
use crate::client::connection::Transport;

/// The open serial or TCP port to the board.
pub type Port = Box<dyn Transport>;

/// Opens the port for this command alone.
pub fn open(
    _name: &str,
    _timeout: Duration,
    open_port: impl Fn() -> Result<Port>,
) -> Result<Box<dyn Transport>> {
    open_port()
}

/// The right to read and change the stored pictures of the board on one port. Having the port open
/// is enough here, so this holds nothing.
#[must_use]
pub struct StoreLock(());

impl StoreLock {
    pub fn take(_name: &str, _on_wait: impl FnOnce()) -> Result<Self> {
        Ok(Self(()))
    }
}
