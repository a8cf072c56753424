//! Plans the erases and writes that replace one slide show with another.
//!
//! The new pictures and a whole new directory go into free sectors. Only then does the journal
//! switch to that directory. So wherever the steps are cut off, the flash holds the old show or the
//! new one.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use super::contents::Contents;
use super::directory;
use super::entries::Size;
use super::flash::Action;
use super::journal::Record;
use super::show::{MOST_SLIDES, SlideShow};
use super::space::Space;
use crate::signal::PictureFormat;

const SECTOR: u32 = PictureFormat::SECTOR;
const BLOCK: u32 = PictureFormat::ERASE_BLOCK;
/// From this many sectors on, erasing their whole block is quicker. A W25Q32JV takes 45 ms for a
/// sector and 150 ms for a block.
const SECTORS_WORTH_A_BLOCK: usize = 4;

/// Where new pictures go.
#[derive(Clone, Copy, PartialEq)]
pub enum Placement {
    /// The pictures will soon be replaced. They go after those of the last change, so that the wear
    /// moves round the free space, and start on an erase block, which is quickest to erase.
    Rotating,
    /// The pictures will stay, so they fill the first gaps and leave the free space in one piece.
    Packed,
}

/// The steps that make a flash hold another slide show.
pub struct Change {
    /// The steps, of which there are none if the flash already holds that show.
    pub actions: Vec<Action>,
    /// The new show, with the addresses of its pictures.
    pub show: SlideShow,
    /// The number of still pictures that can be added afterwards.
    pub room: u32,
}

impl Change {
    /// Returns whether the change writes any picture of the slide at `index`.
    pub fn writes_slide(&self, index: usize) -> bool {
        let is_written = |address: u32| {
            self.actions
                .iter()
                .any(|it| matches!(it, Action::Write { address: start, .. } if *start == address))
        };
        self.show.slides[index].steps.iter().filter_map(|it| it.picture.address()).any(is_written)
    }

    /// Plans the change from the `old` contents to `show`. The sectors that hold any of the bytes
    /// in `worn` are not used. Returns `None` if `show` does not fit beside the old one.
    pub fn new(
        old: &Contents,
        show: &SlideShow,
        placement: Placement,
        worn: &[Range<u32>],
    ) -> Option<Self> {
        if show.slides.is_empty() {
            return Some(Self::clearing(old));
        }
        if show.slides.len() > MOST_SLIDES || show.pictures() > PictureFormat::MAX_ENTRIES {
            return None;
        }
        let mut free = old.space();
        worn.iter().for_each(|bytes| free.occupy(bytes.clone()));
        let rotating = [(old.last_end(), BLOCK), (old.last_end(), SECTOR)];
        let starts = rotating.into_iter().filter(|_| placement == Placement::Rotating);
        let planned = |start| {
            let with = |size| Self::starting_at(old, show, &free, start, size);
            with(Size::Full).or_else(|| with(Size::Least))
        };
        // A start in the middle of the last gap could leave no room for the next `send`.
        let mut cramped = None;
        for change in starts.chain([(0, SECTOR)]).filter_map(planned) {
            if change.room >= show.sent_pictures() {
                return Some(change);
            }
            cramped = Some(change);
        }
        cramped
    }

    /// Plans the change with the first new picture at or after the address `from`, on a multiple of
    /// `alignment`. Each other picture goes in the next gap.
    fn starting_at(
        old: &Contents,
        show: &SlideShow,
        free: &Space,
        (mut from, mut alignment): (u32, u32),
        size: Size,
    ) -> Option<Self> {
        let (format, mut show, mut left) = (&old.format, show.clone(), free.clone());
        let mut writes = show.place(&old.show, || {
            from =
                left.take(format.picture_bytes(), from, std::mem::replace(&mut alignment, SECTOR))?;
            Some(from)
        })?;
        if show.slides == old.show.slides && show.first == old.show.first {
            return Some(Self { actions: Vec::new(), show, room: old.room() });
        }
        let bytes = directory::encode(&show, format, size);
        let length = bytes.len() as u32;
        let from = if writes.is_empty() { old.directory.end } else { from };
        let address = left.take(length, from, SECTOR).filter(|_| !free.blocks_journal)?;
        writes.push((address, bytes.into()));

        // A later `remove` must find room for its own directory, however full the flash is.
        let after = Space::beside(format, &show, address..address + length);
        after.clone().take(
            directory::encode(&show, format, Size::Least).len() as u32,
            0,
            SECTOR,
        )?;

        let mut actions = old.journal.retire_others();
        // The mark needs erased bytes, and without a directory the first sector may hold anything.
        let is_foreign = !old.is_marked && old.directory.is_empty();
        actions.extend(is_foreign.then_some(Action::EraseSector(format.offset)));
        actions.extend(erases(&writes, free));
        actions.extend(writes.into_iter().map(|(address, bytes)| Action::write(address, bytes)));
        actions.extend(old.journal.append(Record { directory: address, first: show.first as u8 }));
        actions.extend(match old.is_marked {
            true => old.journal.retire_current(),
            false => Some(Action::write(format.mark_address(), PictureFormat::MARK)),
        });
        Some(Self { actions, room: after.room(&show, address..address + length), show })
    }

    /// Plans the removal of every slide. That needs no free space and no sound directory, since it
    /// only spoils what leads the gateware to the directory.
    fn clearing(old: &Contents) -> Self {
        let mut actions = old.journal.retire_others();
        actions.extend(old.journal.retire_current());
        if !old.is_marked && (old.is_damaged || !old.directory.is_empty()) {
            actions.push(Action::write(old.format.offset, [0; 2]));
        }
        let show = SlideShow::default();
        let room = Space::beside(&old.format, &show, 0..0).room(&show, 0..0);
        Self { actions, show, room }
    }
}

/// Returns the erases that `writes` need. A whole block is erased only if all of it is `free`.
///
/// That is never so for the area's first and last block, which hold the mark and the journal. It
/// matters on an SST26, whose blocks are smaller at both ends of the chip.
fn erases(writes: &[(u32, Arc<[u8]>)], free: &Space) -> Vec<Action> {
    let sectors = writes.iter().flat_map(|(address, bytes)| {
        (*address..address + bytes.len() as u32).step_by(SECTOR as usize)
    });
    let sectors: Vec<u32> = sectors.collect::<BTreeSet<u32>>().into_iter().collect();
    let in_block = |sectors: &[u32]| {
        let block = sectors[0] - sectors[0] % BLOCK;
        match sectors.len() >= SECTORS_WORTH_A_BLOCK && free.is_free(block..block + BLOCK) {
            true => vec![Action::EraseBlock(block)],
            false => sectors.iter().copied().map(Action::EraseSector).collect(),
        }
    };
    sectors.chunk_by(|a, b| a / BLOCK == b / BLOCK).flat_map(in_block).collect()
}
