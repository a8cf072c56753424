//! How pictures lie in a board's flash, for the encoder and the gateware. docs/pictures.md lays it down.

use std::time::Duration;

use crc::{CRC_16_IBM_SDLC, Crc};

use super::mode::Mode;
use crate::base::Hertz;

/// A picture has half the panel's width and height, in blocks of 4x4. Each row of blocks takes the
/// same number of bytes, which its blocks share as they need.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PictureFormat {
    pub width: u32,
    pub height: u32,
    pub row_bytes: u32,
    /// Where the directory starts in the flash. The pictures follow it.
    pub offset: u32,
    /// How many pictures, or frames of animations, fit.
    pub capacity: u32,
    /// The flash's clock, which brings two bits.
    pub clock: Hertz,
    /// Word clocks in each period of that: 1 or 2.
    pub words_per_clock: u32,
}

impl PictureFormat {
    /// The side of a block in the panel's pixels.
    pub const BLOCK: u32 = 8;
    /// A row's buffer holds this many.
    pub const MOST_BLOCKS: u32 = 256;
    /// The bits of a block with every field at its longest.
    pub const LONGEST_BLOCK: u32 = 88;
    pub const ENTRY_BYTES: u32 = 16;
    pub const MOST_ENTRIES: u32 = 4096;
    /// A picture starts at a multiple of this.
    pub const PAGE: u32 = 256;
    /// A grey block's span, by its four bits.
    pub const GREY_SPANS: [u8; 16] = [1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 19, 24, 30, 38, 48, 63];

    /// Of each period of the clock, the slower flash takes 8 ns to answer, and pads and traces take 6.
    const OUTSIDE_FABRIC_NS: f64 = 14.0;

    /// How long the way from a register to a pad may take, and the way back. With that on each pin,
    /// the flash also has 7 ns to set up and to hold.
    pub fn fabric_budget(&self) -> Duration {
        Duration::from_secs_f64((1.0 / self.clock.0 - Self::OUTSIDE_FABRIC_NS / 1e9).max(0.0) / 2.0)
    }

    /// The size of a picture for `mode`.
    pub fn size_for(mode: &Mode) -> [u32; 2] {
        [mode.h.active, mode.v.active].map(|pixels| pixels.div_ceil(2))
    }

    pub fn blocks_per_row(&self) -> u32 {
        self.width.div_ceil(4)
    }

    pub fn rows(&self) -> u32 {
        self.height.div_ceil(4)
    }

    pub fn picture_bytes(&self) -> u32 {
        (self.rows() * self.row_bytes).next_multiple_of(Self::PAGE)
    }

    pub fn bits_per_pixel(&self) -> f64 {
        f64::from(8 * self.row_bytes) / f64::from(16 * self.blocks_per_row())
    }

    /// Starts each entry of the directory, so that a bitstream shows only pictures made for it. It is
    /// never what an erased or a dead flash gives.
    pub fn signature(&self) -> u16 {
        let sizes = [self.width, self.height, self.row_bytes].map(u32::to_be_bytes);
        Crc::<u16>::new(&CRC_16_IBM_SDLC).checksum(sizes.as_flattened()) & 0x3fff | 0x4000
    }
}
