//! Models the flash that holds a design's stored pictures. [`FlashChip`] is the chip as seen at its
//! pins, and [`Decoder`] works out what its bytes should look like on the panel. Both follow
//! docs/store.md and the chips' data sheets, and share no code with the encoder or the gateware.

mod array;
mod chip;
mod commands;
mod decoder;
mod parts;
#[cfg(test)]
pub(super) mod tests;

pub use array::ERASED;
#[cfg(test)]
pub use array::FlashOperation;
pub use chip::{FlashChip, FlashFault, FlashPins};
pub use decoder::Decoder;
pub use parts::{FlashPart, FlashTimes};
