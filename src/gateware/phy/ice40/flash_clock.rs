//! Drives the flash's clock pin from an iCE40 DDR pad, so that it can run as fast as the word
//! clock.

use rust_hdl::prelude::*;

use super::primitives::DdrPad;
use crate::gateware::hdl::Socket;
use crate::gateware::phy::interface::FlashClockPort;

#[derive(LogicBlock, Default)]
pub struct FlashClock {
    port: Socket<FlashClockPort>,
    pad: DdrPad,
}

pluggable!(FlashClock, FlashClockPort);

impl Logic for FlashClock {
    #[hdl_gen]
    fn update(&mut self) {
        self.pad.clock.next = self.port.clock.val();
        self.pad.drive.next = true;
        self.pad.first.next = false;
        self.pad.second.next = self.port.rises.val();
        self.port.pin.next = self.pad.pad.val();
    }
}
