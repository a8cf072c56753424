//! Verilog and constraints out, tools run, reports read.

mod build;
mod ecp5;
mod family;
pub mod flash;
mod flow;
mod folder;
mod ice40;
mod report;
mod sources;
mod timing;
mod tools;
mod usb;
mod yowasp;

pub use build::*;
pub use flow::{NETLIST, ROUTED};
pub use folder::checksum;
pub use report::*;
pub use sources::*;
pub use tools::{Tool, cause_in};

/// Receives a line for each step of a build as it begins. The line may hold a user's path.
pub type Progress<'a> = &'a dyn Fn(&str);
