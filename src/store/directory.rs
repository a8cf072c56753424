//! A whole directory: its entries, followed by its catalogue.

use super::catalogue;
use super::entries::{self, ENTRY_BYTES, Entry, Size};
use super::flash::Memory;
use super::show::{MOST_SLIDES, Slide, SlideShow};
use crate::base::Result;
use crate::signal::PictureFormat;

/// Returns the directory of `show`. The two bytes after the first entry's fields give the number of
/// entries, and so lead to the catalogue. A show without slides has no bytes.
pub(super) fn encode(show: &SlideShow, format: &PictureFormat, size: Size) -> Vec<u8> {
    let mut bytes = entries::encode(show, format, size);
    if !bytes.is_empty() {
        let entries = (bytes.len() / ENTRY_BYTES) as u16;
        bytes[Entry::BYTES..][..2].copy_from_slice(&entries.to_be_bytes());
        bytes.extend(catalogue::encode(&show.slides));
    }
    bytes
}

/// What is at the address of a directory.
pub(super) enum Directory {
    /// The flash is erased there, or holds something other than this design's pictures.
    Absent,
    Damaged,
    Sound {
        slides: Vec<Slide>,
        bytes: u32,
    },
}

/// Reads the directory at `address`. If its catalogue is missing or damaged, the slides are worked
/// out from its entries.
pub(super) fn read(
    memory: &mut dyn Memory,
    address: u32,
    format: &PictureFormat,
) -> Result<Directory> {
    // Whatever the flash holds, nothing outside the pictures' part of it is read or believed.
    let is_inside = |start: u32, bytes: u32| start >= format.offset && start + bytes <= format.end;
    let mut read = |from: u32, bytes: u32| match is_inside(address + from, bytes) {
        true => memory.read(address + from, bytes).map(Some),
        false => Ok(None),
    };
    let is_ours = |bytes: &Vec<u8>| Entry::decode(bytes).signature == format.signature();
    let is_sound = |slides: &[Slide]| {
        let mut addresses = slides.iter().flat_map(|it| &it.steps).map(|it| it.picture.address());
        (1..=MOST_SLIDES).contains(&slides.len())
            && addresses.all(|it| it.is_some_and(|start| is_inside(start, format.picture_bytes())))
    };
    let Some(first) = read(0, ENTRY_BYTES as u32)?.filter(is_ours) else {
        return Ok(Directory::Absent);
    };

    let entries = u32::from(u16::from_be_bytes([first[Entry::BYTES], first[Entry::BYTES + 1]]));
    if entries <= PictureFormat::MAX_ENTRIES {
        let start = entries * ENTRY_BYTES as u32;
        let header = read(start, catalogue::HEADER_BYTES as u32)?;
        if let Some(length) = header.and_then(|it| catalogue::length(&it)) {
            let slides = read(start, length)?.and_then(|it| catalogue::decode(&it));
            if let Some(slides) = slides.filter(|it| is_sound(it)) {
                return Ok(Directory::Sound { slides, bytes: start + length });
            }
        }
    }
    let from_entries = entries::decode(|number| -> Result<Option<Entry>> {
        let bytes = read((number * ENTRY_BYTES) as u32, Entry::BYTES as u32)?;
        Ok(bytes.filter(is_ours).map(|it| Entry::decode(&it)))
    });
    Ok(match from_entries?.filter(|(slides, _)| is_sound(slides)) {
        Some((slides, entries)) => {
            Directory::Sound { slides, bytes: (entries * ENTRY_BYTES) as u32 }
        }
        None => Directory::Damaged,
    })
}
