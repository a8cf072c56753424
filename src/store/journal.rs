//! The journal, whose first valid record says which directory is in force.
//!
//! Each field of a record is stored beside its complement. A write or an erase that is cut short
//! leaves bits wrong in one direction only, so it can never turn one record into another.

use super::entries::Entry;
use super::flash::{Action, Memory};
use crate::base::Result;
use crate::signal::PictureFormat;

const RECORDS: usize = PictureFormat::RECORDS_PER_SECTOR as usize;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Record {
    pub directory: u32,
    /// The index of the slide to start with.
    pub first: u8,
}

#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Blank,
    Valid(Record),
    Retired(Record),
    /// The slot holds something other than a whole record of this design's.
    Spoilt,
}

/// The slots of both of the journal's sectors, in the order in which the gateware reads them.
pub(super) struct Journal {
    format: PictureFormat,
    slots: Vec<Slot>,
}

impl Journal {
    /// Returns a journal that has no say, because the build's own directory is in force.
    pub fn unused(format: &PictureFormat) -> Self {
        Self { format: *format, slots: Vec::new() }
    }

    pub fn read(memory: &mut dyn Memory, format: &PictureFormat) -> Result<Self> {
        let mut journal = Self::unused(format);
        for slot in 0..2 * RECORDS {
            let bytes = memory.read(journal.address(slot), Entry::BYTES as u32)?;
            let entry = Entry::decode(&bytes);
            let directory = u32::from(entry.page) * PictureFormat::PAGE;
            let record = Record { directory, first: entry.slide };
            journal.slots.push(match () {
                () if bytes == journal.encode(record) => Slot::Valid(record),
                () if bytes.iter().all(|&byte| byte == 0xff) => Slot::Blank,
                () if bytes.starts_with(&journal.encode(record)[..Entry::FRAMES_AT]) => {
                    Slot::Retired(record)
                }
                () => Slot::Spoilt,
            });
        }
        Ok(journal)
    }

    fn address(&self, slot: usize) -> u32 {
        let (sector, place) = ((slot / RECORDS) as u32, (slot % RECORDS) as u32);
        self.format.journal().start
            + sector * PictureFormat::SECTOR
            + place * PictureFormat::ENTRY_BYTES
    }

    fn encode(&self, Record { directory, first }: Record) -> Vec<u8> {
        let (signature, page) = (self.format.signature(), (directory / PictureFormat::PAGE) as u16);
        let frames = Entry::MOST_FRAMES;
        Entry { signature, slide: first, slides: !first, next: !page, page, frames }.encode()
    }

    fn valid(&self) -> impl DoubleEndedIterator<Item = (usize, Record)> {
        self.slots.iter().enumerate().filter_map(|(index, slot)| match slot {
            Slot::Valid(record) => Some((index, *record)),
            _ => None,
        })
    }

    pub fn current(&self) -> Option<Record> {
        self.valid().next().map(|(_, record)| record)
    }

    /// Returns the write that retires the record in `slot`. It programs bytes that are still
    /// erased.
    fn retire(&self, slot: usize) -> Action {
        Action::write(self.address(slot) + Entry::FRAMES_AT as u32, [0; 3])
    }

    /// Returns the writes that retire every valid record but the one in force. A change that was
    /// cut short leaves one such record, whose pictures count as free space.
    pub fn retire_others(&self) -> Vec<Action> {
        self.valid().skip(1).map(|(slot, _)| self.retire(slot)).collect()
    }

    /// Returns the write that retires the record in force, if there is one.
    pub fn retire_current(&self) -> Option<Action> {
        self.valid().next().map(|(slot, _)| self.retire(slot))
    }

    /// Returns the last slot that has been written, if any has. Without a valid record to go by,
    /// that is the end of the sector that is still being filled.
    fn last_used(&self) -> Option<usize> {
        let last_in = |sector: usize| {
            let mut slots = sector * RECORDS..(sector + 1) * RECORDS;
            slots.rfind(|&slot| self.slots.get(slot).is_some_and(|it| *it != Slot::Blank))
        };
        if let Some((current, _)) = self.valid().next() {
            return last_in(current / RECORDS);
        }
        let is_full = |slot: &usize| slot % RECORDS == RECORDS - 1;
        [0, 1].into_iter().filter_map(last_in).min_by_key(is_full)
    }

    /// Returns the record that was written last, whether or not it has been retired since.
    pub fn latest(&self) -> Option<Record> {
        match self.slots[self.last_used()?] {
            Slot::Valid(record) | Slot::Retired(record) => Some(record),
            Slot::Blank | Slot::Spoilt => None,
        }
    }

    /// Returns the steps that add `record`, once no other record than the one in force is valid.
    /// That one's sector is never erased.
    pub fn append(&self, record: Record) -> Vec<Action> {
        let erase = |sector: usize| Action::EraseSector(self.address(sector * RECORDS));
        let (mut actions, slot) = match self.last_used().map(|last| (last + 1) % (2 * RECORDS)) {
            // Until the mark is set, both sectors may hold records from before the last `flash`.
            None => (vec![erase(0), erase(1)], 0),
            Some(slot) if slot % RECORDS == 0 => (vec![erase(slot / RECORDS)], slot),
            Some(slot) => (Vec::new(), slot),
        };
        actions.push(Action::write(self.address(slot), self.encode(record)));
        actions
    }
}
