//! The registers through which the host reaches the rest of the design.
//!
//! One [`RegisterAccess`] goes to every block that has registers. Each block answers with a byte,
//! `read_data`, which is 0 unless the address is one of its own, and these bytes are ORed together. So a
//! block adds a register without any change to the wiring. A register's address is its offset in the
//! reply to the protocol's status request.

use rust_hdl::prelude::*;

/// Reads as the steps of the power sequence. Writing bit 0 asks for the panel to be on or off.
pub const POWER: u8 = 0;
/// The protocol's number of the picture that is selected.
pub const PICTURE: u8 = 1;
/// The backlight's brightness in per cent.
pub const BRIGHTNESS: u8 = 2;
/// The solid colour. It is written as three bytes at once, and read as red, green and blue from here on.
pub const COLOUR: u8 = 3;
/// The two bytes of the link's status, which are 0 for LVDS.
pub const LINK_STATUS: u8 = 6;
/// The slide that is shown, from 0. Writing it goes to that slide.
pub const SLIDE: u8 = 8;
/// The number of slides in the flash.
pub const SLIDE_COUNT: u8 = 9;
/// What the slide show last found in the flash, as a `protocol::FlashState`.
pub const FLASH_STATE: u8 = 10;
/// Writes a cell of the console: its address in the low 16 bits, and its contents above them.
pub const CELL: u8 = 15;

/// One cycle of the register bus, on the control clock. A write and a read may happen together.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct RegisterAccess {
    /// High for one cycle for each write.
    pub write: Bit,
    pub write_address: Bits<4>,
    /// The arguments of the host's request, the first in the lowest byte.
    pub write_data: Bits<32>,
    /// The register whose byte is due on `read_data` in this same cycle.
    pub read_address: Bits<4>,
}
