//! Converts a picture's colours to sRGB through its embedded ICC profile.

use image::RgbImage;
use moxcms::{ColorProfile, DataColorSpace, Layout, TransformOptions};

/// Returns the picture converted to sRGB, or `None` if its ICC profile is not a usable one for RGB
/// or grey. Phones save Display P3, which would look pale without this.
pub fn in_srgb(picture: &RgbImage, profile: &[u8]) -> Option<RgbImage> {
    let (own, srgb) = (ColorProfile::new_from_slice(profile).ok()?, ColorProfile::new_srgb());
    let (layout, samples) = match own.color_space {
        DataColorSpace::Rgb => (Layout::Rgb, picture.to_vec()),
        DataColorSpace::Gray if picture.pixels().all(|it| it.0 == [it[0]; 3]) => {
            (Layout::Gray, picture.pixels().map(|it| it[0]).collect())
        }
        _ => return None,
    };
    let transform =
        own.create_transform_8bit(layout, &srgb, Layout::Rgb, TransformOptions::default());
    let mut converted = picture.clone();
    transform.ok()?.transform(&samples, &mut converted).ok()?;
    Some(converted)
}

/// Returns the colour that [`in_srgb`] turns into `colour`, for a background that is laid under a
/// picture before the picture is converted.
pub fn from_srgb(colour: [u8; 3], profile: &[u8]) -> Option<[u8; 3]> {
    let own = ColorProfile::new_from_slice(profile).ok()?;
    let (srgb, options) = (ColorProfile::new_srgb(), TransformOptions::default());
    let transform = srgb.create_transform_8bit(Layout::Rgb, &own, Layout::Rgb, options).ok()?;
    let mut converted = colour;
    transform.transform(&colour, &mut converted).ok()?;
    (own.color_space == DataColorSpace::Rgb).then_some(converted)
}
