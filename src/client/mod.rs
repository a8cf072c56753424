//! The computer's end of the serial protocol (`docs/protocol.md`), for `ctl`, `probe` and
//! `console`.
//!
//! [`ports`] finds and opens a port, a `Connection` retries lost requests, [`Remote`] has a method
//! for each thing that a board can do, and [`session`] draws a terminal on the board's console.

mod connection;
mod dpcd;
mod keyboard;
pub mod ports;
mod remote;
pub mod session;
#[cfg_attr(windows, path = "share/windows.rs")]
mod share;
mod terminal;

pub use dpcd::PanelLink;
pub use remote::Remote;
pub use share::StoreLock;
