//! The [`Sources`] of a build: the Verilog and the constraints that the FPGA tools get, and the
//! timing that their result must meet.

use std::collections::BTreeMap;

use super::family::toolchain;
use super::packed::ReadBack;
use super::report::ClockResult;
use super::toolchain::{Constraints, Toolchain};
use crate::base::seal::Comment;
use crate::base::{Error, Hertz, Result};
use crate::board::Board;
use crate::gateware::hdl::{ClockSpec, Crossing, Port};
use crate::gateware::top::{Design, own_balls};

pub(super) const VERILOG: &str = "top.v";

/// A design's Verilog, pins and clocks, for one board.
#[derive(Clone, Debug)]
pub struct Sources {
    /// The comment that heads the Verilog file.
    pub header: String,
    /// The Verilog of module `top` and all that it uses.
    pub verilog: String,
    /// The hierarchical name of the PHY's instance in the design's Verilog.
    pub phy_path: String,
    /// The board that the design is built for. Its pin map includes any extra pins that a user's
    /// own design adds.
    pub board: Board,
    /// Each port of `top` and its ball.
    pub pins: Vec<(Port, String)>,
    pub clocks: Vec<ClockSpec>,
    /// The path of each clock's net, by the clock's name, if that net is not in the top module.
    pub clock_paths: BTreeMap<&'static str, String>,
    /// The paths between clock domains that the design is known to have. The build fails if nextpnr
    /// does not report one of them.
    pub crossings: Vec<Crossing>,
    /// The paths between clock domains that the design may have but need not. The build fails on a
    /// path that is neither here nor in `crossings`.
    pub allowed_crossings: Vec<Crossing>,
}

impl Sources {
    /// Gives each port of `design` its ball on `board`. Fails if the board has none for it.
    pub fn new(board: &Board, design: Design) -> Result<Self> {
        let board = &own_balls::board_with(board, &design.ports, &design.own_pins)?;
        let is_timed = |it: &&Crossing| {
            toolchain(board.family).times_pins() || ![it.from, it.to].contains(&Crossing::PINS)
        };
        Ok(Self {
            header: design.header,
            verilog: design.verilog,
            phy_path: design.phy_path,
            board: board.clone(),
            pins: with_balls(board, &design.ports)?,
            clocks: design.clocks,
            clock_paths: design.clock_paths,
            allowed_crossings: design.allowed_crossings,
            crossings: design.crossings.iter().filter(is_timed).cloned().collect(),
        })
    }

    pub(super) fn toolchain(&self) -> &'static dyn Toolchain {
        toolchain(self.board.family)
    }

    /// Returns the name of the net that carries `clock`, once the design has been flattened.
    pub(super) fn net(&self, clock: &ClockSpec) -> &str {
        self.clock_paths.get(clock.name).map_or(clock.net, String::as_str)
    }

    pub(super) fn constraints(&self) -> Constraints<'_> {
        let clocks =
            self.clocks.iter().map(|clock| (self.net(clock).to_owned(), self.aim(clock))).collect();
        Constraints { board: &self.board, pins: &self.pins, clocks, phy: &self.phy_path }
    }

    /// Returns the name and the text of the Verilog file and of each file of constraints.
    pub fn files(&self) -> Vec<(&'static str, String)> {
        let constraints = constraint_files(
            &self.constraints(),
            "Written by relight: the balls of the pin roles, and the clocks.",
        );
        [(VERILOG, format!("{}{}", self.header, self.verilog))]
            .into_iter()
            .chain(constraints)
            .collect()
    }

    /// Returns the reader that gets the I/O and PLL settings back out of the bitstream for
    /// checking, if the design has true LVDS drivers.
    pub(super) fn read_back(&self) -> Option<&'static dyn ReadBack> {
        self.toolchain().read_back().filter(|_| self.constraints().pairs().next().is_some())
    }

    /// Returns the target frequency that placement tries to reach on `clock`, which is at least the
    /// frequency that the clock runs at.
    pub(super) fn aim(&self, clock: &ClockSpec) -> Hertz {
        let aim = self.toolchain().aim(clock.name);
        let margin = self.toolchain().timing_margin_percent();
        let least = Hertz(clock.frequency.0 * (1.0 + margin / 100.0));
        aim.filter(|&aim| aim > least).unwrap_or(least)
    }

    /// Returns a sentence for each clock whose achieved frequency is below the target that
    /// placement tried to reach.
    pub(super) fn short_of_aim(&self, results: &[ClockResult]) -> Vec<String> {
        let shortfall = |clock: &ClockSpec| {
            let result = results.iter().find(|result| result.name == clock.name)?;
            let (name, achieved, aim) = (clock.name, result.achieved_mhz, self.aim(clock).mhz());
            (achieved < aim).then(|| {
                format!(
                    "clock `{name}` reaches {achieved:.2} MHz, short of the {aim:.0} MHz aimed for"
                )
            })
        };
        self.clocks.iter().filter_map(shortfall).collect()
    }
}

/// Returns the name and text of each file of constraints, with `heading` as its first line.
pub fn constraint_files(constraints: &Constraints, heading: &str) -> Vec<(&'static str, String)> {
    let toolchain = toolchain(constraints.board.family);
    let pins = (toolchain.constraints_file(), toolchain.constraints(constraints));
    let headed = |(name, text): (&'static str, String)| {
        (name, format!("{}{text}", comment_in(name).line(heading)))
    };
    [pins].into_iter().chain(toolchain.clocks_file(constraints)).map(headed).collect()
}

/// Returns the form of a comment in the file of constraints that has this name.
pub fn comment_in(name: &str) -> Comment {
    if name.ends_with(".cst") { Comment::SLASHES } else { Comment::HASH }
}

/// Returns each of `ports` with its ball on `board`. Fails if the board lacks one of their roles.
pub fn with_balls(board: &Board, ports: &[Port]) -> Result<Vec<(Port, String)>> {
    let pin = |port: &Port| match board.pins.get(&port.role) {
        Some(pin) => Ok((port.clone(), pin.ball.clone())),
        None => Err(Error::refused(format!("the {} has no pin for {}", board.title, port.role))
            .hint("give that role a ball in the board's file")),
    };
    ports.iter().map(pin).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::synth::report::Basis;

    #[test]
    fn each_clock_is_held_to_its_own_result_whatever_comes_before_it() {
        let clock = |name, mhz| ClockSpec { name, net: name, frequency: Hertz::from_mhz(mhz) };
        let sources = Sources {
            header: String::new(),
            verilog: String::new(),
            phy_path: String::new(),
            board: Board::load("ulx3s-25f").unwrap(),
            pins: Vec::new(),
            clocks: vec![clock("word", 70.0), clock("oscillator", 150.0)],
            clock_paths: BTreeMap::new(),
            crossings: Vec::new(),
            allowed_crossings: Vec::new(),
        };
        let shortfalls = |word, oscillator| {
            let figures = [("serial", 262.5), ("word", word), ("oscillator", oscillator)];
            sources.short_of_aim(&figures.map(|(name, achieved_mhz)| ClockResult {
                name: name.into(),
                required_mhz: 0.0,
                achieved_mhz,
                basis: Basis::Timed,
            }))
        };
        assert_eq!(shortfalls(100.0, 300.0), [""; 0]);
        assert_eq!(
            shortfalls(60.0, 300.0),
            ["clock `word` reaches 60.00 MHz, short of the 70 MHz aimed for"]
        );
    }
}
