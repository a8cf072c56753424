//! The memory array of a simulated flash: its bytes, their wear, and what a write does to them,
//! whether it ends or loses its power halfway.

use std::ops::Range;

use super::parts::{LARGEST, SECTOR};

/// The value of an erased byte.
pub const ERASED: u8 = 0xff;
/// The most changes that are remembered one by one. Beyond that, nobody is following them, and they
/// are merged so that a long simulation does not fill the memory.
const MAX_CHANGES: usize = 4096;

/// A kind of write that keeps a flash busy.
#[cfg(test)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlashOperation {
    Erase,
    Program,
}

/// One erase or program, as it acts on the array.
pub(super) enum Write {
    Erase(Range<u32>),
    /// Clears each bit that is 0 in `data`, from the address `start`.
    Program {
        start: u32,
        data: Vec<u8>,
    },
}

impl Write {
    #[cfg(test)]
    pub fn operation(&self) -> FlashOperation {
        match self {
            Self::Erase(_) => FlashOperation::Erase,
            Self::Program { .. } => FlashOperation::Program,
        }
    }

    pub fn range(&self) -> Range<u32> {
        match self {
            Self::Erase(range) => range.clone(),
            Self::Program { start, data } => *start..start + data.len() as u32,
        }
    }

    /// Changes `bytes`, which are those of [`Self::range`], to what a power cut during this write
    /// might leave. Bits are picked with odds from 1 in 2 to 1 in 65,536, so that the result is
    /// sometimes noise, and sometimes differs from the old or the new bytes in only a bit or two.
    #[cfg(test)]
    pub fn interrupt(&self, bytes: &mut [u8], random: &mut dyn FnMut() -> u64) {
        let (stage, rarity) = (random() % 3, 1 + random() % 16);
        let rarity = if stage == 1 { 1 } else { rarity };
        let mut picked = [0; 8];
        for (index, byte) in bytes.iter_mut().enumerate() {
            if index % 8 == 0 {
                picked = (0..rarity).fold(u64::MAX, |all, _| all & random()).to_le_bytes();
            }
            let picked = picked[index % 8];
            // An erase first programs its whole block, so it can spoil a 1 as well as a 0.
            *byte = match (self, stage) {
                (Self::Erase(_), 0) => *byte ^ picked,
                (Self::Erase(_), _) => !picked,
                (Self::Program { data, .. }, 0) => *byte & (data[index] | !picked),
                (Self::Program { data, .. }, _) => *byte & (data[index] | picked),
            };
        }
    }
}

/// The bytes that a completed write left, from the address `start`.
pub struct FlashChange {
    pub start: u32,
    pub bytes: Vec<u8>,
}

impl FlashChange {
    pub fn range(&self) -> Range<u32> {
        self.start..self.start + self.bytes.len() as u32
    }
}

/// The bytes at every 24-bit address. A smaller chip uses only the first of them.
pub(super) struct Array {
    /// The bytes of each sector. An erased sector has `None`, and so takes no memory.
    sectors: Box<[Option<Box<[u8]>>]>,
    /// The number of times that each sector has been erased.
    erases: Vec<u32>,
    changes: Vec<FlashChange>,
    /// The addresses of the worn-out bytes, which stay erased whatever is programmed.
    pub worn: Vec<u32>,
}

impl Array {
    /// Returns an array that holds `bytes` from the address `offset`, and is erased elsewhere.
    pub fn new(offset: u32, bytes: &[u8]) -> Self {
        let count = (LARGEST / SECTOR) as usize;
        let mut array = Self {
            sectors: vec![None; count].into(),
            erases: vec![0; count],
            changes: Vec::new(),
            worn: Vec::new(),
        };
        let fitting = bytes.len().min(LARGEST.saturating_sub(offset) as usize);
        array.store(offset, &bytes[..fitting]);
        array
    }

    #[inline(always)]
    pub fn byte(&self, address: u32) -> u8 {
        match &self.sectors[(address / SECTOR) as usize] {
            Some(sector) => sector[(address % SECTOR) as usize],
            None => ERASED,
        }
    }

    pub fn read(&self, range: Range<u32>) -> Vec<u8> {
        let mut bytes = vec![ERASED; range.len()];
        for (sector, inside, outside) in pieces(range) {
            if let Some(sector) = &self.sectors[sector] {
                bytes[outside].copy_from_slice(&sector[inside]);
            }
        }
        bytes
    }

    fn store(&mut self, start: u32, bytes: &[u8]) {
        const BLANK: [u8; SECTOR as usize] = [ERASED; SECTOR as usize];
        for (sector, inside, outside) in pieces(start..start + bytes.len() as u32) {
            let (sector, bytes) = (&mut self.sectors[sector], &bytes[outside]);
            if bytes == BLANK {
                *sector = None;
            } else {
                sector.get_or_insert_with(|| BLANK.into())[inside].copy_from_slice(bytes);
            }
        }
    }

    /// Carries out the whole of `write`.
    pub fn complete(&mut self, write: &Write) {
        let range = write.range();
        let mut bytes: Vec<u8> = match write {
            Write::Erase(_) => {
                pieces(range.clone()).for_each(|(sector, ..)| self.erases[sector] += 1);
                vec![ERASED; range.len()]
            }
            Write::Program { data, .. } => {
                self.read(range.clone()).iter().zip(data).map(|(old, new)| old & new).collect()
            }
        };
        for address in self.worn.iter().filter(|address| range.contains(address)) {
            bytes[(address - range.start) as usize] = ERASED;
        }
        self.store(range.start, &bytes);
        self.changes.push(FlashChange { start: range.start, bytes });
        if self.changes.len() > MAX_CHANGES {
            let all = self.changes.iter().map(FlashChange::range);
            let all = all.fold(range, |all, it| all.start.min(it.start)..all.end.max(it.end));
            self.changes = vec![FlashChange { start: all.start, bytes: self.read(all) }];
        }
    }

    pub fn take_changes(&mut self) -> Vec<FlashChange> {
        std::mem::take(&mut self.changes)
    }

    #[cfg(test)]
    pub fn most_erases(&self) -> u32 {
        self.erases.iter().copied().max().unwrap_or(0)
    }
}

/// Cuts `range` at the sectors' boundaries. Each piece comes as the number of its sector, its place
/// in that sector, and its place in `range`.
fn pieces(range: Range<u32>) -> impl Iterator<Item = (usize, Range<usize>, Range<usize>)> {
    let (start, end, size) = (range.start as usize, range.end as usize, SECTOR as usize);
    let sectors = if start < end { start / size..end.div_ceil(size) } else { 0..0 };
    sectors.map(move |sector| {
        let base = sector * size;
        let (from, to) = (start.max(base), end.min(base + size));
        (sector, from - base..to - base, from - start..to - start)
    })
}
