//! Compares received frames with the expected pictures, and names the kind of fault that explains a
//! difference.

use super::row::Row;
use crate::base::{Image, Rgb};

const NAME: &str = "pixels";
const LIMIT: &str = "all as expected";

/// A function from a frame's number to the picture that the frame should hold. Frame 0 is the first
/// after the link is turned on.
pub type Expected = Box<dyn Fn(u32) -> Image>;

/// Compares each received frame with its expected picture, and counts the wrong pixels.
pub struct PixelJudge {
    expected: Option<Expected>,
    compared: u64,
    wrong: u64,
    cause: Option<String>,
}

impl PixelJudge {
    pub fn new(expected: Option<Expected>) -> Self {
        Self { expected, compared: 0, wrong: 0, cause: None }
    }

    /// Returns the picture that the panel should show in frame `number` at `bits` bits per colour,
    /// if one is expected.
    pub fn expected(&self, number: u32, bits: u8) -> Option<Image> {
        self.expected.as_ref().map(|expected| expected(number).with_bits(bits))
    }

    pub fn frame(&mut self, number: u32, seen: &Image) {
        let Some(expected) = self.expected(number, seen.bits) else { return };
        self.compared += seen.pixels.len() as u64;
        if *seen == expected {
            return;
        }
        if (seen.width, seen.height) != (expected.width, expected.height) {
            self.wrong += seen.pixels.len() as u64;
            self.cause = Some(format!(
                "the expected picture is {}x{}, but the panel shows {}x{}",
                expected.width, expected.height, seen.width, seen.height
            ));
            return;
        }
        let both = seen.pixels.iter().zip(&expected.pixels);
        let mut wrong = both.enumerate().filter(|(_, (seen, expected))| seen != expected);
        let Some((index, (is, should))) = wrong.next() else { return };
        self.wrong += 1 + wrong.count() as u64;
        self.cause.get_or_insert_with(|| {
            let (x, y) = (index % seen.width as usize, index / seen.width as usize);
            let first = format!("pixel ({x}, {y}) of frame {number} is {is:?}, not {should:?}");
            match shift(seen, &expected).or_else(|| bit_faults(seen, &expected)) {
                Some(kind) => format!("{kind}: {first}"),
                None => first,
            }
        });
    }

    pub fn has_expectation(&self) -> bool {
        self.expected.is_some()
    }

    pub fn has_failed(&self) -> bool {
        self.cause.is_some()
    }

    pub fn row(&self) -> Row {
        if self.compared == 0 {
            return Row::unseen(NAME, LIMIT)
                .about("the pixels")
                .required_if(self.expected.is_some());
        }
        let measured = format!("{} of {} wrong", self.wrong, self.compared);
        Row::check(NAME, &measured, LIMIT, self.cause.clone())
    }
}

/// Describes the offset if `seen` is `expected` moved by a few pixels or lines. A pipeline with the
/// wrong latency causes that.
fn shift(seen: &Image, expected: &Image) -> Option<String> {
    const REACH: i32 = 16;
    let (width, height) = (seen.width as i32, seen.height as i32);
    let matches = |right: i32, down: i32| {
        (down.max(0)..height + down.min(0)).all(|y| {
            (right.max(0)..width + right.min(0)).all(|x| {
                seen.pixel(x as u32, y as u32)
                    == expected.pixel((x - right) as u32, (y - down) as u32)
            })
        })
    };
    let across = (1..=REACH.min(width / 4)).flat_map(|n| [(n, 0), (-n, 0)]);
    let upright = (1..=2.min(height / 4)).flat_map(|n| [(0, n), (0, -n)]);
    let (right, down) = across.chain(upright).find(|&(right, down)| matches(right, down))?;
    let way = match (right.signum(), down.signum()) {
        (1, _) => "to the right",
        (-1, _) => "to the left",
        (_, 1) => "down",
        _ => "up",
    };
    Some(format!("the picture is moved {} px {way}", (right + down).abs()))
}

/// Describes the difference as faults of single colour bits (stuck, inverted, exchanged or copied),
/// if it is one. The faults may cover the whole picture, or only every second column, which is one
/// of two LVDS channels.
fn bit_faults(seen: &Image, expected: &Image) -> Option<String> {
    let mut columns = [BitSources::new(), BitSources::new()];
    let width = seen.width as usize;
    for (seen, expected) in seen.pixels.chunks(width).zip(expected.pixels.chunks(width)) {
        for (x, (&seen, &expected)) in seen.iter().zip(expected).enumerate() {
            columns[x % 2].add(seen, expected);
        }
    }
    let [even, odd] = columns;
    if even.is_sound() || odd.is_sound() {
        let (faulty, first) = if even.is_sound() { (odd, 1) } else { (even, 0) };
        return Some(format!("{} in every second column from x = {first}", faulty.explain()?));
    }
    even.and(&odd).explain()
}

/// The evidence for finding stuck, inverted or exchanged colour bits. For each of a pixel's 24
/// received bits, it has two masks: the expected pixel's bits that it has always equalled, and
/// those that it has always been the inverse of. Bit 24 of a mask stands for a constant 0.
struct BitSources {
    same: [u32; 24],
    opposite: [u32; 24],
}

impl BitSources {
    const ZERO: u32 = 1 << 24;

    fn new() -> Self {
        Self { same: [2 * Self::ZERO - 1; 24], opposite: [2 * Self::ZERO - 1; 24] }
    }

    fn add(&mut self, seen: Rgb, expected: Rgb) {
        let word = |[red, green, blue]: Rgb| u32::from_le_bytes([red, green, blue, 0]);
        let (seen, expected) = (word(seen), word(expected));
        for bit in 0..24 {
            let differs = expected ^ (seen >> bit & 1).wrapping_neg();
            self.same[bit] &= !differs;
            self.opposite[bit] &= differs;
        }
    }

    fn and(&self, other: &Self) -> Self {
        Self {
            same: std::array::from_fn(|bit| self.same[bit] & other.same[bit]),
            opposite: std::array::from_fn(|bit| self.opposite[bit] & other.opposite[bit]),
        }
    }

    fn follows(&self, bit: usize, source: usize) -> bool {
        self.same[bit] >> source & 1 != 0
    }

    fn is_sound(&self) -> bool {
        (0..24).all(|bit| self.follows(bit, bit))
    }

    fn explain(&self) -> Option<String> {
        let name = |bit: usize| format!("{}{}", ["R", "G", "B"][bit / 8], bit % 8);
        let wrong: Vec<usize> = (0..24).filter(|&bit| !self.follows(bit, bit)).collect();
        let mut faults = Vec::new();
        for &bit in &wrong {
            let partner = wrong.iter().find(|&&it| self.follows(bit, it) && self.follows(it, bit));
            let it = name(bit);
            faults.push(match partner {
                Some(&other) if other < bit => continue,
                Some(&other) => format!("colour bits {it} and {} are exchanged", name(other)),
                None if self.same[bit] & Self::ZERO != 0 => format!("colour bit {it} is always 0"),
                None if self.opposite[bit] & Self::ZERO != 0 => {
                    format!("colour bit {it} is always 1")
                }
                None if self.opposite[bit] >> bit & 1 != 0 => {
                    format!("colour bit {it} is inverted")
                }
                None => {
                    let source = (0..24).find(|&source| self.follows(bit, source))?;
                    format!("colour bit {it} carries {}", name(source))
                }
            });
        }
        // A longer list describes another picture, not a fault in this one.
        (faults.len() <= 8).then(|| faults.join(", "))
    }
}
