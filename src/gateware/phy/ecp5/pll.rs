//! The ECP5's PLL, `EHXPLLL`.

use crate::base::{Error, Hertz, Result};
use crate::board::family::ecp5::Ecp5Pll;
use crate::gateware::phy::pll::Pll;

/// Returns an ECP5 PLL that makes `output` from `reference`. Fails unless its dividers can make
/// exactly that frequency.
pub fn pll(reference: Hertz, output: Hertz) -> Result<Pll> {
    let settings = Ecp5Pll::exactly(reference, output).ok_or_else(|| {
        Error::design(format!("the ECP5's PLL cannot make {output} from {reference}"))
    })?;
    let output = settings.output(reference);
    let Ecp5Pll { input_divider, multiplier, output_divider } = settings;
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
        reference.mhz(),
        output.mhz(),
        multiplier - 1,
        output_divider - 1,
    );
    Ok(Pll::new(output, code))
}
