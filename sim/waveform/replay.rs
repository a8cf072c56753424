//! [`Replay`] passes a waveform's levels to the link and to the check for `x` on the power pins. It
//! also makes the verdict's rows that only a waveform has, and lists what the waveform leaves
//! unjudged.

use super::levels::Levels;
use super::link::LinkFeed;
use super::pins::{Taps, pair_names};
use super::undefined::UndefinedPins;
use crate::base::{Leg, Picoseconds, Role};
use crate::sim::panel::{Row, moment};

/// The state kept while a recorded waveform is played into the virtual panel to be checked.
pub struct Replay {
    pub feed: LinkFeed,
    undefined: UndefinedPins,
    /// The levels of the panel's pins at the waveform's latest change; `None` at the waveform's
    /// start and while its dump is paused.
    previous: Option<Levels>,
    /// The time of the first `$dumpoff` after which the waveform's recording resumed.
    gap: Option<Picoseconds>,
    /// The time of the latest `$dumpoff`, which pauses the waveform's recording.
    paused_at: Option<Picoseconds>,
    /// True if the waveform begins late or resumes while the panel has power, so that part of the
    /// power sequence is missing from it.
    is_power_hidden: bool,
    /// True if any wire of an LVDS pair was `x` (undefined) in the waveform before the link
    /// started.
    had_undefined_legs: bool,
}

impl Replay {
    pub fn new(feed: LinkFeed) -> Self {
        Self {
            feed,
            undefined: UndefinedPins::default(),
            previous: None,
            gap: None,
            paused_at: None,
            is_power_hidden: false,
            had_undefined_legs: false,
        }
    }

    /// Plays into the virtual panel the levels that a waveform's pins have from `time` on. `levels`
    /// is `None` if `$dumpoff` pauses the waveform then.
    pub fn change(&mut self, time: Picoseconds, levels: Option<Levels>) {
        let previous = std::mem::replace(&mut self.previous, levels);
        let Some(levels) = levels else {
            self.paused_at = Some(time);
            self.undefined.change(time, 0);
            return self.feed.pause(time);
        };
        if previous.is_none() && time > 0 {
            self.gap = self.gap.or(self.paused_at);
            if levels.power().high != 0 || self.feed.has_power() {
                self.is_power_hidden = true;
                self.feed.panel.ignore_power();
            }
        }
        self.had_undefined_legs |= self.feed.clocks == 0 && levels.legs().undefined != 0;
        self.undefined.change(time, levels.power().undefined);
        self.feed.change(time, levels);
    }

    /// Tells the virtual panel's checks that the waveform ends at `time`.
    pub fn finish(&mut self, time: Picoseconds) {
        self.feed.finish(time);
        self.undefined.change(time, 0);
    }

    /// Returns the rows of the verdict's table that only a waveform has: LVDS pairs whose two legs
    /// are at the same level, `x` on the panel's power pins, and skew. If one of these checks
    /// fails, also returns the hint for it.
    pub fn rows(&self, taps: &Taps) -> (Vec<Row>, Option<&'static str>) {
        let equal = Some(self.feed.with_equal_legs).filter(|&pairs| pairs != 0).map(pair_names);
        let legs = (taps.pairs_with(Leg::N) != 0).then(|| {
            let measured = if equal.is_some() { "equal" } else { "opposite" };
            let cause = equal.map(|pairs| format!("both legs are at the same level in {pairs}"));
            let row = Row::check("legs of a pair", measured, "opposite", cause);
            (row, "drive each pair's n leg with the inverse of its p leg")
        });
        let power = taps.power_pins().contains(&true).then(|| {
            (
                self.undefined.row(),
                "a pin that is x may be high: give its register a reset or an initial value of 0",
            )
        });
        let judged = || power.iter().chain(&legs);
        let cure = judged().find(|(row, _)| row.cause.is_some()).map(|(_, cure)| *cure);
        let skew =
            |name, picoseconds: f64| Row::observed(name, &format!("up to {picoseconds:.0} ps"));
        let mut rows: Vec<Row> = judged().map(|(row, _)| row.clone()).collect();
        rows.push(skew("skew of data to clock", self.feed.skew()));
        rows.extend(self.feed.channel_skew.map(|it| skew("skew between channels", it as f64)));
        (rows, cure)
    }

    /// Returns each thing that the virtual panel cannot check from this waveform, such as the power
    /// sequence, as its name in the verdict's last line and a note that explains why.
    pub fn omissions(&self, taps: &Taps) -> Vec<(String, String)> {
        let mut omissions = Vec::new();
        let mut omit = |what: &str, note: &str| omissions.push((what.to_owned(), note.to_owned()));
        let absent = Role::POWER.iter().zip(taps.power_pins()).filter(|(_, is_there)| !is_there);
        let absent: Vec<String> = absent.map(|(role, _)| role.to_string()).collect();
        match (absent.len(), absent.join(", ")) {
            (4, _) => omit(
                "the power sequence",
                "the file has no power pins, so the power sequence is not judged",
            ),
            _ if self.is_power_hidden => omit(
                "the power sequence",
                "the file begins or resumes with the panel already on, so power is not judged",
            ),
            (0, _) => {}
            (_, absent) => omit(
                &absent,
                &format!("the file lacks {absent}, so intervals that need them are not judged"),
            ),
        }
        match (taps.pairs_with(Leg::N), taps.pairs_with(Leg::P) & !taps.pairs_with(Leg::N)) {
            (_, 0) => {}
            (0, _) => omit("the negative legs", "the file has only the positive legs"),
            (_, lacking) => {
                let legs = format!("the negative leg of {}", pair_names(lacking));
                omit(&legs, &format!("the file lacks {legs}"))
            }
        }
        if self.had_undefined_legs && !absent.contains(&Role::POWER[0].to_string()) {
            omit(
                "the legs while they were x",
                "legs that are x before the link starts count as undriven",
            );
        }
        if let Some(time) = self.gap.map(moment) {
            omit(&format!("the gap from {time}"), &format!("`$dumpoff` pauses the file at {time}"));
        }
        omit("skew", "skew is measured, but the panel's description gives no limit to hold it to");
        omissions
    }
}
