//! Reads a picture file, as a phone or an editor saves it.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;
use std::time::Duration;

use image::codecs::gif::GifDecoder;
use image::metadata::Orientation;
use image::{
    AnimationDecoder, DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits,
    RgbImage,
};
use moxcms::{ColorProfile, Layout, TransformOptions};

use super::scale::{self, Fit};
use crate::base::{Error, Result};

const MOST_PIXELS: u64 = 120_000_000;
const LARGEST_FILE: u64 = 512 << 20;
const FORMATS: &str = "PNG, JPEG, GIF, BMP and WebP";

/// A picture at the size that is stored. `delay` is for how long an animation shows it.
pub struct Frame {
    pub pixels: RgbImage,
    pub delay: Duration,
}

/// Gives `take` the picture, or each frame of an animated GIF.
pub fn read(
    path: &Path,
    size: [u32; 2],
    fit: Fit,
    mut take: impl FnMut(Frame) -> Result<()>,
) -> Result<()> {
    let bytes = bytes_of(path)?;
    let format = format_of(path, &bytes)?;
    let damaged = |cause: ImageError| damaged(path, format, cause);
    let mut reader = ImageReader::with_format(Cursor::new(&bytes), format);
    reader.limits(limits());
    let mut decoder = reader.into_decoder().map_err(damaged)?;
    check_size(path, decoder.dimensions())?;
    if format == ImageFormat::Jpeg && !is_whole_jpeg(&bytes) {
        return Err(damage(path, format, "it is cut short"));
    }
    if format == ImageFormat::Gif {
        let mut decoder = GifDecoder::new(Cursor::new(&bytes)).map_err(damaged)?;
        decoder.set_limits(limits()).map_err(damaged)?;
        let mut frames = decoder.into_frames().peekable();
        frames.peek().ok_or_else(|| damage(path, format, "it has no frame"))?;
        return frames.try_for_each(|frame| {
            let frame = frame.map_err(damaged)?;
            let delay = as_browsers_play(frame.delay().into());
            let pixels = scale::scaled(&scale::opaque(frame.into_buffer().into()), size, fit);
            take(Frame { pixels: scale::framed(&pixels, size), delay })
        });
    }

    // Faulty metadata is no reason to refuse sound pixels.
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let profile = decoder.icc_profile().ok().flatten();
    let picture = scale::opaque(DynamicImage::from_decoder(decoder).map_err(damaged)?);
    // It is turned once it is small.
    use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
    let is_turned = matches!(orientation, Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH);
    let small = scale::scaled(&picture, if is_turned { [size[1], size[0]] } else { size }, fit);
    let mut small =
        DynamicImage::from(profile.and_then(|it| in_srgb(&small, &it)).unwrap_or(small));
    small.apply_orientation(orientation);
    take(Frame { pixels: scale::framed(&small.into_rgb8(), size), delay: Duration::ZERO })
}

fn bytes_of(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::io("read the picture", path, cause))?;
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(too_large(path, format!("a file may have {} MiB", LARGEST_FILE >> 20)));
    }
    Ok(bytes)
}

/// By the file's first bytes, since names lie.
fn format_of(path: &Path, bytes: &[u8]) -> Result<ImageFormat> {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, WebP};
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(512)]);
    let what = match image::guess_format(bytes) {
        Ok(known @ (Png | Jpeg | Gif | Bmp | WebP)) => return Ok(known),
        Ok(other) => format!("it is {}", name(other)),
        Err(_) if bytes.is_empty() => "it is empty".to_owned(),
        Err(_)
            if ["ftyphei", "ftyphev", "ftypmif", "ftypmsf"].iter().any(|it| start.contains(it)) =>
        {
            return Err(Error::input(format!("{} is HEIC, which relight cannot read", path.display()))
                .hint("export it as JPEG; on an iPhone, Settings > Camera > Formats > Most Compatible saves JPEG"));
        }
        Err(_) if start.contains("<svg") => "it is SVG".to_owned(),
        Err(_) if start.starts_with("%PDF") => "it is PDF".to_owned(),
        Err(_) => "it does not start as any picture does".to_owned(),
    };
    Err(Error::input(format!("{} is not a picture that relight can read", path.display()))
        .detail(format!("{what}; relight reads {FORMATS}"))
        .hint("save it as PNG or JPEG"))
}

fn name(format: ImageFormat) -> String {
    format!("{format:?}").to_uppercase()
}

/// Room for the most pixels at 16 bits with transparency.
fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.max_alloc = Some(8 * MOST_PIXELS + (64 << 20));
    limits
}

fn check_size(path: &Path, (width, height): (u32, u32)) -> Result<()> {
    match u64::from(width) * u64::from(height) {
        0 => Err(Error::input(format!("{} has no pixels", path.display())).hint("save it again")),
        1..=MOST_PIXELS => Ok(()),
        _ => Err(too_large(path, format!("it is {width}x{height}; {}", pixel_limit()))),
    }
}

fn pixel_limit() -> String {
    format!("the limit is {} million pixels", MOST_PIXELS / 1_000_000)
}

fn too_large(path: &Path, why: String) -> Error {
    Error::input(format!("{} is too large", path.display()))
        .detail(why)
        .hint("scale it down first: half the panel's width and height is all that is stored")
}

fn damaged(path: &Path, format: ImageFormat, cause: ImageError) -> Error {
    match cause {
        ImageError::Limits(_) => too_large(path, pixel_limit()),
        ImageError::Unsupported(cause) => Error::input(format!(
            "{} is a kind of {} that relight cannot read",
            path.display(),
            name(format)
        ))
        .detail(cause.to_string())
        .hint("save it again as a plain PNG or JPEG"),
        ImageError::IoError(_) => damage(path, format, "it is cut short"),
        other => damage(path, format, &other.to_string()),
    }
}

fn damage(path: &Path, format: ImageFormat, why: &str) -> Error {
    Error::input(format!("{} is a damaged {} file", path.display(), name(format)))
        .detail(why.trim())
        .hint("copy it again, or open it in an editor and save it")
}

/// The decoder fills in what a JPEG lacks without a word. This looks for the end marker after the
/// first scan's start; one before that belongs to a thumbnail.
fn is_whole_jpeg(bytes: &[u8]) -> bool {
    let mut rest = bytes.get(2..).unwrap_or_default();
    loop {
        rest = match *rest {
            [0xff, 0xda, ..] => return rest.windows(2).any(|pair| pair == [0xff, 0xd9]),
            [0xff, 0xc0..=0xfe, high, low, ..] => {
                rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default()
            }
            [_, ..] => &rest[1..],
            [] => return false,
        }
    }
}

/// Many GIFs state no delay, and count on this.
fn as_browsers_play(delay: Duration) -> Duration {
    if delay < Duration::from_millis(20) { Duration::from_millis(100) } else { delay }
}

/// Phones save Display P3, which would look pale. `None` for a profile that is not for RGB.
fn in_srgb(picture: &RgbImage, profile: &[u8]) -> Option<RgbImage> {
    let (own, srgb) = (ColorProfile::new_from_slice(profile).ok()?, ColorProfile::new_srgb());
    let transform =
        own.create_transform_8bit(Layout::Rgb, &srgb, Layout::Rgb, TransformOptions::default());
    let mut converted = picture.clone();
    transform.ok()?.transform(picture, &mut converted).ok()?;
    Some(converted)
}
