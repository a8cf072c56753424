//! Imports an iCE40's netlist for the bench. yosys has a model of every cell but the PLL, so the
//! PLL's settings are read, and the bench drives its outputs.

use super::ice40_pads;
use super::icestorm::IceStorm;
use super::models::{Models, Yosys};
use super::parameters::{HardBlock, check_derived};
use super::pll;
use super::reader::{ImportedNetlist, Reader, Unpacker, by_role, lvds_pad};
use crate::base::{Hertz, Result};
use crate::sim::bench::{LinkClocks, Pinout};
use crate::sim::engine::yosys::{Cell, Direction, Importer, Instance, Module, Outcome};
use crate::sim::engine::{Bit, Netlist};
use crate::sim::panel::{LvdsPins, Row};

/// The parameters that an iCE40's PLL and pads may have. The PLL is listed under Lattice's name and
/// under nextpnr's, which numbers its options as the bitstream does. In both forms it must be a
/// plain core with simple feedback.
const HARD_BLOCKS: &[HardBlock] = &[
    HardBlock {
        kinds: "SB_PLL40_CORE",
        modelled: "DIVR DIVF DIVQ FILTER_RANGE",
        optional: "FEEDBACK_PATH=SIMPLE PLLOUT_SELECT=GENCLK TEST_MODE=0 ENABLE_ICEGATE=0 FDA_*=0 \
                   SHIFTREG_DIV_MODE=0 DELAY_ADJUSTMENT_MODE_*=FIXED",
        ..HardBlock::PLAIN
    },
    HardBlock {
        kinds: "ICESTORM_PLL",
        modelled: "DIVR DIVF DIVQ FILTER_RANGE",
        required: "PLLTYPE=3 FEEDBACK_PATH=1",
        optional: "PLLOUT_SELECT_*=0 TEST_MODE=0 ENABLE_ICEGATE_*=0 FDA_*=0 SHIFTREG_DIV*=0 \
                   DELAY_ADJMODE_*=0",
        ..HardBlock::PLAIN
    },
    HardBlock {
        kinds: "SB_IO",
        modelled: "PIN_TYPE NEG_TRIGGER PULLUP",
        optional: "IO_STANDARD=SB_LVCMOS",
        ..HardBlock::PLAIN
    },
];

/// Returns whether `cell` is a PLL. IceStorm writes Lattice's cell, and nextpnr one of its own.
fn is_pll(cell: &Cell) -> bool {
    cell.kind.starts_with("SB_PLL40") || cell.kind == "ICESTORM_PLL"
}

/// Returns whether `cell` is the global buffer that a PLL feeds. nextpnr's netlist has no net
/// between the two.
fn is_pll_buffer(cell: &Cell) -> bool {
    cell.kind == "SB_GB" && cell.attributes.for_pad_in.is_some()
}

pub struct Ice40;

impl Reader for Ice40 {
    fn hard_blocks(&self) -> &'static [HardBlock] {
        HARD_BLOCKS
    }

    fn import(
        &self,
        top: &Module,
        oscillator: Hertz,
        yosys: &Yosys,
    ) -> Result<Outcome<ImportedNetlist>> {
        let modelled =
            top.cells.values().filter(|cell| !cell.kind.starts_with('$') && !is_pll(cell));
        Ok(import(top, oscillator, &yosys.models("ice40", modelled)?))
    }

    fn unpacker(&self) -> Option<&'static dyn Unpacker> {
        Some(&IceStorm)
    }
}

fn import(top: &Module, oscillator: Hertz, models: &Models) -> Outcome<ImportedNetlist> {
    let nets = || top.cells.values().flat_map(|cell| cell.connections.values().flatten());
    let clock = top.ports.get("clock").filter(|port| port.direction == Direction::Input);
    if !clock.is_some_and(|port| nets().any(|net| port.bits.contains(net))) {
        return Err("it does not read the oscillator's ball".to_owned());
    }
    let is_output =
        |role: &str| top.ports.get(role).is_some_and(|it| it.direction != Direction::Input);
    if !LvdsPins::roles().any(|role| is_output(&role.to_string())) {
        return Err("it drives none of the balls of the LVDS pairs".to_owned());
    }
    if top.cells.values().any(|cell| cell.kind == "SB_WARMBOOT") {
        return Err("it can load another bitstream, which verify cannot follow".to_owned());
    }
    ice40_pads::check_netlist(top)?;

    let (mut netlist, mut plls, mut buffers) = (Netlist::default(), Vec::new(), Vec::new());
    let mut importer = Importer::new(&mut netlist);
    let ports = importer.top(top, lvds_pad, |importer, instance| {
        match instance.cell {
            cell if is_pll(cell) => plls.push(instance),
            cell if is_pll_buffer(cell) => buffers.push(instance),
            _ => build(importer, instance, models)?,
        }
        Ok(())
    })?;
    let [pll] = &plls[..] else { return Err("it does not use exactly one PLL".to_owned()) };
    let (serial, row) = output(pll.cell, oscillator)?;
    replace_pll(&mut importer, pll, &buffers);
    if !netlist.is_same(pll.port("REFERENCECLK"), &ports["clock"]) {
        return Err("its PLL is not fed by the oscillator".to_owned());
    }
    let outputs = by_role(&ports);
    let clocks = LinkClocks::Lvds { serial };
    let pinout = Pinout { clocks, outputs, ..Pinout::new(oscillator) };
    Ok(ImportedNetlist { netlist, pinout, rows: vec![row] })
}

/// Adds one iCE40 cell to the simulator's netlist, from yosys's model of it. It takes any cell but
/// the PLL and the PLL's global buffer.
pub(super) fn build(
    importer: &mut Importer,
    mut instance: Instance,
    models: &Models,
) -> Outcome<()> {
    // Where nextpnr taps a carry chain, its netlist shows the carry only on I3. On the chip it also
    // reaches CIN.
    if instance.cell.kind == "ICESTORM_LC"
        && instance.pin("CIN").is_none()
        && instance.pin("COUT").is_some()
    {
        instance.connect("CIN", instance.port("I3").to_vec());
    }
    models.build(importer, &instance)
}

/// Stands in for an iCE40's PLL in a simulation. Drives the PLL's outputs and its global `buffers`
/// from the bench's link clock and lock signal, as far as the PLL's inputs RESETB and BYPASS allow.
fn replace_pll(importer: &mut Importer, pll: &Instance, buffers: &[Instance]) {
    let netlist = &mut *importer.netlist;
    let [awake, bypass, reference] =
        ["RESETB", "BYPASS", "REFERENCECLK"].map(|name| pll.pin(name).unwrap_or(Bit::ZERO));
    let (made, locked) = (Pinout::link_clock(netlist), Pinout::pll_locked(netlist));
    let [made, locked] = [made, locked].map(|bit| netlist.and(&[bit], &[awake]));
    let clock = netlist.mux(bypass, &[reference], &made);
    importer.drive(pll.port("LOCK"), &locked);
    let own =
        ["PLLOUTCORE", "PLLOUTGLOBAL", "PLLOUT_A", "PLLOUT_A_GLOBAL"].map(|name| pll.port(name));
    for output in own.into_iter().chain(buffers.iter().map(|it| it.port("GLOBAL_BUFFER_OUTPUT"))) {
        importer.drive(output, &clock);
    }
}

/// Returns the PLL's output frequency, and a verdict row that says whether the data sheet lets it
/// lock there. Fails if its loop filter does not suit its dividers.
fn output(pll: &Cell, reference: Hertz) -> Outcome<(Hertz, Row)> {
    if !["SB_PLL40_CORE", "ICESTORM_PLL"].contains(&pll.kind.as_str()) {
        return Err("its PLL is not an SB_PLL40_CORE".to_owned());
    }
    let dividers = ["DIVR", "DIVF", "DIVQ"].map(|name| pll.number(name, 0).min(127));
    let (output, row) = judge_dividers(reference, dividers);
    if row.cause.is_none() {
        let detector = Hertz(reference.0 / f64::from(dividers[0] + 1));
        let reason = format!("a phase detector at {detector}");
        check_derived(pll, "FILTER_RANGE", filter_range(detector), &reason)?;
    }
    Ok((output, row))
}

/// Returns the loop filter's setting for a phase detector at this frequency, as IceStorm's `icepll`
/// chooses it.
fn filter_range(detector: Hertz) -> u32 {
    match detector.mhz() {
        ..17.0 => 1,
        ..26.0 => 2,
        ..44.0 => 3,
        ..66.0 => 4,
        ..101.0 => 5,
        _ => 6,
    }
}

fn judge_dividers(reference: Hertz, [divr, divf, divq]: [u32; 3]) -> (Hertz, Row) {
    let detector = reference.mhz() / f64::from(divr + 1);
    let vco = detector * f64::from(divf + 1);
    let output = vco / f64::from(1 << divq.min(7));
    // Lattice DS1040, sysCLOCK PLL timing.
    let ranges = [
        ("phase detector", detector, 10.0, 133.0),
        ("VCO", vco, 533.0, 1066.0),
        ("output", output, 16.0, 275.0),
    ];
    pll::judge("iCE40", &format!("DIVR {divr}, DIVF {divf} and DIVQ {divq}"), ranges)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn output(reference_mhz: f64, dividers: [u32; 3]) -> (Hertz, Option<String>) {
        let (hertz, row) = judge_dividers(Hertz::from_mhz(reference_mhz), dividers);
        (hertz, row.cause)
    }

    #[test]
    fn dividers_give_the_frequency_that_icepll_states() {
        assert_eq!(output(100.0, [0, 9, 2]), (Hertz::from_mhz(250.0), None));
        assert_eq!(output(12.0, [0, 82, 2]), (Hertz::from_mhz(249.0), None));
    }

    #[test]
    fn dividers_that_would_not_lock_fail() {
        for (dividers, part) in
            [([10, 99, 2], "detector"), ([0, 4, 1], "VCO"), ([0, 9, 1], "output")]
        {
            assert!(output(100.0, dividers).1.unwrap().contains(part));
        }
    }
}
