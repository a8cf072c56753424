//! The flash that holds a design's pictures: the chip on its pins, and what its bytes should look like
//! on the panel. Both follow docs/pictures.md and the chips' data sheets, and share nothing with the
//! encoder or the gateware.

mod chip;
mod decoder;
#[cfg(test)]
mod tests;

pub use chip::{FlashChip, FlashFault, FlashPins};
pub use decoder::Decoder;
