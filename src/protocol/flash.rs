//! The serial protocol's requests that read and write the pictures' area of a board's flash.

use std::time::Duration;

use crc::{CRC_16_IBM_3740, Crc};

use super::numbers::command;
use crate::signal::PictureFormat;

/// The most bytes of one read, which fill the longest reply.
pub const MAX_READ_BYTES: u16 = 507;
pub const MAX_CHECKSUM_BYTES: u16 = 4096;
/// How long a board holds its flash for a host that has fallen silent.
pub const HOLD_TIME: Duration = Duration::from_millis(1024);
/// The time after which a board gives a flash request up. The slowest chip's erase takes 3 s.
pub const LONGEST_REQUEST: Duration = Duration::from_millis(4096);

/// The checksum with which a board answers [`FlashCommand::Checksum`].
pub const CHECKSUM: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FlashCommand {
    Read {
        address: u32,
        count: u16,
    },
    Checksum {
        address: u32,
        count: u16,
    },
    Identify,
    /// Erases the 4 KiB that hold this address.
    EraseSector(u32),
    /// Erases the 64 KiB that hold this address.
    EraseBlock(u32),
    Program {
        address: u32,
        bytes: Vec<u8>,
    },
    Unlock,
    Release,
}

impl FlashCommand {
    /// Returns the command byte followed by the arguments.
    pub(super) fn encode(&self) -> Vec<u8> {
        let at = |number: u8, address: &u32, rest: &[u8]| {
            [&[number], &address.to_le_bytes()[..3], rest].concat()
        };
        match self {
            Self::Read { address, count } => at(command::FLASH_READ, address, &count.to_le_bytes()),
            Self::Checksum { address, count } => {
                at(command::FLASH_CHECKSUM, address, &count.to_le_bytes())
            }
            Self::Identify => vec![command::FLASH_IDENTIFY],
            Self::EraseSector(address) => at(command::FLASH_ERASE_SECTOR, address, &[]),
            Self::EraseBlock(address) => at(command::FLASH_ERASE_BLOCK, address, &[]),
            Self::Program { address, bytes } => at(command::FLASH_PROGRAM, address, bytes),
            Self::Unlock => vec![command::FLASH_UNLOCK],
            Self::Release => vec![command::FLASH_RELEASE],
        }
    }
}

/// What a board that can write its flash says about it in its description.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StoreDescription {
    pub format: PictureFormat,
    /// The longest read that the board does between two frames, without stopping its slide show.
    pub quiet_bytes: u16,
}

impl StoreDescription {
    pub(super) fn encode(&self) -> Vec<u8> {
        let (format, area) = (self.format, self.format.area());
        let [first, end] = [area.start, area.end].map(|it| it / PictureFormat::ERASE_BLOCK);
        let numbers = [format.width, format.height, format.row_bytes, first, end];
        let numbers = numbers.map(|it| it as u16).into_iter().chain([self.quiet_bytes]);
        numbers.flat_map(u16::to_le_bytes).collect()
    }

    /// Returns `None` if the bytes are too few, or describe no store that can exist.
    pub(super) fn decode(bytes: &[u8]) -> Option<Self> {
        let numbers: &[[u8; 2]; 6] = bytes.as_chunks().0.first_chunk()?;
        let [width, height, row_bytes, first, end, quiet_bytes] =
            numbers.map(|it| u32::from(u16::from_le_bytes(it)));
        let [offset, end] = [first, end].map(|it| it * PictureFormat::ERASE_BLOCK);
        let format = PictureFormat { width, height, row_bytes, offset, end };
        format.is_possible().then_some(Self { format, quiet_bytes: quiet_bytes as u16 })
    }
}
