//! The flash chips that the supported boards carry: their identities, sizes, times and protection.
//!
//! The figures for Winbond's and Microchip's parts follow their data sheets. The typical times and
//! the limits at the pins for Macronix's and Puya's follow the makers' Verilog models, of which
//! Puya's is for the P25Q32H. The other figures, and the ranges that the protection bits cover,
//! were not checked against a data sheet.

use std::ops::Range;

use crate::base::{MICROSECOND, Picoseconds};

/// The most bytes that one program command writes.
pub const PAGE: u32 = 256;
/// The number of bytes that the command 20h erases.
pub const SECTOR: u32 = 4 << 10;
/// The number of bytes that the command D8h erases, except at the two ends of an SST26.
pub const BLOCK: u32 = 64 << 10;
/// The size of the largest part, which is all that a 24-bit address reaches.
pub const LARGEST: u32 = 16 << 20;

/// A type of flash chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum), value(rename_all = "lower"))]
pub enum FlashPart {
    /// Winbond, 4 MiB
    W25Q32JV,
    /// Winbond, 16 MiB
    W25Q128JV,
    /// Microchip, 4 MiB, locked at every power-up
    SST26VF032B,
    /// Micron, 4 MiB
    N25Q032A,
    /// ISSI, 4 MiB
    IS25LP032D,
    /// Macronix, 16 MiB
    MX25L12833F,
    /// Puya, 4 MiB
    P25Q32U,
}

/// How long a simulated flash takes to erase and to program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum FlashTimes {
    /// The chip's typical times
    Typical,
    /// The longest times that the chip may take
    Worst,
}

/// The times for which a chip stays busy.
pub(super) struct BusyTimes {
    pub page: Picoseconds,
    pub sector: Picoseconds,
    pub block: Picoseconds,
}

impl FlashPart {
    /// Returns the usual chip of a board whose flash has at least this many bytes.
    pub fn with_room_for(bytes: u32) -> Self {
        if bytes <= Self::W25Q32JV.size() { Self::W25Q32JV } else { Self::W25Q128JV }
    }

    /// Returns the three bytes with which the chip answers the command 9Fh.
    pub fn jedec_id(self) -> u32 {
        match self {
            Self::W25Q32JV => 0xef_4016,
            Self::W25Q128JV => 0xef_4018,
            Self::SST26VF032B => 0xbf_2642,
            Self::N25Q032A => 0x20_ba16,
            Self::IS25LP032D => 0x9d_6016,
            Self::MX25L12833F => 0xc2_2018,
            Self::P25Q32U => 0x85_6016,
        }
    }

    /// Returns the chip's size in bytes, which is a power of two.
    #[inline(always)]
    pub fn size(self) -> u32 {
        match self {
            Self::W25Q128JV | Self::MX25L12833F => LARGEST,
            _ => 4 << 20,
        }
    }

    pub(super) fn busy_times(self, times: FlashTimes) -> BusyTimes {
        // Each pair holds the typical time and the worst, in microseconds.
        let pairs = match self {
            Self::W25Q32JV | Self::W25Q128JV => {
                [(400, 3000), (45_000, 400_000), (150_000, 2_000_000)]
            }
            // No typical time is known for a page, so the worst stands in for it.
            Self::SST26VF032B => [(1500, 1500), (18_000, 25_000), (18_000, 25_000)],
            Self::N25Q032A => [(500, 5000), (250_000, 800_000), (700_000, 3_000_000)],
            Self::IS25LP032D => [(200, 800), (100_000, 300_000), (170_000, 1_000_000)],
            Self::MX25L12833F => [(330, 1200), (25_000, 120_000), (250_000, 650_000)],
            Self::P25Q32U => [(2000, 3000), (6000, 20_000), (6000, 20_000)],
        };
        let [page, sector, block] = pairs.map(|(typical, worst)| match times {
            FlashTimes::Typical => typical * MICROSECOND,
            FlashTimes::Worst => worst * MICROSECOND,
        });
        BusyTimes { page, sector, block }
    }

    /// Returns the time that the chip needs to leave deep power-down. No part is given less than
    /// the 10 µs of the SST26 family.
    pub(super) fn wake_time(self) -> Picoseconds {
        MICROSECOND * if self == Self::MX25L12833F { 30 } else { 10 }
    }

    /// Returns for how many nanoseconds CS must stay high after a command that only reads. No part
    /// is given less than the SST26's 12.
    pub(super) fn cs_high_ns(self) -> u64 {
        match self {
            Self::N25Q032A => 20,
            Self::P25Q32U => 15,
            _ => 12,
        }
    }

    /// Returns whether the write enable latch is cleared when the chip ignores a protected write.
    pub(super) fn protection_clears_write_enable(self) -> bool {
        matches!(self, Self::MX25L12833F | Self::P25Q32U)
    }

    /// Returns the bits of the status register that are set while the chip is busy.
    pub(super) fn busy_bits(self) -> u8 {
        if self == Self::SST26VF032B { 0x81 } else { 0x01 }
    }

    /// Returns the bits of the status register that keep their values without power. An SST26 has
    /// its protection in another register.
    pub(super) fn non_volatile_bits(self) -> u8 {
        match self {
            Self::SST26VF032B => 0,
            Self::N25Q032A => 0xbc,
            _ => 0xfc,
        }
    }

    /// Returns a value of the status register that protects the whole chip.
    pub(super) fn full_protection(self) -> u8 {
        if self == Self::MX25L12833F { 0x3c } else { 0x1c }
    }

    /// Returns the addresses that the block-protection bits in `status` protect. Bits in other
    /// registers, such as Winbond's CMP and Macronix's TB, are taken to be 0, as the chips are
    /// sold.
    pub(super) fn protected(self, status: u8) -> Range<u32> {
        let (size, status) = (self.size(), status & self.non_volatile_bits());
        let (length, is_at_bottom) = match self {
            // Bits 2 to 5 are one number, whose upper values count down from the bottom half.
            Self::IS25LP032D => match status >> 2 & 15 {
                0 | 15 => (0, false),
                7 | 8 => (size, false),
                level @ 1..=6 => (BLOCK << (level - 1), false),
                level => (BLOCK << (14 - level), true),
            },
            Self::MX25L12833F => match status >> 2 & 15 {
                0 => (0, false),
                level => (size.min(BLOCK << (level - 1)), false),
            },
            // Bits 2 to 4 give the length, bit 5 picks the bottom, and bit 6 counts in sectors.
            _ => {
                let length = match status >> 2 & 7 {
                    0 => 0,
                    7 => size,
                    level if status & 0x40 != 0 => SECTOR << (level.min(4) - 1),
                    level => size >> (7 - level),
                };
                (length, status & 0x20 != 0)
            }
        };
        if is_at_bottom { 0..length } else { size - length..size }
    }

    /// Returns the number of bytes that the command D8h erases at `address`. Each end of an SST26
    /// has four blocks of 8 KiB, and then one of 32 KiB.
    pub(super) fn block_size(self, address: u32) -> u32 {
        let from_nearer_end = address.min(self.size() - 1 - address);
        match self {
            Self::SST26VF032B if from_nearer_end < BLOCK / 2 => BLOCK / 8,
            Self::SST26VF032B if from_nearer_end < BLOCK => BLOCK / 2,
            _ => BLOCK,
        }
    }
}
