//! The Lattice ECP5 with a SERDES, which sends eDP.

pub(crate) mod edp;
mod pll;
mod serdes;
pub(crate) mod serdes_reset;

use rust_hdl::prelude::*;

use super::interface::{ControlClockPort, EdpPhyPort, FamilyCells, Phy, PhyRequest};
use crate::base::Result;
use crate::gateware::hdl::{ClockDivider, Optional, Plug, Socket};
use crate::signal::EdpFormat;

pub struct Ecp5;

impl FamilyCells for Ecp5 {
    fn control_clock(&self, division: u32) -> Plug<ControlClockPort> {
        let divider = (division > 1).then(|| ClockDivider::new(division)).into();
        Plug::new(ControlClock { divider, ..Default::default() })
    }

    fn oscillator_net(&self) -> &'static str {
        "clock"
    }

    fn edp(&self, request: PhyRequest, format: &EdpFormat) -> Result<Option<Phy<EdpPhyPort>>> {
        edp::phy(request, format).map(Some)
    }
}

/// nextpnr finds the ECP5's clocks and buffers them by itself.
#[derive(LogicBlock, Default)]
struct ControlClock {
    port: Socket<ControlClockPort>,
    /// Absent if the oscillator is slow enough as it is.
    divider: Optional<ClockDivider>,
}

pluggable!(ControlClock, ControlClockPort);

impl Logic for ControlClock {
    #[hdl_gen]
    fn update(&mut self) {
        self.port.oscillator.next = self.port.pin.val();
        self.port.control.next = self.port.pin.val();
        for i in 0..self.divider.len() {
            self.divider[i].clock.next = self.port.pin.val();
            self.port.control.next = self.divider[i].divided.val().into();
        }
    }
}
