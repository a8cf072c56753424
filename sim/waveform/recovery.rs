//! Recovers one channel's slots from its clock lane, as a receiver's PLL does.
//!
//! The time between two rising edges of the clock lane is cut into seven slots, and each lane is
//! sampled in the middle of each. So a data lane may lead or lag by anything under half a slot.

use std::collections::VecDeque;

use super::levels::Levels;
use super::pins::PAIRS;
use crate::base::{Lane, Picoseconds};

/// The clock lane's bit in a channel's [`Levels`].
const CLOCK: u32 = 1 << Lane::Clk as u32;
/// The positive legs of the data lanes, which lie below it.
const DATA: u32 = CLOCK - 1;
/// A clock that misses this many periods has stopped.
pub const MOST_PERIODS: u64 = 4;
/// Changes between two rising edges of a clock that runs.
const MOST_CHANGES: usize = 4096;
/// Slots for which the clock lane is high. A receiver goes by the rising edge, so it also takes a
/// clock that is high for half of its period.
const HIGH_SLOTS: usize = 4;
const ACCEPTED_HIGH_SLOTS: std::ops::RangeInclusive<f64> = 3.4..=4.6;

/// The slots from one rising edge of the clock lane to the next: seven, unless the clock slipped.
pub struct Period {
    pub start: Picoseconds,
    pub length: Picoseconds,
    pub slots: Vec<Levels>,
}

#[derive(Default)]
pub struct SlotRecovery {
    /// Since the last rising edge, from that edge itself. Empty if the clock is not running.
    changes: Vec<(Picoseconds, Levels)>,
    levels: Levels,
    /// Of the period before.
    length: Option<Picoseconds>,
    /// Two periods in a row have been alike.
    is_locked: bool,
    /// A period of the wrong length. It is a fault only if the clock goes on after it.
    doubtful: Option<Period>,
    pub periods: VecDeque<Period>,
    /// The furthest that a data lane's edge has been from a slot's boundary.
    pub skew: f64,
}

impl SlotRecovery {
    pub fn change(&mut self, time: Picoseconds, levels: Levels) {
        let before = std::mem::replace(&mut self.levels, levels);
        if before == levels {
            return;
        }
        let rises = levels.high & !before.high & CLOCK != 0;
        if rises && !self.changes.is_empty() {
            self.close_period(time);
            self.changes.clear();
        }
        if rises || !self.changes.is_empty() {
            self.changes.push((time, levels));
        }
        if self.changes.len() > MOST_CHANGES {
            self.stop();
        }
    }

    /// Returns the clock's last rising edge, if the clock ran and has had none for too long since.
    pub fn stopped_at(&self, time: Picoseconds) -> Option<Picoseconds> {
        let (&(edge, _), length) =
            self.changes.first().zip(self.length).filter(|_| self.is_locked)?;
        (time - edge > MOST_PERIODS * length).then_some(edge)
    }

    pub fn stop(&mut self) {
        *self = Self { levels: self.levels, skew: self.skew, ..Self::default() };
    }

    fn close_period(&mut self, end: Picoseconds) {
        let (start, _) = self.changes[0];
        let length = end - start;
        let slots =
            self.length.map(|before| (7.0 * length as f64 / before.max(1) as f64).round() as usize);
        match slots {
            Some(7) => {
                let period = self.sample(start, length, 7);
                self.periods.extend(self.doubtful.take().into_iter().chain([period]));
                (self.length, self.is_locked) = (Some(length), true);
            }
            Some(slots) if self.is_locked => {
                let period = self.sample(start, length, slots.clamp(1, 7 * MOST_PERIODS as usize));
                self.periods.extend(self.doubtful.replace(period));
            }
            _ => self.length = Some(length),
        }
    }

    fn sample(&mut self, start: Picoseconds, length: Picoseconds, count: usize) -> Period {
        let slot = length as f64 / count as f64;
        let position = |time: Picoseconds| (time - start) as f64 / slot;
        let mut slots = vec![self.changes[0].1; count];
        let mut falls = Vec::new();
        for pair in self.changes.windows(2) {
            let [(_, before), (time, levels)] = [pair[0], pair[1]];
            let at = position(time);
            slots.iter_mut().skip(at.round() as usize).for_each(|slot| *slot = levels);
            let moved = (before.high ^ levels.high) & before.known & levels.known;
            if moved & CLOCK != 0 {
                falls.push(at);
            }
            if moved & DATA != 0 && count == 7 && self.is_locked {
                self.skew = self.skew.max((at - at.round()).abs() * slot);
            }
        }
        if count == 7 && matches!(falls[..], [at] if ACCEPTED_HIGH_SLOTS.contains(&at)) {
            for (index, slot) in slots.iter_mut().enumerate() {
                // Both legs turn over, so that a pair whose legs are equal stays so.
                if (slot.high & CLOCK != 0) != (index < HIGH_SLOTS) {
                    slot.high ^= CLOCK | slot.known & CLOCK << PAIRS;
                }
            }
        }
        Period { start, length, slots }
    }
}
