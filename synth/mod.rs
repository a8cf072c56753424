//! From a design to a bitstream: writes Verilog and constraints, runs the FPGA tools, judges their
//! timing report, and loads the result into a board.
//!
//! [`build()`] does a whole build and returns its [`Report`]. What differs between FPGA families is
//! in `family/`, a file each.

mod build;
mod family;
#[cfg(feature = "cli")]
pub mod flash;
mod flow;
mod folder;
mod packed;
mod pictures;
mod program;
mod report;
mod reuse;
mod router;
mod sources;
mod timing;
mod toolchain;
mod tools;
mod yowasp;

pub use build::*;
pub use family::toolchain;
pub use flow::{NETLIST, ROUTED};
pub use folder::checksum;
pub use pictures::FLASH_IMAGE;
pub use program::Progress;
pub use report::*;
pub use sources::*;
pub use toolchain::Constraints;
pub use tools::Tool;
