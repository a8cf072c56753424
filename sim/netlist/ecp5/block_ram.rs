//! `DP16KD`, in the modes that yosys uses. yosys has no model of it.
//!
//! It is 512 words of 36 bits here. A narrower port takes part of a word, and one narrower than a
//! byte leaves out each byte's ninth bit.

use super::pins::{bus, drive_bus, pin, require};
use crate::sim::engine::netlist::{MemoryId, WritePort, constant, resized, value_of};
use crate::sim::engine::yosys::{Importer, Instance, Outcome};
use crate::sim::engine::{Bit, Bus, Netlist};

const WIDTH: usize = 36;

pub fn build(importer: &mut Importer, instance: &Instance) -> Outcome<()> {
    // A row of the initial value is 16 fields of 20 bits, of which 18 are used.
    let rows = (0..64)
        .flat_map(|row| resized(&instance.cell.bits(&format!("INITVAL_{row:02X}")), 320, false));
    let bits: Bus = rows.enumerate().filter(|(at, _)| at % 20 < 18).map(|(_, bit)| bit).collect();
    let memory = importer.netlist.memory(WIDTH, bits.chunks(WIDTH).filter_map(value_of).collect());
    let a = port(importer.netlist, instance, memory, "A")?;
    let b = port(importer.netlist, instance, memory, "B")?;
    // At 36 bits A only writes and B only reads, each on the pins of both.
    let (a, b) = if b.len() == WIDTH { b.split_at(WIDTH / 2) } else { (&a[..], &b[..]) };
    drive_bus(importer, instance, "DOA", a);
    drive_bus(importer, instance, "DOB", b);
    Ok(())
}

/// Adds one side's writes, and returns what it has read.
fn port(netlist: &mut Netlist, instance: &Instance, memory: MemoryId, side: &str) -> Outcome<Bus> {
    let cell = instance.cell;
    let [clock, enabled, writes, reset] =
        ["CLK", "CE", "WE", "RST"].map(|name| pin(instance, &format!("{name}{side}")));
    require(cell, &format!("REGMODE_{side}"), &["NOREG"])?;
    require(cell, &format!("CSDECODE_{side}"), &["0b000"])?;
    let width = cell.number(&format!("DATA_WIDTH_{side}"), 18) as usize;
    // The lowest bit of the address that this width uses.
    let lowest = [1, 2, 4, 9, 18, 36].iter().position(|&known| known == width);
    let lowest = lowest.ok_or_else(|| format!("no block RAM is {width} bits wide"))?;
    let address = bus(instance, &format!("AD{side}"), 0..14);
    let (part, word) = (&address[lowest..5], &address[5..]);

    // Where the port's bits start in a word: nine times its byte, and then its place in that.
    let place = [constant(0, lowest), part.into()].concat();
    let byte = netlist.multiply(&resized(&place[3..], 6, false), &constant(9, 6));
    let offset = netlist.add(&byte, &resized(&place[..3], 6, false));

    let data = [bus(instance, &format!("DI{side}"), 0..18), bus(instance, "DIB", 0..18)].concat();
    let data = &data[..width];
    // The two widest have an enable for each byte, on the address bits that they leave free.
    let is_writing = netlist.all(&[enabled, writes]);
    let enable = |bit: usize| {
        netlist.all(&[is_writing, if width < 18 { Bit::ONE } else { address[bit / 9] }])
    };
    let enables: Bus = (0..width).map(enable).collect();
    let [placed, marked] =
        [data, &enables].map(|bus| netlist.shift_left(&resized(bus, WIDTH, false), &offset));
    netlist.write(memory, WritePort { clock, address: word.into(), data: placed, enables: marked });

    let stored = netlist.read(memory, word);
    let mut read = resized(&netlist.shift_right(&stored, &offset), width, false);
    let mut is_reading = enabled;
    match cell.text(&format!("WRITEMODE_{side}"), "NORMAL") {
        "NORMAL" => is_reading = netlist.all(&[enabled, !writes]),
        "WRITETHROUGH" => {
            let new = |bit: usize| netlist.mux(enables[bit], &data[bit..=bit], &read[bit..=bit])[0];
            read = (0..width).map(new).collect();
        }
        _ => {}
    }
    let zero = constant(0, width);
    let (read, takes) = (netlist.mux(reset, &zero, &read), netlist.any(&[is_reading, reset]));
    let held = netlist.register_if(clock, takes, &read, &zero);
    let is_at_once = cell.text("RESETMODE", "SYNC") == "ASYNC";
    Ok(netlist.mux(if is_at_once { reset } else { Bit::ZERO }, &zero, &held))
}
