//! A model of the ECP5's block RAM, `DP16KD`, in the modes that yosys uses.

use crate::sim::engine::netlist::{MemoryId, resized};
use crate::sim::engine::yosys::{Importer, Instance, Outcome};
use crate::sim::engine::{Bus, Netlist};
use crate::sim::netlist::block_ram::{RamPort, WIDTH, WriteMode, memory};
use crate::sim::netlist::pins::{bus, drive_bus, pin};

pub fn build(importer: &mut Importer, instance: &Instance) -> Outcome<()> {
    // A row of the initial value is 16 fields of 20 bits, of which 18 are used.
    let rows = (0..64)
        .flat_map(|row| resized(&instance.cell.bits(&format!("INITVAL_{row:02X}")), 320, false));
    let bits: Bus = rows.enumerate().filter(|(at, _)| at % 20 < 18).map(|(_, bit)| bit).collect();
    let memory = memory(importer.netlist, &bits);
    let a = port(importer.netlist, instance, memory, "A")?;
    let b = port(importer.netlist, instance, memory, "B")?;
    // At 36 bits A only writes and B only reads, each on the pins of both.
    let (a, b) = if b.len() == WIDTH { b.split_at(WIDTH / 2) } else { (&a[..], &b[..]) };
    drive_bus(importer, instance, "DOA", a);
    drive_bus(importer, instance, "DOB", b);
    Ok(())
}

/// Adds port `side` (A or B) of an ECP5 block RAM to the simulator's `netlist`, and returns the
/// port's read data.
fn port(netlist: &mut Netlist, instance: &Instance, memory: MemoryId, side: &str) -> Outcome<Bus> {
    let cell = instance.cell;
    let [clock, enabled, writes, reset] =
        ["CLK", "CE", "WE", "RST"].map(|name| pin(instance, &format!("{name}{side}")));
    let width = cell.number(&format!("DATA_WIDTH_{side}"), 18) as usize;

    let write_mode = match cell.text(&format!("WRITEMODE_{side}"), "NORMAL") {
        "NORMAL" => WriteMode::Nothing,
        "WRITETHROUGH" => WriteMode::NewWord,
        _ => WriteMode::OldWord,
    };
    let resets_at_once = cell.text("RESETMODE", "SYNC") == "ASYNC";
    let address = bus(instance, &format!("AD{side}"), 0..14);
    let data = [bus(instance, &format!("DI{side}"), 0..18), bus(instance, "DIB", 0..18)].concat();
    RamPort { clock, enabled, writes, reset, resets_at_once, write_mode, width, address, data }
        .build(netlist, memory)
}
