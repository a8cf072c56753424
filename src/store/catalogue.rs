//! The second part of a directory: the catalogue, which only the host reads. It describes the same
//! show as the entries, with the names and digests that those lack, and has a checksum.

use crc::{CRC_32_ISO_HDLC, Crc};

use super::show::{Picture, Slide, Step};
use crate::signal::PictureFormat;

/// The bytes before the slides: their length, and then their checksum.
pub(super) const HEADER_BYTES: usize = 8;
const CHECKSUM: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
const IS_SENT: u64 = 1;
const IS_PLAYING: u64 = 2;

pub(super) fn encode(slides: &[Slide]) -> Vec<u8> {
    let mut body = Vec::new();
    let put = |body: &mut Vec<u8>, bytes: usize, value: u64| {
        body.extend(&value.to_be_bytes()[8 - bytes..]);
    };
    for slide in slides {
        let flags = u64::from(slide.is_sent) * IS_SENT + u64::from(slide.is_playing) * IS_PLAYING;
        put(&mut body, 1, flags);
        put(&mut body, 3, slide.interval.unwrap_or(0).into());
        put(&mut body, 1, slide.name.len() as u64);
        body.extend(slide.name.as_bytes());
        put(&mut body, 2, slide.steps.len() as u64);
        for Step { picture, frames } in &slide.steps {
            put(&mut body, 2, (picture.address().unwrap_or(0) / PictureFormat::PAGE).into());
            put(&mut body, 3, (*frames).into());
            put(&mut body, 8, picture.digest().unwrap_or(0));
        }
    }
    let header = [body.len() as u32, CHECKSUM.checksum(&body)].map(u32::to_be_bytes);
    [header.as_flattened(), &body].concat()
}

/// Returns the length of the whole catalogue that begins with `header`, or `None` if no catalogue
/// is that long.
pub(super) fn length(header: &[u8]) -> Option<u32> {
    /// More than 255 slides with the longest names and 4096 steps take.
    const LONGEST: u32 = 80_000;
    let body = u32::from_be_bytes(*header.first_chunk()?);
    (body <= LONGEST).then(|| HEADER_BYTES as u32 + body)
}

/// Returns the slides of a whole catalogue, or `None` if it is damaged.
pub(super) fn decode(bytes: &[u8]) -> Option<Vec<Slide>> {
    let (header, mut body) = bytes.split_at_checked(HEADER_BYTES)?;
    (CHECKSUM.checksum(body).to_be_bytes() == header[4..]).then_some(())?;
    let number = |body: &mut &[u8], bytes: usize| {
        Some(body.split_off(..bytes)?.iter().fold(0, |all, &byte| all << 8 | u64::from(byte)))
    };
    let mut slides = Vec::new();
    while !body.is_empty() {
        let (flags, interval) = (number(&mut body, 1)?, number(&mut body, 3)? as u32);
        let name_bytes = number(&mut body, 1)? as usize;
        let name = String::from_utf8_lossy(body.split_off(..name_bytes)?);
        let mut steps = Vec::new();
        for _ in 0..number(&mut body, 2).filter(|&count| count > 0)? {
            let address = number(&mut body, 2)? as u32 * PictureFormat::PAGE;
            let frames = number(&mut body, 3)? as u32;
            let digest = Some(number(&mut body, 8)?).filter(|&it| it != 0);
            steps.push(Step { picture: Picture::Stored { address, digest }, frames });
        }
        slides.push(Slide {
            is_sent: flags & IS_SENT != 0,
            is_playing: flags & IS_PLAYING != 0,
            ..Slide::new(&name, steps, Some(interval).filter(|&it| it != 0))
        });
    }
    Some(slides)
}
