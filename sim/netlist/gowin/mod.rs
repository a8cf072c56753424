//! Imports a Gowin's routed design for the bench. Everything from the PLL's output to the pads is
//! simulated.
//!
//! nextpnr leaves two things out of its netlist. The clock gate keeps only its input `CE`, so it is
//! assumed to lie before every gearbox and the divider. And a gearbox has no net to its pad, so the
//! two are matched by their tile.

mod block_ram;
pub(super) mod cells;

use std::collections::BTreeMap;

use super::gearbox::{self, Gearbox, START_UP_CYCLES};
use super::models::{Models, Yosys};
use super::parameters::HardBlock;
use super::pins::{bus, pin, require_low};
use super::pll;
use super::reader::{ImportedNetlist, Reader, by_role, lvds_pad, role_of};
use crate::base::{Hertz, Result};
use crate::board::Family;
use crate::sim::bench::{LinkClocks, Pinout, StartUp};
use crate::sim::engine::Netlist;
use crate::sim::engine::yosys::{Cell, Importer, Instance, Module, Outcome};
use crate::sim::panel::Row;

/// The parameters that a Gowin's hard blocks may have.
const HARD_BLOCKS: &[HardBlock] = &[
    // The packer works out the loop filter from FCLKIN and DEVICE.
    HardBlock {
        kinds: "rPLL",
        modelled: "IDIV_SEL FBDIV_SEL ODIV_SEL FCLKIN",
        required: "DEVICE=GW1N*-9C",
        ..HardBlock::PLAIN
    },
    HardBlock { kinds: "CLKDIV", required: "DIV_MODE=3.5", ..HardBlock::PLAIN },
    HardBlock { kinds: "OVIDEO", required: "OUTMODE=VIDEOTX", ..HardBlock::PLAIN },
    HardBlock { kinds: "IOLOGIC_DUMMY", optional: "OUTMODE=DDRENABLE", ..HardBlock::PLAIN },
    HardBlock { kinds: "DHCEN GSR", ..HardBlock::PLAIN },
    // In NET_I and its like, nextpnr repeats what each pin of the pad is connected to.
    HardBlock {
        kinds: "IBUF OBUF IOBUF",
        modelled: "NET_* DIFF",
        optional: "DIFF_TYPE=TLVDS_TBUF IOLOGIC_IOB=1",
        ..HardBlock::PLAIN
    },
    HardBlock {
        kinds: "SP SDP DP",
        modelled: "INIT_RAM_* BIT_WIDTH* WRITE_MODE* RESET_MODE",
        optional: "READ_MODE*=0 BLK_SEL*=0",
        ..HardBlock::PLAIN
    },
];

pub struct Gowin;

impl Reader for Gowin {
    fn hard_blocks(&self) -> &'static [HardBlock] {
        HARD_BLOCKS
    }

    fn import(
        &self,
        top: &Module,
        oscillator: Hertz,
        yosys: &Yosys,
    ) -> Result<Outcome<ImportedNetlist>> {
        Ok(import(top, oscillator, &models(top, yosys)?))
    }
}

/// Returns yosys's models of the flip-flops and multiplexers in `top`.
pub(super) fn models(top: &Module, yosys: &Yosys) -> Result<Models> {
    yosys.models("gowin", top.cells.values().filter(|cell| cells::is_left_to_yosys(cell)))
}

/// Returns the name of the tile in which nextpnr placed a cell, such as `X7Y28`.
fn tile<'a>(instance: &Instance<'a>) -> Option<&'a str> {
    instance.cell.attributes.nextpnr_bel.as_deref()?.split('/').next()
}

fn import(top: &Module, oscillator: Hertz, models: &Models) -> Outcome<ImportedNetlist> {
    let mut netlist = Netlist::default();
    let (mut plls, mut gates, mut dividers, mut gearboxes, mut pads) =
        (vec![], vec![], vec![], vec![], vec![]);
    let mut importer = Importer::new(&mut netlist);
    let ports = importer.top(top, lvds_pad, |importer, instance| {
        match instance.cell.kind.as_str() {
            "rPLL" => plls.push(instance),
            "DHCEN" => gates.extend(instance.pin("CE")),
            "CLKDIV" => dividers.push(instance),
            "OVIDEO" => gearboxes.push(instance),
            "OBUF" if instance.cell.parameters.contains_key("DIFF") => pads.push(instance),
            _ => cells::build(importer, instance, models)?,
        }
        Ok(())
    })?;
    let ([pll], [divider], [stop]) = (&plls[..], &dividers[..], &gates[..]) else {
        return Err("it does not use exactly one PLL, one clock gate and one divider".to_owned());
    };
    let clock = ports.get("clock").ok_or("it does not read the oscillator")?;
    if !importer.netlist.is_same(pll.port("CLKIN"), clock) {
        return Err("its PLL is not fed by the oscillator".to_owned());
    }
    require_low(importer.netlist, pll, &["RESET", "RESET_P"])?;
    let stated = pll.cell.text("FCLKIN", "100");
    if !stated.parse().is_ok_and(|mhz: f64| (mhz - oscillator.mhz()).abs() < 1e-3) {
        return Err(format!("its rPLL has FCLKIN = {stated}, but the oscillator is {oscillator}"));
    }
    let (serial, pll_row) = judge_pll(pll.cell, oscillator);
    let (made, locked) =
        (Pinout::link_clock(importer.netlist), Pinout::pll_locked(importer.netlist));
    let gated = gearbox::gate(importer.netlist, made, *stop);
    importer.drive(pll.port("CLKOUT"), &[gated]);
    importer.drive(pll.port("LOCK"), &[locked]);

    require_low(importer.netlist, divider, &["CALIB"])?;
    let divider_reset = !pin(divider, "RESETN");
    let divided = gearbox::divider(importer.netlist, pin(divider, "HCLKIN"), divider_reset);
    importer.drive(divider.port("CLKOUT"), &[divided]);

    let mut resets = BTreeMap::new();
    for (index, cell) in gearboxes.iter().enumerate() {
        let leg = |which| {
            pads.iter().find(|pad| tile(pad) == tile(cell) && pad.cell.text("DIFF", "") == which)
        };
        let (p, n) = leg("P").zip(leg("N")).ok_or("a gearbox has no LVDS pair beside it")?;
        let [serial_clock, word_clock, reset] =
            ["FCLK", "PCLK", "RESET"].map(|name| pin(cell, name));
        let gearbox = Gearbox { serial_clock, word_clock, reset, word: bus(cell, "D", 0..7) };
        let level = gearbox.build(importer.netlist, made, index % 2 == 1);
        for (pad, level) in [(p, level), (n, !level)] {
            let level = importer.netlist.all(&[level, !pin(p, "OEN")]);
            importer.drive(pad.port("O"), &[level]);
        }
        resets.extend(role_of(&ports, p.port("O")).map(|role| (role, reset)));
    }
    let reset_row = gearbox::judge_resets(&netlist, divider_reset, &resets);
    let (clocks, start_up) =
        (LinkClocks::Lvds { serial }, StartUp::new(Family::Gowin, START_UP_CYCLES));
    let pinout = Pinout { clocks, start_up, outputs: by_role(&ports), ..Pinout::new(oscillator) };
    Ok(ImportedNetlist { netlist, pinout, rows: vec![pll_row, reset_row] })
}

/// Returns the PLL's output frequency, and a verdict row that says whether the data sheet lets it
/// lock there.
fn judge_pll(pll: &Cell, oscillator: Hertz) -> (Hertz, Row) {
    let [idiv, fbdiv, odiv] = [("IDIV_SEL", 0), ("FBDIV_SEL", 0), ("ODIV_SEL", 8)]
        .map(|(name, usual)| f64::from(pll.number(name, usual)));
    let detector = oscillator.mhz() / (idiv + 1.0);
    let output = detector * (fbdiv + 1.0);
    // Gowin DS100, for speed grade C6.
    let stages = [
        ("phase detector", detector, 3.0, 400.0),
        ("VCO", output * odiv, 400.0, 1200.0),
        ("output", output, 3.125, 600.0),
    ];
    pll::judge("GW1N", &format!("IDIV_SEL {idiv}, FBDIV_SEL {fbdiv} and ODIV_SEL {odiv}"), stages)
}
