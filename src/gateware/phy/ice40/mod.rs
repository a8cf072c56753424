//! The Lattice iCE40 HX. It has no serialiser of its own, so LVDS leaves through shift registers
//! and DDR pads, and resistors on the board set the levels.

pub(crate) mod lvds;
mod pll;
pub(crate) mod primitives;
pub(crate) mod serialiser;
#[cfg(test)]
mod tests;

use super::control_clock::ControlClock;
use super::ddc_pads::DdcPads;
use super::interface::{ControlClockPort, DdcPort, FamilyCells, LvdsPhyPort, Phy, PhyRequest};
use crate::base::{Pair, Result};
use crate::gateware::hdl::{Plug, Rom};

pub use pll::Pll;
pub use serialiser::Serialiser;

pub struct Ice40;

impl FamilyCells for Ice40 {
    fn control_clock(&self, division: u32) -> Plug<ControlClockPort> {
        ControlClock::plug(division, [primitives::GLOBAL_BUFFER; 2])
    }

    fn oscillator_net(&self, _division: u32) -> &'static str {
        "clock_oscillator"
    }

    fn rom(&self, bytes: Vec<u8>) -> Rom<12> {
        Rom::with_body(bytes, primitives::rom_cells)
    }

    fn ddc_pads(&self) -> Plug<DdcPort> {
        DdcPads::plug(|line| {
            format!(
                "SB_IO #(.PIN_TYPE(6'b101001)) {line}_io(.PACKAGE_PIN(port${line}_pad),\n    \
                 .OUTPUT_ENABLE(port$pull_{line}), .D_OUT_0(1'b0), .D_IN_0(port${line}));\n"
            )
        })
    }

    fn lvds(&self, request: PhyRequest, pairs: &[Pair]) -> Result<Phy<LvdsPhyPort>> {
        lvds::phy(request, pairs.len())
    }

    fn stand_ins(&self) -> String {
        include_str!("stand_ins.v").to_owned()
    }
}
