//! Reads what a flash holds, and chooses the same directory as the gateware does.

use std::ops::Range;

use super::directory::{self, Directory};
use super::flash::Memory;
use super::journal::{Journal, Record};
use super::show::SlideShow;
use super::space::Space;
use crate::base::Result;
use crate::signal::PictureFormat;

/// The slide show that a flash holds, and where its parts lie.
pub struct Contents {
    pub format: PictureFormat,
    /// The show, which has no slides if the directory is absent or damaged.
    pub show: SlideShow,
    /// True if there is a directory of this design's, but no show can be read from it.
    pub is_damaged: bool,
    /// True if the journal says which directory is in force, and false if the build's own is.
    pub(super) is_marked: bool,
    pub(super) journal: Journal,
    /// The bytes of the directory in force. The range is empty if there is no sound one.
    pub(super) directory: Range<u32>,
}

impl Contents {
    pub fn read(memory: &mut dyn Memory, format: &PictureFormat) -> Result<Self> {
        let first_entry = memory.read(format.offset, PictureFormat::ENTRY_BYTES)?;
        let is_marked = first_entry.ends_with(&PictureFormat::MARK);
        let (journal, record) = if is_marked {
            let journal = Journal::read(memory, format)?;
            let record = journal.current();
            (journal, record)
        } else {
            (Journal::unused(format), Some(Record { directory: format.offset, first: 0 }))
        };
        let mut contents = Self {
            format: *format,
            show: SlideShow::default(),
            is_damaged: false,
            is_marked,
            journal,
            directory: format.offset..format.offset,
        };
        let Some(Record { directory: start, first }) = record else { return Ok(contents) };
        match directory::read(memory, start, format)? {
            Directory::Absent => {}
            Directory::Damaged => contents.is_damaged = true,
            Directory::Sound { slides, bytes } => {
                let first = Some(usize::from(first)).filter(|&it| it < slides.len()).unwrap_or(0);
                contents.show = SlideShow { slides, first };
                contents.directory = start..start + bytes;
            }
        }
        Ok(contents)
    }

    pub(super) fn space(&self) -> Space {
        Space::beside(&self.format, &self.show, self.directory.clone())
    }

    /// Returns the address at which the last change ended, even if its pictures have been removed.
    pub(super) fn last_end(&self) -> u32 {
        let retired = self.journal.latest().filter(|_| self.directory.is_empty());
        retired.map_or(self.directory.end, |record| record.directory + 1)
    }

    /// Returns the number of still pictures that can still be added.
    pub fn room(&self) -> u32 {
        self.space().room(&self.show, self.directory.clone())
    }
}
