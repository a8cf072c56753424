//! The control clock, from the board's oscillator.

use rust_hdl::prelude::*;

use super::primitives::GlobalBuffer;
use crate::gateware::hdl::{ClockDivider, Optional, Socket};
use crate::gateware::phy::interface::ControlClockPort;

#[derive(LogicBlock, Default)]
pub struct ControlClock {
    pub port: Socket<ControlClockPort>,
    pin_buffer: GlobalBuffer<Clock>,
    /// Both are absent if the oscillator is slow enough as it is.
    divider: Optional<ClockDivider>,
    buffer: Optional<GlobalBuffer>,
}

pluggable!(ControlClock, ControlClockPort);

impl ControlClock {
    pub fn new(division: u32) -> Self {
        let divider = (division > 1).then(|| ClockDivider::new(division)).into();
        Self { divider, buffer: Optional::when(division > 1), ..Self::default() }
    }
}

impl Logic for ControlClock {
    #[hdl_gen]
    fn update(&mut self) {
        self.pin_buffer.level.next = self.port.pin.val();
        self.port.oscillator.next = self.pin_buffer.clock.val();
        self.port.control.next = self.pin_buffer.clock.val();
        for i in 0..self.divider.len() {
            self.divider[i].clock.next = self.pin_buffer.clock.val();
            self.buffer[i].level.next = self.divider[i].divided.val();
            self.port.control.next = self.buffer[i].clock.val();
        }
    }
}
