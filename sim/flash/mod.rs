//! Models the flash that holds a design's stored pictures. [`FlashChip`] is the chip as seen at its
//! pins, and [`Decoder`] works out what its bytes should look like on the panel. Both follow
//! docs/pictures.md and the chips' data sheets, and share no code with the encoder or the gateware.

#[allow(dead_code)]
mod array;
#[allow(dead_code)]
mod chip;
mod commands;
mod decoder;
#[allow(dead_code)]
mod parts;
#[cfg(test)]
pub(super) mod tests;

#[allow(unused_imports)]
pub use array::{ERASED, FlashOperation};
pub use chip::{FlashChip, FlashFault, FlashPins};
pub use decoder::Decoder;
#[allow(unused_imports)]
pub use parts::{FlashPart, FlashTimes};
