//! What the planner and the wiring need to know of an FPGA family. Each file of `family/` answers.

use std::time::Duration;

use super::description::Board;
use super::fault::Checked;
use crate::base::{Hertz, Note};
use crate::signal::{LinkKind, LinkRate, LvdsFormat};

/// One family's data sheet.
pub trait Ratings {
    /// As its maker writes it, such as `iCE40`.
    fn title(&self) -> &'static str;

    /// The family's own rules for a board. Returns the warnings.
    fn check(&self, board: &Board) -> Checked<Vec<Note>>;

    /// The I/O bank that a ball is in, if that is known.
    fn bank(&self, board: &Board, ball: &str) -> Option<u8>;

    /// The most that a pin's pull-up gives until the FPGA is configured. `None` if it has none.
    fn pull_up_microamps(&self) -> Option<f64>;

    /// The bytes at the flash's start that are kept for the bitstream, in whole blocks of 64 KiB, which
    /// a loader erases together. 0 if the FPGA keeps it elsewhere.
    fn bitstream_room(&self, board: &Board) -> u32;

    /// Whether its tools can put a flip-flop's output on a clock network.
    fn can_divide_clocks(&self) -> bool {
        true
    }

    /// `None` unless the family has a PHY for LVDS.
    fn lvds(&self) -> Option<&'static dyn LvdsRatings> {
        None
    }

    /// `None` unless the family has a PHY for eDP.
    fn edp(&self) -> Option<&'static dyn EdpRatings> {
        None
    }

    /// Never empty. A panel that names no link gets the first of them that its board has pins for.
    fn links(&self) -> Vec<LinkKind> {
        let edp = self.edp().map(|_| LinkKind::Edp);
        edp.into_iter().chain(self.lvds().map(|_| LinkKind::Lvds)).collect()
    }
}

/// What a family's LVDS PHY can do.
pub trait LvdsRatings {
    /// The link clocks that its serialiser takes at once: 1 or 2.
    fn clocks_per_word(&self) -> u32;

    /// In Mb/s per pair: what its outputs are rated for, or with `overclock` what its clocks reach.
    fn top_bit_rate(&self, board: &Board, overclock: bool) -> f64;

    /// Whether it has true LVDS drivers. Plain outputs need a network of resistors.
    fn has_drivers(&self) -> bool;

    /// The longest that its PLL takes to lock.
    fn lock_time(&self) -> Duration;

    /// Such as `in 2 I/O banks`, if these balls lie where the data sheet does not limit their skew.
    fn spread(&self, board: &Board, balls: &[&str]) -> Option<String>;

    /// A way to make each link clock up to that bit rate, slowest first.
    fn clockings(&self, board: &Board, overclock: bool) -> Vec<LvdsClocking>;

    fn budget(&self, board: &Board, clocking: &LvdsClocking) -> LinkBudget;
}

/// What a family's eDP PHY can do.
pub trait EdpRatings {
    /// The fastest word clock that the patterns and the console can meet.
    fn top_word_clock(&self) -> Hertz;

    /// A way to make each word clock up to `ceiling`, slowest first.
    fn word_plls(&self, board: &Board, ceiling: Hertz) -> Vec<PllSetting>;

    /// The way to make the transceiver's reference clock, if the board's oscillator allows one.
    fn reference_pll(&self, board: &Board, rate: LinkRate) -> Option<PllSetting>;
}

/// A PLL's dividers, and what they make of the board's oscillator.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PllSetting {
    pub output: Hertz,
    /// The rate at which the phase detector compares. The faster, the less jitter.
    pub detector: Hertz,
    /// Each under its name in `plan --json`.
    pub dividers: Vec<(&'static str, u32)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LvdsClocking {
    pub link_clock: Hertz,
    /// Its output is the serial clock.
    pub pll: PllSetting,
}

impl LvdsClocking {
    /// Every family sends a bit on each edge of its serial clock.
    pub(super) fn new(pll: PllSetting) -> Self {
        Self { link_clock: Hertz(pll.output.0 / (LvdsFormat::SLOTS / 2.0)), pll }
    }
}

/// What an FPGA's worst case may take of a bit. Times are picoseconds, peak to peak, and `None`
/// where no figure is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LinkBudget {
    pub bit: f64,
    /// A bit is half a serial clock, so an error in duty cycle is an error in its width.
    pub duty_cycle: f64,
    pub period_jitter: f64,
    pub phase_jitter: Option<f64>,
    /// Between the outputs of one bank or side.
    pub skew: Option<f64>,
    /// The least share of its period for which the PLL's output is high.
    pub least_duty_percent: f64,
    /// The share that a serialiser in the fabric needs, since its load strobe has only the high
    /// phase to cross in.
    pub strobe_duty_percent: Option<f64>,
}

impl LinkBudget {
    /// How far an edge may be off, either way, for common FPD-Link receivers at 66 to 85 MHz. The
    /// panels state no figure.
    pub const RECEIVER_MARGIN: f64 = 300.0;

    /// The time in each bit for which every pair of a channel is steady.
    pub fn eye(&self) -> f64 {
        (self.bit - self.duty_cycle - self.jitter() - self.skew.unwrap_or(0.0)).max(0.0)
    }

    /// How far an edge may lie from where the receiver expects it. Its PLL settles in the middle of
    /// the clock's edges, which halves each spread; a data pair's skew from the clock stays whole.
    pub fn edge_error(&self) -> f64 {
        (self.duty_cycle + self.jitter()) / 2.0 + self.skew.unwrap_or(0.0)
    }

    fn jitter(&self) -> f64 {
        self.period_jitter + self.phase_jitter.unwrap_or(0.0)
    }
}
