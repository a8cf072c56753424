//! The reference picture of each built-in pattern, computed in plain arithmetic. It shares no code
//! with the gateware, so that a mistake there cannot cancel itself.

use super::pixels::Expected;
use crate::base::Image;
use crate::signal::Pattern;

type Colour = [u8; 3];

const BLACK: Colour = [0; 3];
const WHITE: Colour = [255; 3];
const SLATE: Colour = [0x1c, 0x24, 0x38];
const AMBER: Colour = [0xff, 0xb8, 0x38];
const BARS: [Colour; 8] = [
    WHITE,
    [255, 255, 0],
    [0, 255, 255],
    [0, 255, 0],
    [255, 0, 255],
    [255, 0, 0],
    [0, 0, 255],
    BLACK,
];

/// The bitmap of the word "relight": one number for each row, with the leftmost dot in the top bit.
const LOGO: [u32; 9] = [
    0x000a_0410,
    0x0008_0410,
    0x2cca_773c,
    0x312a_9490,
    0x21ea_9490,
    0x210a_9490,
    0x20ea_748c,
    0x0000_1000,
    0x0000_e000,
];

/// Returns a function that gives the reference picture of any frame of `pattern`.
pub fn expected(pattern: Pattern, width: u32, height: u32, bits: u8) -> Expected {
    Box::new(move |frame| picture(pattern, width, height, bits, frame))
}

/// Returns the reference picture of frame number `frame` of `pattern`, at `bits` bits per colour.
pub fn picture(pattern: Pattern, width: u32, height: u32, bits: u8, frame: u32) -> Image {
    let canvas = Canvas { width, height };
    Image::from_fn(width, height, bits, |x, y| match pattern {
        Pattern::Address => [x, y, (x ^ y) >> 3].map(|value| (value % (1 << bits)) as u8),
        _ => canvas.colour(pattern, x, y, frame).map(|level| level >> (8 - bits)),
    })
}

/// Returns the brightness at step `place` of a linear ramp of `places` steps from 0 to 255.
fn level(place: u32, places: u32) -> u8 {
    ((place * (0xf_ffff / (places.max(2) - 1))) >> 12) as u8
}

fn ramp(which: u8, level: u8) -> Colour {
    [[level, 0, 0], [0, level, 0], [0, 0, level], [level; 3]][usize::from(which % 4)]
}

fn white_if(lit: bool) -> Colour {
    if lit { WHITE } else { BLACK }
}

struct Canvas {
    width: u32,
    height: u32,
}

impl Canvas {
    fn colour(&self, pattern: Pattern, x: u32, y: u32, frame: u32) -> Colour {
        let across = || level(x / 4, self.width.div_ceil(4));
        let in_band = |position: u32| position.wrapping_sub(frame.wrapping_mul(4)) % 512 < 64;
        match pattern {
            Pattern::TestCard | Pattern::Grid if self.on_border(x, y) => WHITE,
            Pattern::TestCard => self.test_card(x, y),
            Pattern::White => WHITE,
            Pattern::Black | Pattern::Address => BLACK,
            Pattern::Grey => [128; 3],
            Pattern::Red => [255, 0, 0],
            Pattern::Green => [0, 255, 0],
            Pattern::Blue => [0, 0, 255],
            Pattern::Bars => BARS[usize::from(across() / 32)],
            Pattern::Ramps => ramp(level(y, self.height) / 64, across()),
            Pattern::Checkerboard => white_if(x % 2 == y % 2),
            Pattern::Stripes => white_if(x.is_multiple_of(2)),
            Pattern::Lines => white_if(y.is_multiple_of(2)),
            Pattern::Grid => white_if(self.on_grid(x, y, 32).contains(&true)),
            Pattern::Moving if in_band(x) => WHITE,
            Pattern::Moving if in_band(y) => AMBER,
            Pattern::Moving => SLATE,
        }
    }

    fn on_border(&self, x: u32, y: u32) -> bool {
        x == 0 || y == 0 || x == self.width - 1 || y == self.height - 1
    }

    /// Returns whether the pixel is on a vertical line, and whether it is on a horizontal line, of
    /// a grid that passes through the picture's centre with a line every `pitch` pixels.
    fn on_grid(&self, x: u32, y: u32, pitch: u32) -> [bool; 2] {
        [x % pitch == self.width / 2 % pitch, y % pitch == self.height / 2 % pitch]
    }

    fn test_card(&self, x: u32, y: u32) -> Colour {
        let margin = self.width / 32 * 4;
        let columns = (self.width - 2 * margin).div_ceil(4);
        let down = level(y, self.height);
        if !(margin..margin + 4 * columns).contains(&x) || !(64..224).contains(&down) {
            let dotted =
                self.on_grid(x, y, 4) == [true; 2] && self.on_grid(x, y, 64).contains(&true);
            return match (self.in_logo(x, y), dotted) {
                (true, _) => AMBER,
                (false, true) => WHITE,
                (false, false) => SLATE,
            };
        }
        let across = level((x - margin) / 4, columns);
        match (down, across / 32) {
            (..128, bar) => BARS[usize::from(bar)],
            (..192, _) => ramp(down / 16, across),
            (_, 0 | 6) => white_if((x + y) % 16 == 15),
            (_, 1 | 7) => white_if(x % 16 == y % 16),
            (_, 3) => white_if(x % 2 == y % 2),
            (_, 4) => white_if(x.is_multiple_of(2)),
            _ => white_if(matches!(x % 16, 1 | 2)),
        }
    }

    fn in_logo(&self, x: u32, y: u32) -> bool {
        let dot = [32, 16, 8].into_iter().find(|dot| self.height >= 60 * dot).unwrap_or(4);
        let column = (x / dot).checked_sub((self.width / 2 / dot).saturating_sub(16));
        let row = (y / dot).checked_sub((self.height / 8 / dot).saturating_sub(4));
        match (column, row) {
            (Some(column @ ..32), Some(row @ ..9)) => LOGO[row as usize] << column >> 31 == 1,
            _ => false,
        }
    }
}
