//! What differs between FPGA families in a build.

use super::packed::ReadBack;
use super::program::Program;
use crate::base::{Hertz, Leg, Pair, Role};
use crate::board::Board;
use crate::gateware::hdl::{Direction, Port};
use crate::gateware::top::export::{Export, INSTANCE, PHY};

/// What a constraints file says.
pub struct Constraints<'a> {
    pub board: &'a Board,
    /// Each port and its ball.
    pub pins: &'a [(Port, String)],
    /// Each clock's net, and the frequency to aim for.
    pub clocks: Vec<(String, Hertz)>,
    /// The path of the LVDS PHY's instance.
    pub phy: &'a str,
}

impl<'a> Constraints<'a> {
    /// For a user's design that holds the core.
    pub fn of_export(board: &'a Board, pins: &'a [(Port, String)], export: &Export) -> Self {
        let clocks = export
            .clocks
            .iter()
            .map(|clock| (format!("{INSTANCE}.{}", clock.net), clock.frequency));
        Self { board, pins, clocks: clocks.collect(), phy: PHY }
    }

    /// Those of `pins` that are ports of the Verilog.
    pub fn ports(&self) -> impl Iterator<Item = &(Port, String)> {
        self.pins.iter().filter(|(port, _)| port.direction != Direction::Implied)
    }

    /// Each pair that is driven, with the ball of its p leg.
    pub fn pairs(&self) -> impl Iterator<Item = (Pair, &str)> {
        self.pins.iter().filter_map(|(port, ball)| match port.role {
            Role::Lvds(pair, Leg::P) => Some((pair, ball.as_str())),
            _ => None,
        })
    }
}

pub trait Toolchain {
    /// The synthesiser, the placer and router, and the packer.
    fn programs(&self) -> [Program; 3];

    fn constraints_file(&self) -> &'static str;

    fn bitstream_file(&self) -> &'static str;

    /// The text of the constraints file, after its first line.
    fn constraints(&self, constraints: &Constraints) -> String;

    /// The name and text of a second file, for a placer that takes its clocks apart from the pins.
    fn clocks_file(&self, _constraints: &Constraints) -> Option<(&'static str, String)> {
        None
    }

    /// The yosys commands that map module `top` to the family's cells.
    fn synthesis_command(&self) -> &'static str;

    /// Fixes cells of yosys's netlist in place before nextpnr reads it.
    fn pin_cells(&self, _board: &Board, _netlist: &mut serde_json::Value) {}

    /// nextpnr's arguments for the device, the constraints and the file `placed` to be written.
    fn placer_arguments(&self, board: &Board, placed: &str) -> Vec<String>;

    /// Whether the packer takes the routed netlist, so that there is no file `placed` beside it.
    fn packs_routed_netlist(&self) -> bool {
        false
    }

    /// Corrects the file `placed` before it is packed. `None` leaves it as it is.
    fn mend_placed(&self, _constraints: &Constraints, _placed: &str) -> Option<String> {
        None
    }

    fn packer_arguments(&self, constraints: &Constraints, placed: &str) -> Vec<String>;

    /// How to check a bitstream with true LVDS drivers.
    fn read_back(&self) -> Option<&'static dyn ReadBack> {
        None
    }

    /// Bytes found near the start of every bitstream.
    fn preamble(&self) -> &'static [u8];

    /// Whether `bitstream` ends with the command that starts the FPGA.
    fn is_complete(&self, bitstream: &[u8]) -> bool;

    /// nextpnr's names for a logic cell and a block of RAM.
    fn cell_names(&self) -> [&'static str; 2];

    /// The design's name for a clock net that nextpnr has renamed by buffering it.
    fn unbuffered<'a>(&self, net: &'a str) -> &'a str;

    /// Whether the clock that nextpnr reports as `net` is known to be on a clock network.
    fn is_on_clock_network(&self, net: &str, log: &str) -> bool;

    /// Whether nextpnr's report has the paths between clocks. If not, its placer's estimates serve.
    fn reports_crossings(&self) -> bool {
        true
    }

    /// Whether nextpnr times the paths to and from pads at all.
    fn times_pins(&self) -> bool {
        true
    }

    /// A frequency that placement aims for even if the plan needs less, to leave a margin.
    fn aim(&self, clock: &str) -> Option<Hertz>;

    /// Whether every build keeps yosys's netlist, asked for or not.
    fn always_keeps_netlist(&self) -> bool {
        false
    }

    /// Whether the bitstream goes into a flash inside the FPGA, which a loader cannot read back.
    fn has_internal_flash(&self) -> bool {
        false
    }

    /// Returns the family's name in `openFPGALoader --detect`. It is `None` for a family without JTAG,
    /// whose ID a loader cannot read.
    fn jtag_family(&self) -> Option<&'static str>;

    /// Whether iceprog can load its boards, as well as openFPGALoader.
    fn suits_iceprog(&self) -> bool {
        false
    }
}

/// The name of the plain I/O standard for a bank's supply, such as `LVCMOS33`.
pub fn lvcmos(volts: f64) -> String {
    format!("LVCMOS{:.0}", 10.0 * volts)
}
