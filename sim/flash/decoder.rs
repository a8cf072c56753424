//! Decodes the stored pictures in a flash image into the frames that a panel should show. The
//! format is that of docs/store.md.

use crate::base::{Image, Rgb};

/// The thresholds of the 2x2 ordered dither that reduces 8-bit colours to 6 bits, indexed by line
/// and then by column.
const DITHER: [[i32; 2]; 2] = [[0, 2], [3, 1]];
/// The colour span that each 4-bit code stands for, in a compressed 8x8 pixel block whose red,
/// green and blue share one span. The span scales how far the block's pixels lie from its centre
/// colour.
const GREY_SPANS: [i32; 16] = [1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 19, 24, 30, 38, 48, 63];

/// A reference decoder for the stored pictures in a flash image.
pub struct Decoder<'a> {
    /// The flash's contents, starting at the directory that lists the stored pictures.
    pub bytes: &'a [u8],
    /// The flash address of the directory that lists the stored pictures, which is also where the
    /// decoder's bytes begin.
    pub offset: u32,
    /// The number of bytes from the start of one row of 8x8 blocks to the start of the next.
    pub row_bytes: u32,
    /// The panel's width and height in pixels, and its bits per colour.
    pub screen: (u32, u32, u8),
}

/// One entry of the flash's directory of stored pictures: a picture, how long it is shown, and
/// which entry follows it.
struct Entry {
    /// The index, in the flash's directory of pictures, of the entry that is shown after this one.
    next: u32,
    address: u32,
    /// The number of the panel's frames for which a stored picture is shown.
    frames: u32,
}

impl Decoder<'_> {
    /// Returns the stored picture that the panel shows in frame `number`, counted from 0 at
    /// power-up, if nobody chooses another slide.
    pub fn frame(&self, mut number: u32) -> Image {
        let mut entry = self.entry(0);
        while let Some(later) = number.checked_sub(entry.frames.max(1)) {
            (number, entry) = (later, self.entry(entry.next));
        }
        self.picture(entry.address)
    }

    /// Decodes slide `number` of the slide show in the flash. For an animation, it returns the
    /// first picture.
    #[cfg(test)]
    pub fn slide(&self, number: u32) -> Image {
        self.picture(self.entry(number).address)
    }

    fn fields_at(&self, address: u32) -> BitReader<'_> {
        BitReader { bytes: self.bytes, at: 8 * address.saturating_sub(self.offset) as usize }
    }

    fn entry(&self, number: u32) -> Entry {
        let mut fields = self.fields_at(self.offset + 16 * number + 4);
        let [next, page, frames] = [16, 16, 24].map(|width| fields.unsigned(width) as u32);
        Entry { next, address: 256 * page, frames }
    }

    fn picture(&self, address: u32) -> Image {
        let (width, height, bits) = self.screen;
        let row = |row: u32| {
            let (mut fields, mut centre) = (self.fields_at(address + row * self.row_bytes), [0; 3]);
            (0..width.div_ceil(8)).map(|_| block(&mut fields, &mut centre)).collect::<Vec<_>>()
        };
        let rows: Vec<_> = (0..height.div_ceil(8)).map(row).collect();
        Image::from_fn(width, height, bits, |x, y| {
            let (x, y) = (x as usize, y as usize);
            let stored = rows[y / 8][x / 8][y / 2 % 4 * 4 + x / 2 % 4];
            let dithered =
                |full: u8| ((i32::from(full - full / 64) + DITHER[y % 2][x % 2]) / 4) as u8;
            if bits == 6 { stored.map(dithered) } else { stored }
        })
    }
}

/// Decodes one 8x8 pixel block of a compressed picture into its 16 colours, one for each square of
/// 2x2. `centre` holds the centre colour of the block to the left, and is updated to this block's.
fn block(fields: &mut BitReader, centre: &mut [i32; 3]) -> [Rgb; 16] {
    let (depth, kind) = (fields.unsigned(2) as u32, fields.unsigned(2));
    let gains = match kind {
        0 => Some([2 * fields.signed(4); 3]),
        1 => {
            let [all, red, blue] = [4, 3, 3].map(|width| 4 * fields.signed(width));
            Some([all + red, all, all + blue])
        }
        _ => None,
    };
    for (channel, value) in centre.iter_mut().enumerate() {
        *value = match gains {
            Some(gains) => (*value + gains[channel]).rem_euclid(256),
            None => fields.unsigned(6) * 65 / 16,
        };
    }
    let span = match (depth, kind) {
        (0, _) => [0; 3],
        (_, 3) => [(); 3].map(|()| 2 * fields.signed(6)),
        _ => [GREY_SPANS[fields.unsigned(4) as usize]; 3],
    };
    let weights: &[i32] = match depth {
        0 => &[0],
        1 => &[8, -8],
        2 => &[3, 8, -3, -8],
        _ => &[1, 3, 6, 8, -1, -3, -6, -8],
    };
    [(); 16].map(|()| {
        let weight = weights[fields.unsigned(depth) as usize];
        [0, 1, 2].map(|it| ((4 * centre[it] + weight * span[it] + 2) / 4).clamp(0, 255) as u8)
    })
}

/// Reads bit fields from the flash's bytes, most significant bit first. Past the end it reads ones,
/// as from an erased flash.
struct BitReader<'a> {
    bytes: &'a [u8],
    /// The position of the next bit field to read, in bits from the start of the flash's data.
    at: usize,
}

impl BitReader<'_> {
    fn unsigned(&mut self, width: u32) -> i32 {
        (0..width).fold(0, |value, _| {
            let byte = self.bytes.get(self.at / 8).copied().unwrap_or(0xff);
            let bit = byte >> (7 - self.at % 8) & 1;
            self.at += 1;
            2 * value + i32::from(bit)
        })
    }

    fn signed(&mut self, width: u32) -> i32 {
        self.unsigned(width) << (32 - width) >> (32 - width)
    }
}
