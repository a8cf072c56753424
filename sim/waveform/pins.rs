//! Assigns each of the panel's pins a bit of [`Levels`], and finds its signal ([`Taps`]).
//!
//! The positive legs come first, then the negative legs, then the power pins. The legs are in the
//! order of [`Pair::all`], and the power pins in that of [`Role::POWER`].

use super::levels::{Levels, Tap};
use super::signals::Signals;
use crate::base::{Lane, Leg, Pair, Result, Role};

/// The number of pairs in one LVDS channel: four data lanes and the clock lane.
pub const LANES: usize = Lane::ALL.len();
/// The number of pairs in both LVDS channels. It is also the bit of [`Levels`] at which the
/// negative legs start.
pub const PAIRS: usize = 2 * LANES;
/// The bit of [`Levels`] at which the panel's power and backlight pins start, after the LVDS pins.
const POWER: usize = 2 * PAIRS;

/// The waveform's signal for each pin, indexed by the pin's bit in [`Levels`]. An entry is `None`
/// if the waveform lacks that pin or the panel does not use it.
pub struct Taps(pub Vec<Option<Tap>>);

impl Taps {
    /// Finds a waveform's signals for the panel's LVDS `pairs` and for its power pins. Fails if the
    /// waveform lacks a positive leg; the error calls the panel `panel`.
    pub fn find(signals: &Signals, pairs: &[Pair], panel: &str) -> Result<Self> {
        let (mut taps, mut missing) = (vec![None; POWER], Vec::new());
        for (bit, pair) in Pair::all().enumerate().filter(|(_, pair)| pairs.contains(pair)) {
            let role = Role::Lvds(pair, Leg::P);
            taps[bit] = signals.find(role)?;
            match taps[bit] {
                Some(positive) => taps[PAIRS + bit] = signals.find_negative(pair, positive)?,
                None => missing.push(role),
            }
        }
        for role in Role::POWER {
            taps.push(signals.find(role)?);
        }
        if missing.is_empty() { Ok(Self(taps)) } else { Err(signals.missing(&missing, panel)) }
    }

    /// Returns the mask of the LVDS pairs whose positive or negative leg, as `leg` says, is in the
    /// waveform.
    pub fn pairs_with(&self, leg: Leg) -> u32 {
        let legs = &self.0[if leg == Leg::P { 0 } else { PAIRS }..][..PAIRS];
        legs.iter().enumerate().map(|(bit, tap)| u32::from(tap.is_some()) << bit).sum()
    }

    /// Returns, for each of the panel's power and backlight pins in [`Role::POWER`], whether the
    /// waveform has it.
    pub fn power_pins(&self) -> [bool; 4] {
        std::array::from_fn(|pin| self.0[POWER + pin].is_some())
    }
}

impl Levels {
    /// Returns the levels of both legs of every LVDS pair, without those of the panel's power pins.
    pub fn legs(self) -> Self {
        self.map(|bits| bits & ((1 << POWER) - 1))
    }

    /// Returns the levels of the legs of LVDS channel `index`, moved to the bit positions that the
    /// first channel's legs have.
    pub fn channel(self, index: usize) -> Self {
        const LEGS: u32 = (1 << LANES) - 1;
        self.map(|bits| bits >> (LANES * index) & (LEGS | LEGS << PAIRS))
    }

    /// Returns the levels of only the panel's power and backlight pins, moved down to start at
    /// bit 0.
    pub fn power(self) -> Self {
        self.map(|bits| bits >> POWER)
    }
}

/// Returns the names of the LVDS pairs whose bits are set in the mask `bits`, such as
/// `lvds0_d0, lvds0_clk`.
pub fn pair_names(bits: u32) -> String {
    let pairs = Pair::all().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1);
    pairs.map(|(_, pair)| pair.name()).collect::<Vec<_>>().join(", ")
}
