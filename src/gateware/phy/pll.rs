//! A family's PLL, behind the three ports that a design uses.

use rust_hdl::prelude::*;

use crate::base::Hertz;
use crate::gateware::hdl::wrapper;

/// Multiplies `reference`. Nothing in logic can model that, so a bench drives its outputs, and raises
/// `locked` after the family's lock time.
#[derive(LogicBlock, Default)]
pub struct Pll {
    pub reference: Signal<In, Clock>,
    pub clock: Signal<Out, Clock>,
    pub locked: Signal<Out, Bit>,
    _output: Hertz,
    _code: String,
}

impl Pll {
    /// `code` instantiates the cell that makes `output`.
    pub fn new(output: Hertz, code: String) -> Self {
        Self { _output: output, _code: code, ..Self::default() }
    }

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
