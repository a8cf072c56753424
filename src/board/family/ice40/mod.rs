//! The iCE40 HX's ratings, from Lattice's data sheet DS1040.

pub(in crate::board) mod pins;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::time::Duration;

use crate::base::{Hertz, Note};
use crate::board::description::Board;
use crate::board::fault::Checked;
use crate::board::ratings::{BlockRam, LinkBudget, LvdsClocking, LvdsRatings, PllSetting, Ratings};

/// The highest clock for which the iCE40's output buffers are rated. With DDR outputs that is
/// 500 Mb/s per pair.
const BUFFER_RATING: Hertz = Hertz(250e6);
/// The highest frequency for which the iCE40's PLL output and global clock network are rated.
pub const PLL_RATING: Hertz = Hertz(275e6);
const LOWEST_OUTPUT: Hertz = Hertz(16e6);
const DETECTOR_MHZ: RangeInclusive<f64> = 10.0..=133.0;
const VCO_MHZ: RangeInclusive<f64> = 533.0..=1066.0;
/// The serial clock's frequency over the link clock's. Each link clock carries seven bits on a
/// lane, and each serial clock sends two.
pub const SERIAL_CLOCKS_PER_LINK_CLOCK: f64 = 3.5;

/// The delay in ps from the iCE40 LVDS serialiser's load strobe to the flip-flop that copies it on
/// the falling edge, at nextpnr's slow corner. Both flip-flops have fixed places, so the delay is
/// the same in every build.
const STROBE_PATH_PS: f64 = 1596.0;

pub struct Ice40;

impl Ratings for Ice40 {
    fn title(&self) -> &'static str {
        "iCE40"
    }

    fn check(&self, board: &Board) -> Checked<Vec<Note>> {
        pins::check(board)
    }

    fn bank(&self, board: &Board, ball: &str) -> Option<u8> {
        pins::bank(board, ball)
    }

    /// Returns the flash bytes to reserve for an iCE40's bitstream: three erase blocks, since the
    /// largest bitstream, an HX8K's, has 135 100 bytes.
    fn bitstream_room(&self, _board: &Board) -> u32 {
        0x3_0000
    }

    fn block_ram(&self, board: &Board) -> BlockRam {
        // The tools treat an HX4K as the HX8K whose die it has.
        let count = if board.device.ends_with("1k") { 16 } else { 32 };
        BlockRam { count, shapes: &[(2, 2048), (4, 1024), (8, 512), (16, 256)] }
    }

    fn pull_up_microamps(&self) -> Option<f64> {
        Some(128.0)
    }

    fn lvds(&self) -> Option<&'static dyn LvdsRatings> {
        Some(&Self)
    }
}

impl LvdsRatings for Ice40 {
    fn clocks_per_word(&self) -> u32 {
        2
    }

    fn top_bit_rate(&self, _board: &Board, overclock: bool) -> f64 {
        2.0 * ceiling(overclock).mhz()
    }

    fn has_drivers(&self) -> bool {
        false
    }

    fn lock_time(&self) -> Duration {
        Duration::from_micros(50)
    }

    fn spread(&self, board: &Board, balls: &[&str]) -> Option<String> {
        let banks: BTreeSet<_> = balls.iter().map(|ball| pins::bank(board, ball)).collect();
        (banks.len() > 1).then(|| format!("in {} I/O banks", banks.len()))
    }

    fn clockings(&self, board: &Board, overclock: bool) -> Vec<LvdsClocking> {
        let clocking = |pll: Ice40Pll| LvdsClocking::new(pll.describe(board.oscillator));
        Ice40Pll::settings(board.oscillator, ceiling(overclock)).into_iter().map(clocking).collect()
    }

    fn budget(&self, board: &Board, LvdsClocking { pll, .. }: &LvdsClocking) -> LinkBudget {
        let period = 1e12 / pll.output.0;
        // Round to whole hertz, since the PLL can make exactly 175 MHz, the threshold below.
        let mhz = pll.output.0.round() / 1e6;
        let least_duty_percent = if mhz > 175.0 { 35.0 } else { 40.0 };
        LinkBudget {
            bit: period / 2.0,
            duty_cycle: period * (50.0 - least_duty_percent) / 100.0,
            period_jitter: if mhz > 100.0 { period * 0.05 } else { 450.0 },
            phase_jitter: Some(if pll.detector.mhz() > 25.0 { period * 0.05 } else { 275.0 }),
            skew: Some(if board.device == "hx1k" { 696.0 } else { 290.0 }),
            least_duty_percent,
            strobe_duty_percent: Some(100.0 * STROBE_PATH_PS / period),
        }
    }
}

fn ceiling(overclock: bool) -> Hertz {
    if overclock { PLL_RATING } else { BUFFER_RATING }
}

/// The divider and loop filter parameters of the iCE40's PLL, `SB_PLL40_CORE`, in its simple
/// feedback mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ice40Pll {
    pub divr: u8,
    pub divf: u8,
    pub divq: u8,
    pub filter_range: u8,
}

impl Ice40Pll {
    pub fn output(&self, reference: Hertz) -> Hertz {
        let divider = (f64::from(self.divr) + 1.0) * f64::from(1u32 << self.divq);
        Hertz(reference.0 * (f64::from(self.divf) + 1.0) / divider)
    }

    fn describe(&self, reference: Hertz) -> PllSetting {
        let Self { divr, divf, divq, filter_range } = *self;
        let dividers =
            [("divr", divr), ("divf", divf), ("divq", divq), ("filter_range", filter_range)];
        PllSetting {
            output: self.output(reference),
            detector: Hertz(reference.0 / (f64::from(divr) + 1.0)),
            dividers: dividers.map(|(name, value)| (name, value.into())).into(),
        }
    }

    /// Returns one PLL setting for each output frequency up to `ceiling`, slowest first. Among
    /// settings with the same output it keeps the one with the fastest phase detector, which has
    /// the least jitter.
    pub fn settings(reference: Hertz, ceiling: Hertz) -> Vec<Self> {
        let mut settings = Vec::new();
        for divr in 0..16 {
            let detector = reference.mhz() / f64::from(divr + 1);
            let filter_range = filter_range(detector);
            for divf in 0..128 {
                let vco = reference.mhz() * f64::from(divf + 1) / f64::from(divr + 1);
                if DETECTOR_MHZ.contains(&detector) && VCO_MHZ.contains(&vco) {
                    settings.extend((1..=6).map(|divq| Self { divr, divf, divq, filter_range }));
                }
            }
        }
        settings.retain(|pll| (LOWEST_OUTPUT..=ceiling).contains(&pll.output(reference)));
        // Positive floats sort as their bits do.
        settings.sort_by_cached_key(|pll| pll.output(reference).0.to_bits());
        settings.dedup_by_key(|pll| pll.output(reference));
        settings
    }
}

/// Returns the PLL's `FILTER_RANGE` parameter for a phase detector frequency, using the same
/// thresholds as `icepll`.
fn filter_range(detector_mhz: f64) -> u8 {
    1 + [17.0, 26.0, 44.0, 66.0, 101.0].iter().filter(|&&step| detector_mhz >= step).count() as u8
}
