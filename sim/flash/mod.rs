//! Models the flash that holds a design's stored pictures. [`FlashChip`] is the chip as seen at its
//! pins, and [`Decoder`] works out what its bytes should look like on the panel. Both follow
//! docs/pictures.md and the chips' data sheets, and share no code with the encoder or the gateware.

mod chip;
mod decoder;
#[cfg(test)]
mod tests;

pub use chip::{FlashChip, FlashFault, FlashPins};
pub use decoder::Decoder;
