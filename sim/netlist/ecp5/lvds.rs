//! Imports an ECP5's routed LVDS design for the bench. Everything from the PLL's output to the pads
//! is simulated.

use std::collections::BTreeMap;

use super::cells;
use super::pll::judge_pll;
use crate::base::{Hertz, Leg, Role};
use crate::board::Family;
use crate::sim::bench::{LinkClocks, Pinout, StartUp};
use crate::sim::engine::Netlist;
use crate::sim::engine::yosys::{Importer, Instance, Module, Outcome};
use crate::sim::netlist::gearbox::{self, Gearbox, START_UP_CYCLES};
use crate::sim::netlist::pins::{bus, pin, require_low};
use crate::sim::netlist::reader::{ImportedNetlist, by_role, lvds_pad, role_of};

/// The types of the hard blocks that only an LVDS design has. This module models them.
pub const CELLS: [&str; 5] = ["IOLOGIC", "ECLKSYNCB", "ECLKBRIDGECS", "TRELLIS_ECLKBUF", "CLKDIVF"];

/// Imports the netlist of an ECP5's LVDS design into the simulator. `fabric` builds the model of
/// every cell but the PLL, the LVDS pairs' pads, the flash's clock pin and the LVDS hard blocks in
/// [`CELLS`].
pub fn import(
    top: &Module,
    oscillator: Hertz,
    fabric: impl Fn(&mut Importer, Instance) -> Outcome<()>,
) -> Outcome<ImportedNetlist> {
    let mut netlist = Netlist::default();
    let (mut plls, mut gearboxes, mut pads, mut dividers) = (vec![], vec![], vec![], vec![]);
    let mut flash_clock = None;
    let mut importer = Importer::new(&mut netlist);
    let ports = importer.top(top, lvds_pad, |importer, instance| {
        match instance.cell.kind.as_str() {
            "EHXPLLL" => plls.push(instance),
            "IOLOGIC" => gearboxes.push(instance),
            "TRELLIS_IO" if instance.pin("IOLDO").is_some() => pads.push(instance),
            "CLKDIVF" => dividers.push(instance),
            "USRMCLK" => flash_clock = Some(cells::flash_clock(importer, &instance)),
            kind if CELLS.contains(&kind) => edge_clock(importer, &instance),
            _ => fabric(importer, instance)?,
        }
        Ok(())
    })?;
    let ([pll], [divider]) = (&plls[..], &dividers[..]) else {
        return Err("it does not use exactly one PLL and one clock divider".to_owned());
    };
    let clock = ports.get("clock").ok_or("it does not read the oscillator")?;
    let (serial, pll_row) = judge_pll(&importer, pll, clock, oscillator)?;
    let (made, locked) =
        (Pinout::link_clock(importer.netlist), Pinout::pll_locked(importer.netlist));
    importer.drive(pll.port("CLKOS"), &[made]);
    importer.drive(pll.port("LOCK"), &[locked]);

    require_low(importer.netlist, divider, &["ALIGNWD"])?;
    let divided = gearbox::divider(importer.netlist, pin(divider, "CLKI"), pin(divider, "RST"));
    importer.drive(divider.port("CDIVX"), &[divided]);

    let (mut outputs, mut resets) = (by_role(&ports), BTreeMap::new());
    outputs.extend(flash_clock.map(|level| (Role::FlashSck, level)));
    for (index, pad) in pads.iter().enumerate() {
        let Some(leg @ Role::Lvds(pair, Leg::P)) = role_of(&ports, pad.port("B")) else {
            return Err("a gearbox drives a pin that is no p leg".to_owned());
        };
        let cell = gearboxes.iter().find(|it| it.port("IOLDO") == pad.port("IOLDO"));
        let gearbox = gearbox_of(cell.ok_or(format!("{leg} has no gearbox"))?);
        let level = gearbox.build(importer.netlist, made, index % 2 == 1);
        // The n leg is no port of the design.
        for (leg, level) in pair.legs().into_iter().zip([level, !level]) {
            outputs.insert(leg, importer.netlist.all(&[level, !pin(pad, "T")]));
        }
        resets.insert(leg, gearbox.reset);
    }
    let reset_row = gearbox::judge_resets(&netlist, pin(divider, "RST"), &resets);
    let (clocks, start_up) =
        (LinkClocks::Lvds { serial }, StartUp::new(Family::Ecp5, START_UP_CYCLES));
    let pinout = Pinout { clocks, start_up, outputs, ..Pinout::new(oscillator) };
    Ok(ImportedNetlist { netlist, pinout, rows: vec![pll_row, reset_row] })
}

/// Builds a cell on the serial clock's path: the gate `ECLKSYNCB`, the bridge `ECLKBRIDGECS`, or a
/// plain buffer.
fn edge_clock(importer: &mut Importer, instance: &Instance) {
    let [input, stop, select, first] =
        ["ECLKI", "STOP", "SEL", "CLK0"].map(|name| pin(instance, name));
    let (output, level) = match instance.cell.kind.as_str() {
        "ECLKSYNCB" => ("ECLKO", gearbox::gate(importer.netlist, input, stop)),
        "ECLKBRIDGECS" => ("ECSOUT", importer.netlist.all(&[first, !select])),
        _ => ("ECLKO", input),
    };
    importer.drive(instance.port(output), &[level]);
}

fn gearbox_of(instance: &Instance) -> Gearbox {
    let [serial_clock, word_clock, reset] = ["ECLK", "CLK", "LSR"].map(|name| pin(instance, name));
    Gearbox { serial_clock, word_clock, reset, word: bus(instance, "TXDATA", 0..7) }
}
