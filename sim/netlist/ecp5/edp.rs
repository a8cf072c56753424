//! Imports an ECP5's eDP design for the bench. The bench drives the PLLs' outputs, and reads the
//! lanes at the SERDES's parallel ports.

use super::pll::judge_pll;
use super::{cells, serdes};
use crate::base::{Hertz, Role};
use crate::sim::bench::{LinkClocks, Pinout};
use crate::sim::engine::yosys::{Importer, Instance, Module, Outcome};
use crate::sim::engine::{Bit, Netlist};
use crate::sim::netlist::reader::{ImportedNetlist, by_role};
use crate::sim::panel::Row;

/// Imports the netlist of an ECP5's eDP design into the simulator. `fabric` builds the model of
/// every cell but the PLLs, the SERDES and the flash's clock pin.
pub fn import(
    top: &Module,
    oscillator: Hertz,
    fabric: impl Fn(&mut Importer, Instance) -> Outcome<()>,
) -> Outcome<ImportedNetlist> {
    let pad = |netlist: &mut Netlist, name: &str| {
        Role::from_name(name).and_then(|role| Pinout::input(netlist, role)).unwrap_or(Bit::ONE)
    };
    let (mut netlist, mut plls, mut duals) = (Netlist::default(), Vec::new(), Vec::new());
    let mut flash_clock = None;
    let mut importer = Importer::new(&mut netlist);
    let ports = importer.top(top, pad, |importer, instance| {
        match instance.cell.kind.as_str() {
            "EHXPLLL" => plls.push(instance),
            "DCUA" => duals.push(instance),
            "USRMCLK" => flash_clock = Some(cells::flash_clock(importer, &instance)),
            _ => fabric(importer, instance)?,
        }
        Ok(())
    })?;
    let reference = duals.first().ok_or("it has no SERDES")?.port("D_REFCLKI");
    let clock = ports.get("clock").ok_or("it does not read the oscillator")?;
    let (clocks, pll_row) = replace_plls(&mut importer, &plls, [clock, reference], oscillator)?;
    let mut outputs = by_role(&ports);
    outputs.extend(flash_clock.map(|level| (Role::FlashSck, level)));
    let mut pinout = Pinout { clocks, outputs, ..Pinout::new(oscillator) };
    let serdes_row = serdes::connect(&mut importer, &duals, &mut pinout)?;
    Ok(ImportedNetlist { netlist, pinout, rows: vec![pll_row, serdes_row] })
}

/// Drives the PLLs' outputs from the bench's clocks, and returns their frequencies with a verdict
/// row on their ratings. The PLL that feeds the SERDES's `reference` makes the link clock, and the
/// other makes the word clock.
fn replace_plls(
    importer: &mut Importer,
    plls: &[Instance],
    [clock, reference]: [&[Bit]; 2],
    oscillator: Hertz,
) -> Outcome<(LinkClocks, Row)> {
    let netlist = &mut *importer.netlist;
    let (link, word) = (Pinout::link_clock(netlist), Pinout::word_clock(netlist));
    let locked = Pinout::pll_locked(netlist);
    let (mut rates, mut unrated) = ([Hertz(0.0); 2], None);
    for pll in plls {
        let (output, row) = judge_pll(importer, pll, clock, oscillator)?;
        unrated = unrated.or(row.cause);
        importer.drive(pll.port("LOCK"), &[locked]);
        importer.drive(pll.port("CLKOS"), &[word]);
        let is_reference = importer.netlist.is_same(reference, &[word]);
        importer.drive(pll.port("CLKOS"), &[if is_reference { link } else { word }]);
        rates[usize::from(!is_reference)] = output;
    }
    if !rates.iter().all(|rate| (1e6..=1e9).contains(&rate.0)) {
        return Err("it lacks a usable PLL for the SERDES or for the picture".to_owned());
    }
    let [link, word] = rates;
    let row = Row::check("PLLs", &format!("{link}, {word}"), "within their ratings", unrated);
    Ok((LinkClocks::Edp { link, word }, row))
}
