//! The layout of stored pictures in a board's flash, shared by the encoder and the gateware.
//! docs/store.md specifies the format.

use std::ops::Range;
use std::time::Duration;

use crc::{CRC_16_IBM_SDLC, Crc};

use super::mode::Mode;
use crate::base::Hertz;

/// The size and flash layout of a design's stored pictures. A picture has half the panel's width
/// and height, and is compressed in blocks of 4x4 pixels. Every row of blocks takes the same number
/// of bytes, which its blocks share as they need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PictureFormat {
    pub width: u32,
    pub height: u32,
    /// The number of bytes that each row of a stored picture's compressed 4x4 blocks takes in
    /// flash.
    pub row_bytes: u32,
    /// The flash address at which the pictures' area starts, with the directory that the build
    /// wrote. It is a multiple of [`Self::ERASE_BLOCK`].
    pub offset: u32,
    /// The address at which the flash ends, or the part of it that pictures may use.
    pub end: u32,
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
    /// The most bytes that the flash programs at once. Pictures and directories start at a multiple
    /// of it.
    pub const PAGE: u32 = 256;
    /// The smaller of the two units in which the flash is erased.
    pub const SECTOR: u32 = 4096;
    pub const ERASE_BLOCK: u32 = 65_536;
    /// The number of bytes that the gateware can reach with its 24 bits of address.
    pub const ADDRESSABLE: u32 = 1 << 24;
    /// The bytes at [`Self::mark_address`] once the journal says which directory is in force.
    pub const MARK: [u8; 3] = *b"RLJ";
    /// The number of records at the start of each of the journal's two sectors. Each takes the room
    /// of a directory's entry.
    pub const RECORDS_PER_SECTOR: u32 = 32;
    /// The spans that a stored picture's compressed 4x4 block can have if it varies equally in red,
    /// green and blue, indexed by a 4-bit code in the block. A span sets how far a pixel's colour
    /// can lie from the block's centre colour.
    pub const GREY_SPANS: [u8; 16] = [1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 19, 24, 30, 38, 48, 63];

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

    /// Returns the number of pictures, or frames of animations, that a build can hold.
    pub fn capacity(&self) -> u32 {
        let directory = Self::MAX_ENTRIES * Self::ENTRY_BYTES;
        let room = self.end.saturating_sub(self.offset + directory);
        (room / self.picture_bytes()).min(Self::MAX_ENTRIES / 2)
    }

    /// Returns the part of the flash that the running design may write: every whole erase block
    /// from the offset on.
    pub fn area(&self) -> Range<u32> {
        self.offset..self.end - self.end % Self::ERASE_BLOCK
    }

    /// Returns the two sectors at the area's end whose records say where the directory is.
    pub fn journal(&self) -> Range<u32> {
        self.area().end - 2 * Self::SECTOR..self.area().end
    }

    /// Returns the address of the last three bytes of the first entry that the build wrote.
    pub fn mark_address(&self) -> u32 {
        self.offset + Self::ENTRY_BYTES - Self::MARK.len() as u32
    }

    /// Returns whether a design could have this format, for one that a board or a file states.
    pub fn is_possible(&self) -> bool {
        let blocks = self.blocks_per_row();
        (1..=Self::MAX_BLOCKS).contains(&blocks)
            && (1..=u16::MAX.into()).contains(&self.height)
            && (2 * blocks..=blocks * Self::MAX_BLOCK_BITS / 8).contains(&self.row_bytes)
            && self.offset.is_multiple_of(Self::ERASE_BLOCK)
            && self.end <= Self::ADDRESSABLE
            && !self.area().is_empty()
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

/// The speed at which a design reads its flash, and the time that it has to spare.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FlashTiming {
    /// The frequency of the flash's serial clock. Each of its cycles reads two bits.
    pub clock: Hertz,
    /// The number of cycles of the word clock (the clock of the FPGA's pixel logic) in one cycle of
    /// the flash's clock: 1 or 2.
    pub words_per_clock: u32,
    /// The number of bytes that the host can read between two frames without delaying a row.
    pub quiet_bytes: u16,
}

impl FlashTiming {
    /// The nanoseconds of each flash clock period that are spent outside the FPGA's fabric: the
    /// slower flash chip takes 8 ns to answer, and pads and traces take 6 ns.
    const OUTSIDE_FABRIC_NS: f64 = 14.0;

    /// Returns the longest delay allowed inside the FPGA from a register to a flash pad, and
    /// equally from a pad to a register. If every pin keeps to it, the flash also gets 7 ns of
    /// set-up time and of hold time.
    pub fn fabric_budget(&self) -> Duration {
        Duration::from_secs_f64((1.0 / self.clock.0 - Self::OUTSIDE_FABRIC_NS / 1e9).max(0.0) / 2.0)
    }
}
