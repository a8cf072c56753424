//! The pins and parameters of hard blocks, as nextpnr writes them.

use crate::sim::engine::yosys::{Cell, Importer, Instance, Outcome};
use crate::sim::engine::{Bit, Bus, Netlist};

/// Fails unless a parameter is one of those `known`, of which the first is its default.
pub fn require(cell: &Cell, name: &str, known: &[&str]) -> Outcome<()> {
    let value = cell.text(name, known[0]);
    let unknown = || format!("verify has no model of a {} with {name} = {value}", cell.kind);
    known.contains(&value).then_some(()).ok_or_else(unknown)
}

/// An input of a hard block. nextpnr takes constants off their pins and into a parameter, which
/// names a level, or the pin or its inverse; a pin that it has so left open is high.
pub fn pin(instance: &Instance, name: &str) -> Bit {
    match (instance.cell.text(&format!("{name}MUX"), ""), instance.pin(name)) {
        ("0", _) | ("", None) => Bit::ZERO,
        ("1", _) => Bit::ONE,
        (choice, bit) => bit.unwrap_or(Bit::ONE).inverted_if(choice == "INV"),
    }
}

/// The inputs `{name}0`, `{name}1` and so on.
pub fn bus(instance: &Instance, name: &str, bits: impl Iterator<Item = usize>) -> Bus {
    bits.map(|bit| pin(instance, &format!("{name}{bit}"))).collect()
}

/// The outputs `{name}0`, `{name}1` and so on.
pub fn drive_bus(importer: &mut Importer, instance: &Instance, name: &str, value: &[Bit]) {
    for (index, &bit) in value.iter().enumerate() {
        importer.drive(instance.port(&format!("{name}{index}")), &[bit]);
    }
}

/// Fails unless each of these inputs is low for good. The models leave out what they would do.
pub fn require_low(netlist: &Netlist, instance: &Instance, names: &[&str]) -> Outcome<()> {
    let are_low = |names: &[&str]| {
        let levels: Bus = names.iter().map(|name| pin(instance, name)).collect();
        netlist.is_same(&levels, &vec![Bit::ZERO; levels.len()])
    };
    // Each comparison takes a pass over the netlist, so the pins are taken singly only on a failure.
    match (!are_low(names)).then(|| names.iter().find(|&&name| !are_low(&[name]))).flatten() {
        Some(name) => Err(format!(
            "verify has no model of the cell {} with its {name} in use",
            instance.cell.kind
        )),
        None => Ok(()),
    }
}
