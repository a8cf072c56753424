//! `EHXPLLL`.

use rust_hdl::prelude::*;

use crate::base::{Error, Hertz, Result};
use crate::board::family::ecp5::Ecp5Pll;
use crate::gateware::hdl::wrapper;

/// Multiplies `reference`. It has no model: a testbench drives its outputs.
#[derive(LogicBlock, Default)]
pub struct Pll {
    pub reference: Signal<In, Clock>,
    pub clock: Signal<Out, Clock>,
    pub locked: Signal<Out, Bit>,
    _settings: Ecp5Pll,
    _reference: Hertz,
}

impl Pll {
    /// Fails unless the dividers can make exactly `output`.
    pub fn new(reference: Hertz, output: Hertz) -> Result<Self> {
        let settings = Ecp5Pll::exactly(reference, output).ok_or_else(|| {
            Error::design(format!("the ECP5's PLL cannot make {output} from {reference}"))
        })?;
        Ok(Self { _settings: settings, _reference: reference, ..Self::default() })
    }

    pub fn output(&self) -> Hertz {
        self._settings.output(self._reference)
    }
}

impl Logic for Pll {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.clock.connect();
        self.locked.connect();
    }

    fn hdl(&self) -> Verilog {
        let Ecp5Pll { input_divider, multiplier, output_divider } = self._settings;
        // CLKOP only closes the loop. The loop filter's attributes are those that ecppll writes.
        let code = format!(
            r#"wire feedback;
(* FREQUENCY_PIN_CLKI="{}", FREQUENCY_PIN_CLKOS="{}" *)
(* ICP_CURRENT="12", LPF_RESISTOR="8", MFG_ENABLE_FILTEROPAMP="1", MFG_GMCREF_SEL="2" *)
EHXPLLL #(
    .CLKI_DIV({input_divider}), .CLKFB_DIV(1), .FEEDBK_PATH("CLKOP"), .INT_LOCK_STICKY("DISABLED"),
    .CLKOP_ENABLE("ENABLED"), .CLKOP_DIV({multiplier}), .CLKOP_CPHASE({}),
    .CLKOS_ENABLE("ENABLED"), .CLKOS_DIV({output_divider}), .CLKOS_CPHASE({})
) pll (
    .CLKI(reference), .CLKFB(feedback), .CLKOP(feedback), .CLKOS(clock), .LOCK(locked),
    .RST(1'b0), .STDBY(1'b0), .PLLWAKESYNC(1'b0), .ENCLKOP(1'b0), .ENCLKOS(1'b0),
    .PHASESEL0(1'b0), .PHASESEL1(1'b0), .PHASEDIR(1'b1), .PHASESTEP(1'b1), .PHASELOADREG(1'b1)
);"#,
            self._reference.mhz(),
            self.output().mhz(),
            multiplier - 1,
            output_divider - 1,
        );
        wrapper(code)
    }
}
