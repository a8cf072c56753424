//! [`Flash`] reads, erases and writes a running board's flash through the serial protocol.

use std::ops::Range;

use super::connection::{Connection, WINDOW};
use crate::base::{Error, Result};
use crate::protocol::flash::{
    CHECKSUM, FlashCommand, MAX_CHECKSUM_BYTES, MAX_READ_BYTES, StoreDescription,
};
use crate::protocol::{Request, malformed};
use crate::signal::PictureFormat;
use crate::store::{Action, Memory};

/// If a board can read fewer bytes than this between two frames, reading a directory that way takes
/// too long, and the slide show is stopped instead.
const FEWEST_QUIET_BYTES: u16 = 64;
/// The first two bytes of the JEDEC identity of Microchip's SST26 family.
const SST26: [u8; 2] = [0xbf, 0x26];

pub(super) struct Flash<'a> {
    connection: &'a mut Connection,
    description: StoreDescription,
    /// The address and the bytes of each read since the last write.
    cache: Vec<(u32, Vec<u8>)>,
}

impl<'a> Flash<'a> {
    pub fn new(connection: &'a mut Connection, description: StoreDescription) -> Self {
        Self { connection, description, cache: Vec::new() }
    }

    fn ask(&mut self, command: FlashCommand) -> Result<Vec<u8>> {
        self.connection.ask(Request::Flash(command))
    }

    /// Stops the slide show, checks that the chip is as large as the design believes, and lifts the
    /// lock that an SST26 has after each power-up.
    pub fn prepare(&mut self) -> Result<()> {
        let identity = self.ask(FlashCommand::Identify)?;
        let &[maker, family, size] = identity.first_chunk().ok_or_else(malformed)?;
        let is_sst26 = [maker, family] == SST26;
        let bytes: Option<u32> = match size {
            0x41..=0x43 if is_sst26 => Some(1 << (size - 0x41 + 21)),
            0x10..=0x19 if !is_sst26 => Some(1 << size),
            _ => None,
        };
        // Addresses past the chip's end wrap round to its start, where the bitstream is.
        let end = self.description.format.end;
        if let Some(bytes) = bytes.filter(|&bytes| bytes < end) {
            return Err(Error::refused("the board's flash is smaller than its build believes")
                .detail(format!("the chip has {bytes} bytes, and the build counts on {end}"))
                .hint(format!("build again with a board file that has `flash_bytes = {bytes}`")));
        }
        if is_sst26 {
            self.ask(FlashCommand::Unlock)?;
        }
        Ok(())
    }

    /// Lets the slide show go on.
    pub fn release(&mut self) -> Result<()> {
        self.ask(FlashCommand::Release).map(drop)
    }

    /// Carries out one step of a change, and calls `wrote` with each number of bytes that it has
    /// written. Returns the bytes that did not read back as they were written, if there are any.
    pub fn apply(
        &mut self,
        action: &Action,
        wrote: &mut dyn FnMut(usize),
    ) -> Result<Option<Range<u32>>> {
        self.cache.clear();
        match action {
            &Action::EraseSector(address) => {
                self.ask(FlashCommand::EraseSector(address)).map(|_| None)
            }
            &Action::EraseBlock(address) => {
                self.ask(FlashCommand::EraseBlock(address)).map(|_| None)
            }
            Action::Write { address, bytes } => {
                self.program(*address, bytes, wrote)?;
                self.first_difference(*address, bytes)
            }
        }
    }

    /// Programs `bytes`, which must start on a page or lie inside one. The requests go back to
    /// back, and the connection repeats any that a slow page has crowded out of the board's queue.
    fn program(&mut self, address: u32, bytes: &[u8], wrote: &mut dyn FnMut(usize)) -> Result<()> {
        let page_bytes = PictureFormat::PAGE as usize;
        let pages: Vec<(u32, &[u8])> =
            (address..).step_by(page_bytes).zip(bytes.chunks(page_bytes)).collect();
        for batch in pages.chunks(WINDOW) {
            let needed = batch.iter().filter(|(_, page)| page.iter().any(|&byte| byte != 0xff));
            let requests = needed.map(|&(address, page)| {
                Request::Flash(FlashCommand::Program { address, bytes: page.to_vec() })
            });
            self.connection.ask_all(&requests.collect::<Vec<_>>())?;
            wrote(batch.iter().map(|(_, page)| page.len()).sum());
        }
        Ok(())
    }

    /// Returns the first piece of the flash from `address` on whose checksum is not that of
    /// `bytes`.
    fn first_difference(&mut self, address: u32, bytes: &[u8]) -> Result<Option<Range<u32>>> {
        let piece_bytes = usize::from(MAX_CHECKSUM_BYTES);
        let pieces = || (address..).step_by(piece_bytes).zip(bytes.chunks(piece_bytes));
        let requests = pieces().map(|(address, piece)| {
            Request::Flash(FlashCommand::Checksum { address, count: piece.len() as u16 })
        });
        let replies = self.connection.ask_all(&requests.collect::<Vec<_>>())?;
        let mut compared = pieces().zip(replies);
        let wrong = compared.find(|((_, piece), reply)| {
            !reply.starts_with(&CHECKSUM.checksum(piece).to_le_bytes())
        });
        Ok(wrong.map(|((address, piece), _)| address..address + piece.len() as u32))
    }

    /// Returns whether the flash holds all of `bytes` at `address`. This stops the slide show.
    pub fn holds(&mut self, address: u32, bytes: &[u8]) -> Result<bool> {
        Ok(self.first_difference(address, bytes)?.is_none())
    }

    /// Returns whether the flash holds the start and the end of `bytes` at `address`, which a write
    /// that was cut off would not have left. Only so little can be checked between a few frames.
    pub fn holds_ends(&mut self, address: u32, bytes: &[u8]) -> Result<bool> {
        let count = bytes.len().min(self.description.quiet_bytes.min(MAX_CHECKSUM_BYTES).into());
        let last = bytes.len() - count;
        Ok(self.holds(address, &bytes[..count])?
            && self.holds(address + last as u32, &bytes[last..])?)
    }

    /// Reads `wanted` from the board, in pieces that fit between two frames if that is practical.
    fn fetch(&mut self, wanted: Range<u32>) -> Result<Vec<u8>> {
        let most = match self.description.quiet_bytes {
            quiet @ FEWEST_QUIET_BYTES..MAX_READ_BYTES => quiet,
            _ => MAX_READ_BYTES,
        };
        let count = |address: u32| (wanted.end - address).min(most.into()) as u16;
        let starts = || wanted.clone().step_by(most.into());
        let read = |address| Request::Flash(FlashCommand::Read { address, count: count(address) });
        let replies = self.connection.ask_all(&starts().map(read).collect::<Vec<_>>())?;
        let pieces =
            starts().zip(&replies).map(|(address, reply)| reply.get(..count(address).into()));
        Ok(pieces.collect::<Option<Vec<_>>>().ok_or_else(malformed)?.concat())
    }
}

impl Memory for Flash<'_> {
    fn read(&mut self, address: u32, bytes: u32) -> Result<Vec<u8>> {
        let cached = self.cache.iter().find_map(|(start, known)| {
            known.get(address.checked_sub(*start)? as usize..)?.get(..bytes as usize)
        });
        if let Some(cached) = cached {
            return Ok(cached.to_vec());
        }
        // Each read waits for a frame, so it brings all that one reply can hold.
        let ahead = (address + u32::from(MAX_READ_BYTES)).min(self.description.format.end);
        let fetched = self.fetch(address..ahead.max(address + bytes))?;
        let wanted = fetched[..bytes as usize].to_vec();
        self.cache.push((address, fetched));
        Ok(wanted)
    }
}
