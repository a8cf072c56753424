//! The computer's end of the serial protocol (`docs/protocol.md`), for `ctl`, `probe`,
//! `console`, `send` and `pictures`.
//!
//! [`ports`] finds and opens a port, a `Connection` retries lost requests, [`Remote`] has a method
//! for each thing that a board can do, and [`session`] draws a terminal on the board's console.
//! `share` lets several commands use one port.

mod clock;
mod connection;
mod dpcd;
mod flash;
mod keyboard;
mod pictures;
pub mod ports;
mod redraw;
mod remote;
pub mod session;
#[cfg_attr(windows, path = "share/windows.rs")]
mod share;
mod terminal;
mod typeface;

pub use clock::Clock;
pub use connection::Connection;
pub use dpcd::PanelLink;
pub use pictures::damaged_directory;
pub use remote::Remote;
pub use share::StoreLock;
