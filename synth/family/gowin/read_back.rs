//! Reads a GW1N-9C's settings back from its bitstream. Most come from the Verilog that
//! `gowin_unpack` makes of it. That Verilog leaves out the banks' voltages, so their bits are read
//! from the bitstream itself.

use std::collections::BTreeMap;

use crate::board::Board;
use crate::board::family::gowin::SITES;
use crate::board::family::sites::{Side, Site};
use crate::synth::packed::Packed;

/// The number of the die's last row of tiles, counted from 1.
const LAST_ROW: u16 = 29;
/// The number of the die's last column of tiles, counted from 1.
const LAST_COLUMN: u16 = 47;

/// The length, in digits, of a line of the bitstream that holds one configuration frame. It has
/// four bits of padding, the 2836 columns from last to first, and 64 bits of checksum and padding.
const FRAME_LENGTH: usize = 2904;
/// The index of column 0's digit in a frame's line.
const COLUMN_0: usize = 2839;

/// Where each bank's supply voltage is set: the first of four consecutive frames, and the column.
/// The positions are from Apicula's database.
const SUPPLY_BITS: [(usize, usize); 4] = [(10, 5), (10, 2830), (698, 2830), (698, 5)];

/// Reads the settings of a bitstream. `verilog` is what `gowin_unpack` made of it.
pub fn read(board: &Board, bitstream: &[u8], verilog: &str) -> Packed {
    let cells: Vec<&str> = verilog.lines().filter(|line| line.ends_with(" (")).collect();
    let has = |site: Site, kind: &str| {
        let (row, column) = match site.side {
            Side::Left => (site.place, 1),
            Side::Right => (site.place, LAST_COLUMN),
            Side::Top => (1, site.place),
            Side::Bottom => (LAST_ROW, site.place),
        };
        cells.contains(&format!("{kind} R{row}C{column}_{kind}_{} (", site.pad).as_str())
    };
    let lvds =
        SITES.balls(board).filter(|&(_, site)| has(site, "TLVDS_TBUF") && has(site, "OVIDEO"));
    Packed {
        banks: banks(bitstream),
        lvds_balls: lvds.map(|(ball, _)| ball.into()).collect(),
        plls: plls(verilog),
    }
}

/// Returns, for each bank, the supply voltages that its setting in the bitstream suits.
fn banks(bitstream: &[u8]) -> BTreeMap<u8, Vec<f64>> {
    let lines = bitstream.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let frames: Vec<&[u8]> = lines.filter(|line| line.len() == FRAME_LENGTH).collect();
    let supplies = |(bank, (first, column)): (u8, (usize, usize))| {
        let bits =
            frames.get(first..first + 4)?.iter().filter(|frame| frame[COLUMN_0 - column] == b'1');
        // The FPGA is told only which of three ranges a supply is in.
        let volts = match bits.count() {
            1 => vec![2.5, 3.3],
            2 => vec![1.5, 1.8],
            4 => vec![1.2],
            _ => return None,
        };
        Some((bank, volts))
    };
    (0..).zip(SUPPLY_BITS).filter_map(supplies).collect()
}

/// Returns the three dividers of each PLL that the unpacked Verilog uses. The bitstream stores 64
/// minus the division, so a division by 64 has no bit set and the unpacker does not list it.
fn plls(verilog: &str) -> Vec<Vec<(&'static str, u32)>> {
    let mut plls: BTreeMap<&str, BTreeMap<&str, u32>> = BTreeMap::new();
    for line in verilog.lines().filter_map(|line| line.strip_prefix("defparam PLL_")) {
        let Some((pll, setting)) = line.trim_end_matches(';').split_once('.') else { continue };
        if let Some((name, Ok(value))) =
            setting.split_once(" = ").map(|(name, it)| (name, it.parse()))
        {
            plls.entry(pll).or_default().insert(name, value);
        }
    }
    let dividers = |settings: &BTreeMap<&str, u32>| {
        let value = |name: &str| settings.get(&*name.to_ascii_uppercase()).copied().unwrap_or(63);
        ["idiv_sel", "fbdiv_sel", "odiv_sel"].map(|name| (name, value(name))).into()
    };
    plls.values().filter(|settings| settings.contains_key("ODIV_SEL")).map(dividers).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_divider_that_is_not_listed_is_64() {
        let verilog = "defparam PLL_1.IDIV_SEL = 6;\ndefparam PLL_1.ODIV_SEL = 4;\n";
        assert_eq!(super::plls(verilog), [[("idiv_sel", 6), ("fbdiv_sel", 63), ("odiv_sel", 4)]]);
    }
}
