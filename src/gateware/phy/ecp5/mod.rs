//! The Lattice ECP5. It sends LVDS through gearboxes and true drivers, and eDP through a SERDES.

pub(crate) mod edp;
mod lvds;
mod pll;
mod serdes;
pub(crate) mod serdes_reset;

use super::control_clock::{ControlClock, NO_BUFFER};
use super::ddc_pads::DdcPads;
use super::gearbox;
use super::interface::{
    ControlClockPort, DdcPort, EdpPhyPort, FamilyCells, LvdsPhyPort, Phy, PhyRequest,
};
use crate::base::{Pair, Result};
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

    fn ddc_pads(&self) -> Plug<DdcPort> {
        DdcPads::plug(|line| {
            format!(
                "BB {line}_io(.B(port${line}_pad), .T(!port$pull_{line}), .I(1'b0), .O(port${line}));\n"
            )
        })
    }

    fn lvds(&self, request: PhyRequest, pairs: &[Pair]) -> Result<Phy<LvdsPhyPort>> {
        Ok(gearbox::phy(lvds::cells(request, pairs)?, pairs.len()))
    }

    fn has_n_ports(&self) -> bool {
        false
    }

    fn edp(&self, request: PhyRequest, format: &EdpFormat) -> Result<Option<Phy<EdpPhyPort>>> {
        edp::phy(request, format).map(Some)
    }

    fn stand_ins(&self) -> String {
        [gearbox::STAND_INS, include_str!("stand_ins.v")].join("\n")
    }
}
