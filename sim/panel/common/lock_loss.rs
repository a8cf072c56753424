//! A loss of PLL lock that the bench causes, and how soon the design must then power the panel
//! down.

use std::str::FromStr;

use super::min_max::MinMax;
use super::moment::{milliseconds, parse_moment};
use super::row::{Row, Unit};
use crate::base::{MILLISECOND, Picoseconds};
use crate::panel::Limit;

/// How long a loss of lock lasts if the user gives only the time at which it starts.
const DEFAULT_LENGTH: Picoseconds = 100 * MILLISECOND;
/// The latest time at which a loss of lock may end. The bench gives up on any run soon after it.
const LATEST: Picoseconds = 30_000 * MILLISECOND;
/// The milliseconds after a loss of lock within which the backlight and the link's drivers must be
/// off. The datasheets want the backlight off before the video ends, but no design can do that in a
/// fault.
const MAX_REACTION_MS: f64 = 1.0;

/// The span of time during which every PLL is out of lock and gives no clock. Times count from the
/// FPGA's configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LockLoss {
    pub from: Picoseconds,
    pub until: Picoseconds,
}

impl LockLoss {
    pub fn covers(self, time: Picoseconds) -> bool {
        (self.from..self.until).contains(&time)
    }
}

impl FromStr for LockLoss {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let span = match text.split_once("..") {
            Some((from, until)) => parse_moment(from).zip(parse_moment(until)),
            None => parse_moment(text).map(|from| (from, from.saturating_add(DEFAULT_LENGTH))),
        };
        match span {
            Some((from, until)) if from < until && until <= LATEST => Ok(Self { from, until }),
            _ => Err("expected a time such as 900ms, or two rising times such as 900ms..901ms, \
                      within the first 30 s"
                .to_owned()),
        }
    }
}

/// Times how long VDD, the video and the backlight stay on after a forced loss of PLL lock, a
/// [`LockLoss`].
pub(super) struct LockLossMeter {
    pub loss: LockLoss,
    /// For VDD, the video and the backlight, the last time since the loss of PLL lock at which each
    /// was still on.
    on_until: [Option<Picoseconds>; 3],
    /// The panel's supply, VDD, has come on again since the PLL regained lock.
    has_recovered: bool,
}

impl LockLossMeter {
    pub fn new(loss: LockLoss) -> Self {
        Self { loss, on_until: [None; 3], has_recovered: false }
    }

    /// Returns whether `time` lies between the forced loss of PLL lock and the panel's next
    /// power-up.
    pub fn is_under_way(&self, time: Picoseconds) -> bool {
        time >= self.loss.from && !self.has_recovered
    }

    /// Records which of VDD, the video and the backlight, in that order, have been on until `time`.
    pub fn follow(&mut self, time: Picoseconds, are_on: [bool; 3]) {
        for (index, is_on) in are_on.into_iter().enumerate() {
            if is_on && self.is_under_way(time) {
                self.on_until[index] = self.on_until[index].max(Some(time));
            }
        }
    }

    pub fn vdd_rises(&mut self, time: Picoseconds) {
        self.has_recovered |= time >= self.loss.until;
    }

    /// Returns the verdict's rows for how long VDD, the video and the backlight stayed on after a
    /// loss of PLL lock. Valid video ends when lock is lost, whatever the link's pairs still carry,
    /// so the panel's `video_off_to_vdd_off` counts from the loss itself.
    pub fn rows(&self, video_off_to_vdd_off: Limit) -> Vec<Row> {
        let at_most = |max| Limit { max, ..Limit::default() };
        let rules = [
            ("VDD", video_off_to_vdd_off.max, "VDD stays on without video"),
            ("video", Some(MAX_REACTION_MS), "the link is driven without a clock"),
            ("backlight", Some(MAX_REACTION_MS), "the backlight stays lit without video"),
        ];
        let row = |((what, max, fault), until): ((&str, _, &str), Option<Picoseconds>)| {
            let lasted = until.map_or(0.0, |until| milliseconds(until - self.loss.from));
            let name = format!("lock lost to {what} off");
            Row::quantity(&name, Unit::Milliseconds, MinMax::of(lasted), at_most(max), None)
                .explained(Some(fault.to_owned()))
        };
        rules.into_iter().zip(self.on_until).map(row).collect()
    }
}
