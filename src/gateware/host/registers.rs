//! The registers through which the host reaches the rest of the design.
//!
//! One [`RegisterAccess`] goes to every block that has registers. Each block answers with a byte,
//! `read_data`, which is 0 unless the address is one of its own, and these bytes are ORed together.
//! So a block adds a register without any change to the wiring. A register's address is its offset
//! in the reply to the protocol's status request.

use rust_hdl::prelude::*;

/// The address of the host's power register. It reads as a bit for each step of the panel's power
/// sequence. Writing bit 0 asks for the panel to be on or off.
pub const POWER: u8 = 0;
/// The address of the register that holds the selected picture, by its number in the serial
/// protocol.
pub const PICTURE: u8 = 1;
/// The address of the register that holds the backlight's brightness in per cent.
pub const BRIGHTNESS: u8 = 2;
/// The address of the register that holds the colour of the solid-colour picture. It is written as
/// three bytes at once, and read as red, green and blue from this address and the next two.
pub const COLOUR: u8 = 3;
/// The address of the first of two registers that hold the eDP link's training status. Both are 0
/// for LVDS.
pub const LINK_STATUS: u8 = 6;
/// The address of the register that holds the number of the slide show's current slide, from 0.
/// Writing it goes to that slide.
pub const SLIDE: u8 = 8;
/// The address of the register that holds the number of the slide show's pictures in the flash.
pub const SLIDE_COUNT: u8 = 9;
/// The address of the register that holds what the slide show last found in the flash, as a
/// `protocol::FlashState`.
pub const FLASH_STATE: u8 = 10;
/// The address of the register that writes two rows of a glyph of the text console's font. The data
/// has the pair's number in the low 12 bits, and the rows in the top 16, with the upper row lower.
pub const GLYPH: u8 = 14;
/// The address of the register that writes a character cell of the text console. The data has the
/// cell's address in the low 16 bits, and its contents above them.
pub const CELL: u8 = 15;

/// One cycle of the bus through which the host reads and writes the design's registers, on the
/// control clock. A write and a read may happen together.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct RegisterAccess {
    /// High for one cycle for each write to a register by the host.
    pub write: Bit,
    pub write_address: Bits<4>,
    /// The data to write to a register: the argument bytes of the host's request, the first in the
    /// lowest byte.
    pub write_data: Bits<32>,
    /// The address of the register that the host is reading. The block that has the register must
    /// give its byte on `read_data` in this same cycle.
    pub read_address: Bits<4>,
}
