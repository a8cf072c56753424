//! A model of Gowin's block RAM in the modes that yosys uses: single-port (`SP`), dual-port (`DP`),
//! and semi-dual-port (`SDP`), which has one port to write and one to read.

use crate::sim::engine::netlist::resized;
use crate::sim::engine::yosys::{Importer, Instance, Outcome};
use crate::sim::engine::{Bit, Bus};
use crate::sim::netlist::block_ram::{RamPort, WriteMode, memory};
use crate::sim::netlist::pins::{bus, drive_bus, pin};

pub fn build(importer: &mut Importer, instance: &Instance) -> Outcome<()> {
    let cell = instance.cell;
    let has_ninth = cell.attributes.bsram_subtype.as_deref() == Some("X9");
    let row = |row: usize| {
        resized(
            &cell.bits(&format!("INIT_RAM_{row:02X}")),
            if has_ninth { 288 } else { 256 },
            false,
        )
    };
    let bits: Bus = (0..64).flat_map(row).collect();
    let memory = memory(importer.netlist, &if has_ninth { bits } else { with_ninth_bits(&bits) });
    // For each port, the suffix of its pins' names and the suffix of its parameters' names.
    let sides: &[(&str, &str)] =
        if cell.kind == "SP" { &[("", "")] } else { &[("A", "0"), ("B", "1")] };
    for &(side, number) in sides {
        let is_simple = cell.kind == "SDP";
        let setting = |name: &str| cell.number(&format!("{name}{number}"), cell.number(name, 0));
        let stated = cell.number(format!("BIT_WIDTH_{number}").trim_end_matches('_'), 32) as usize;
        let is_padded = !has_ninth && stated >= 8;
        let [clock, enabled, writes, reset] =
            ["CLK", "CE", "WRE", "RESET"].map(|name| pin(instance, &format!("{name}{side}")));
        let data_side = if is_simple { "" } else { side };
        let data = bus(instance, &format!("DI{data_side}"), 0..stated.min(36));
        let port = RamPort {
            clock,
            enabled,
            writes: if is_simple { Bit::from(side == "A") } else { writes },
            reset,
            resets_at_once: cell.text("RESET_MODE", "SYNC") == "ASYNC",
            write_mode: match setting("WRITE_MODE") {
                0 => WriteMode::Nothing,
                1 => WriteMode::NewWord,
                _ => WriteMode::OldWord,
            },
            width: if is_padded { stated / 8 * 9 } else { stated },
            address: bus(instance, &format!("AD{side}"), 0..14),
            data: if is_padded { with_ninth_bits(&data) } else { data },
        };
        let mut read = port.build(importer.netlist, memory)?;
        if is_padded {
            read = read.chunks(9).flat_map(|byte| &byte[..8]).copied().collect();
        }
        // Port B comes last, so its data is what a semi-dual-port RAM outputs.
        drive_bus(importer, instance, &format!("DO{data_side}"), &read);
    }
    Ok(())
}

/// Returns `bits` with a zero inserted after each byte, because the simulator's block RAM model
/// stores nine bits for each byte.
fn with_ninth_bits(bits: &[Bit]) -> Bus {
    bits.chunks(8).flat_map(|byte| resized(byte, 9, false)).collect()
}
