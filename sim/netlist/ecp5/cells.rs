//! Models of the smaller ECP5 cells for which yosys 0.23 has no usable one: the multiplier, the
//! pad, the clock buffer, and the cells that nextpnr packs LUTs, carry chains and small RAMs into.

use crate::sim::engine::Bit;
use crate::sim::engine::netlist::{WritePort, resized};
use crate::sim::engine::yosys::{Importer, Instance, Outcome};
use crate::sim::netlist::pins::{bus, drive_bus, pin, require};

/// Builds a `MULT18X18D` multiplier. Its optional registers are not modelled.
pub fn multiplier(importer: &mut Importer, instance: &Instance) {
    let [a, b] = ["A", "B"].map(|side| {
        let mut value = bus(instance, side, 0..18);
        value.push(importer.netlist.all(&[value[17], pin(instance, &format!("SIGNED{side}"))]));
        resized(&value, 36, true)
    });
    let product = importer.netlist.multiply(&a, &b);
    drive_bus(importer, instance, "P", &product);
}

/// Builds a `TRELLIS_COMB`, which is one LUT and the multiplexer after it. The LUT serves as logic,
/// as one bit of a carry chain or as 16 bits of RAM. An unconnected input is high.
pub fn half_slice(importer: &mut Importer, instance: &Instance) -> Outcome<()> {
    let (cell, netlist) = (instance.cell, &mut *importer.netlist);
    require(cell, "MODE", &["LOGIC", "CCU2", "DPRAM", "RAMW_BLOCK"])?;
    let input = |name: &str| instance.pin(name).unwrap_or(Bit::ONE);
    let (inputs, table) = (["A", "B", "C", "D"].map(input), cell.number("INITVAL", 0) as u16);
    let mut value = netlist.lut(&inputs, table);
    let mut carry_out = Bit::ZERO;
    match cell.text("MODE", "LOGIC") {
        "CCU2" => {
            let carry_in = instance.pin("FCI").unwrap_or(Bit::ZERO);
            let [added, generated] = match cell.text("CCU2_INJECT1", "NO") {
                "YES" => [Bit::ZERO; 2],
                _ => [carry_in, netlist.lut(&inputs[..2], table)],
            };
            carry_out = netlist.mux(value, &[carry_in], &[generated])[0];
            value = netlist.xor(&[value], &[added])[0];
        }
        "DPRAM" => {
            let memory =
                netlist.memory(1, (0..16).map(|bit| u64::from(table >> bit & 1)).collect());
            // The table's inputs are not in the order of the address's bits.
            let address = ["WAD3", "WAD1", "WAD2", "WAD0"].map(input).into();
            let (clock, enable) = (pin(instance, "WCK"), pin(instance, "WRE"));
            netlist.write(
                memory,
                WritePort { clock, address, data: vec![input("WD")], enables: vec![enable] },
            );
            value = netlist.read(memory, &inputs)[0];
        }
        _ => {}
    }
    // One half of a slice chooses between its two LUTs, and the other between two such choices.
    let is_first = instance.pin("FXA").or(instance.pin("FXB")).is_none();
    let [if_one, if_zero] = if is_first { [input("F1"), value] } else { ["FXB", "FXA"].map(input) };
    let chosen = netlist.mux(input("M"), &[if_one], &[if_zero])[0];
    for (name, bit) in [("F", value), ("FCO", carry_out), ("OFX", chosen)] {
        importer.drive(instance.port(name), &[bit]);
    }
    Ok(())
}

/// Builds either of two cells that only pass signals on: the clock buffer `DCCA`, or
/// `TRELLIS_RAMW`, which brings a LUT RAM its write address and data.
pub fn wires(importer: &mut Importer, instance: &Instance) {
    let input = |name: &str| instance.pin(name).unwrap_or(Bit::ONE);
    let clock = importer.netlist.all(&["CLKI", "CE"].map(input));
    importer.drive(instance.port("CLKO"), &[clock]);
    drive_bus(importer, instance, "WDO", &["C1", "A1", "D1", "B1"].map(input));
    drive_bus(importer, instance, "WADO", &["D0", "B0", "C0", "A0"].map(input));
}

/// Builds a `TRELLIS_IO` pad. yosys's own model will not do, because in it an input pad reads the
/// `z` of its own output driver.
pub fn pad(importer: &mut Importer, instance: &Instance) -> Outcome<()> {
    require(instance.cell, "DIR", &["INPUT", "OUTPUT", "BIDIR"])?;
    let ball = instance.port("B");
    importer.drive(instance.port("O"), ball);
    if instance.cell.text("DIR", "INPUT") != "INPUT" {
        let pulled = resized(&importer.netlist.drive(ball, &[Bit::ZERO]), 1, false);
        let level = importer.netlist.mux(pin(instance, "T"), &pulled, &[pin(instance, "I")]);
        importer.drive(ball, &level);
    }
    Ok(())
}

/// Returns the level that a `USRMCLK` cell puts on the flash's clock pin, which is no port of the
/// design.
pub fn flash_clock(importer: &mut Importer, instance: &Instance) -> Bit {
    importer.netlist.all(&[pin(instance, "PADDO"), !pin(instance, "PADDT")])
}
