//! Holding a packed bitstream to the design and the board.
//!
//! The tools for the ECP5 and Gowin choose a bank's voltage by themselves, and may choose wrongly
//! without a warning. So what decides the levels and the rate on the pairs is read back from the very
//! file that goes into the FPGA.

use std::collections::{BTreeMap, BTreeSet};

use super::program::Program;
use crate::base::{Error, Pair, Result, Role};
use crate::board::{Board, PllSetting};

/// Where the unpacker writes.
pub const UNPACKED: &str = "unpacked.txt";

/// What a bitstream says. Whatever could not be found in it is missing here.
#[derive(Default)]
pub struct Packed {
    /// The supplies for which a bank's setting is right.
    pub banks: BTreeMap<u8, Vec<f64>>,
    /// The p legs that are true LVDS outputs behind a 7:1 gearbox.
    pub lvds_balls: BTreeSet<String>,
    /// The dividers of each PLL that is in use, named as in [`PllSetting`].
    pub plls: Vec<Vec<(&'static str, u32)>>,
}

pub trait ReadBack {
    fn unpacker(&self) -> Program;

    /// They make it write [`UNPACKED`].
    fn arguments(&self) -> Vec<&'static str>;

    fn read(&self, board: &Board, bitstream: &[u8], unpacked: &str) -> Packed;
}

impl Packed {
    /// `outputs` are the roles that the design drives.
    pub fn check(&self, board: &Board, outputs: &[Role], pll: &PllSetting) -> Result<()> {
        let mut faults = Vec::new();
        for bank in outputs.iter().filter_map(|&role| board.bank(role)).collect::<BTreeSet<_>>() {
            let (volts, packed) =
                (board.bank_volts(bank), self.banks.get(&bank).map_or(&[][..], Vec::as_slice));
            if !packed.contains(&volts) {
                let packed: Vec<String> = packed.iter().map(|volts| format!("{volts} V")).collect();
                let packed =
                    if packed.is_empty() { "no known voltage".into() } else { packed.join(" or ") };
                faults.push(format!(
                    "bank {bank} is packed for {packed}, and the board feeds it {volts} V"
                ));
            }
        }
        for pair in Pair::all() {
            let [leg, _] = pair.legs();
            let ball = board.pins.get(&leg).map(|pin| &pin.ball).filter(|_| outputs.contains(&leg));
            faults.extend(ball.filter(|ball| !self.lvds_balls.contains(*ball)).map(|ball| {
                format!(
                    "the I/O type of {leg}, on ball {ball}, is not true LVDS behind a 7:1 gearbox"
                )
            }));
        }
        if self.plls != [pll.dividers.clone()] {
            let words = |dividers: &Vec<(&str, u32)>| {
                dividers
                    .iter()
                    .map(|(name, value)| format!("{name} {value}"))
                    .collect::<Vec<_>>()
                    .join(", ")
            };
            let found: Vec<String> = self.plls.iter().map(words).collect();
            faults.push(format!(
                "the PLL's dividers are [{}], not the planned [{}]",
                found.join("; "),
                words(&pll.dividers)
            ));
        }
        if faults.is_empty() {
            return Ok(());
        }
        Err(Error::tool("the packed bitstream is not what was asked for")
            .detail(faults.join("\n"))
            .hint("take the FPGA tools off PATH, so that relight uses the versions that it is tested with; with a board file of your own, also check its [banks]"))
    }
}
