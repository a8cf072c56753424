//! Stands in for the sharing of ports on Windows, where one command at a time has a port.

use crate::base::Result;

/// The right to read and change the stored pictures of the board on one port. Having the port open
/// is enough here, so this holds nothing.
#[must_use]
pub struct StoreLock(());

impl StoreLock {
    pub fn take(_name: &str, _on_wait: impl FnOnce()) -> Result<Self> {
        Ok(Self(()))
    }
}
