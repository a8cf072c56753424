//! Reads a picture file's bytes, and inspects the parts of PNG and JPEG files that the decoders do
//! not report.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::base::{Error, Result, shell};

/// What messages and the board's list call a picture that comes through a pipe.
pub const STANDARD_INPUT_NAME: &str = "standard input";

const LARGEST_FILE: u64 = 512 << 20;

pub fn bytes_of(path: &Path) -> Result<Vec<u8>> {
    check_exists(path)?;
    all_of(File::open(path), path)
}

pub fn check_exists(path: &Path) -> Result<()> {
    match path.metadata() {
        Ok(_) => Ok(()),
        Err(_) if path.to_string_lossy().contains(['*', '?']) => Err(wildcard(path)),
        Err(cause) => Err(Error::io("read the picture", path, cause)),
    }
}

pub fn read_standard_input() -> Result<Vec<u8>> {
    all_of(Ok(std::io::stdin()), Path::new(STANDARD_INPUT_NAME))
}

fn all_of(opened: std::io::Result<impl Read>, path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    opened
        .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::io("read the picture", path, cause))?;
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(too_large(path, format!("a file may have {} MiB", LARGEST_FILE >> 20)));
    }
    Ok(bytes)
}

pub fn too_large(path: &Path, why: String) -> Error {
    Error::refused(format!("{} is too large", path.display()))
        .detail(why)
        .hint("scale it down first: half the panel's width and height is all that is stored")
}

fn wildcard(path: &Path) -> Error {
    let (folder, name) = (path.parent().unwrap_or(path), path.file_name().unwrap_or_default());
    let name = name.to_string_lossy();
    let is_plain = name.chars().all(|it| it.is_alphanumeric() || "*?._-".contains(it));
    let pattern = if is_plain { name.into_owned() } else { "*".into() };
    Error::input(format!("no file is named {}", path.display()))
        .detail("relight leaves wildcards to the shell, which passes on one that is in quotes or matches nothing")
        .hint(format!("check that such files exist, and leave the quotes off: {}", expanded(folder, &pattern)))
}

/// Returns a `--picture` argument that makes the user's shell list the files in `folder` that match
/// `pattern`.
fn expanded(folder: &Path, pattern: &str) -> String {
    let folder = folder.components().as_path();
    match cfg!(windows) {
        // PowerShell expands no wildcard for a program.
        true => format!("--picture (Get-Item {})", shell::path(&folder.join(pattern))),
        false if folder.as_os_str().is_empty() => format!("--picture {pattern}"),
        false => format!("--picture {}/{pattern}", shell::path(folder)),
    }
}

/// Appends the closing `IEND` chunk to a PNG that lacks it, dropping any partial chunk, and returns
/// whether it did. If pixels are missing too, the decoder still reports that.
pub fn end_png(bytes: &mut Vec<u8>) -> bool {
    const SIGNATURE_BYTES: usize = 8;
    /// The bytes of a PNG chunk besides its data: its length, type and checksum.
    const FRAMING_BYTES: usize = 12;
    let mut at = SIGNATURE_BYTES;
    while let Some(&[a, b, c, d, ref rest @ ..]) = bytes.get(at..) {
        let length = (u32::from_be_bytes([a, b, c, d]) as usize).saturating_add(FRAMING_BYTES);
        if length > bytes.len() - at {
            break;
        } else if rest.starts_with(b"IEND") {
            return false;
        }
        at += length;
    }
    bytes.truncate(at);
    bytes.extend(b"\0\0\0\0IEND\xae\x42\x60\x82");
    true
}

/// Returns each marker of a JPEG up to its first scan, with all the bytes that follow the marker.
fn jpeg_markers(bytes: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    let mut rest = bytes.get(2..).unwrap_or_default();
    std::iter::from_fn(move || {
        loop {
            match *rest {
                [0xff, marker @ 0xc0..=0xfe, high, low, ..] => {
                    let (after, length) = (&rest[2..], u16::from_be_bytes([high, low]));
                    let next = after.get(length.into()..).filter(|_| marker != START_OF_SCAN);
                    rest = next.unwrap_or_default();
                    return Some((marker, after));
                }
                [_, ..] => rest = &rest[1..],
                [] => return None,
            }
        }
    })
}

const START_OF_SCAN: u8 = 0xda;

/// Returns whether a JPEG has its end marker, since the decoder silently fills in a file that is
/// cut short. Only a marker after the start of the first scan counts; an earlier one belongs to a
/// thumbnail.
pub fn is_whole_jpeg(bytes: &[u8]) -> bool {
    jpeg_markers(bytes).any(|(marker, rest)| {
        marker == START_OF_SCAN && rest.windows(2).any(|pair| pair == [0xff, 0xd9])
    })
}

/// Returns whether a JPEG is a CMYK picture, which its frame header shows by counting four
/// components.
pub fn is_cmyk_jpeg(bytes: &[u8]) -> bool {
    jpeg_markers(bytes)
        .any(|(marker, rest)| matches!(marker, 0xc0..=0xc2) && rest.get(7) == Some(&4))
}
