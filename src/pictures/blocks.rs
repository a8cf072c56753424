//! Fits encodings to one block of 4x4 pixels. An encoding, or [`Shape`], has a centre colour, a
//! [`Span`] of colour around it, and for each pixel a weight that says where along the span it
//! lies.

use std::array::from_fn;

use super::bits::BitWriter;
use crate::signal::PictureFormat;

pub type Colour = [f32; 3];
pub type Block = [Colour; 16];

/// The magnitudes of a pixel's weight in picture compression: the signed multiple of a colour step
/// by which the pixel differs from its 4x4 block's centre colour. The index is the block's bits per
/// pixel. One of those bits is the sign, and the others choose a magnitude.
const WEIGHTS: [&[f32]; 4] = [&[], &[8.0], &[3.0, 8.0], &[1.0, 3.0, 6.0, 8.0]];

/// The direction and size of the colour variation within a block of 4x4 pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Span {
    None,
    /// The colours in a compressed 4x4 block vary equally in red, green and blue. The size of the
    /// variation is given as an index into [`PictureFormat::GREY_SPANS`].
    Grey(u8),
    /// The colours in a compressed 4x4 block vary by a different amount, or span, in each channel.
    /// The values are half of the span of red, of green and of blue.
    Coloured([i8; 3]),
}

impl Span {
    fn nearest_grey(span: Colour) -> Self {
        let wanted = (span[0] + span[1] + span[2]) / 3.0;
        let miss =
            |index: &u8| (f32::from(PictureFormat::GREY_SPANS[usize::from(*index)]) - wanted).abs();
        Self::Grey((0..16).min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(0))
    }

    fn nearest_coloured(span: Colour) -> Self {
        Self::Coloured(span.map(|it| (it / 2.0).round().clamp(-32.0, 31.0) as i8))
    }

    /// Returns the change in red, green and blue for each unit of a pixel's weight, the number that
    /// says how far the pixel lies from its compressed block's centre colour.
    fn step(self) -> Colour {
        match self {
            Self::None => [0.0; 3],
            Self::Grey(index) => {
                [f32::from(PictureFormat::GREY_SPANS[usize::from(index)]) / 4.0; 3]
            }
            Self::Coloured(halves) => halves.map(|half| f32::from(half) / 2.0),
        }
    }
}

/// One way to compress a block of 4x4 pixels, as offsets along a line in RGB space from a centre
/// colour, with the centre colour that suits it best.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The number of bits that each pixel of a compressed 4x4 block takes to say how far it lies
    /// from the block's centre colour, from 0 for a flat block to 3.
    pub depth: u8,
    pub span: Span,
    pub centre: Colour,
    /// The sum of squared errors that this encoding leaves over a 4x4 block's pixels and channels,
    /// if the block's centre colour is stored exactly.
    pub error: f32,
}

impl Shape {
    /// Returns the candidate encodings of a block of 4x4 pixels: first a flat colour, then, unless
    /// that is exact, 1 to 3 bits per pixel, each with variation in brightness only and with
    /// variation in colour.
    pub fn all_of(block: &Block) -> Vec<Self> {
        let mean: Colour =
            from_fn(|channel| block.iter().map(|it| it[channel]).sum::<f32>() / 16.0);
        let around: Block = block.map(|pixel| subtract(pixel, mean));
        let error = around.iter().map(|&it| dot(it, it)).sum();
        let mut shapes = vec![Self { depth: 0, span: Span::None, centre: mean, error }];
        if error > 0.0 {
            let ways = [
                ([1.0; 3], Span::nearest_grey as fn(Colour) -> Span),
                (principal_axis(&around), Span::nearest_coloured),
            ];
            for (axis, nearest) in ways {
                let places = around.map(|pixel| dot(pixel, axis));
                let fit =
                    |depth| Self::fit(mean, &around, depth, &weights(&places, depth), nearest);
                shapes.extend((1..=3).map(fit));
            }
        }
        shapes
    }

    fn fit(
        mean: Colour,
        around: &Block,
        depth: u8,
        weights: &[f32; 16],
        nearest: fn(Colour) -> Span,
    ) -> Self {
        let span = nearest(from_fn(|channel| 4.0 * slope(&around.map(|it| it[channel]), weights)));
        let (step, middle) = (span.step(), average(weights));
        let miss = |pixel: usize| subtract(around[pixel], multiply(step, weights[pixel] - middle));
        let error = (0..16).map(miss).map(|it| dot(it, it)).sum();
        Self { depth, span, centre: subtract(mean, multiply(step, middle)), error }
    }

    /// Returns the number of bits that a compressed 4x4 block takes for its range of colours and
    /// for its 16 pixels' positions in that range.
    pub fn bits(&self) -> u32 {
        let span = match self.span {
            Span::None => 0,
            Span::Grey(_) => 4,
            Span::Coloured(_) => 18,
        };
        span + 16 * u32::from(self.depth)
    }

    /// Writes a compressed 4x4 block's range of colours, and then each pixel's best position in
    /// that range. `centre` is the colour at the middle of the range as the decoder will have it,
    /// which may differ from the ideal one.
    pub fn write(&self, block: &Block, centre: Colour, bits: &mut BitWriter) {
        match self.span {
            Span::None => return,
            Span::Grey(index) => bits.push(index, 4),
            Span::Coloured(halves) => halves.into_iter().for_each(|half| bits.push(half, 6)),
        }
        let (sizes, step) = (WEIGHTS[usize::from(self.depth)], self.span.step());
        let signed = sizes.iter().copied().chain(sizes.iter().map(|size| -size));
        let shade =
            |weight: f32| subtract(centre, multiply(step, -weight)).map(|it| it.clamp(0.0, 255.0));
        let palette: Vec<Colour> = signed.map(shade).collect();
        for &pixel in block {
            let misses = palette.iter().map(|&colour| distance(pixel, colour));
            let best = (0..8u8).zip(misses).min_by(|a, b| a.1.total_cmp(&b.1));
            bits.push(best.map_or(0, |(code, _)| code), self.depth.into());
        }
    }
}

/// Quantises the pixels of a 4x4 block: returns for each the signed level, of those that `depth`
/// bits allow, that fits it best. `places` are the pixels' positions along the line in RGB space on
/// which the block's colours are encoded, with a mean of 0.
fn weights(places: &[f32; 16], depth: u8) -> [f32; 16] {
    let (least, most) = places.iter().fold((0f32, 0f32), |(a, b), &it| (a.min(it), b.max(it)));
    let (mut middle, mut step) = ((least + most) / 2.0, (most - least) / 16.0);
    let (sizes, mut weights) = (WEIGHTS[usize::from(depth)], [0.0; 16]);
    for _ in 0..2 {
        for (weight, place) in weights.iter_mut().zip(places) {
            let (away, mut size) = (place - middle, sizes[0]);
            for &larger in &sizes[1..] {
                if 2.0 * away.abs() > (size + larger) * step {
                    size = larger;
                }
            }
            *weight = size.copysign(away);
        }
        step = slope(places, &weights);
        middle = -step * average(&weights);
    }
    weights
}

/// Returns the slope of the least-squares line through `values` plotted against `weights`.
fn slope(values: &[f32; 16], weights: &[f32; 16]) -> f32 {
    let (middle, mut together, mut spread) = (average(weights), 0.0, f32::EPSILON);
    for (value, weight) in values.iter().zip(weights) {
        together += value * (weight - middle);
        spread += (weight - middle) * (weight - middle);
    }
    together / spread
}

/// Returns the direction in RGB space along which the pixels of a 4x4 block vary most. `around`
/// holds the pixels minus their mean. It uses power iteration, starting from the farthest pixel.
fn principal_axis(around: &Block) -> Colour {
    let farthest = around.iter().max_by(|a, b| dot(**a, **a).total_cmp(&dot(**b, **b)));
    (0..3).fold(farthest.copied().unwrap_or_default(), |axis, _| {
        let next =
            around.iter().fold([0.0; 3], |sum, &it| subtract(sum, multiply(it, -dot(it, axis))));
        multiply(next, 1.0 / dot(next, next).sqrt().max(f32::EPSILON))
    })
}

fn average(values: &[f32; 16]) -> f32 {
    values.iter().sum::<f32>() / 16.0
}

fn dot(a: Colour, b: Colour) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn multiply(a: Colour, factor: f32) -> Colour {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

pub fn subtract(a: Colour, b: Colour) -> Colour {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

/// Returns the squared distance between two colours in RGB space.
pub fn distance(a: Colour, b: Colour) -> f32 {
    dot(subtract(a, b), subtract(a, b))
}
