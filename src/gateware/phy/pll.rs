//! [`Pll`], which puts the PLL cell of an ECP5 or a Gowin behind the three ports that a design
//! uses.

use rust_hdl::prelude::*;

use crate::base::Hertz;
use crate::gateware::hdl::wrapper;

/// The behavioural Verilog model of a PLL. Each FPGA family wraps it to stand in for its own PLL
/// cell when exported Verilog is simulated.
pub const STAND_IN: &str = include_str!("stand_ins.v");

/// A PLL that makes `clock` from `reference`. Logic cannot model a PLL, so in a simulation the
/// testbench drives `clock`, and raises `locked` after the FPGA family's lock time.
#[derive(LogicBlock, Default)]
pub struct Pll {
    pub reference: Signal<In, Clock>,
    pub clock: Signal<Out, Clock>,
    pub locked: Signal<Out, Bit>,
    _output: Hertz,
    _code: String,
}

impl Pll {
    /// Returns a PLL whose Verilog is `code`, which instantiates a cell set to the frequency
    /// `output`.
    pub fn new(output: Hertz, code: String) -> Self {
        Self { _output: output, _code: code, ..Self::default() }
    }

    /// Returns the frequency of the PLL's output, `clock`.
    pub fn output(&self) -> Hertz {
        self._output
    }
}

impl Logic for Pll {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.clock.connect();
        self.locked.connect();
    }

    fn hdl(&self) -> Verilog {
        wrapper(self._code.clone())
    }
}
