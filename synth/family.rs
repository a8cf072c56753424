//! What differs between FPGA families in a build.

use super::Sources;
use super::tools::Program;
use crate::board::{Board, Family};
use crate::units::Hertz;

pub trait Toolchain {
    /// The synthesiser, the placer and router, and the packer.
    fn programs(&self) -> [Program; 3];

    fn constraints_file(&self) -> &'static str;

    fn bitstream_file(&self) -> &'static str;

    /// The text of the constraints file: every pin, and every clock at its aim.
    fn constraints(&self, sources: &Sources) -> String;

    /// The yosys commands that map module `top` to the family's cells.
    fn synthesis_command(&self) -> &'static str;

    /// Fixes cells of yosys's netlist in place before nextpnr reads it.
    fn pin_cells(&self, _board: &Board, _netlist: &mut serde_json::Value) {}

    /// nextpnr's arguments for the device, the constraints and the file `placed` to be written.
    fn placer_arguments(&self, sources: &Sources, placed: &str) -> Vec<String>;

    fn packer_arguments(&self, placed: &str) -> Vec<String>;

    /// Bytes found near the start of every bitstream.
    fn preamble(&self) -> &'static [u8];

    /// Whether `bitstream` ends with the command that starts the FPGA.
    fn is_complete(&self, bitstream: &[u8]) -> bool;

    /// nextpnr's names for a logic cell and a block of RAM.
    fn cell_names(&self) -> [&'static str; 2];

    /// The design's name for a clock net that nextpnr has renamed by buffering it.
    fn unbuffered<'a>(&self, net: &'a str) -> &'a str;

    /// A frequency that placement aims for even if the plan needs less, to leave a margin.
    fn aim(&self, clock: &str) -> Option<Hertz>;
}

pub fn toolchain(family: Family) -> &'static dyn Toolchain {
    match family {
        Family::Ice40 => &super::ice40::Ice40,
        Family::Ecp5 => &super::ecp5::Ecp5,
    }
}
