//! The Lattice ECP5. It sends LVDS through gearboxes and true drivers, and eDP through a SERDES.

pub(crate) mod drivers;
pub(crate) mod edp;
pub(crate) mod lock;
mod lvds;
mod pll;
mod serdes;
pub(crate) mod serdes_reset;
#[cfg(test)]
mod tests;

use super::control_clock::{ControlClock, NO_BUFFER};
use super::flash_pads::RegisteredClock;
use super::gearbox;
use super::interface::{
    ControlClockPort, EdpPhyPort, FamilyCells, FlashClockPort, LvdsPhyPort, PadWires, Phy,
    PhyRequest,
};
use crate::base::{Leg, Pair, Result, Role};
use crate::gateware::hdl::Plug;
use crate::signal::EdpFormat;

const GLOBAL_BUFFER: &str = "DCCA buffer(.CLKI(level), .CE(1'b1), .CLKO(clock));";

pub struct Ecp5;

impl FamilyCells for Ecp5 {
    fn control_clock(&self, division: u32) -> Plug<ControlClockPort> {
        // nextpnr buffers a clock by itself only from five loads up, and a divider has fewer.
        let for_pin = if division > 1 { GLOBAL_BUFFER } else { NO_BUFFER };
        ControlClock::plug(division, [for_pin, NO_BUFFER])
    }

    fn oscillator_net(&self, division: u32) -> &'static str {
        if division > 1 { "clock_oscillator" } else { "clock" }
    }

    fn two_way_pad(&self, PadWires { cell, pin, drive, level, read, .. }: PadWires) -> String {
        format!("BB {cell}(.B({pin}), .T(!{drive}), .I({level}), .O({read}));\n")
    }

    fn flash_clock(&self, cycles: u32) -> Plug<FlashClockPort> {
        // `USRMCLK` has no output, so without `keep` yosys drops it.
        RegisteredClock::plug(
            cycles,
            "(* keep *) USRMCLK driver(.USRMCLKI(level), .USRMCLKTS(1'b0));\nassign pin = level;",
        )
    }

    fn lvds(&self, request: PhyRequest, pairs: &[Pair]) -> Result<Phy<LvdsPhyPort>> {
        Ok(gearbox::phy(lvds::cells(request, pairs)?, pairs.len()))
    }

    fn drives_pin_itself(&self, role: Role) -> bool {
        matches!(role, Role::Lvds(_, Leg::N) | Role::FlashSck)
    }

    fn edp(&self, request: PhyRequest, format: &EdpFormat) -> Result<Option<Phy<EdpPhyPort>>> {
        edp::phy(request, format).map(Some)
    }

    fn stand_ins(&self) -> String {
        [super::pll::STAND_IN, gearbox::STAND_INS, include_str!("stand_ins.v")].join("\n")
    }
}
