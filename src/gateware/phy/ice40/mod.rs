//! The Lattice iCE40 HX. It has no serialiser of its own, so LVDS leaves through shift registers
//! and DDR pads, and resistors on the board set the levels.

mod flash_clock;
pub(crate) mod lvds;
mod pll;
pub(crate) mod primitives;
pub(crate) mod serialiser;
#[cfg(test)]
mod tests;

use super::control_clock::ControlClock;
use super::interface::{
    ControlClockPort, FamilyCells, FlashClockPort, LvdsPhyPort, PadWires, Phy, PhyRequest,
};
use crate::base::{Pair, Result};
use crate::gateware::hdl::{Plug, Ram};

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

    fn font_ram(&self, words: Vec<u16>) -> Ram<16, 11> {
        Ram::preloaded_as(words, primitives::ram_cells)
    }

    fn two_way_pad(&self, wires: PadWires) -> String {
        let PadWires { cell, pin, drive, level, read, is_pulled_up } = wires;
        // nextpnr applies the constraints' `-pullup` only to the pads that it inserts itself.
        let pull_up = if is_pulled_up { ", .PULLUP(1'b1)" } else { "" };
        format!(
            "SB_IO #(.PIN_TYPE(6'b101001){pull_up}) {cell}(.PACKAGE_PIN({pin}),\n    \
             .OUTPUT_ENABLE({drive}), .D_OUT_0({level}), .D_IN_0({read}));\n"
        )
    }

    fn flash_clock(&self, _cycles: u32) -> Plug<FlashClockPort> {
        Plug::new(flash_clock::FlashClock::default())
    }

    fn lvds(&self, request: PhyRequest, pairs: &[Pair]) -> Result<Phy<LvdsPhyPort>> {
        lvds::phy(request, pairs.len())
    }

    fn stand_ins(&self) -> String {
        [super::pll::STAND_IN, include_str!("stand_ins.v")].join("\n")
    }
}
