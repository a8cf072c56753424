//! Decodes a picture file, as a phone or an editor saves it, into [`Frame`]s of the size that is
//! stored.

use std::io::Cursor;
use std::path::Path;
use std::time::Duration;

use image::codecs::gif::GifDecoder;
use image::{
    AnimationDecoder, DynamicImage, Frames, ImageDecoder, ImageError, ImageFormat, ImageReader,
    ImageResult, Limits, RgbImage,
};

use super::background::{self, Background, Outline};
use super::scale::{self, Fit};
use super::source::{self, too_large};
use super::{cmyk, orientation, profile};
use crate::base::{Error, Note, Result, interrupt};

const MOST_PIXELS: u64 = 120_000_000;
pub const FORMATS: &str = "PNG, JPEG, GIF, BMP and WebP";
const HEIC: &str = "HEIC";

/// A still picture or one frame of an animation, scaled to the size that is stored in flash.
/// `delay` is how long an animation shows it.
pub struct Frame {
    pub pixels: RgbImage,
    pub delay: Duration,
}

/// The size in pixels to which an image file's pictures are scaled for the panel, how they are
/// fitted to its shape, and how many the flash can store.
#[derive(Clone, Copy)]
pub struct Target {
    pub size: [u32; 2],
    pub fit: Fit,
    pub background: Background,
    /// The number of animation frames for which the flash has room. The search for an animation's
    /// background colour stops after about that many.
    pub room: usize,
}

impl Target {
    fn frame(&self, pixels: &RgbImage, delay: Duration) -> Frame {
        Frame { pixels: scale::framed(pixels, self.size, self.background.bars()), delay }
    }
}

/// Decodes a picture file, and calls `take` with the picture, or with each frame of an animated
/// GIF. Returns a warning if the picture may not look as it was meant to. A damaged file is an
/// error of the kind `Input`, and one that is too large or too unusual is `Refused`.
pub fn read(
    path: &Path,
    target: Target,
    take: impl FnMut(Frame) -> Result<()>,
) -> Result<Option<Note>> {
    decode(path, source::bytes_of(path)?, target, take)
}

/// Does the work of [`read`] on a file's `bytes`. Its `path` serves only to name it in messages.
pub fn decode(
    path: &Path,
    mut bytes: Vec<u8>,
    target: Target,
    mut take: impl FnMut(Frame) -> Result<()>,
) -> Result<Option<Note>> {
    let format = format_of(path, &bytes)?;
    let is_cut = format == ImageFormat::Png && source::end_png(&mut bytes);
    let damaged = |cause: ImageError| match is_cut {
        true => damage(path, format, "it is cut short"),
        false => damaged(path, format, cause),
    };
    let mut reader = ImageReader::with_format(Cursor::new(&bytes), format);
    reader.limits(limits());
    let mut decoder = reader.into_decoder().map_err(damaged)?;
    check_size(path, decoder.dimensions())?;
    if format == ImageFormat::Jpeg && !source::is_whole_jpeg(&bytes) {
        return Err(damage(path, format, "it is cut short"));
    }
    if format == ImageFormat::Gif {
        return animation(path, &bytes, target, take);
    }

    let orientation = orientation::of(&mut decoder, format, &bytes);
    let profile = decoder.icc_profile().ok().flatten();
    // The picture is scaled before it is rotated, since that is quicker.
    let size = orientation::stored_size(orientation, target.size);
    let is_cmyk = format == ImageFormat::Jpeg && source::is_cmyk_jpeg(&bytes);
    let cmyk_profile = profile.as_deref().filter(|_| is_cmyk);
    let from_inks = cmyk_profile.and_then(|it| cmyk::to_srgb(&bytes, it, size, target.fit));
    let is_rough = is_cmyk && from_inks.is_none();
    let (small, is_converted) = match from_inks {
        Some(small) => (small, true),
        None => {
            let picture = DynamicImage::from_decoder(decoder).map_err(damaged)?;
            shrunk(picture, profile.as_deref(), Target { size, ..target })
        }
    };
    let mut small = DynamicImage::from(small);
    small.apply_orientation(orientation);
    take(target.frame(&small.into_rgb8(), Duration::ZERO))?;

    let fault = if profile.is_some() && !is_converted {
        "has a colour profile that relight cannot apply"
    } else if is_rough {
        "is a CMYK picture without a CMYK colour profile, so relight converts it only roughly"
    } else {
        return Ok(None);
    };
    let text = format!("{} {fault}. If its colours look wrong, export it as sRGB.", path.display());
    Ok(Some(Note::source(text).warning()))
}

/// Makes a still picture opaque, scales it to the target's size and converts it to sRGB. Returns
/// the result, and whether its ICC colour `profile` could be applied.
fn shrunk(
    picture: DynamicImage,
    profile: Option<&[u8]>,
    Target { size, fit, background, .. }: Target,
) -> (RgbImage, bool) {
    let opaque = match picture.color().has_alpha() {
        true => {
            let picture = picture.into_rgba8();
            let behind = background.or_else(|| Outline::of(&picture).background());
            let own = profile.and_then(|profile| profile::from_srgb(behind, profile));
            background::blend_onto(&picture, own.unwrap_or(behind))
        }
        false => picture.into_rgb8(),
    };
    // Scale first, since converting a small picture is quicker.
    let small = scale::scaled(opaque.into(), size, fit).into_rgb8();
    let converted = profile.and_then(|profile| profile::in_srgb(&small, profile));
    let is_converted = converted.is_some();
    (converted.unwrap_or(small), is_converted)
}

/// Decodes a GIF and calls `take` with each frame. It reads the file twice, because one background
/// colour must be chosen for all frames. Returns a warning if the file is cut short.
fn animation(
    path: &Path,
    bytes: &[u8],
    target: Target,
    mut take: impl FnMut(Frame) -> Result<()>,
) -> Result<Option<Note>> {
    let damaged = |cause| damaged(path, ImageFormat::Gif, cause);
    let survey = |ending: &'static [u8]| {
        let (mut outline, mut count) = (Outline::default(), 0);
        for frame in gif_frames(bytes, ending).map_err(damaged)?.take(target.room + 1) {
            interrupt::check()?;
            outline.add(frame.map_err(damaged)?.buffer());
            count += 1;
        }
        match count {
            0 => Err(damage(path, ImageFormat::Gif, "it has no frame")),
            _ => Ok((outline, count, ending)),
        }
    };
    // A file may lack its trailer, or also the empty block that ends its last frame.
    let (outline, count, ending) = survey(b"")
        .or_else(|fault: Error| survey(b";").or_else(|_| survey(b"\0;")).map_err(|_| fault))?;
    let behind = target.background.or_else(|| outline.background());
    for frame in gif_frames(bytes, ending).map_err(damaged)? {
        let frame = frame.map_err(damaged)?;
        let opaque = background::blend_onto(frame.buffer(), behind);
        let delay = browser_delay(frame.delay().into());
        let small = scale::scaled(opaque.into(), target.size, target.fit).into_rgb8();
        take(target.frame(&small, delay))?;
    }
    Ok((!ending.is_empty()).then(|| {
        let path = path.display();
        Note::source(format!(
            "{path} stops without its end mark, so any frames after frame {count} are lost."
        ))
        .warning()
    }))
}

fn gif_frames(bytes: &[u8], ending: &[u8]) -> ImageResult<Frames<'static>> {
    let mut decoder = GifDecoder::new(Cursor::new([bytes, ending].concat()))?;
    decoder.set_limits(limits())?;
    Ok(decoder.into_frames())
}

/// What a file's first bytes show it to be. Its name may be wrong, so that is not used.
pub enum Signature {
    Supported(ImageFormat),
    /// The file is a picture or a document in the format of this name.
    Unsupported(String),
    Unknown,
}

impl Signature {
    /// The number of bytes at the start of a file that decide its signature.
    pub const BYTES: usize = 512;

    pub fn of(bytes: &[u8]) -> Self {
        use ImageFormat::{Bmp, Gif, Jpeg, Png, WebP};
        let start = String::from_utf8_lossy(&bytes[..bytes.len().min(Self::BYTES)]);
        let brands = ["ftyphei", "ftyphev", "ftypmif", "ftypmsf"];
        Self::Unsupported(match image::guess_format(bytes) {
            Ok(known @ (Png | Jpeg | Gif | Bmp | WebP)) => return Self::Supported(known),
            Ok(other) => name(other),
            Err(_) if brands.iter().any(|brand| start.contains(brand)) => HEIC.into(),
            Err(_) if start.contains("<svg") => "SVG".into(),
            Err(_) if start.starts_with("%PDF") => "PDF".into(),
            Err(_) => return Self::Unknown,
        })
    }
}

/// Identifies a picture's format. Fails with advice if relight cannot read that format.
fn format_of(path: &Path, bytes: &[u8]) -> Result<ImageFormat> {
    let what = match Signature::of(bytes) {
        Signature::Supported(format) => return Ok(format),
        Signature::Unsupported(format) if format == HEIC => {
            return Err(Error::input(format!("{} is HEIC, which relight cannot read", path.display()))
                .hint("export it as JPEG; on an iPhone, Settings > Camera > Formats > Most Compatible saves JPEG"));
        }
        Signature::Unsupported(format) => format!("it is {format}"),
        Signature::Unknown if bytes.is_empty() => "it is empty".to_owned(),
        Signature::Unknown => "it does not start as any picture does".to_owned(),
    };
    Err(Error::input(format!("{} is not a picture that relight can read", path.display()))
        .detail(format!("{what}; relight reads {FORMATS}"))
        .hint("save it as PNG or JPEG"))
}

fn name(format: ImageFormat) -> String {
    format!("{format:?}").to_uppercase()
}

/// Returns the decoders' memory limit, which allows the largest accepted picture at 16 bits per
/// channel with transparency.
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

fn damaged(path: &Path, format: ImageFormat, cause: ImageError) -> Error {
    match cause {
        ImageError::Limits(_) => too_large(path, pixel_limit()),
        ImageError::Unsupported(cause) => Error::refused(format!(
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

/// Returns a GIF frame's delay as web browsers play it: anything under 20 ms becomes 100 ms. Many
/// GIFs state no delay and rely on this.
fn browser_delay(delay: Duration) -> Duration {
    if delay < Duration::from_millis(20) { Duration::from_millis(100) } else { delay }
}
