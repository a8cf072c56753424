//! How much of a bit the FPGA's worst case may take, and the slowest mode as the way out.

use super::lvds::{self, SLOWEST_RECEIVER};
use super::mode::LOWEST_REFRESH;
use super::{Blanking, Link, LvdsLink, Options, Request};
use crate::board::Board;
use crate::units::Hertz;

/// From the serialiser's load strobe to its copy on the falling edge, at nextpnr's slow corner.
/// Both flip-flops are pinned, so it is the same in every build.
const STROBE_PATH_PS: f64 = 1596.0;

/// Worst cases from the iCE40 LP/HX data sheet (DS1040). Times are picoseconds, peak to peak.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LinkBudget {
    pub bit: f64,
    /// A bit is half a serial clock, so an error in duty cycle is an error in its width.
    pub duty_cycle: f64,
    pub period_jitter: f64,
    pub phase_jitter: f64,
    /// Between the outputs of one bank.
    pub skew: f64,
    /// The least share of its period for which the PLL's output is high.
    pub least_duty_percent: f64,
    /// The share that the load strobe needs, since it has only the high phase to cross in.
    pub strobe_duty_percent: f64,
}

impl LinkBudget {
    /// How far an edge may be off, either way, for common FPD-Link receivers at 66 to 85 MHz. The
    /// panels state no figure.
    pub const RECEIVER_MARGIN: f64 = 300.0;

    pub fn of(link: &LvdsLink, board: &Board) -> Self {
        let serial = link.serial_clock();
        let period = 1e12 / serial.0;
        // Rounded, since the serial clock comes back from the link clock and 175 MHz is a setting.
        let mhz = serial.0.round() / 1e6;
        let least_duty_percent = if mhz > 175.0 { 35.0 } else { 40.0 };
        let has_fast_detector = link.pll.detector(board.oscillator).mhz() > 25.0;
        Self {
            bit: period / 2.0,
            duty_cycle: period * (50.0 - least_duty_percent) / 100.0,
            period_jitter: if mhz > 100.0 { period * 0.05 } else { 450.0 },
            phase_jitter: if has_fast_detector { period * 0.05 } else { 275.0 },
            skew: if board.device == "hx1k" { 696.0 } else { 290.0 },
            least_duty_percent,
            strobe_duty_percent: 100.0 * STROBE_PATH_PS / period,
        }
    }

    /// The time in each bit for which every pair of a channel is steady.
    pub fn eye(&self) -> f64 {
        (self.bit - self.duty_cycle - self.period_jitter - self.phase_jitter - self.skew).max(0.0)
    }

    /// How far an edge may lie from where the receiver expects it. Its PLL settles in the middle of
    /// the clock's edges, which halves each spread; a data pair's skew from the clock stays whole.
    pub fn edge_error(&self) -> f64 {
        (self.duty_cycle + self.period_jitter + self.phase_jitter) / 2.0 + self.skew
    }
}

/// The mode with the lowest clock that the panel allows.
#[derive(Clone, Debug, PartialEq)]
pub struct Slowest {
    /// For `relight build`, quoted for a shell.
    pub arguments: String,
    pub budget: LinkBudget,
    pub link_clock: Hertz,
    pub refresh: Hertz,
}

/// Plans each candidate, so the command is one that works. `None` if nothing is slower than `link`.
pub(super) fn slowest(request: Request, link: &Link) -> Option<Slowest> {
    let Link::Lvds(current) = link else { return None };
    let stated_floor = request.timing.limits.refresh_hz.min;
    let floor = stated_floor.unwrap_or(LOWEST_REFRESH).max(1.0);
    let floor = request.options.refresh.map_or(floor, |asked| asked.min(floor));
    // In order of preference: of modes with one clock, the one with the fewest flags wins.
    let rates = [request.options.refresh, Some(floor)];
    let candidates = rates.into_iter().flat_map(|refresh| {
        [Blanking::Typical, Blanking::Min].map(|blanking| Options {
            refresh,
            blanking,
            overclock: false,
            ..request.options.clone()
        })
    });
    candidates
        .filter_map(|options| {
            let (mode, Link::Lvds(link)) =
                lvds::plan(Request { options: &options, ..request }, &mut Vec::new()).ok()?
            else {
                return None;
            };
            let (arguments, budget) = (options.arguments(), LinkBudget::of(&link, request.board));
            Some(Slowest { arguments, budget, link_clock: link.clock, refresh: mode.refresh() })
        })
        .filter(|slower| (SLOWEST_RECEIVER..current.clock).contains(&slower.link_clock))
        .min_by(|a, b| a.link_clock.0.total_cmp(&b.link_clock.0))
}
