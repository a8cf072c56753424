//! The ways in which a user controls a running board: the serial port and the button.
//!
//! [`CommandDecoder`] turns the requests of the serial protocol into accesses to [`registers`],
//! which the power control and the sources answer. Everything here runs on the control clock, which
//! comes from the oscillator and so keeps running if a PLL loses lock.

pub mod button;
mod commands;
pub mod edid;
mod flash;
pub mod hdlc;
pub mod registers;
#[cfg(test)]
mod tests;
pub mod uart;

pub use button::{Button, Press};
pub use commands::CommandDecoder;
pub use edid::{EdidReply, EdidRequest};
pub use flash::{FlashReply, FlashRequest};
pub use registers::RegisterAccess;
pub use uart::{UartPins, clocks_per_bit};
