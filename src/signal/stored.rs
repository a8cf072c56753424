//! The layout of stored pictures in a board's flash, shared by the encoder and the gateware.
//! docs/pictures.md specifies the format.

use std::time::Duration;

use crc::{CRC_16_IBM_SDLC, Crc};

use super::mode::Mode;
use crate::base::Hertz;

/// The size and flash layout of a design's stored pictures. A picture has half the panel's width
/// and height, and is compressed in blocks of 4x4 pixels. Every row of blocks takes the same number
/// of bytes, which its blocks share as they need.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PictureFormat {
    pub width: u32,
    pub height: u32,
    /// The number of bytes that each row of a stored picture's compressed 4x4 blocks takes in
    /// flash.
    pub row_bytes: u32,
    /// The flash address at which the slide show's directory, which gives the stored pictures'
    /// order and timing, starts. The pictures follow the directory.
    pub offset: u32,
    /// The number of pictures, or frames of animations, that fit in the flash.
    pub capacity: u32,
    /// The frequency of the flash's serial clock. Each of its cycles reads two bits.
    pub clock: Hertz,
    /// The number of cycles of the word clock (the clock of the FPGA's pixel logic) in one cycle of
    /// the flash's clock: 1 or 2.
    pub words_per_clock: u32,
}

impl PictureFormat {
    /// The side of a stored picture's compressed 4x4 block as the panel shows it at double size, in
    /// the panel's pixels.
    pub const BLOCK: u32 = 8;
    /// The most compressed 4x4 blocks in one row of a stored picture, which is what the gateware's
    /// row buffer holds.
    pub const MAX_BLOCKS: u32 = 256;
    /// The size in bits of the largest possible compressed 4x4 block of a stored picture.
    pub const MAX_BLOCK_BITS: u32 = 88;
    /// The size in bytes of one entry of the slide show's directory in flash, which gives the
    /// stored pictures' order and timing.
    pub const ENTRY_BYTES: u32 = 16;
    pub const MAX_ENTRIES: u32 = 4096;
    /// The alignment of pictures in the flash: each starts at a multiple of this many bytes.
    pub const PAGE: u32 = 256;
    /// The spans that a stored picture's compressed 4x4 block can have if it varies equally in red,
    /// green and blue, indexed by a 4-bit code in the block. A span sets how far a pixel's colour
    /// can lie from the block's centre colour.
    pub const GREY_SPANS: [u8; 16] = [1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 19, 24, 30, 38, 48, 63];

    /// The nanoseconds of each flash clock period that are spent outside the FPGA's fabric: the
    /// slower flash chip takes 8 ns to answer, and pads and traces take 6 ns.
    const OUTSIDE_FABRIC_NS: f64 = 14.0;

    /// Returns the longest delay allowed inside the FPGA from a register to a flash pad, and
    /// equally from a pad to a register. If every pin keeps to it, the flash also gets 7 ns of
    /// set-up time and of hold time.
    pub fn fabric_budget(&self) -> Duration {
        Duration::from_secs_f64((1.0 / self.clock.0 - Self::OUTSIDE_FABRIC_NS / 1e9).max(0.0) / 2.0)
    }

    /// Returns the width and height of a stored picture for `mode`: half the panel's, rounded up.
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

    /// Returns the 16-bit signature that starts each entry of the slide show's directory in flash,
    /// so that a bitstream shows only pictures made for its format. It is never all ones or all
    /// zeros, which an erased or a dead flash would read as.
    pub fn signature(&self) -> u16 {
        let sizes = [self.width, self.height, self.row_bytes].map(u32::to_be_bytes);
        Crc::<u16>::new(&CRC_16_IBM_SDLC).checksum(sizes.as_flattened()) & 0x3fff | 0x4000
    }
}
