//! Joins the channels' recovered slots, and tells the panel of them and of the power pins.

use super::file::Levels;
use super::recovery::{MOST_PERIODS, Period, SlotRecovery};
use crate::base::{Lane, MICROSECOND, Pair, Picoseconds};
use crate::sim::panel::lvds::LvdsPanel;
use crate::sim::panel::{LvdsPins, PowerPins};

/// In [`Levels`], each pair's bit is its place in [`Pair::all`], and the power pins follow.
const LANES: usize = Lane::ALL.len();
const POWER: usize = 2 * LANES;
/// The clock lane of a running link is never low for so long.
const QUIET: Picoseconds = MICROSECOND;
/// For the panel, any leg that is high means that the link is driven.
const DRIVEN: LvdsPins = LvdsPins(1);

pub struct LinkFeed {
    pub panel: LvdsPanel,
    channels: Vec<SlotRecovery>,
    /// A bit for each pair that the panel has.
    used: u16,
    is_driven: bool,
    /// Since when every leg has been low, while it is not yet known whether the link is off.
    low_since: Option<Picoseconds>,
    /// The power pins' changes in that time.
    held: Vec<(Picoseconds, PowerPins)>,
    power: PowerPins,
    /// Link clocks for which a lane may still be `x` or `z`, as the design comes out of reset.
    grace: u64,
    /// Link clocks that the clock lane has had.
    pub clocks: u64,
    /// The pairs that were `x` or `z` in the last of them.
    pub unknown: u16,
}

impl LinkFeed {
    pub fn new(panel: LvdsPanel, pairs: &[Pair]) -> Self {
        let used = Pair::all().enumerate().filter(|(_, pair)| pairs.contains(pair));
        let channels = pairs.iter().filter(|pair| pair.lane == Lane::Clk);
        Self {
            channels: channels.map(|_| SlotRecovery::default()).collect(),
            used: used.map(|(bit, _)| 1 << bit).sum(),
            is_driven: false,
            low_since: None,
            held: Vec::new(),
            power: PowerPins::default(),
            grace: panel.frame_clocks(),
            clocks: 0,
            unknown: 0,
            panel,
        }
    }

    pub fn change(&mut self, time: Picoseconds, levels: Levels) {
        self.advance(time);
        let is_high = levels.high & self.used != 0;
        if is_high {
            self.low_since = None;
            self.release_power();
        } else if self.is_driven {
            self.low_since.get_or_insert(time);
        }
        let power = PowerPins::from_bits((levels.high >> POWER).into());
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
            let own = |bits: u16| (bits & self.used) >> (LANES * index) & ((1 << LANES) - 1);
            channel.change(time, Levels { high: own(levels.high), known: own(levels.known) });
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
    pub fn advance(&mut self, time: Picoseconds) {
        let off_at = self.low_since.take_if(|since| time - *since > QUIET);
        if off_at.is_some() || self.channels[0].has_stopped(time) {
            self.channels.iter_mut().for_each(SlotRecovery::stop);
            self.grace = self.panel.frame_clocks();
            self.is_driven = off_at.is_none();
            self.panel
                .hold(off_at.unwrap_or(time), if self.is_driven { DRIVEN } else { LvdsPins(0) });
        }
        if off_at.is_some() {
            self.release_power();
        }
    }

    /// The file has ended. A link that was low at its end is taken to have gone off.
    pub fn finish(&mut self, time: Picoseconds) {
        let is_powering_down = !self.held.is_empty();
        self.advance(if is_powering_down { time + QUIET + 1 } else { time });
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
                periods.pop_front().map(|it| it.slots)
            }
            None if now < first.start + MOST_PERIODS * first.length => None,
            _ => Some(Vec::new()),
        }
    }

    fn feed(&mut self, first: &Period, second: &[Levels]) {
        let both = |(index, first): (usize, &Levels)| {
            let second = second.get(index).copied().unwrap_or_default();
            Levels {
                high: first.high | second.high << LANES,
                known: first.known | second.known << LANES,
            }
        };
        let slots = || first.slots.iter().enumerate().map(both);
        self.clocks += 1;
        self.unknown = slots().fold(0, |unknown, slot| unknown | self.used & !slot.known);
        self.grace = if self.unknown == 0 { 0 } else { self.grace.saturating_sub(1) };
        if self.grace > 0 {
            return;
        }
        for (index, Levels { high, known }) in (0..).zip(slots()) {
            // A known level drives both legs, and the panel takes two low legs for an open pair.
            let legs = |pair: usize| {
                u32::from(known >> pair & 1) << (2 * pair + usize::from(high >> pair & 1 == 0))
            };
            let time = first.start + first.length * index / first.slots.len() as u64;
            self.panel.slot(time, LvdsPins((0..POWER).map(legs).sum::<u32>().max(DRIVEN.0)));
        }
    }
}
