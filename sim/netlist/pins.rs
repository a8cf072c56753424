//! Helpers that read the pins and parameters of hard blocks, in the form in which nextpnr writes
//! them.

use crate::sim::engine::yosys::{Cell, Importer, Instance, Outcome};
use crate::sim::engine::{Bit, Bus, Netlist};

/// Fails unless the cell's parameter `name` has one of the `known` values. The first of them is its
/// default.
pub fn require(cell: &Cell, name: &str, known: &[&str]) -> Outcome<()> {
    let value = cell.text(name, known[0]);
    let unknown = || format!("verify has no model of a {} with {name} = {value}", cell.kind);
    known.contains(&value).then_some(()).ok_or_else(unknown)
}

/// Returns the level at a hard block's input `name`.
///
/// nextpnr may move a constant or an inversion from the pin into the parameter `{name}MUX`, and
/// this applies it. An unconnected pin is low, unless that parameter selects it: then it is high.
pub fn pin(instance: &Instance, name: &str) -> Bit {
    match (instance.cell.text(&format!("{name}MUX"), ""), instance.pin(name)) {
        ("0", _) | ("", None) => Bit::ZERO,
        ("1", _) => Bit::ONE,
        (choice, bit) => bit.unwrap_or(Bit::ONE).inverted_if(choice == "INV"),
    }
}

/// Returns the levels at the inputs `{name}0`, `{name}1` and so on, for the numbers in `bits`.
pub fn bus(instance: &Instance, name: &str, bits: impl Iterator<Item = usize>) -> Bus {
    bits.map(|bit| pin(instance, &format!("{name}{bit}"))).collect()
}

/// Drives the outputs `{name}0`, `{name}1` and so on with the bits of `value`.
pub fn drive_bus(importer: &mut Importer, instance: &Instance, name: &str, value: &[Bit]) {
    for (index, &bit) in value.iter().enumerate() {
        importer.drive(instance.port(&format!("{name}{index}")), &[bit]);
    }
}

/// Fails unless each of the inputs `names` is tied low. It is for inputs whose effect the models
/// leave out.
pub fn require_low(netlist: &Netlist, instance: &Instance, names: &[&str]) -> Outcome<()> {
    let are_low = |names: &[&str]| {
        let levels: Bus = names.iter().map(|name| pin(instance, name)).collect();
        netlist.is_same(&levels, &vec![Bit::ZERO; levels.len()])
    };
    // Each comparison takes a pass over the netlist, so the pins are taken singly only on a
    // failure.
    match (!are_low(names)).then(|| names.iter().find(|&&name| !are_low(&[name]))).flatten() {
        Some(name) => Err(format!(
            "verify has no model of the cell {} with its {name} in use",
            instance.cell.kind
        )),
        None => Ok(()),
    }
}
