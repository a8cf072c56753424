//! The [`Decoder`], which turns the lanes' slots into pixels and syncs. Which bit travels in which
//! slot is from the tables of Linux's `lvds-data-mapping` binding.

use super::raster::Syncs;
use super::setup::PanelInput;
use super::word::Word;
use crate::base::Rgb;
use crate::signal::{Mapping, Polarity};

/// Returns, for each LVDS data lane, the names of the seven bits that `mapping` sends on it in each
/// link clock, in the order in which they are sent.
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

/// Returns the colour of the pixel that one LVDS channel carried. `channel` has red, green and blue
/// in its low three bytes.
#[inline(always)]
fn pixel(channel: u32) -> Rgb {
    [channel as u8, (channel >> 8) as u8, (channel >> 16) as u8]
}

/// The pixels and timing signals that one link clock carries.
pub struct Decoded {
    /// The timing signals (DE, HS and VS) of the first LVDS channel.
    pub syncs: Syncs,
    pub pixels: [Rgb; 2],
    /// True unless there is a second channel whose DE differs from the first channel's.
    pub in_step: bool,
}

pub struct Decoder {
    /// Lookup tables that decode an LVDS channel. For each data lane and each value of its seven
    /// serial bits, they hold the colour and sync bits that the value sets.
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

    /// Decodes one LVDS channel's word into red, green and blue in the low three bytes, with DE, HS
    /// and VS above them. `lanes` has a byte for each of the channel's four data lanes.
    #[inline(always)]
    fn channel(&self, lanes: u32) -> u32 {
        let ([d0, d1, d2, d3], lanes) = (&*self.lanes, lanes as usize);
        d0[lanes & 127] | d1[lanes >> 8 & 127] | d2[lanes >> 16 & 127] | d3[lanes >> 24 & 127]
    }

    #[inline(always)]
    pub fn decode(&self, word: Word) -> Decoded {
        let (first, second) = (self.channel(word as u32), self.channel((word >> 32) as u32));
        let de = (first & DE != 0) != self.de_is_low;
        Decoded {
            syncs: Syncs { de, hs: first & HS != 0, vs: first & VS != 0 },
            pixels: [pixel(first), pixel(second)],
            in_step: !self.is_dual || (first ^ second) & DE == 0,
        }
    }
}
