//! [`Pll`], the iCE40's PLL as a RustHDL block.

use rust_hdl::prelude::*;

use crate::base::{Error, Hertz, Result};
use crate::board::family::ice40::{Ice40Pll, PLL_RATING};
use crate::gateware::hdl::{Parameter, parameter, wrapper};

/// The iCE40's `SB_PLL40_CORE`, with its output on a global clock network.
///
/// The block has no model for RustHDL's simulator. A [`Testbench`](crate::sim::Testbench) reads its
/// dividers, and drives its outputs.
#[derive(LogicBlock, Default)]
pub struct Pll {
    /// The reference clock, from the board's clock pin.
    pub reference: Signal<In, Clock>,
    /// The clock that the PLL makes, whose frequency is [`Pll::output`].
    pub clock: Signal<Out, Clock>,
    /// High while the PLL is locked. This output is asynchronous.
    pub locked: Signal<Out, Bit>,
    // `Testbench` finds the three dividers by their names.
    divr: Parameter<Bits<4>>,
    divf: Parameter<Bits<7>>,
    divq: Parameter<Bits<3>>,
    filter_range: Parameter<Bits<3>>,
    _output: Hertz,
}

impl Pll {
    /// Returns a PLL that makes `output` from `reference`. Fails unless its dividers can do so to
    /// within a hertz; the error then names the nearest frequency that they can make.
    pub fn new(reference: Hertz, output: Hertz) -> Result<Self> {
        let error = |pll: &Ice40Pll| (pll.output(reference).0 - output.0).abs();
        let settings = Ice40Pll::settings(reference, PLL_RATING);
        let refusal =
            Error::design(format!("the iCE40's PLL cannot make {output} from {reference}"));
        match settings.into_iter().min_by(|a, b| error(a).total_cmp(&error(b))) {
            Some(pll) if error(&pll) <= 1.0 => Ok(Self {
                divr: parameter(pll.divr),
                divf: parameter(pll.divf),
                divq: parameter(pll.divq),
                filter_range: parameter(pll.filter_range),
                _output: pll.output(reference),
                ..Self::default()
            }),
            Some(pll) => Err(refusal
                .detail(format!("the nearest that it makes is {:.0} Hz", pll.output(reference).0))
                .hint("take the clock from a `Plan`, which chooses one that it can make")),
            None => Err(refusal.hint("give it a reference of 10 to 133 MHz")),
        }
    }

    /// Returns the frequency that the PLL's dividers make from its reference.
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
        wrapper(format!(
            "SB_PLL40_CORE #(.FEEDBACK_PATH(\"SIMPLE\"), .DIVR(4'd{}), .DIVF(7'd{}),\n    \
             .DIVQ(3'd{}), .FILTER_RANGE(3'd{})) pll(.REFERENCECLK(reference),\n    \
             .PLLOUTGLOBAL(clock), .LOCK(locked), .RESETB(1'b1), .BYPASS(1'b0));",
            self.divr.val().index(),
            self.divf.val().index(),
            self.divq.val().index(),
            self.filter_range.val().index(),
        ))
    }
}
