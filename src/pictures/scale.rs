//! Scales a picture to the size that is stored, and adds bars if its shape differs from the
//! panel's.

use image::imageops::{self, FilterType};
use image::{DynamicImage, Rgb, RgbImage};

/// How a picture is fitted to a panel with a different aspect ratio.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Fit {
    /// Show all of it, between bars
    #[default]
    Contain,
    /// Fill the panel, and cut off what is left over
    Cover,
}

/// Scales `picture` to fit the given size, keeping its aspect ratio. With [`Fit::Cover`] it is
/// cropped to fill that size; with [`Fit::Contain`] the result may be narrower or shorter.
///
/// The picture is a [`DynamicImage`] because that type's methods are compiled with the crate
/// `image`, which is optimised more than relight is.
pub fn scaled(picture: DynamicImage, [width, height]: [u32; 2], fit: Fit) -> DynamicImage {
    let (own_width, own_height) = (picture.width(), picture.height());
    let ratios =
        [f64::from(width) / f64::from(own_width), f64::from(height) / f64::from(own_height)];
    let ratio = match fit {
        Fit::Contain => ratios[0].min(ratios[1]),
        Fit::Cover => ratios[0].max(ratios[1]),
    };
    // For one axis: how many of the picture's pixels are used, and how many they become.
    let side = |own: u32, most: u32| {
        let pixels = |length: f64, most: u32| (length.round() as u32).clamp(1, most);
        (pixels(f64::from(most) / ratio, own), pixels(f64::from(own) * ratio, most))
    };
    let ((across, width), (down, height)) = (side(own_width, width), side(own_height, height));
    let mut part = match (across, down) == (own_width, own_height) {
        true => picture,
        false => picture.crop_imm((own_width - across) / 2, (own_height - down) / 2, across, down),
    };
    // Averaging down to twice the size first is much quicker, and hardly softer.
    if across >= 4 * width && down >= 4 * height {
        part = part.thumbnail_exact(2 * width, 2 * height);
    }
    part.resize_exact(width, height, FilterType::Lanczos3)
}

/// Returns a picture of the given size that has `picture` in its middle and the colour `bars`
/// around it.
pub fn framed(picture: &RgbImage, [width, height]: [u32; 2], bars: [u8; 3]) -> RgbImage {
    let mut frame = RgbImage::from_pixel(width, height, Rgb(bars));
    let (x, y) = ((width - picture.width()) / 2, (height - picture.height()) / 2);
    imageops::replace(&mut frame, picture, x.into(), y.into());
    frame
}
