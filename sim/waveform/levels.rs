//! Turns a waveform's value changes into the [`Levels`] of the chosen bits at each time. The
//! readers of both formats feed a [`LevelTracker`].

use vcd::{IdCode, Value};

use super::header::Timescale;
use crate::base::Picoseconds;

/// The latest time that a waveform may reach, about three days. It keeps sums of times from
/// overflowing.
const LATEST_TIME: Picoseconds = Picoseconds::MAX / 64;

/// One bit of one of the waveform's signals, which is watched as a pin.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Tap {
    /// The identifier, in the waveform file, of the signal that holds the watched bit.
    pub code: IdCode,
    /// The watched bit's position in its waveform signal, counted from 0 at the right.
    pub bit: usize,
}

/// The four-state levels (0, 1, `x` or `z`) of up to 32 watched bits of a waveform at one time. Bit
/// n of each mask belongs to the nth watched bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Levels {
    /// The mask of the waveform's watched bits that are 1.
    pub high: u32,
    /// The mask of the waveform's watched bits that are 0 or 1.
    pub known: u32,
    /// The mask of the waveform's watched bits that are `x`. A bit in neither this mask nor `known`
    /// is `z`, or is not in the file.
    pub undefined: u32,
}

impl Levels {
    /// Applies the same bit operation to each of the three masks that hold the signal levels:
    /// `high`, `known` and `undefined`.
    pub fn map(self, change: impl Fn(u32) -> u32) -> Self {
        Self {
            high: change(self.high),
            known: change(self.known),
            undefined: change(self.undefined),
        }
    }

    fn set(&mut self, mask: u32, value: Value) {
        let with = |bits: u32, is_set: bool| if is_set { bits | mask } else { bits & !mask };
        self.high = with(self.high, value == Value::V1);
        self.known = with(self.known, matches!(value, Value::V0 | Value::V1));
        self.undefined = with(self.undefined, value == Value::X);
    }
}

/// Reduces one of VHDL's nine `std_logic` characters to Verilog's four. Returns any other character
/// unchanged.
#[inline]
pub fn four_state(character: u8) -> u8 {
    match character {
        b'L' | b'l' => b'0',
        b'H' | b'h' => b'1',
        b'U' | b'u' | b'W' | b'w' | b'-' => b'x',
        other => other,
    }
}

/// Follows the levels of chosen signal bits through a waveform, and reports them once for each time
/// at which they change.
pub struct LevelTracker<F> {
    /// Each watched signal bit that the waveform file has, with its mask in [`Levels`].
    taps: Vec<(u32, Tap)>,
    timescale: Timescale,
    levels: Levels,
    /// The time of the waveform's value changes that are being read; `None` before the file's first
    /// timestamp.
    time: Option<Picoseconds>,
    /// The levels of the waveform's watched bits that the callback `report` last received.
    reported: Option<Levels>,
    /// The time of the `$dumpoff` that is in force, if one is.
    paused_at: Option<Picoseconds>,
    /// The callback that receives each time at which a watched bit of the waveform changes, with
    /// the new levels, or with `None` where `$dumpoff` pauses the file.
    report: F,
}

impl<F: FnMut(Picoseconds, Option<Levels>)> LevelTracker<F> {
    /// Returns a tracker of `taps`, the waveform's signal bits to watch, each of which starts at
    /// `x`. An entry that is `None` stays at `z`.
    pub fn new(taps: &[Option<Tap>], timescale: Timescale, report: F) -> Self {
        let taps: Vec<(u32, Tap)> =
            (0..).zip(taps).filter_map(|(index, tap)| Some((1 << index, (*tap)?))).collect();
        let undefined = taps.iter().map(|(mask, _)| mask).sum();
        let levels = Levels { undefined, ..Levels::default() };
        Self { taps, timescale, levels, time: None, reported: None, paused_at: None, report }
    }

    /// Returns whether any bit is being watched in the waveform's signal with this identifier.
    pub fn watches(&self, code: IdCode) -> bool {
        self.taps.iter().any(|(_, tap)| tap.code == code)
    }

    /// Records the new value of the waveform's signal `code`. `value_of` gives each of its bits,
    /// counted from the right.
    #[inline]
    pub fn set(&mut self, code: IdCode, value_of: impl Fn(usize) -> Value) {
        for (mask, tap) in self.taps.iter().filter(|(_, tap)| tap.code == code) {
            self.levels.set(*mask, value_of(tap.bit));
        }
    }

    /// Records a `$dumpon` (true) or a `$dumpoff` (false) at the present time.
    pub fn set_dumping(&mut self, is_on: bool) {
        self.paused_at = if is_on { None } else { self.paused_at.or(self.time).or(Some(0)) };
    }

    /// Moves on to the waveform's timestamp `ticks`. Fails, with the reason, if time goes backwards
    /// or reaches days.
    #[inline]
    pub fn advance(&mut self, ticks: u64) -> Result<(), String> {
        let time = u128::from(ticks).saturating_mul(self.timescale.femtoseconds) / 1000;
        let time = Picoseconds::try_from(time).ok().filter(|&time| time < LATEST_TIME);
        if time.is_none() {
            return Err(format!("#{ticks} is days of simulated time"));
        } else if time < self.time {
            return Err(format!("time goes back, to #{ticks}"));
        } else if time != self.time {
            self.report_if_changed();
            self.time = time;
        }
        Ok(())
    }

    /// Reports any last change at the waveform's end, and returns the last time at which the levels
    /// of the watched signals are known.
    pub fn finish(mut self) -> Picoseconds {
        self.report_if_changed();
        self.paused_at.or(self.time).unwrap_or(0)
    }

    fn report_if_changed(&mut self) {
        let levels = self.paused_at.is_none().then_some(self.levels);
        if let Some(time) = self.time.filter(|_| self.reported != levels) {
            self.reported = levels;
            (self.report)(time, levels);
        }
    }
}
