//! Models of Gowin's logic cells and pads, as nextpnr packs them. Flip-flops and multiplexers use
//! yosys's models.

use super::block_ram;
use crate::sim::engine::Bit;
use crate::sim::engine::netlist::{resized, value_of};
use crate::sim::engine::yosys::{Cell, Importer, Instance, Outcome};
use crate::sim::netlist::models::Models;
use crate::sim::netlist::pins::pin;

pub fn is_left_to_yosys(cell: &Cell) -> bool {
    cell.kind.starts_with("DFF") || cell.kind.starts_with("MUX2")
}

/// Adds the model of one Gowin cell to the simulator's netlist. It takes any cell but the PLL and
/// the LVDS transmitter's hard blocks.
pub fn build(importer: &mut Importer, instance: Instance, models: &Models) -> Outcome<()> {
    let (output, level) = match instance.cell.kind.as_str() {
        "LUT1" | "LUT2" | "LUT3" | "LUT4" => {
            ("F", importer.netlist.lut(&inputs(&instance), table(instance.cell, "INIT")))
        }
        "ALU" => return adder(importer, &instance),
        "SP" | "SDP" | "DP" => return block_ram::build(importer, &instance),
        "GOWIN_VCC" => ("V", Bit::ONE),
        "GOWIN_GND" => ("G", Bit::ZERO),
        "IBUF" | "OBUF" => ("O", pin(&instance, "I")),
        "IOBUF" => {
            let ball = instance.port("IO");
            importer.drive(instance.port("O"), ball);
            let pulled = resized(&importer.netlist.drive(ball, &[Bit::ZERO]), 1, false);
            ("IO", importer.netlist.mux(pin(&instance, "OEN"), &pulled, &[pin(&instance, "I")])[0])
        }
        "GSR" | "IOLOGIC_DUMMY" => return Ok(()),
        _ => return models.build(importer, &instance),
    };
    importer.drive(instance.port(output), &[level]);
    Ok(())
}

/// Returns a LUT's four inputs. An unconnected input is high.
fn inputs(instance: &Instance) -> [Bit; 4] {
    ["I0", "I1", "I2", "I3"].map(|name| instance.pin(name).unwrap_or(Bit::ONE))
}

/// Returns the LUT truth table in a Gowin cell's parameter `name`. A table of fewer than 16 bits is
/// repeated, as the bitstream packer does it.
fn table(cell: &Cell, name: &str) -> u16 {
    let bits: Vec<Bit> = cell.bits(name).into_iter().cycle().take(16).collect();
    value_of(&bits).unwrap_or(0) as u16
}

/// Builds an `ALU` cell, which is one bit of a carry chain. Its truth table says whether the
/// incoming carry propagates; if not, the table's lowest four entries give the outgoing carry. The
/// tables are the packer's, which differ from those in yosys's model.
fn adder(importer: &mut Importer, instance: &Instance) -> Outcome<()> {
    let (cell, netlist) = (instance.cell, &mut *importer.netlist);
    let table = match cell.text("ALU_MODE", "") {
        _ if cell.parameters.contains_key("RAW_ALU_LUT") => table(cell, "RAW_ALU_LUT"),
        "C2L" => 0,
        "ONE2C" => 0x000f,
        _ if cell.number("ALU_MODE", 0) == 2 => 0x609a,
        mode => return Err(format!("verify has no model of an ALU in mode {mode}")),
    };
    let (inputs, carry) = (inputs(instance), pin(instance, "CIN"));
    let (passes, made) = (netlist.lut(&inputs, table), netlist.lut(&inputs[..2], table));
    let (sum, carry_out) =
        (netlist.xor(&[passes], &[carry]), netlist.mux(passes, &[carry], &[made]));
    importer.drive(instance.port("SUM"), &sum);
    importer.drive(instance.port("COUT"), &carry_out);
    Ok(())
}
