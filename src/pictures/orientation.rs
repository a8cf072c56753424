//! Finds a picture's orientation (its rotation and mirroring), wherever its file stores that.
//!
//! The `image` crate alone finds only a 16-bit tag in EXIF data that precedes the pixels.

use std::io::Cursor;
use std::sync::LazyLock;

use image::metadata::Orientation;
use image::{ImageDecoder, ImageFormat};
use regex::Regex;

use crate::base::pasted::pattern;

/// Returns the orientation in a file's EXIF data, or else in its XMP. Faulty metadata is no reason
/// to refuse sound pixels, so it counts as absent.
pub fn of(decoder: &mut impl ImageDecoder, format: ImageFormat, bytes: &[u8]) -> Orientation {
    let exif = decoder.exif_metadata().ok().flatten();
    let exif = exif.or_else(|| (format == ImageFormat::Png).then(|| png_exif(bytes))?);
    exif.and_then(|exif| in_exif(&exif))
        .or_else(|| in_xmp(&decoder.xmp_metadata().ok()??))
        .and_then(Orientation::from_exif)
        .unwrap_or(Orientation::NoTransforms)
}

/// Returns the width and height that a picture must have before `orientation` is applied, in order
/// to have the `upright` ones afterwards.
pub fn stored_size(orientation: Orientation, upright: [u32; 2]) -> [u32; 2] {
    use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
    match orientation {
        Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH => [upright[1], upright[0]],
        _ => upright,
    }
}

/// Returns the EXIF data that follows a PNG's pixels, or that a text chunk holds as hex digits.
/// ImageMagick writes both forms.
fn png_exif(bytes: &[u8]) -> Option<Vec<u8>> {
    const KEYWORDS: [&str; 2] = ["Raw profile type exif", "Raw profile type APP1"];
    let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().ok()?;
    reader.finish().ok()?;
    let info = reader.info();
    if let Some(exif) = &info.exif_metadata {
        return Some(exif.to_vec());
    }
    let is_exif = |keyword: &String| KEYWORDS.contains(&keyword.as_str());
    let plain = info.uncompressed_latin1_text.iter().find(|it| is_exif(&it.keyword));
    let text = plain.map(|it| it.text.clone()).or_else(|| {
        let mut chunk = info.compressed_latin1_text.iter().find(|it| is_exif(&it.keyword))?.clone();
        // Unlike `get_text`, this sets a limit to the length.
        chunk.decompress_text().ok()?;
        chunk.get_text().ok()
    })?;
    // The hex digits follow two words: the profile's name and its length.
    let digits = text.split_whitespace().skip(2).flat_map(str::chars);
    let digits: Vec<u8> = digits.map_while(|it| Some(it.to_digit(16)? as u8)).collect();
    Some(digits.as_chunks().0.iter().map(|[high, low]| high << 4 | low).collect())
}

/// Reads the Orientation tag from the first directory of EXIF data, which is laid out as TIFF.
fn in_exif(exif: &[u8]) -> Option<u8> {
    const ORIENTATION: usize = 0x112;
    const ENTRY_BYTES: usize = 12;
    let tiff = exif.strip_prefix(b"Exif\0\0").unwrap_or(exif);
    let is_big_endian = tiff.starts_with(b"MM");
    let number = |at: usize, length: usize| {
        let bytes = tiff.get(at..)?.get(..length)?.iter();
        let push = |sum: usize, &byte: &u8| sum << 8 | usize::from(byte);
        Some(if is_big_endian { bytes.fold(0, push) } else { bytes.rev().fold(0, push) })
    };
    let directory = number(4, 4).filter(|_| number(2, 2) == Some(42))?;
    let mut entries = (0..number(directory, 2)?).map(|index| directory + 2 + ENTRY_BYTES * index);
    let entry = entries.find(|&entry| number(entry, 2) == Some(ORIENTATION))?;
    // The types are BYTE, SHORT and LONG, each unsigned or signed.
    let length = match number(entry + 2, 2)? {
        1 | 6 => 1,
        3 | 8 => 2,
        4 | 9 => 4,
        _ => return None,
    };
    number(entry + 8, length)?.try_into().ok()
}

fn in_xmp(xmp: &[u8]) -> Option<u8> {
    static TAG: LazyLock<Regex> = LazyLock::new(|| pattern(r#"tiff:Orientation(?:=["']|>)(\d)"#));
    TAG.captures(&String::from_utf8_lossy(xmp))?[1].parse().ok()
}
