//! [`LinkFeed`] joins the slots that were recovered from each channel, and feeds them and the power
//! pins to the virtual LVDS panel. It also decides when the link is on, off or stalled.

use super::levels::Levels;
use super::pins::{LANES, PAIRS, Taps};
use super::recovery::{MAX_MISSED_PERIODS, Period, SlotRecovery};
use crate::base::{Leg, MICROSECOND, Picoseconds};
use crate::sim::panel::lvds::LvdsPanel;
use crate::sim::panel::{LvdsPins, PowerPins};

/// In a waveform, the LVDS link counts as off once every wire of its pairs has been low for this
/// long. The clock lane of a running link is never low for so long.
const LINK_OFF_TIME: Picoseconds = MICROSECOND;
/// The state of the LVDS pins that tells the virtual panel only that the link is driven. Any high
/// pin would do.
const DRIVEN: LvdsPins = LvdsPins(1);

/// Turns the levels of a waveform's pins into the sampled LVDS bits and the power events that the
/// virtual panel takes.
///
/// Each of its masks of pairs has one bit for each LVDS pair, in the order of `Pair::all`.
pub struct LinkFeed {
    pub panel: LvdsPanel,
    /// The clock and bit recovery for each LVDS channel that the panel has: one or two.
    channels: Vec<SlotRecovery>,
    /// The mask of the LVDS pairs that the virtual panel reads, with one bit for each pair.
    used: u32,
    /// The mask of the LVDS pairs whose negative legs are in the waveform.
    with_negative: u32,
    /// True from the first time that a wire of any LVDS pair is high in the waveform, until the
    /// link goes off.
    is_driven: bool,
    /// True if the LVDS clock lane stopped while the pairs were driven, and has not run since.
    has_stalled: bool,
    /// The time since which every wire of the LVDS pairs has been low, while it is too soon to say
    /// that the link is off.
    low_since: Option<Picoseconds>,
    /// The changes of the panel's power pins that wait until it is known whether the LVDS link has
    /// gone off, so that the virtual panel sees all events in order.
    delayed_power: Vec<(Picoseconds, PowerPins)>,
    /// The levels of the panel's power and backlight pins at the waveform's latest change.
    power: PowerPins,
    /// How many more LVDS clock periods a lane in the waveform may still be `x` or `z`, while the
    /// design comes out of reset.
    settling_clocks: u64,
    /// The number of LVDS clock periods that have been recovered from the waveform's clock lane so
    /// far.
    pub clocks: u64,
    /// The mask of the LVDS pairs that had no valid level for at least one bit of the latest clock
    /// period.
    pub unknown: u32,
    /// The mask of the LVDS pairs whose two legs have been at the same level, instead of opposite
    /// ones, in some sampled bit.
    pub with_equal_legs: u32,
    /// The largest offset seen between the two channels' clocks; `None` on one channel.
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
            delayed_power: Vec::new(),
            power: PowerPins::default(),
            settling_clocks: panel.frame_clocks(),
            clocks: 0,
            unknown: 0,
            with_equal_legs: 0,
            channel_skew: None,
            panel,
        }
    }

    /// Takes the levels that all of the waveform's pins have from `time` on, and feeds the virtual
    /// panel the bits of every LVDS clock period that is complete by then.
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
            self.delayed_power.push((time, power));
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
        // If the first channel has no clock, nothing consumes the second's periods, so bound them.
        self.channels.iter_mut().skip(1).for_each(|second| {
            drop(second.periods.drain(..second.periods.len().saturating_sub(16)))
        });
    }

    /// Tells the virtual panel if, by `time`, the waveform's LVDS link has gone off or its clock
    /// has stopped.
    fn advance(&mut self, time: Picoseconds) {
        if let Some(off_at) = self.low_since.take_if(|since| time - *since > LINK_OFF_TIME) {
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
        self.settling_clocks = self.panel.frame_clocks();
    }

    /// Handles a `$dumpoff`, which pauses the waveform at `time`. The gap in the LVDS clock that
    /// follows is not the design's fault.
    pub fn pause(&mut self, time: Picoseconds) {
        self.advance(time);
        self.stop_channels();
        self.low_since = None;
        self.panel.hold(time, if self.is_driven { DRIVEN } else { LvdsPins(0) });
    }

    /// Handles the end of the waveform. If every wire of the LVDS pairs is low and one of the
    /// panel's power pins has changed since, the link counts as off, however short the time.
    pub fn finish(&mut self, time: Picoseconds) {
        let is_powering_down = !self.delayed_power.is_empty();
        self.advance(if is_powering_down { time + LINK_OFF_TIME + 1 } else { time });
    }

    /// Returns whether any of the panel's power and backlight pins was high at the waveform's
    /// latest change.
    pub fn has_power(&self) -> bool {
        self.power != PowerPins::default()
    }

    /// Returns the largest distance of any LVDS data lane's edge from an ideal bit boundary, in
    /// picoseconds.
    pub fn skew(&self) -> f64 {
        self.channels.iter().map(|channel| channel.skew).fold(0.0, f64::max)
    }

    /// Passes on to the virtual panel the changes of the power pins that were held back until it
    /// was known whether the LVDS link had gone off.
    fn release_power(&mut self) {
        for (time, pins) in self.delayed_power.drain(..) {
            self.panel.control(time, pins);
        }
    }

    /// Returns the bits sampled on the second LVDS channel in its clock period that began within
    /// half a period of `first`, a clock period of the first channel. The list is empty if there is
    /// no such period. Returns `None` if one may still arrive after `now`.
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
            None if now < first.start + MAX_MISSED_PERIODS * first.length => None,
            _ => Some(Vec::new()),
        }
    }

    /// Combines the levels that both LVDS channels have in one bit period. Returns the levels of
    /// the positive legs, known only for pairs that carry a valid bit, and the mask of the pairs
    /// whose legs are defined but equal. A pair whose negative leg is not in the waveform is taken
    /// to be complementary.
    fn differential(&self, first: Levels, second: Levels) -> (Levels, u32) {
        let (high, known) =
            (first.high | second.high << LANES, first.known | second.known << LANES);
        let are_both_known = known & known >> PAIRS;
        let equal = are_both_known & !(high ^ high >> PAIRS);
        let known = known & self.used & (!self.with_negative | are_both_known & !equal);
        (Levels { high: high & self.used, known, undefined: 0 }, equal)
    }

    /// Gives the virtual panel the bits of one LVDS clock period: `first` from the first channel,
    /// and `second` from the second.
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
        self.settling_clocks =
            if self.unknown == 0 { 0 } else { self.settling_clocks.saturating_sub(1) };
        // Two low legs may be a pair that has not started yet. Two high ones never are.
        self.with_equal_legs |= if self.settling_clocks > 0 { both_high } else { equal };
        if self.settling_clocks > 0 {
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
