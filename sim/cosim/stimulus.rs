//! Seeded values for a block's inputs.

use rust_hdl::prelude::*;

/// A SplitMix64 random number generator, which gives the same numbers on every machine and with
/// every version of every crate.
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// Returns a generator seeded from the environment variable `RELIGHT_SEED`, or with 1 if that
    /// is not set.
    pub fn seeded() -> Self {
        Self(std::env::var("RELIGHT_SEED").map_or(1, |seed| seed.parse().expect("a number")))
    }

    pub fn number(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub fn below(&mut self, limit: u64) -> u64 {
        self.number() % limit
    }

    pub fn one_in(&mut self, odds: u64) -> bool {
        self.below(odds) == 0
    }

    /// Returns a random 128-bit value that is often all zeros or all ones, since those expose
    /// faults of width and carry. The caller trims it to the width that it needs.
    pub fn awkward(&mut self) -> u128 {
        match self.below(8) {
            0 => 0,
            1 => u128::MAX,
            _ => u128::from(self.number()) << 64 | u128::from(self.number()),
        }
    }
}

/// A function that computes an input's next value from the cycle's number and the input's last
/// value.
type Rule = dyn FnMut(u64, u128, &mut Random) -> u128;

/// A rule that gives one input of a block its value in each cycle.
pub struct Stimulus(Box<Rule>);

impl Stimulus {
    pub fn new(rule: impl FnMut(u64, u128, &mut Random) -> u128 + 'static) -> Self {
        Self(Box::new(rule))
    }

    pub fn next(&mut self, cycle: u64, last: u128, bits: usize, random: &mut Random) -> u128 {
        (self.0)(cycle, last, random) & (u128::MAX >> (128 - bits))
    }
}

/// Returns a stimulus that takes a new random value in each cycle.
pub fn noise() -> Stimulus {
    held(1)
}

/// Returns a stimulus of random values, each kept for `cycles` cycles on average.
pub fn held(cycles: u64) -> Stimulus {
    Stimulus::new(
        move |_, last, random| if random.one_in(cycles) { random.awkward() } else { last },
    )
}

/// Returns a stimulus of random values below `limit`, each kept for `cycles` cycles on average.
pub fn below(limit: u64, cycles: u64) -> Stimulus {
    Stimulus::new(
        move |_, last, random| {
            if random.one_in(cycles) { random.below(limit).into() } else { last }
        },
    )
}

/// Returns a random one-bit stimulus that stays high for `high` cycles and low for `low`, on
/// average.
pub fn level(high: u64, low: u64) -> Stimulus {
    Stimulus::new(move |_, last, random| {
        last ^ u128::from(random.one_in(if last == 1 { high } else { low }))
    })
}

/// Returns a one-bit stimulus that is low until cycle `first`, and high from then on.
pub fn high_from(first: u64) -> Stimulus {
    Stimulus::new(move |cycle, _, _| (cycle >= first).into())
}

/// Returns a stimulus that takes the next of `values` in each cycle, and keeps the last one.
pub fn script(values: impl IntoIterator<Item = impl Into<u128>> + 'static) -> Stimulus {
    let values: Vec<u128> = values.into_iter().map(Into::into).collect();
    Stimulus::new(move |cycle, last, _| values.get(cycle as usize).copied().unwrap_or(last))
}

/// Returns a stimulus for a struct, given the width and the stimulus of each field. The first field
/// has the lowest bits.
pub fn fields<const N: usize>(mut fields: [(usize, Stimulus); N]) -> Stimulus {
    Stimulus::new(move |cycle, last, random| {
        let (mut value, mut lowest) = (0, 0);
        for (bits, field) in &mut fields {
            let own_last = last >> lowest & (u128::MAX >> (128 - *bits));
            value |= field.next(cycle, own_last, *bits, random) << lowest;
            lowest += *bits;
        }
        value
    })
}

/// A signal type that can be made from a number, so that the bench can drive it.
pub trait FromNumber: 'static {
    fn from_number(number: u128) -> Self;
}

impl FromNumber for Bit {
    fn from_number(number: u128) -> Self {
        number != 0
    }
}

impl FromNumber for Clock {
    fn from_number(number: u128) -> Self {
        (number != 0).into()
    }
}

impl<const N: usize> FromNumber for Bits<N> {
    fn from_number(number: u128) -> Self {
        (0..N).fold(Self::default(), |bits, at| bits.replace_bit(at, number >> at & 1 == 1))
    }
}
