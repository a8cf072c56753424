//! The port between the serial protocol and whichever link reads the panel's EDID.

use rust_hdl::prelude::*;

/// The I2C addresses of VESA E-DDC.
pub const EEPROM: u8 = 0x50;
pub const SEGMENT_POINTER: u8 = 0x30;

/// The port through which the host block asks for one byte of EDID, on the control clock.
///
/// `read` stays high, and `address` (the E-DDC segment above the offset) steady, until `done` is
/// high for one clock. `fault` is valid then and `data` from then until the next `read`. A reader
/// must always finish.
#[derive(LogicInterface, Default)]
pub struct EdidClient {
    pub read: Signal<Out, Bit>,
    pub address: Signal<Out, Bits<16>>,
    pub done: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    /// One of `protocol::result`: done, unpowered, no EEPROM, or a line stuck low.
    pub fault: Signal<In, Bits<3>>,
}

/// The reader's side of [`EdidClient`].
#[derive(LogicInterface, Default)]
pub struct EdidSource {
    pub read: Signal<In, Bit>,
    pub address: Signal<In, Bits<16>>,
    pub done: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub fault: Signal<Out, Bits<3>>,
}
