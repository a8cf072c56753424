//! Any picture at the size that is stored.

use image::imageops::{self, FilterType};
use image::{DynamicImage, Rgb, RgbImage, RgbaImage};

/// What happens to a picture of another shape than the panel's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Fit {
    /// Show all of it, between black bars
    #[default]
    Contain,
    /// Fill the panel, and cut off what is left over
    Cover,
}

/// Lays a picture with transparent parts on black, or on white if it would vanish on black.
pub fn opaque(picture: DynamicImage) -> RgbImage {
    if !picture.color().has_alpha() {
        return picture.into_rgb8();
    }
    let picture: RgbaImage = picture.into_rgba8();
    let mut seen = picture.pixels().filter(|pixel| pixel[3] >= 128).peekable();
    let is_dark = seen.peek().is_some() && seen.all(|pixel| pixel.0[..3].iter().all(|&it| it < 64));
    let ground = if is_dark { 255 } else { 0 };
    RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        let [red, green, blue, alpha] = picture[(x, y)].0.map(u32::from);
        Rgb([red, green, blue].map(|it| ((it * alpha + ground * (255 - alpha) + 127) / 255) as u8))
    })
}

/// The part of `picture` that is shown, at the size at which it is shown.
pub fn scaled(picture: &RgbImage, [width, height]: [u32; 2], fit: Fit) -> RgbImage {
    let (own_width, own_height) = picture.dimensions();
    let ratios =
        [f64::from(width) / f64::from(own_width), f64::from(height) / f64::from(own_height)];
    let ratio = match fit {
        Fit::Contain => ratios[0].min(ratios[1]),
        Fit::Cover => ratios[0].max(ratios[1]),
    };
    // How much of a side is used, and how long that becomes.
    let side = |own: u32, most: u32| {
        let pixels = |length: f64, most: u32| (length.round() as u32).clamp(1, most);
        (pixels(f64::from(most) / ratio, own), pixels(f64::from(own) * ratio, most))
    };
    let ((across, width), (down, height)) = (side(own_width, width), side(own_height, height));
    let part = imageops::crop_imm(
        picture,
        (own_width - across) / 2,
        (own_height - down) / 2,
        across,
        down,
    );
    // Averaging down to twice the size first is much quicker, and hardly softer.
    match across >= 4 * width && down >= 4 * height {
        true => imageops::resize(
            &imageops::thumbnail(&*part, 2 * width, 2 * height),
            width,
            height,
            FilterType::Lanczos3,
        ),
        false => imageops::resize(&*part, width, height, FilterType::Lanczos3),
    }
}

/// In the middle of a black picture of this size.
pub fn framed(picture: &RgbImage, [width, height]: [u32; 2]) -> RgbImage {
    let mut frame = RgbImage::new(width, height);
    let (x, y) = ((width - picture.width()) / 2, (height - picture.height()) / 2);
    imageops::replace(&mut frame, picture, x.into(), y.into());
    frame
}
