//! Which bit travels in which slot, from the tables of Linux's `lvds-data-mapping` binding.

use super::raster::Syncs;
use super::setup::PanelInput;
use super::word::Word;
use crate::base::Rgb;
use crate::signal::{Mapping, Polarity};

/// A lane a row, slot 0 first.
fn table(mapping: Mapping) -> [&'static str; 4] {
    match mapping {
        Mapping::Jeida18 => [
            "G0 R5 R4 R3 R2 R1 R0", //
            "B1 B0 G5 G4 G3 G2 G1",
            "DE VS HS B5 B4 B3 B2",
            "",
        ],
        Mapping::Jeida24 => [
            "G2 R7 R6 R5 R4 R3 R2",
            "B3 B2 G7 G6 G5 G4 G3",
            "DE VS HS B7 B6 B5 B4",
            "-- B1 B0 G1 G0 R1 R0",
        ],
        Mapping::Vesa24 => [
            "G0 R5 R4 R3 R2 R1 R0",
            "B1 B0 G5 G4 G3 G2 G1",
            "DE VS HS B5 B4 B3 B2",
            "-- B7 B6 G7 G6 R7 R6",
        ],
    }
}

// A decoded channel is red, green and blue in its low three bytes, and these above them.
const DE: u32 = 1 << 24;
const HS: u32 = 1 << 25;
const VS: u32 = 1 << 26;

fn meaning(name: &str) -> u32 {
    match name.as_bytes() {
        b"DE" => DE,
        b"HS" => HS,
        b"VS" => VS,
        [b'R', bit] => 1 << (bit - b'0'),
        [b'G', bit] => 0x100 << (bit - b'0'),
        [b'B', bit] => 0x1_0000 << (bit - b'0'),
        _ => 0,
    }
}

/// What one link clock carries.
pub struct Decoded {
    /// Of the first channel.
    pub syncs: Syncs,
    pub pixels: [Rgb; 2],
    /// The second channel's DE is the first's.
    pub in_step: bool,
}

pub struct Decoder {
    /// What each value of each lane contributes.
    lanes: Box<[[u32; 128]; 4]>,
    is_dual: bool,
    de_is_low: bool,
}

impl Decoder {
    pub fn new(input: PanelInput) -> Self {
        let mut lanes = Box::new([[0; 128]; 4]);
        for (values, names) in lanes.iter_mut().zip(table(input.mapping)) {
            for (slot, name) in names.split_whitespace().enumerate() {
                let bit = if input.mirror { slot } else { 6 - slot };
                for (value, decoded) in values.iter_mut().enumerate() {
                    *decoded |= meaning(name) * (value as u32 >> bit & 1);
                }
            }
        }
        Self { lanes, is_dual: input.channels == 2, de_is_low: input.de_polarity == Polarity::Low }
    }

    #[inline]
    pub fn decode(&self, word: Word) -> Decoded {
        let bytes = word.to_le_bytes();
        let [first, second] = [0, 4].map(|base| {
            (0..4)
                .fold(0, |all, lane| all | self.lanes[lane][usize::from(bytes[base + lane] & 127)])
        });
        let de = (first & DE != 0) != self.de_is_low;
        Decoded {
            syncs: Syncs { de, hs: first & HS != 0, vs: first & VS != 0 },
            pixels: [first, second].map(|bits| [bits as u8, (bits >> 8) as u8, (bits >> 16) as u8]),
            in_step: !self.is_dual || (first ^ second) & DE == 0,
        }
    }
}
