//! The computer's end of the serial protocol, for `ctl`, `probe` and `console`.
//!
//! [`ports`] finds and opens a port, a `Connection` makes requests reliable, [`Remote`] says what a
//! board can be asked, and [`session`] draws a terminal on its console.

mod connection;
mod dpcd;
mod keyboard;
pub mod ports;
mod remote;
pub mod session;
mod terminal;

pub use dpcd::PanelLink;
pub use remote::Remote;
