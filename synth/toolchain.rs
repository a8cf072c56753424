//! What differs between FPGA families in a build.

use super::program::Program;
use crate::base::Hertz;
use crate::board::Board;
use crate::gateware::hdl::Port;

/// What a constraints file says.
pub struct Constraints<'a> {
    pub board: &'a Board,
    /// Each port and its ball.
    pub pins: &'a [(Port, String)],
    /// Each clock's net, and the frequency to aim for.
    pub clocks: Vec<(String, Hertz)>,
}

pub trait Toolchain {
    /// The synthesiser, the placer and router, and the packer.
    fn programs(&self) -> [Program; 3];

    fn constraints_file(&self) -> &'static str;

    fn bitstream_file(&self) -> &'static str;

    /// The text of the constraints file, after its first line.
    fn constraints(&self, constraints: &Constraints) -> String;

    /// The yosys commands that map module `top` to the family's cells.
    fn synthesis_command(&self) -> &'static str;

    /// Fixes cells of yosys's netlist in place before nextpnr reads it.
    fn pin_cells(&self, _board: &Board, _netlist: &mut serde_json::Value) {}

    /// nextpnr's arguments for the device, the constraints and the file `placed` to be written.
    fn placer_arguments(&self, board: &Board, placed: &str) -> Vec<String>;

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

    /// Whether every build keeps yosys's netlist, asked for or not.
    fn always_keeps_netlist(&self) -> bool {
        false
    }

    /// Whether iceprog can load its boards, as well as openFPGALoader.
    fn suits_iceprog(&self) -> bool {
        false
    }
}
