//! Joins the channels' recovered slots, and tells the panel of them and of the power pins.

use super::levels::Levels;
use super::pins::{LANES, PAIRS, Taps};
use super::recovery::{MOST_PERIODS, Period, SlotRecovery};
use crate::base::{Leg, MICROSECOND, Picoseconds};
use crate::sim::panel::lvds::LvdsPanel;
use crate::sim::panel::{LvdsPins, PowerPins};

/// The clock lane of a running link is never low for so long.
const QUIET: Picoseconds = MICROSECOND;
/// For the panel, any leg that is high means that the link is driven.
const DRIVEN: LvdsPins = LvdsPins(1);

/// Where a field below is a set of pairs, it has a bit for each, as `pins` orders them.
pub struct LinkFeed {
    pub panel: LvdsPanel,
    channels: Vec<SlotRecovery>,
    /// The pairs that the panel has.
    used: u32,
    /// The pairs whose negative legs are in the file.
    with_negative: u32,
    is_driven: bool,
    /// The clock lane has stopped while the pairs were driven, and has not run since.
    has_stalled: bool,
    /// Since when every leg has been low, while it is not yet known whether the link is off.
    low_since: Option<Picoseconds>,
    /// The power pins' changes in that time.
    held: Vec<(Picoseconds, PowerPins)>,
    power: PowerPins,
    /// Link clocks for which a lane may still be `x` or `z`, as the design comes out of reset.
    grace: u64,
    /// Link clocks that the clock lane has had.
    pub clocks: u64,
    /// The pairs that carried no bit in some slot of the last of those clocks.
    pub unknown: u32,
    /// The pairs whose two legs were at the same level in some slot.
    pub with_equal_legs: u32,
    /// The furthest that the second channel's clock has been from the first's.
    pub channel_skew: Option<Picoseconds>,
}

impl LinkFeed {
    pub fn new(panel: LvdsPanel, taps: &Taps) -> Self {
        let used = taps.pairs_with(Leg::P);
        let channels = if used >> LANES == 0 { 1 } else { 2 };
        Self {
            channels: (0..channels).map(|_| SlotRecovery::default()).collect(),
            used,
            with_negative: taps.pairs_with(Leg::N),
            is_driven: false,
            has_stalled: false,
            low_since: None,
            held: Vec::new(),
            power: PowerPins::default(),
            grace: panel.frame_clocks(),
            clocks: 0,
            unknown: 0,
            with_equal_legs: 0,
            channel_skew: None,
            panel,
        }
    }

    pub fn change(&mut self, time: Picoseconds, levels: Levels) {
        self.advance(time);
        // Legs may be `x` before the link starts. Once it runs, `x` does not switch it off.
        let legs = levels.legs();
        let is_high = legs.high != 0 || (self.is_driven && legs.undefined != 0);
        if is_high {
            self.low_since = None;
            self.release_power();
        } else if self.is_driven {
            self.low_since.get_or_insert(time);
        }
        let power = PowerPins::from_bits(levels.power().high);
        if std::mem::replace(&mut self.power, power) != power {
            self.held.push((time, power));
        }
        if self.low_since.is_none() {
            self.release_power();
        }
        if is_high && !std::mem::replace(&mut self.is_driven, true) {
            self.panel.hold(time, DRIVEN);
        }
        for (index, channel) in self.channels.iter_mut().enumerate() {
            channel.change(time, legs.channel(index));
        }
        while let Some(period) = self.channels[0].periods.pop_front() {
            match self.second_channel(&period, time) {
                Some(second) => self.feed(&period, &second),
                None => return self.channels[0].periods.push_front(period),
            }
        }
        // Without a first clock, nothing takes the second channel's periods.
        self.channels.iter_mut().skip(1).for_each(|second| {
            drop(second.periods.drain(..second.periods.len().saturating_sub(16)))
        });
    }

    /// Notices what has stopped by `time`.
    fn advance(&mut self, time: Picoseconds) {
        if let Some(off_at) = self.low_since.take_if(|since| time - *since > QUIET) {
            self.stop_channels();
            (self.is_driven, self.has_stalled) = (false, false);
            self.panel.hold(off_at, LvdsPins(0));
            self.release_power();
        } else if let (None, Some(edge)) = (self.low_since, self.channels[0].stopped_at(time)) {
            self.stop_channels();
            self.has_stalled = true;
            self.panel.clock_stops(edge);
        }
    }

    fn stop_channels(&mut self) {
        self.channels.iter_mut().for_each(SlotRecovery::stop);
        self.grace = self.panel.frame_clocks();
    }

    /// The file leaves out what follows `time`, so a gap in the clock is no fault of the design's.
    pub fn pause(&mut self, time: Picoseconds) {
        self.advance(time);
        self.stop_channels();
        self.low_since = None;
        self.panel.hold(time, if self.is_driven { DRIVEN } else { LvdsPins(0) });
    }

    /// The file has ended. A link that was low at its end is taken to have gone off.
    pub fn finish(&mut self, time: Picoseconds) {
        let is_powering_down = !self.held.is_empty();
        self.advance(if is_powering_down { time + QUIET + 1 } else { time });
    }

    /// Returns whether any power pin was high at the last change.
    pub fn has_power(&self) -> bool {
        self.power != PowerPins::default()
    }

    /// The furthest that a data lane's edge has been from its place, in picoseconds.
    pub fn skew(&self) -> f64 {
        self.channels.iter().map(|channel| channel.skew).fold(0.0, f64::max)
    }

    fn release_power(&mut self) {
        for (time, pins) in self.held.drain(..) {
            self.panel.control(time, pins);
        }
    }

    /// The second channel's slots that began within half a period of `first`; none if it has none.
    /// `None` while they may still come.
    fn second_channel(&mut self, first: &Period, now: Picoseconds) -> Option<Vec<Levels>> {
        let Some(SlotRecovery { periods, .. }) = self.channels.get_mut(1) else {
            return Some(Vec::new());
        };
        let reach = first.length / 2;
        while periods.front().is_some_and(|second| second.start + reach < first.start) {
            periods.pop_front();
        }
        match periods.front() {
            Some(second) if second.start <= first.start + reach => {
                self.channel_skew = self.channel_skew.max(Some(second.start.abs_diff(first.start)));
                periods.pop_front().map(|it| it.slots)
            }
            None if now < first.start + MOST_PERIODS * first.length => None,
            _ => Some(Vec::new()),
        }
    }

    /// Returns the positive legs of the pairs that carry a bit, and those whose legs are both defined
    /// but equal. A pair of which the file has only the positive leg is taken to be complementary.
    fn differential(&self, first: Levels, second: Levels) -> (Levels, u32) {
        let (high, known) =
            (first.high | second.high << LANES, first.known | second.known << LANES);
        let are_both_known = known & known >> PAIRS;
        let equal = are_both_known & !(high ^ high >> PAIRS);
        let known = known & self.used & (!self.with_negative | are_both_known & !equal);
        (Levels { high: high & self.used, known, undefined: 0 }, equal)
    }

    fn feed(&mut self, first: &Period, second: &[Levels]) {
        if std::mem::take(&mut self.has_stalled) {
            self.panel.clock_resumes();
        }
        let slot = |feed: &Self, index: usize| {
            feed.differential(first.slots[index], second.get(index).copied().unwrap_or_default())
        };
        let slots = 0..first.slots.len();
        let (mut equal, mut both_high) = (0, 0);
        (self.clocks, self.unknown) = (self.clocks + 1, 0);
        for index in slots.clone() {
            let (pairs, are_equal) = slot(self, index);
            self.unknown |= self.used & !pairs.known;
            (equal, both_high) = (equal | are_equal, both_high | are_equal & pairs.high);
        }
        self.grace = if self.unknown == 0 { 0 } else { self.grace.saturating_sub(1) };
        // Two low legs may be a pair that has not started yet. Two high ones never are.
        self.with_equal_legs |= if self.grace > 0 { both_high } else { equal };
        if self.grace > 0 {
            return;
        }
        for index in slots {
            let (Levels { high, known, .. }, _) = slot(self, index);
            // A known level drives both legs, and the panel takes two low legs for an open pair.
            let legs = |pair: usize| {
                (known >> pair & 1) << (2 * pair + usize::from(high >> pair & 1 == 0))
            };
            let time = first.start + first.length * index as u64 / first.slots.len() as u64;
            self.panel.slot(time, LvdsPins((0..PAIRS).map(legs).sum::<u32>().max(DRIVEN.0)));
        }
    }
}
