//! Encodes a picture one row of 4x4 blocks at a time. Each row has a fixed number of bytes, which
//! are shared among its blocks so that each bit goes where it removes the most error.

use std::array::from_fn;

use image::RgbImage;

use super::bits::BitWriter;
use super::blocks::{Block, Colour, Shape, Span, distance, subtract};
use crate::signal::PictureFormat;

/// The factor by which the picture encoder counts a colour error more in a 4x4 block of one flat
/// colour, such as a bar beside the picture, where it is far more visible.
const FLAT_BLOCK_WEIGHT: f32 = 64.0;

/// Returns the encoded bytes of one picture, which must already have the width and height of
/// `format`.
pub fn encode(picture: &RgbImage, format: &PictureFormat) -> Vec<u8> {
    let block = |column: u32, row: u32| -> Block {
        from_fn(|at| {
            let (x, y) = (4 * column + at as u32 % 4, 4 * row + at as u32 / 4);
            picture[(x.min(format.width - 1), y.min(format.height - 1))].0.map(f32::from)
        })
    };
    let mut bytes = Vec::new();
    for row in 0..format.rows() {
        let blocks: Vec<Block> = (0..format.blocks_per_row()).map(|it| block(it, row)).collect();
        bytes.extend(encode_row(&blocks, 8 * format.row_bytes));
        bytes.resize(((row + 1) * format.row_bytes) as usize, 0xff);
    }
    bytes
}

/// The three ways to encode the centre colour of a compressed 4x4 block, from which its pixels are
/// offsets. The first two are relative to the centre of the block on its left.
#[derive(Clone, Copy)]
enum Centre {
    /// The centre colour of a compressed 4x4 block differs from that of the block on its left in
    /// brightness only: red, green and blue each gain twice this value.
    Lighter(i8),
    /// The centre colour of a compressed 4x4 block differs a little from that of the block on its
    /// left: every channel gains four times `all`, and red and blue also gain four times their own
    /// value.
    Near { all: i8, red: i8, blue: i8 },
    /// The centre colour of a compressed 4x4 block is given outright, as the top six bits of red,
    /// green and blue.
    New([u8; 3]),
}

impl Centre {
    /// Returns the nearest value to the `wanted` centre colour of a compressed 4x4 block in each of
    /// three encodings: absolute, a small change of colour, and a change of brightness. The changes
    /// are from `left`, the centre colour of the block on the left.
    fn choices(left: Colour, wanted: Colour) -> [Self; 3] {
        let gain = subtract(wanted, left);
        let mean = (gain[0] + gain[1] + gain[2]) / 3.0;
        let (red, blue) = (
            round_signed((gain[0] - gain[1]) / 4.0, 4),
            round_signed((gain[2] - gain[1]) / 4.0, 4),
        );
        let all = round_signed(mean / 4.0 - f32::from(red + blue) / 3.0, 8);
        let top = |channel: usize| (wanted[channel].clamp(0.0, 255.0) * (63.0 / 255.0) + 0.5) as u8;
        [
            Self::New([top(0), top(1), top(2)]),
            Self::Near { all, red, blue },
            Self::Lighter(round_signed(mean / 2.0, 8)),
        ]
    }

    /// Decodes a compressed 4x4 block's centre colour, given that of the block on its left.
    fn after(self, [r, g, b]: Colour) -> Colour {
        let full = |top: u8| f32::from(top << 2 | top >> 4);
        let plus = |channel: f32, gain: i8| channel + f32::from(gain);
        match self {
            Self::Lighter(by) => [plus(r, 2 * by), plus(g, 2 * by), plus(b, 2 * by)],
            Self::Near { all, red, blue } => {
                [plus(r, 4 * (all + red)), plus(g, 4 * all), plus(b, 4 * (all + blue))]
            }
            Self::New([r, g, b]) => [full(r), full(g), full(b)],
        }
    }

    /// Returns the number of bits that this encoding of a compressed 4x4 block's centre colour
    /// takes, including the four header bits that start every block.
    fn bits(self) -> u32 {
        match self {
            Self::Lighter(_) => 8,
            Self::Near { .. } => 14,
            Self::New(_) => 22,
        }
    }

    fn write(self, span: Span, bits: &mut BitWriter) {
        match self {
            Self::Lighter(by) => {
                [(0, 2), (by, 4)].into_iter().for_each(|(it, width)| bits.push(it, width))
            }
            Self::Near { all, red, blue } => {
                [(1, 2), (all, 4), (red, 3), (blue, 3)]
                    .into_iter()
                    .for_each(|(it, width)| bits.push(it, width));
            }
            Self::New(tops) => {
                bits.push(if matches!(span, Span::Coloured(_)) { 3 } else { 2 }, 2);
                tops.into_iter().for_each(|top| bits.push(top, 6));
            }
        }
    }
}

/// Rounds `value` to the nearest whole number in the range `-limit..limit`.
fn round_signed(value: f32, limit: i8) -> i8 {
    let bound = f32::from(limit);
    (value + bound + 0.5).clamp(0.0, 2.0 * bound - 1.0) as i8 - limit
}

#[derive(Clone, Copy)]
struct Choice<'a> {
    shape: &'a Shape,
    stated: Centre,
    centre: Colour,
}

fn encode_row(blocks: &[Block], budget: u32) -> Vec<u8> {
    let shapes: Vec<Vec<Shape>> = blocks.iter().map(Shape::all_of).collect();
    let fits = |row: &Vec<Choice>| {
        row.iter().map(|it| it.stated.bits() + it.shape.bits()).sum::<u32>() <= budget
    };
    // Bisect for the lowest price per bit, as a power of two, at which the row fits. At the highest
    // price, each block takes one byte.
    let (mut low, mut high, mut best) = (-4.0f32, 28.0, None);
    for _ in 0..10 {
        let middle = (low + high) / 2.0;
        match Some(choose(&shapes, middle.exp2())).filter(fits) {
            Some(row) => (high, best) = (middle, Some(row)),
            None => low = middle,
        }
    }
    let mut bits = BitWriter::default();
    for (choice, block) in best.unwrap_or_else(|| choose(&shapes, high.exp2())).iter().zip(blocks) {
        bits.push(choice.shape.depth, 2);
        choice.stated.write(choice.shape.span, &mut bits);
        choice.shape.write(block, choice.centre, &mut bits);
    }
    bits.into_bytes()
}

/// Chooses the cheapest encoding of each 4x4 block in a row of a picture, from left to right.
/// `shapes` holds each block's candidate encodings. The cost is the squared error plus `price` for
/// each bit used.
fn choose(shapes: &[Vec<Shape>], price: f32) -> Vec<Choice<'_>> {
    let (mut row, mut left) = (Vec::with_capacity(shapes.len()), [0.0; 3]);
    for own in shapes {
        let weight = if own.len() == 1 { 16.0 * FLAT_BLOCK_WEIGHT } else { 16.0 };
        let mut least = f32::INFINITY;
        let mut best = Choice { shape: &own[0], stated: Centre::Lighter(0), centre: left };
        for shape in own {
            let own_cost = shape.error + price * shape.bits() as f32;
            if own_cost >= least {
                continue;
            }
            // A coloured span comes only with a new centre.
            let kinds = if matches!(shape.span, Span::Coloured(_)) { 1 } else { 3 };
            for &stated in &Centre::choices(left, shape.centre)[..kinds] {
                let centre = stated.after(left);
                let cost = own_cost
                    + weight * distance(centre, shape.centre)
                    + price * stated.bits() as f32;
                if cost < least && centre.iter().all(|channel| (0.0..=255.0).contains(channel)) {
                    (least, best) = (cost, Choice { shape, stated, centre });
                }
            }
        }
        left = best.centre;
        row.push(best);
    }
    row
}
