//! Recovers one channel's slots from its clock lane, as a receiver's PLL does.
//!
//! The time between two rising edges of the clock lane is cut into seven slots, and each lane is
//! sampled in the middle of each. So a data lane may lead or lag by anything under half a slot.

use std::collections::VecDeque;

use super::levels::Levels;
use super::pins::PAIRS;
use crate::base::{Lane, Picoseconds};

/// The clock lane's bit in an LVDS channel's [`Levels`].
const CLOCK: u32 = 1 << Lane::Clk as u32;
/// The mask of the data lanes' positive legs in an LVDS channel's [`Levels`].
const DATA: u32 = CLOCK - 1;
/// An LVDS clock in a waveform that has no rising edge for this many periods counts as stopped.
pub const MAX_MISSED_PERIODS: u64 = 4;
/// The most level changes that an LVDS channel in a waveform may have between two rising edges of
/// its clock. With more, the clock counts as stopped.
const MAX_CHANGES: usize = 4096;
/// The number of bit periods, of the seven in each LVDS clock period, for which the clock lane is
/// high.
const HIGH_SLOTS: usize = 4;
/// The high times of the LVDS clock lane, in bit periods, that count as the usual four out of
/// seven. A receiver uses only the rising edge, so it also accepts a clock with a duty cycle of 50
/// %.
const ACCEPTED_HIGH_SLOTS: std::ops::RangeInclusive<f64> = 3.4..=4.6;

/// One link clock of one channel, from a rising edge of the clock lane to the next.
pub struct Period {
    /// The time of the rising edge that starts this period of the LVDS clock.
    pub start: Picoseconds,
    pub length: Picoseconds,
    /// The LVDS channel's levels in the middle of each bit of this clock period. There are seven,
    /// unless the clock slipped.
    pub slots: Vec<Levels>,
}

/// Cuts one LVDS channel's level changes into clock periods, and samples the bits of each, as a
/// receiver does.
#[derive(Default)]
pub struct SlotRecovery {
    /// The LVDS channel's level changes since its clock's last rising edge, starting with that
    /// edge. It is empty while the clock is not running.
    changes: Vec<(Picoseconds, Levels)>,
    levels: Levels,
    /// The length of the previous period of the LVDS clock, against which the next one is measured.
    length: Option<Picoseconds>,
    /// True once two periods of the LVDS clock in a row have had about the same length.
    is_locked: bool,
    /// An LVDS clock period of the wrong length, held back because it is a fault only if the clock
    /// goes on after it.
    irregular: Option<Period>,
    /// The recovered LVDS clock periods, with their sampled bits, that have not been passed on to
    /// the virtual panel yet, oldest first.
    pub periods: VecDeque<Period>,
    /// The largest distance of an LVDS data lane's edge from an ideal bit boundary so far, in
    /// picoseconds.
    pub skew: f64,
}

impl SlotRecovery {
    /// Records the levels that an LVDS channel's pins have from `time` on. A rising edge of the
    /// clock lane completes a clock period.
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
        if self.changes.len() > MAX_CHANGES {
            self.stop();
        }
    }

    /// Returns the time of the LVDS clock's last rising edge, if the clock was running and has
    /// missed too many edges by `time`.
    pub fn stopped_at(&self, time: Picoseconds) -> Option<Picoseconds> {
        let (&(edge, _), length) =
            self.changes.first().zip(self.length).filter(|_| self.is_locked)?;
        (time - edge > MAX_MISSED_PERIODS * length).then_some(edge)
    }

    /// Forgets the LVDS clock's timing and any recovered periods that have not been read, so that
    /// clock recovery must lock again.
    pub fn stop(&mut self) {
        *self = Self { levels: self.levels, skew: self.skew, ..Self::default() };
    }

    /// Ends the current period of the LVDS clock at the rising edge at `end`.
    fn close_period(&mut self, end: Picoseconds) {
        let (start, _) = self.changes[0];
        let length = end - start;
        let slots =
            self.length.map(|before| (7.0 * length as f64 / before.max(1) as f64).round() as usize);
        match slots {
            Some(7) => {
                let period = self.sample(start, length, 7);
                self.periods.extend(self.irregular.take().into_iter().chain([period]));
                (self.length, self.is_locked) = (Some(length), true);
            }
            Some(slots) if self.is_locked => {
                let period =
                    self.sample(start, length, slots.clamp(1, 7 * MAX_MISSED_PERIODS as usize));
                self.periods.extend(self.irregular.replace(period));
            }
            _ => self.length = Some(length),
        }
    }

    /// Cuts the current LVDS clock period into `count` bit periods, samples each, and measures the
    /// skew of the data against the clock.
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
                // Invert both legs, so that a pair whose legs are equal stays so.
                if (slot.high & CLOCK != 0) != (index < HIGH_SLOTS) {
                    slot.high ^= CLOCK | slot.known & CLOCK << PAIRS;
                }
            }
        }
        Period { start, length, slots }
    }
}
