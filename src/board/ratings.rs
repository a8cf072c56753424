//! The traits through which the planner and the wiring learn an FPGA family's limits: [`Ratings`],
//! [`LvdsRatings`] and [`EdpRatings`]. Each folder of `family/` implements them. [`LinkBudget`]
//! holds the worst-case timing of an LVDS link.

use std::time::Duration;

use super::description::Board;
use super::fault::Checked;
use crate::base::{Hertz, Note};
use crate::signal::{LinkKind, LinkRate, LvdsFormat};

/// The limits and rules that an FPGA family's data sheet sets, as far as relight needs them.
pub trait Ratings {
    /// Returns the family's name as its maker writes it, such as `iCE40`.
    fn title(&self) -> &'static str;

    /// Checks a board against the rules of this FPGA family, and returns any warnings.
    fn check(&self, board: &Board) -> Checked<Vec<Note>>;

    /// Returns the number of the I/O bank that holds a ball, if that is known.
    fn bank(&self, board: &Board, ball: &str) -> Option<u8>;

    /// Returns the highest current, in microamps, that a pin's pull-up sources before the FPGA is
    /// configured. Returns `None` if the pins have no pull-up then.
    fn pull_up_microamps(&self) -> Option<f64>;

    /// Returns the current, in microamps, that each leg of an LVDS pair leaks into the panel before
    /// the FPGA is configured. Returns `None` if the pins have no pull-ups, or if a resistor
    /// network leads their current to ground.
    fn leg_leak_microamps(&self) -> Option<f64> {
        self.pull_up_microamps().filter(|_| self.lvds().is_some_and(|phy| phy.has_drivers()))
    }

    /// Returns how many bytes at the start of the flash are reserved for the bitstream, in whole
    /// erase blocks of 64 KiB. Returns 0 if the FPGA stores its bitstream elsewhere.
    fn bitstream_room(&self, board: &Board) -> u32;

    /// Returns the block RAM that the board's FPGA has.
    fn block_ram(&self, board: &Board) -> BlockRam;

    /// Returns whether the family's tools can route a flip-flop's output onto a clock network,
    /// which a clock divider in logic needs.
    fn can_divide_clocks(&self) -> bool {
        true
    }

    /// Returns the ratings of the family's LVDS PHY, or `None` if it cannot send LVDS.
    fn lvds(&self) -> Option<&'static dyn LvdsRatings> {
        None
    }

    /// Returns the ratings of the family's eDP PHY, or `None` if it cannot send eDP.
    fn edp(&self) -> Option<&'static dyn EdpRatings> {
        None
    }

    /// Returns the kinds of link that the family can send, of which there is at least one. A panel
    /// whose link is unknown gets the first for which the board has pins.
    fn links(&self) -> Vec<LinkKind> {
        let edp = self.edp().map(|_| LinkKind::Edp);
        edp.into_iter().chain(self.lvds().map(|_| LinkKind::Lvds)).collect()
    }
}

/// The block RAM of one FPGA.
#[derive(Clone, Copy)]
pub struct BlockRam {
    /// The number of RAM blocks in the FPGA.
    pub count: u32,
    /// The shapes that one of the FPGA's RAM blocks can take, each as a width in bits and a depth
    /// in words.
    pub shapes: &'static [(u32, u32)],
}

impl BlockRam {
    /// The widths and depths of an 18-kbit RAM block with one read port and one write port, as the
    /// ECP5 and Gowin have.
    pub const SHAPES_OF_18_KBIT: &[(u32, u32)] =
        &[(1, 16_384), (2, 8192), (4, 4096), (9, 2048), (18, 1024), (36, 512)];

    /// Returns the fewest of the FPGA's RAM blocks that hold a memory of `depth` words of `width`
    /// bits.
    pub fn blocks_for(self, width: u32, depth: u32) -> u32 {
        let blocks = |&(bits, words): &(u32, u32)| width.div_ceil(bits) * depth.div_ceil(words);
        self.shapes.iter().map(blocks).min().unwrap_or(0)
    }
}

/// The clocks, bit rates and timing errors of an FPGA family's LVDS PHY.
pub trait LvdsRatings {
    /// Returns how many link clocks' worth of data the serialiser takes in each word: 1 or 2.
    fn clocks_per_word(&self) -> u32;

    /// Returns the highest bit rate in Mb/s per pair: the outputs' rating, or with `overclock` the
    /// most that the FPGA's clocks can reach.
    fn top_bit_rate(&self, board: &Board, overclock: bool) -> f64;

    /// Returns the highest link clock at which relight's logic is known to build, if that is well
    /// below what the outputs are rated for.
    fn top_link_clock_of_logic(&self) -> Option<Hertz> {
        None
    }

    /// Returns whether the family has true LVDS drivers. Without them, each pair needs a resistor
    /// network to make LVDS levels.
    fn has_drivers(&self) -> bool;

    /// Returns the longest time that the family's PLL takes to lock.
    fn lock_time(&self) -> Duration;

    /// Returns a phrase for a warning, such as `in 2 I/O banks`, if the balls lie so far apart that
    /// the data sheet does not limit the skew between them. Returns `None` otherwise.
    fn spread(&self, board: &Board, balls: &[&str]) -> Option<String>;

    /// Returns a PLL setting for each link clock that the board can make without exceeding
    /// [`Self::top_bit_rate`], slowest first.
    fn clockings(&self, board: &Board, overclock: bool) -> Vec<LvdsClocking>;

    /// Returns the FPGA's worst-case timing errors when the link is clocked as in `clocking`.
    fn budget(&self, board: &Board, clocking: &LvdsClocking) -> LinkBudget;
}

/// The clocks that an FPGA family's eDP PHY can make.
pub trait EdpRatings {
    /// Returns the fastest word clock at which the pattern and console logic meets timing.
    fn top_word_clock(&self) -> Hertz;

    /// Returns a PLL setting for each word clock that the board can make up to `ceiling`, slowest
    /// first.
    fn word_plls(&self, board: &Board, ceiling: Hertz) -> Vec<PllSetting>;

    /// Returns the PLL setting that makes the SERDES reference clock for `rate`, if the board's
    /// oscillator allows one.
    fn reference_pll(&self, board: &Board, rate: LinkRate) -> Option<PllSetting>;
}

/// A PLL's dividers, with the frequencies that they make from the board's oscillator.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PllSetting {
    pub output: Hertz,
    /// The frequency at the PLL's phase detector. A higher one gives less jitter.
    pub detector: Hertz,
    /// The value of each of the PLL's dividers, with the name that `plan --json` gives it.
    pub dividers: Vec<(&'static str, u32)>,
}

/// An LVDS link clock that a board can make, and the PLL setting that makes it.
#[derive(Clone, Debug, PartialEq)]
pub struct LvdsClocking {
    pub link_clock: Hertz,
    /// The setting of the PLL that makes the serial clock, which is 3.5 times the link clock.
    pub pll: PllSetting,
}

impl LvdsClocking {
    /// Derives the LVDS link's clock from the PLL that makes the serialisers' fast clock. Every
    /// FPGA family sends one bit on each edge of that clock.
    pub(super) fn new(pll: PllSetting) -> Self {
        Self { link_clock: Hertz(pll.output.0 / (LvdsFormat::SLOTS / 2.0)), pll }
    }
}

/// The worst-case timing errors of an FPGA's LVDS outputs, beside the length of one bit. Times are
/// in picoseconds, peak to peak, and are `None` where no figure is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LinkBudget {
    pub bit: f64,
    /// The error in an LVDS bit's width, in ps, that the duty cycle of the serialisers' fast clock
    /// may cause. Each bit lasts half a period of that clock.
    pub duty_cycle: f64,
    pub period_jitter: f64,
    pub phase_jitter: Option<f64>,
    /// The skew, in ps, between the FPGA's LVDS outputs in the same I/O bank or on the same side of
    /// the die.
    pub skew: Option<f64>,
    /// The lowest duty cycle that the PLL's output may have, in per cent.
    pub least_duty_percent: f64,
    /// The lowest duty cycle of the fast serial clock, in per cent, at which an LVDS serialiser
    /// built from logic cells works: its load strobe must cross to the falling edge while the clock
    /// is high. It is `None` for a hardware gearbox.
    pub strobe_duty_percent: Option<f64>,
}

impl LinkBudget {
    /// The timing error, in ps either way, that common FPD-Link receivers tolerate in a data edge
    /// at link clocks of 66 to 85 MHz. The panels' datasheets state no such figure.
    pub const RECEIVER_MARGIN: f64 = 300.0;

    /// The lowest and highest link clock, in MHz, for which [`Self::RECEIVER_MARGIN`] is specified.
    /// Receivers tolerate more at slower clocks.
    const RECEIVER_MHZ: [f64; 2] = [66.0, 85.0];

    /// Returns sentences that tell the user whether these worst-case timing errors of the FPGA's
    /// LVDS outputs fit a common receiver's margin at `link_clock`, and which figures are unknown.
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

    /// Returns the width of the eye in ps: the part of each bit during which every pair of a
    /// channel is steady.
    pub fn eye(&self) -> f64 {
        (self.bit - self.duty_cycle - self.jitter() - self.skew.unwrap_or(0.0)).max(0.0)
    }

    /// Returns how far, in ps, an LVDS data edge may lie from where the receiver expects it. The
    /// receiver's PLL settles on the average of the clock's edges, so duty-cycle error and jitter
    /// count half. The skew between a data pair and the clock counts in full.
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

    /// Uses a made-up LVDS timing budget, because no built-in FPGA family both states every jitter
    /// and skew figure and meets the receiver's margin.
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
