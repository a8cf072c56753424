//! Light a bare laptop panel from a cheap FPGA board, with a picture of your own.
//!
//! Write a RustHDL block that turns coordinates into a colour, and hand it to [`run`]. Your program
//! then has every subcommand of `relight`, with your picture in place of the built-in patterns.
//!
//! ```no_run
#![doc = include_str!("../examples/tartan.rs")]
//! ```
//!
//! ```sh
//! cargo run --release -- sim --direct --png picture.png
//! cargo run --release -- build --panel b101ew05
//! cargo run --release -- verify build
//! ```
//!
//! Nothing here has run on a real panel yet: every claim rests on simulation.

#![warn(missing_docs)]
// These panic when the write fails.
#![cfg_attr(not(test), warn(clippy::print_stdout, clippy::print_stderr))]

mod base;
mod board;
mod cli;
mod client;
pub mod gateware;
mod panel;
mod plan;
mod protocol;
mod signal;
#[path = "../sim/mod.rs"]
pub mod sim;
#[path = "../synth/mod.rs"]
mod synth;
mod wiring;

pub use base::{Error, ErrorKind, Hertz, Image, Level, Note, NoteKind, Result};
pub use board::Board;
pub use cli::run;
pub use gateware::video::source::{Pixel, PixelSource, Screen};
pub use panel::Panel;
pub use plan::{Options, Plan};
/// The version of RustHDL that relight is built on.
pub use rust_hdl;
pub use signal::{AxisTiming, LvdsFormat, Mapping, Mode, Pattern, Polarity, PowerSchedule};

#[doc(hidden)]
pub use cli::{relight_main, synth_main};
