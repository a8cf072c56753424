//! The flash of the simulated board that `sim --serve` runs: which chip it is, and what it holds.

use std::path::Path;

use super::image::FlashImage;
use crate::base::{Error, Result};
use crate::gateware::source::Stored;
use crate::sim::flash::{FlashChip, FlashFault, FlashPart, FlashTimes};

/// The user's choices for a simulated board's flash.
#[derive(Clone, Copy, Default)]
pub struct FlashOptions<'a> {
    /// The chip. By default it is a Winbond part that is large enough for the board.
    pub part: Option<FlashPart>,
    pub times: Option<FlashTimes>,
    pub fault: Option<FlashFault>,
    /// The file that keeps the flash's contents across restarts.
    pub image: Option<&'a Path>,
}

impl FlashOptions<'_> {
    /// Returns the chip for a design with `stored` pictures, and the file to save its changes in.
    /// The chip holds what that file does, or else those pictures.
    pub(super) fn chip(self, stored: &Stored) -> Result<(FlashChip, Option<FlashImage>)> {
        let (format, bytes) = (&stored.format, &stored.bytes);
        let part = self.part.unwrap_or(FlashPart::with_room_for(format.end));
        if part.size() < format.offset + bytes.len() as u32 {
            return Err(Error::refused("the pictures do not fit in the simulated flash")
                .detail(format!("that chip has {} bytes", part.size()))
                .hint("give --flash-chip a larger one"));
        }
        let open = |path| FlashImage::open(path, part.size(), bytes, format.offset);
        let (chip, image) = match self.image.map(open).transpose()? {
            Some((image, whole)) => (FlashChip::new(0, whole, self.fault), Some(image)),
            None => (FlashChip::new(format.offset, bytes.to_vec(), self.fault), None),
        };
        let chip = chip.with_part(part).with_times(self.times.unwrap_or(FlashTimes::Typical));
        Ok((chip.writable(format.area()), image))
    }
}
