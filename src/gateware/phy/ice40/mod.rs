//! The Lattice iCE40 HX. It has no serialiser of its own, so LVDS leaves through shift registers
//! and DDR pads, and resistors on the board set the levels.

pub(crate) mod clocks;
pub(crate) mod ddc_pads;
pub(crate) mod lvds;
mod pll;
pub(crate) mod primitives;
pub(crate) mod serialiser;
#[cfg(test)]
mod tests;

use super::interface::{ControlClockPort, DdcPort, FamilyCells, LvdsPhyPort, Phy, PhyRequest};
use crate::base::Result;
use crate::gateware::hdl::{Plug, Rom};

pub use pll::Pll;
pub use serialiser::Serialiser;

pub struct Ice40;

impl FamilyCells for Ice40 {
    fn control_clock(&self, division: u32) -> Plug<ControlClockPort> {
        Plug::new(clocks::ControlClock::new(division))
    }

    fn oscillator_net(&self) -> &'static str {
        "clock_oscillator"
    }

    fn rom(&self, bytes: Vec<u8>) -> Rom<12> {
        Rom::with_body(bytes, primitives::rom_cells)
    }

    fn ddc_pads(&self) -> Option<Plug<DdcPort>> {
        Some(Plug::new(ddc_pads::DdcPads::default()))
    }

    fn lvds(&self, request: PhyRequest, pairs: usize) -> Result<Option<Phy<LvdsPhyPort>>> {
        lvds::phy(request, pairs).map(Some)
    }

    fn with_stand_ins(&self, modules: &str) -> Option<[String; 2]> {
        Some([rename_cells(modules), include_str!("stand_ins.v").to_owned()])
    }
}

/// Names each iCE40 cell so that Verilator takes the stand-in. Declaring the real names instead
/// would hide the real cells from the rest of the user's design.
fn rename_cells(modules: &str) -> String {
    let line = |line: &str| match line.split_once("SB_") {
        Some((before, cell)) => {
            let (name, after) = cell.split_once(' ').unwrap_or((cell, ""));
            format!(
                "{before}`ifdef RELIGHT_STAND_INS relight_SB_{name} `else SB_{name} `endif {after}\n"
            )
        }
        None => format!("{line}\n"),
    };
    modules.lines().map(line).collect()
}
