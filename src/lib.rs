//! Light a bare laptop panel from a cheap FPGA board.
//!
//! The `relight` program needs no Rust of yours. This library is for those who want their own
//! picture or their own design. Nothing here has run on a real panel yet: every claim rests on
//! simulation.
//!
//! | to | use |
//! |---|---|
//! | read a panel and a board, and choose a mode | [`Panel`], [`Board`], [`Plan`] |
//! | show your own pixels with relight's design | [`PixelSource`], `run` |
//! | make a design of your own | [`gateware::Display`], or the smaller blocks in [`gateware`] |
//! | build that design into a bitstream | [`Build`] |
//! | judge a design or a bitstream against a datasheet | [`sim::Testbench`], [`sim::verify()`] |
//!
//! The default feature `cli` holds the command line, `run`, and the crates that only they need.
//! With `default-features = false`, everything else on this page still works.
//!
//! # Your own pixels
//!
//! Write a RustHDL block that turns coordinates into a colour, and hand it to `run`. Your program
//! then has every subcommand of `relight`, with your picture in place of the built-in patterns.
//!
#![cfg_attr(feature = "cli", doc = "```no_run")]
#![cfg_attr(not(feature = "cli"), doc = "```ignore")]
#![doc = include_str!("../examples/tartan.rs")]
//! ```
//!
//! ```sh
//! cargo run --release -- sim --direct --png picture.png
//! cargo run --release -- build --panel b101ew05
//! cargo run --release -- verify build
//! ```
//!
//! # Your own design
//!
//! This is `examples/bitstream.rs`. Its top level holds a [`gateware::Display`], so the same code
//! builds for LVDS and eDP, on each FPGA family.
//!
//! ```no_run
#![doc = include_str!("../examples/bitstream.rs")]
//! ```
//!
//! # A design made of the parts
//!
//! This is `examples/testbench.rs`. It joins the blocks for LVDS from an iCE40, writes Verilog, and
//! has the virtual panel judge the pins, with no FPGA tools. It leaves the backlight out:
//! [`gateware::PowerSequencer`] has three more outputs for that.
//!
//! ```no_run
#![doc = include_str!("../examples/testbench.rs")]
//! ```

#![warn(missing_docs)]
// These panic when the write fails.
#![cfg_attr(not(test), warn(clippy::print_stdout, clippy::print_stderr))]
// Many private helpers have their only caller in the command line. The default build still finds
// any that has none.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod base;
mod board;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod client;
pub mod gateware;
mod panel;
#[cfg(feature = "cli")]
mod pictures;
mod plan;
mod protocol;
mod signal;
#[path = "../sim/mod.rs"]
pub mod sim;
mod store;
#[path = "../synth/mod.rs"]
mod synth;
#[cfg(feature = "cli")]
mod wiring;

pub use base::{Error, ErrorKind, Hertz, Image, Level, Note, NoteKind, Result};
pub use board::Board;
#[cfg(feature = "cli")]
pub use cli::run;
pub use gateware::source::{Pixel, PixelSource, Screen};
pub use panel::Panel;
pub use plan::{Options, Plan};
/// The version of RustHDL that relight is built on.
pub use rust_hdl;
pub use signal::{AxisTiming, LvdsFormat, Mapping, Mode, Pattern, Polarity, PowerSchedule};
pub use synth::{Bitstream, Build};

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{relight_main, synth_main};
