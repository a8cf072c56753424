//! Converts a CMYK JPEG to sRGB through its embedded ICC profile.
//!
//! The `image` crate gives only a rough RGB version of such a file, so this module takes the four
//! inks from the JPEG decoder itself.

use image::{RgbImage, RgbaImage};
use moxcms::{ColorProfile, DataColorSpace, Layout, TransferCharacteristics, TransformOptions};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::scale::{self, Fit};

/// Returns a CMYK JPEG in sRGB, scaled as [`scale::scaled`] does. Returns `None` if `profile` is
/// not a usable CMYK profile, or if the file cannot be decoded.
pub fn to_srgb(jpeg: &[u8], profile: &[u8], size: [u32; 2], fit: Fit) -> Option<RgbImage> {
    let press = ColorProfile::new_from_slice(profile).ok()?;
    if press.color_space != DataColorSpace::Cmyk {
        return None;
    }
    let (srgb, options) = (ColorProfile::new_srgb(), TransformOptions::default());
    let transform = press.create_transform_8bit(Layout::Rgba, &srgb, Layout::Rgb, options).ok()?;

    // Scale first, since converting a small picture is quicker.
    let inks = scale::scaled(decode_inks(jpeg)?.into(), size, fit).into_rgba8();
    let mut picture = RgbImage::new(inks.width(), inks.height());
    transform.transform(&inks, &mut picture).ok()?;

    let mut darkest = [0; 3];
    transform.transform(&[u8::MAX; 4], &mut darkest).ok()?;
    let levels = black_point_compensation(darkest);
    picture.iter_mut().for_each(|level| *level = levels[usize::from(*level)]);
    Some(picture)
}

/// Decodes a CMYK or YCCK JPEG. The four channels of the result are the amounts of cyan, magenta,
/// yellow and black ink, where 0 is none.
fn decode_inks(jpeg: &[u8]) -> Option<RgbaImage> {
    // The caller has already checked the picture's size.
    let options = DecoderOptions::default()
        .set_strict_mode(false)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX)
        .jpeg_set_out_colorspace(ColorSpace::CMYK);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(jpeg), options);
    let mut inks = decoder.decode().ok()?;
    // By Adobe's convention, a JPEG stores each ink inverted.
    inks.iter_mut().for_each(|ink| *ink = !*ink);
    let (width, height) = decoder.dimensions()?;
    RgbaImage::from_raw(width as u32, height as u32, inks)
}

/// Returns a table of sRGB levels that keeps white and stretches the light below it, so that the
/// press's `darkest` colour becomes black. Even full ink reflects some light, so without this a
/// picture's blacks would be grey. LittleCMS does the same when it converts to sRGB.
fn black_point_compensation(darkest: [u8; 3]) -> [u8; 256] {
    /// The linear luminance of a mid grey. In a CMYK picture's black point compensation, a
    /// profile's darkest colour counts as this grey if it is lighter.
    const LIGHTEST_BLACK: f64 = 0.18;
    let srgb = TransferCharacteristics::Srgb;
    let linear = |level: u8| srgb.linearize(f64::from(level) / 255.0);
    let [red, green, blue] = darkest.map(linear);
    let black = (0.2126 * red + 0.7152 * green + 0.0722 * blue).min(LIGHTEST_BLACK);
    std::array::from_fn(|level| {
        let light = ((linear(level as u8) - black) / (1.0 - black)).max(0.0);
        (255.0 * srgb.gamma(light)).round() as u8
    })
}
