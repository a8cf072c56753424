//! What the tools are given, and what their result is held to.

use super::ClockResult;
use super::family::{Toolchain, toolchain};
use super::flow::VERILOG;
use crate::board::Board;
use crate::error::{Error, Result};
use crate::gateware::design::{ClockSpec, Crossing, Design, Port};
use crate::units::Hertz;

#[derive(Clone, Debug)]
pub struct Sources {
    /// With a module `top`.
    pub verilog: String,
    pub board: Board,
    /// Each port of `top` and its ball.
    pub pins: Vec<(Port, String)>,
    pub clocks: Vec<ClockSpec>,
    /// The build fails unless nextpnr finds paths between exactly these clocks.
    pub crossings: Vec<Crossing>,
}

impl Sources {
    pub fn new(board: &Board, design: &Design) -> Result<Self> {
        let pin = |port: &Port| match board.pins.get(&port.role) {
            Some(pin) => Ok((port.clone(), pin.ball.clone())),
            None => Err(Error::new(format!("the {} has no pin for {}", board.title, port.role))
                .hint("give that role a ball in the board's file")),
        };
        Ok(Self {
            verilog: design.verilog().to_owned(),
            board: board.clone(),
            pins: design.ports().iter().map(pin).collect::<Result<_>>()?,
            clocks: design.clocks().to_vec(),
            crossings: design.crossings().to_vec(),
        })
    }

    pub(super) fn toolchain(&self) -> &'static dyn Toolchain {
        toolchain(self.board.family)
    }

    /// The names and texts of the Verilog and the constraints.
    pub fn files(&self) -> [(&'static str, String); 2] {
        let toolchain = self.toolchain();
        let constraints = (toolchain.constraints_file(), toolchain.constraints(self));
        [(VERILOG, self.verilog.clone()), constraints]
    }

    /// What placement tries to reach: the clock's own frequency or more.
    pub(super) fn aim(&self, clock: &ClockSpec) -> Hertz {
        let aim = self.toolchain().aim(clock.name);
        aim.filter(|&aim| aim > clock.frequency).unwrap_or(clock.frequency)
    }

    /// A sentence for each clock that stays below its aim.
    pub(super) fn short_of_aim(&self, results: &[ClockResult]) -> Vec<String> {
        let shortfall = |(clock, result): (&ClockSpec, &ClockResult)| {
            let (name, achieved, aim) = (clock.name, result.achieved_mhz, self.aim(clock).mhz());
            (achieved < aim).then(|| {
                format!(
                    "clock `{name}` reaches {achieved:.2} MHz, short of the {aim:.0} MHz aimed for"
                )
            })
        };
        self.clocks.iter().zip(results).filter_map(shortfall).collect()
    }
}
