//! Parses DisplayPort's main stream attributes, [`Msa`], in which the source declares its timing.

use crate::panel::Axis;
use crate::signal::Polarity;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Msa {
    /// Mvid. The pixel clock is `m / n` of the symbol clock.
    pub m: u32,
    pub n: u32,
    pub h: Axis,
    pub v: Axis,
    pub bits_per_colour: u8,
}

impl Msa {
    /// Parses DisplayPort's main stream attributes from the bytes that each lane carried between
    /// the control symbols SS SS and SE.
    pub fn parse(lanes: &[Vec<u8>]) -> Result<Self, String> {
        if lanes[0].len() * lanes.len() != 36 {
            let bytes = lanes[0].len() * lanes.len();
            return Err(format!("the stream attributes have {bytes} bytes, not 36"));
        }
        let group = |index: usize| &lanes[index % lanes.len()][9 * (index / lanes.len())..][..9];
        let number = |bytes: &[u8]| bytes.iter().fold(0, |sum, &byte| 256 * sum + u32::from(byte));
        let (totals, starts, sizes, clock) = (group(0), group(1), group(2), group(3));
        let m = number(&totals[..3]);
        if [starts, sizes, clock].iter().any(|group| number(&group[..3]) != m) {
            return Err("the four copies of Mvid differ".to_owned());
        }
        let axis = |at: usize, sync: &[u8]| {
            let [total, start, active] = [totals, starts, sizes].map(|it| number(&it[at..at + 2]));
            let width = number(sync) as i32 & 0x7FFF;
            Axis {
                active,
                front: total as i32 - start as i32 - active as i32,
                sync: width,
                back: start as i32 - width,
                polarity: Some(if sync[0] & 0x80 != 0 { Polarity::Low } else { Polarity::High }),
            }
        };
        let bits_per_colour = match clock[6] & 0xFE {
            0x00 => 6,
            0x20 => 8,
            other => return Err(format!("MISC0 is {other:#04x}, which is not RGB of 6 or 8 bits")),
        };
        let (n, h, v) = (number(&clock[3..6]), axis(3, &totals[7..]), axis(5, &starts[7..]));
        if m == 0 || n == 0 {
            return Err(format!("Mvid / Nvid is {m} / {n}"));
        }
        Ok(Self { m, n, h, v, bits_per_colour })
    }

    /// Returns the mean number of pixel bytes that each of `lanes` DisplayPort lanes carries per
    /// symbol time.
    pub fn share(&self, lanes: usize) -> f64 {
        let bytes = 3.0 * f64::from(self.bits_per_colour) / 8.0;
        f64::from(self.m) / f64::from(self.n) * bytes / lanes as f64
    }
}
