//! Chooses the colour behind a picture's transparent parts. [`Background`] is the user's choice,
//! and [`Outline`] makes the automatic one.

use std::fmt;
use std::str::FromStr;

use image::{Rgb, RgbImage, Rgba, RgbaImage};

const BLACK: [u8; 3] = [0; 3];
const WHITE: [u8; 3] = [255; 3];
const GREY: [u8; 3] = [128; 3];

/// The colour names that `--background` accepts, with their sRGB values from CSS.
const NAMES: [(&str, [u8; 3]); 20] = [
    ("black", BLACK),
    ("white", WHITE),
    ("grey", GREY),
    ("gray", GREY),
    ("silver", [192; 3]),
    ("red", [255, 0, 0]),
    ("maroon", [128, 0, 0]),
    ("orange", [255, 165, 0]),
    ("yellow", [255, 255, 0]),
    ("olive", [128, 128, 0]),
    ("lime", [0, 255, 0]),
    ("green", [0, 128, 0]),
    ("cyan", [0, 255, 255]),
    ("aqua", [0, 255, 255]),
    ("teal", [0, 128, 128]),
    ("blue", [0, 0, 255]),
    ("navy", [0, 0, 128]),
    ("magenta", [255, 0, 255]),
    ("fuchsia", [255, 0, 255]),
    ("purple", [128, 0, 128]),
];

/// The colour behind a picture's transparent parts, and of the bars beside a picture that does not
/// fill the panel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Background {
    /// The bars beside a picture that does not fill the panel are black, and its transparent parts
    /// get the colour that keeps the picture legible.
    #[default]
    Auto,
    Colour([u8; 3]),
}

impl Background {
    pub(super) fn bars(self) -> [u8; 3] {
        self.or_else(|| BLACK)
    }

    /// Returns the background colour that the user asked for or, for `auto`, the one that `choose`
    /// gives.
    pub(super) fn or_else(self, choose: impl FnOnce() -> [u8; 3]) -> [u8; 3] {
        match self {
            Self::Auto => choose(),
            Self::Colour(colour) => colour,
        }
    }
}

impl FromStr for Background {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_lowercase();
        if text == "auto" {
            return Ok(Self::Auto);
        }
        let named = NAMES.iter().find(|(name, _)| *name == text).map(|&(_, colour)| colour);
        named
            .or_else(|| from_hex(text.strip_prefix('#').unwrap_or(&text)))
            .map(Self::Colour)
            .ok_or("expected auto, a name such as white or navy, or hex digits such as ff8000")
    }
}

fn from_hex(text: &str) -> Option<[u8; 3]> {
    let digits: Option<Vec<u8>> = text.chars().map(|it| Some(it.to_digit(16)? as u8)).collect();
    match digits?[..] {
        [red, green, blue] => Some([red, green, blue].map(|digit| 17 * digit)),
        [a, b, c, d, e, f] => Some([16 * a + b, 16 * c + d, 16 * e + f]),
        _ => None,
    }
}

/// Formats the background as `--background` accepts it, with no character that a shell would need
/// quoted.
impl fmt::Display for Background {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => f.write_str("auto"),
            Self::Colour([red, green, blue]) => write!(f, "{red:02x}{green:02x}{blue:02x}"),
        }
    }
}

/// Counts how many pixels of a transparent picture's outline would be invisible on black, on white
/// and on grey. Only the outline counts, because whatever other colours enclose stays legible on
/// any background.
#[derive(Default)]
pub(super) struct Outline {
    pixels: u64,
    lost: [u64; 3],
}

impl Outline {
    const CANDIDATES: [[u8; 3]; 3] = [BLACK, WHITE, GREY];
    /// The WCAG contrast ratio below which a pixel counts as invisible against its background. Pure
    /// blue on black has 2.4.
    const LEAST_CONTRAST: f32 = 2.2;
    /// The thickness of the outline, in pixels, that is examined around a transparent picture's
    /// solid parts to choose a background colour. It is more than one so that a pale fringe does
    /// not outweigh the dark letters inside it.
    const DEPTH: u32 = 3;
    /// The largest number of pixels to examine, roughly, when choosing a transparent picture's
    /// background colour. A larger picture is sampled on a coarser grid.
    const MOST_SAMPLES: f64 = 2e6;

    pub fn of(picture: &RgbaImage) -> Self {
        let mut outline = Self::default();
        outline.add(picture);
        outline
    }

    /// Counts the pixels at the edges of a transparent picture's solid parts, and how many of them
    /// each possible background colour would hide. The counts add up over calls, such as for the
    /// frames of an animation.
    pub fn add(&mut self, picture: &RgbaImage) {
        let (width, height) = picture.dimensions();
        let step = (f64::from(width) * f64::from(height) / Self::MOST_SAMPLES).sqrt().ceil() as u32;
        let places = || {
            let along = move |length| (0..length).step_by(step.max(1) as usize);
            along(height).flat_map(move |y| along(width).map(move |x| (x, y)))
        };
        // A faint picture has an outline too, so "solid" is measured against its own most opaque
        // pixel.
        let strongest = places().map(|at| picture[at][3]).max().unwrap_or(0);
        let is_solid = |pixel: &Rgba<u8>| pixel[3] > strongest / 2;
        let has_clear_parts = places().any(|at| !is_solid(&picture[at]));
        if strongest == u8::MAX && !has_clear_parts {
            return;
        }
        let is_clear = |(x, y)| picture.get_pixel_checked(x, y).is_some_and(|it| !is_solid(it));
        let is_on_outline = |(x, y): (u32, u32)| {
            (1..=Self::DEPTH).map(|depth| depth * step).any(|far| {
                [(x.wrapping_sub(far), y), (x + far, y), (x, y.wrapping_sub(far)), (x, y + far)]
                    .into_iter()
                    .any(is_clear)
            })
        };
        let backgrounds = Self::CANDIDATES.map(luminance);
        for at in places().filter(|&at| is_solid(&picture[at])) {
            if !has_clear_parts || is_on_outline(at) {
                let [red, green, blue, _] = picture[at].0;
                let own = luminance([red, green, blue]);
                self.pixels += 1;
                for (lost, behind) in self.lost.iter_mut().zip(backgrounds) {
                    let contrast = (own.max(behind) + 0.05) / (own.min(behind) + 0.05);
                    *lost += u64::from(contrast < Self::LEAST_CONTRAST);
                }
            }
        }
    }

    /// Returns the background colour that hides the least of the outline of a transparent picture's
    /// solid parts: black unless white hides less, or grey if both hide much.
    pub fn background(&self) -> [u8; 3] {
        let [on_black, on_white, on_grey] = self.lost;
        let least = on_black.min(on_white);
        if least > self.pixels / 5 && on_grey < least / 2 {
            GREY
        } else if on_black > on_white + self.pixels / 100 {
            WHITE
        } else {
            BLACK
        }
    }
}

/// Returns the relative luminance of an sRGB colour, from 0 to 1, taking its gamma as 2.2.
fn luminance(colour: [u8; 3]) -> f32 {
    let [red, green, blue] = colour.map(|level| (f32::from(level) / 255.0).powf(2.2));
    0.2126 * red + 0.7152 * green + 0.0722 * blue
}

/// Returns the picture blended onto a solid background colour, with no transparency left.
pub(super) fn blend_onto(picture: &RgbaImage, background: [u8; 3]) -> RgbImage {
    RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        let pixel = picture[(x, y)].0.map(u32::from);
        let (alpha, behind) = (pixel[3], background.map(u32::from));
        Rgb([0, 1, 2]
            .map(|at| ((pixel[at] * alpha + behind[at] * (255 - alpha) + 127) / 255) as u8))
    })
}
