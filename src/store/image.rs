//! Lays a slide show out as a build stores it: the directory first, and then the pictures.

use super::change::{Change, Placement};
use super::contents::Contents;
use super::entries::Size;
use super::flash::{Image, Memory};
use super::show::{Picture, SlideShow};
use super::{directory, entries};
use crate::signal::PictureFormat;

/// Returns the bytes of `show`, to be written at the format's offset. It must have no more pictures
/// than the format's capacity, and all of them must be new.
///
/// Each picture starts on a sector, so that it can be erased alone. If the show is too large for
/// that, they are packed to a page, and as a last resort the catalogue is left out.
pub fn image(show: &SlideShow, format: &PictureFormat) -> Vec<u8> {
    type Encoder = fn(&SlideShow, &PictureFormat, Size) -> Vec<u8>;
    let lay_out = |encode: Encoder, alignment: u32| {
        let mut show = show.clone();
        // Even without slides there is a page, so that a loader erases what the board held before.
        let mut end = encode(&show, format, Size::Full).len().max(1) as u32;
        let writes = show.place(&SlideShow::default(), || {
            let start = end.next_multiple_of(alignment);
            end = start + format.picture_bytes();
            Some(format.offset + start)
        });
        let mut bytes = vec![0xff; end.next_multiple_of(PictureFormat::PAGE) as usize];
        let directory = (format.offset, encode(&show, format, Size::Full).into());
        for (address, part) in writes.into_iter().flatten().chain([directory]) {
            bytes[(address - format.offset) as usize..][..part.len()].copy_from_slice(&part);
        }
        bytes
    };
    // A change needs the journal, and room for another directory.
    let spare = directory::encode(show, format, Size::Least).len() as u32 + PictureFormat::SECTOR;
    let fits =
        |bytes: &Vec<u8>| format.offset + bytes.len() as u32 + spare <= format.journal().start;
    let layouts = [PictureFormat::SECTOR, PictureFormat::PAGE].into_iter();
    (layouts.map(|alignment| lay_out(directory::encode, alignment)).find(fits))
        .unwrap_or_else(|| lay_out(entries::encode, PictureFormat::PAGE))
}

/// Returns the show in the `bytes` that [`image`] made, with its pictures as new ones, so that it
/// can be sent to a board. Returns `None` if the bytes are not a show of this `format`, or if it is
/// too large for a change, which starts each picture on a sector.
pub fn show_in_image(bytes: &[u8], format: &PictureFormat) -> Option<SlideShow> {
    let mut image = Image { offset: format.offset, bytes };
    let mut show = Contents::read(&mut image, format).ok()?.show;
    for picture in show.pictures_mut() {
        let bytes = image.read(picture.address()?, format.rows() * format.row_bytes);
        *picture = Picture::new(bytes.ok()?);
    }
    let blank = Contents::read(&mut Image { offset: 0, bytes: &[] }, format).ok()?;
    Change::new(&blank, &show, Placement::Packed, &[])?;
    (!show.slides.is_empty() || bytes.iter().all(|&byte| byte == 0xff)).then_some(show)
}
