//! Checks the ECP5's PLL, `EHXPLLL`, as both links use it: CLKOP closes the loop, and CLKOS is the
//! output.

use crate::base::Hertz;
use crate::sim::engine::Bit;
use crate::sim::engine::yosys::{Importer, Instance, Outcome};
use crate::sim::netlist::parameters::check_derived;
use crate::sim::netlist::pins::require_low;
use crate::sim::netlist::pll;
use crate::sim::panel::Row;

/// Returns the PLL's output frequency, and a verdict row that says whether the data sheet lets it
/// lock there. Fails if the PLL is not fed by `clock`, the oscillator's net, or is used in a way
/// that is not modelled.
pub fn judge_pll(
    importer: &Importer,
    pll: &Instance,
    clock: &[Bit],
    oscillator: Hertz,
) -> Outcome<(Hertz, Row)> {
    require_low(importer.netlist, pll, &["RST", "STDBY", "PLLWAKESYNC"])?;
    if !importer.netlist.is_same(pll.port("CLKI"), clock) || pll.port("CLKFB") != pll.port("CLKOP")
    {
        return Err("its PLL is not locked to the oscillator".to_owned());
    }
    let [input, feedback, primary, secondary] =
        [("CLKI_DIV", 1), ("CLKFB_DIV", 1), ("CLKOP_DIV", 8), ("CLKOS_DIV", 8)]
            .map(|(name, usual)| f64::from(pll.cell.number(name, usual).max(1)));
    let detector = oscillator.mhz() / input;
    let vco = detector * feedback * primary;
    // Lattice FPGA-DS-02012, sysCLOCK PLL timing.
    let stages = [
        ("phase detector", detector, 10.0, 400.0),
        ("VCO", vco, 400.0, 800.0),
        ("output", vco / secondary, 3.125, 400.0),
    ];
    let dividers = format!(
        "CLKI_DIV {input}, CLKFB_DIV {feedback}, CLKOP_DIV {primary} and CLKOS_DIV {secondary}"
    );
    let (output, row) = pll::judge("ECP5", &dividers, stages);
    if row.cause.is_none() {
        for (name, divider) in [("CLKOP_CPHASE", primary), ("CLKOS_CPHASE", secondary)] {
            check_derived(pll.cell, name, divider as u32 - 1, "an output with no phase shift")?;
        }
    }
    Ok((output, row))
}
