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

    /// Returns the current with which each leg of a pair feeds the panel until the FPGA is configured.
    /// It is `None` where a resistor network leads that current to ground, or where there is none.
    fn leg_leak_microamps(&self) -> Option<f64> {
        self.pull_up_microamps().filter(|_| self.lvds().is_some_and(|phy| phy.has_drivers()))
    }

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

    /// The link clocks, in MHz, for which that margin is stated. It is wider below them.
    const RECEIVER_MHZ: [f64; 2] = [66.0, 85.0];

    /// Returns what follows from these figures at a link clock, a sentence each.
    pub fn conclusion(&self, link_clock: Hertz) -> Vec<String> {
        let ([lowest, highest], margin) = (Self::RECEIVER_MHZ, Self::RECEIVER_MARGIN);
        let spare = margin - self.edge_error().round();
        let figures = [("phase jitter", self.phase_jitter), ("skew", self.skew)];
        let unknown: Vec<&str> =
            figures.iter().filter(|it| it.1.is_none()).map(|it| it.0).collect();
        let comparison = match spare {
            0.0 => "just reach".into(),
            ..0.0 => format!("are {} ps beyond", -spare),
            _ => format!("are {spare} ps inside"),
        };
        let mut sentences = vec![format!(
            "Common receivers allow an edge to be {margin} ps off at {lowest} to {highest} MHz. These \
             figures {comparison} that."
        )];
        if !unknown.is_empty() {
            sentences.push(format!(
                "The FPGA's {} {} unknown and counted as 0, so the real error may be larger.",
                unknown.join(" and "),
                if unknown.len() == 1 { "is" } else { "are" }
            ));
        }
        let misses_strobe = self.strobe_duty_percent.filter(|&it| it > self.least_duty_percent);
        sentences.extend(misses_strobe.map(|needed| {
            format!(
                "The serialiser needs a duty cycle of {} %, and the PLL promises only {} %.",
                needed.ceil(),
                self.least_duty_percent
            )
        }));
        let has_no_room = spare < 0.0 || spare == 0.0 && !unknown.is_empty();
        let is_beyond = has_no_room && link_clock.mhz() >= lowest;
        sentences.push(if is_beyond || misses_strobe.is_some() {
            "Worst-case figures do not guarantee the link at this rate, though typical parts may hold it."
                .into()
        } else if has_no_room {
            format!("Receivers allow more at {link_clock}, but how much is unknown, so the budget is open.")
        } else if link_clock.mhz() > highest {
            format!("What receivers allow at {link_clock} is unknown, so the budget is open.")
        } else if !unknown.is_empty() {
            format!("The budget is met only if what is unknown moves an edge by {spare} ps or less.")
        } else {
            "The budget is met even in the worst case.".into()
        });
        sentences
    }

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

#[cfg(test)]
mod tests {
    use super::*;

    /// No built-in family states every figure and also meets the margin, so this one is made up.
    #[test]
    fn a_budget_is_met_only_if_every_figure_is_known_and_inside_its_limit() {
        // An edge is off by (200 + 100 + 100) / 2 + 100, which is just the 300 ps allowed.
        let sound = LinkBudget {
            bit: 2000.0,
            duty_cycle: 200.0,
            period_jitter: 100.0,
            phase_jitter: Some(100.0),
            skew: Some(100.0),
            least_duty_percent: 45.0,
            strobe_duty_percent: Some(45.0),
        };
        let late = LinkBudget { skew: Some(101.0), ..sound };
        for (budget, mhz, verdict) in [
            (sound, 70.0, "is met even in the worst case"),
            (sound, 40.0, "is met even in the worst case"),
            (sound, 90.0, "at 90.000 MHz is unknown"),
            (late, 70.0, "do not guarantee"),
            (late, 40.0, "more at 40.000 MHz, but how much is unknown"),
            (LinkBudget { skew: None, ..sound }, 70.0, "by 100 ps or less"),
            (LinkBudget { strobe_duty_percent: Some(46.0), ..sound }, 70.0, "do not guarantee"),
        ] {
            let last = budget.conclusion(Hertz(mhz * 1e6)).pop().unwrap();
            assert!(last.contains(verdict), "{last}");
        }
    }
}
