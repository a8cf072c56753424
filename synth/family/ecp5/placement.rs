//! Places the registers that drive and sample the SPI flash's pins beside their pads. nextpnr would
//! leave them among the other logic, up to 9 ns away.

use serde_json::Value;

use crate::board::Board;
use crate::board::family::ecp5::Die;
use crate::gateware::phy::flash_pads::FlashPads;
use crate::gateware::top::Top;

/// Gives each of the flash's pad registers in yosys's netlist a fixed place, as a `BEL` attribute.
pub fn pin_flash_registers(board: &Board, netlist: &mut Value) {
    // On every die, the flash's pads are at the left end of the bottom edge.
    let row = match Die::of(board) {
        Die::Of25k => 48,
        Die::Of45k => 69,
        Die::Of85k => 93,
    };
    let Some(Value::Object(cells)) = netlist.pointer_mut("/modules/top/cells") else { return };
    let registers: Vec<(String, Value)> = cells
        .iter()
        .filter(|(name, cell)| is_at_a_pad(name) && cell["type"] == "TRELLIS_FF")
        .map(|(name, cell)| (name.clone(), cell["connections"]["DI"].clone()))
        .collect();
    for (column, (register, input)) in (4..).zip(registers) {
        for (name, cell) in cells.iter_mut() {
            // nextpnr puts a flip-flop wherever the LUT that feeds it is, so fix that LUT too.
            let feeds_it = cell["type"] == "LUT4" && cell["connections"]["Z"] == input;
            if feeds_it || *name == register {
                let part = if feeds_it { "K0" } else { "FF0" };
                cell["attributes"]["BEL"] = format!("X{column}/Y{row}/SLICEA.{part}").into();
            }
        }
    }
}

/// Returns whether the netlist cell with this name is one of the registers that drive or sample the
/// SPI flash's pins. yosys names a flip-flop after the net that it drives.
fn is_at_a_pad(cell: &str) -> bool {
    let below = cell.strip_prefix(Top::FLASH_PADS).and_then(|rest| rest.split('.').nth(1));
    let field = below.and_then(|name| name.split("_TRELLIS_FF").next());
    field.is_some_and(|field| FlashPads::PAD_REGISTERS.contains(&field))
}
