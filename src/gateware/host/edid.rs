//! The port through which the host reads the panel's EDID, whichever link carries it.

use rust_hdl::prelude::*;

/// The I2C address of the EDID's EEPROM, from VESA E-DDC.
pub const EEPROM: u8 = 0x50;
/// The I2C address of the register that selects a 256-byte segment of the EDID, from VESA E-DDC.
pub const SEGMENT_POINTER: u8 = 0x30;

/// The host's request for one byte of EDID, on the control clock.
///
/// `read` stays high, and `address` steady, until the reply is `done`. The block that reads the
/// EDID must always finish.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct EdidRequest {
    pub read: Bit,
    /// The address of the EDID byte to read: the E-DDC segment in the high byte, and the offset in
    /// the low one.
    pub address: Bits<16>,
}

/// The LVDS or eDP link's answer to an [`EdidRequest`].
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct EdidReply {
    /// High for at least one cycle when the read of an EDID byte has ended.
    pub done: Bit,
    /// The EDID byte that was read. It is valid from `done` until the next request.
    pub data: Bits<8>,
    /// How the read of an EDID byte ended, as one of the serial protocol's result codes in
    /// `protocol::result`. It is valid while `done` is high.
    pub fault: Bits<3>,
}
