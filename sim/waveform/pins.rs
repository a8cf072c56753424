//! Which bit of [`Levels`] holds which pin: the positive legs, the negative legs, then the power pins.
//! The legs are in the order of [`Pair::all`], and the power pins in that of [`Role::POWER`].

use super::levels::{Levels, Tap};
use super::signals::Signals;
use crate::base::{Lane, Leg, Pair, Result, Role};

/// The pairs of one channel.
pub const LANES: usize = Lane::ALL.len();
/// The pairs of both channels, and so the first bit of the negative legs.
pub const PAIRS: usize = 2 * LANES;
/// The first bit of the power pins.
const POWER: usize = 2 * PAIRS;

/// The file's signal for each pin, if the file has one and the panel reads that pin.
pub struct Taps(pub Vec<Option<Tap>>);

impl Taps {
    /// Fails if the file lacks the positive leg of one of the panel's `pairs`.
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

    /// Returns a bit for each pair whose leg on this side is in the file.
    pub fn pairs_with(&self, leg: Leg) -> u32 {
        let legs = &self.0[if leg == Leg::P { 0 } else { PAIRS }..][..PAIRS];
        legs.iter().enumerate().map(|(bit, tap)| u32::from(tap.is_some()) << bit).sum()
    }

    pub fn power_pins(&self) -> [bool; 4] {
        std::array::from_fn(|pin| self.0[POWER + pin].is_some())
    }
}

impl Levels {
    /// Returns both legs of every pair, without the power pins.
    pub fn legs(self) -> Self {
        self.map(|bits| bits & ((1 << POWER) - 1))
    }

    /// Returns the legs of one channel, in the bits that the first channel's have.
    pub fn channel(self, index: usize) -> Self {
        const LEGS: u32 = (1 << LANES) - 1;
        self.map(|bits| bits >> (LANES * index) & (LEGS | LEGS << PAIRS))
    }

    /// Returns the power pins, from bit 0.
    pub fn power(self) -> Self {
        self.map(|bits| bits >> POWER)
    }
}

/// Names the pairs whose bits are set.
pub fn pair_names(bits: u32) -> String {
    let pairs = Pair::all().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1);
    pairs.map(|(_, pair)| pair.name()).collect::<Vec<_>>().join(", ")
}
