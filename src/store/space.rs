//! Keeps track of which sectors of the pictures' area are free.

use std::ops::Range;

use super::directory;
use super::entries::Size;
use super::show::{MOST_SLIDES, Picture, Slide, SlideShow, Step};
use crate::signal::PictureFormat;

const SECTOR: u32 = PictureFormat::SECTOR;

/// The sectors of the pictures' area. One is in use if any of its bytes is, so pictures that an
/// earlier release packed closer than a sector are safe too.
#[derive(Clone)]
pub(super) struct Space {
    format: PictureFormat,
    is_used: Vec<bool>,
    /// True if a build has put pictures where the journal would go.
    pub blocks_journal: bool,
}

impl Space {
    /// Returns the space that is left beside `show` and its `directory`. The journal is never free,
    /// and neither is the first sector, which has the mark.
    pub fn beside(format: &PictureFormat, show: &SlideShow, directory: Range<u32>) -> Self {
        let is_used = vec![false; format.area().len() / SECTOR as usize];
        let mut space = Self { format: *format, is_used, blocks_journal: false };
        let pictures = show.steps().filter_map(|step| step.picture.address());
        pictures.for_each(|start| space.occupy(start..start + format.picture_bytes()));
        space.occupy(directory);
        space.blocks_journal = !space.is_free(format.journal());
        space.occupy(format.journal());
        space.occupy(format.offset..format.offset + 1);
        space
    }

    /// Returns the indices of the sectors that hold any of `bytes`. They may pass the area's end.
    fn sectors(&self, bytes: Range<u32>) -> Range<usize> {
        let [start, end] = [bytes.start, bytes.end].map(|it| it.saturating_sub(self.format.offset));
        (start / SECTOR) as usize..end.div_ceil(SECTOR) as usize
    }

    pub fn occupy(&mut self, bytes: Range<u32>) {
        let sectors = self.sectors(bytes);
        self.is_used.iter_mut().take(sectors.end).skip(sectors.start).for_each(|it| *it = true);
    }

    pub fn is_free(&self, bytes: Range<u32>) -> bool {
        self.is_used.get(self.sectors(bytes)).is_some_and(|sectors| !sectors.contains(&true))
    }

    /// Finds free sectors for `bytes` bytes, and marks them as used. The search starts at the
    /// address `from`, goes round the area's end, and tries only multiples of `alignment`.
    pub fn take(&mut self, bytes: u32, from: u32, alignment: u32) -> Option<u32> {
        let starts = self.format.area().step_by(alignment as usize);
        let mut starts = starts.clone().filter(|&it| it >= from).chain(starts);
        let start = starts.find(|&start| self.is_free(start..start + bytes))?;
        self.occupy(start..start + bytes);
        Some(start)
    }

    /// Returns the number of still pictures that fit here, together with a directory for them and
    /// the slides of `show`. The `present` directory's sectors then come free, and must leave room
    /// for a spare one.
    pub fn room(&self, show: &SlideShow, present: Range<u32>) -> u32 {
        let mut space = self.clone();
        let most =
            if self.blocks_journal { 0 } else { MOST_SLIDES.saturating_sub(show.slides.len()) };
        let mut free = Vec::new();
        let mut from = 0;
        while free.len() < most {
            let Some(start) = space.take(self.format.picture_bytes(), from, SECTOR) else { break };
            free.push(start);
            from = start;
        }
        let fits = |&count: &usize| {
            let (mut space, mut show) = (self.clone(), show.clone());
            for &address in &free[..count] {
                space.occupy(address..address + self.format.picture_bytes());
                let step = Step { picture: Picture::Stored { address, digest: None }, frames: 1 };
                show.slides.push(Slide::new(&"n".repeat(16), vec![step], None));
            }
            let bytes = directory::encode(&show, &self.format, Size::Least).len() as u32;
            let has_spare = present.len().next_multiple_of(SECTOR as usize) >= bytes as usize
                && present.start != self.format.offset;
            (0..if has_spare { 1 } else { 2 }).all(|_| space.take(bytes, 0, SECTOR).is_some())
        };
        (1..=free.len()).rfind(fits).unwrap_or(0) as u32
    }
}
