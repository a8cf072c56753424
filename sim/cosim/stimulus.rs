//! Seeded values for a block's inputs.

use rust_hdl::prelude::*;

/// SplitMix64: the same numbers on every machine and with every version of every crate.
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// With 1, or with `RELIGHT_SEED`.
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

    /// Often all zeros or all ones, where widths and carries go wrong. The caller trims it.
    pub fn awkward(&mut self) -> u128 {
        match self.below(8) {
            0 => 0,
            1 => u128::MAX,
            _ => u128::from(self.number()) << 64 | u128::from(self.number()),
        }
    }
}

/// From the cycle's number and the input's last value to its next.
type Rule = dyn FnMut(u64, u128, &mut Random) -> u128;

/// How an input moves from cycle to cycle.
pub struct Stimulus(Box<Rule>);

impl Stimulus {
    pub fn new(rule: impl FnMut(u64, u128, &mut Random) -> u128 + 'static) -> Self {
        Self(Box::new(rule))
    }

    pub fn next(&mut self, cycle: u64, last: u128, bits: usize, random: &mut Random) -> u128 {
        (self.0)(cycle, last, random) & (u128::MAX >> (128 - bits))
    }
}

/// Any value, new each cycle.
pub fn noise() -> Stimulus {
    held(1)
}

/// Any value, kept for `cycles` on average.
pub fn held(cycles: u64) -> Stimulus {
    Stimulus::new(
        move |_, last, random| if random.one_in(cycles) { random.awkward() } else { last },
    )
}

/// A value below `limit`, kept for `cycles` on average.
pub fn below(limit: u64, cycles: u64) -> Stimulus {
    Stimulus::new(
        move |_, last, random| {
            if random.one_in(cycles) { random.below(limit).into() } else { last }
        },
    )
}

/// A bit that stays high for `high` cycles and low for `low`, on average.
pub fn level(high: u64, low: u64) -> Stimulus {
    Stimulus::new(move |_, last, random| {
        last ^ u128::from(random.one_in(if last == 1 { high } else { low }))
    })
}

/// A bit that is low until cycle `first`, and high from then on.
pub fn high_from(first: u64) -> Stimulus {
    Stimulus::new(move |cycle, _, _| (cycle >= first).into())
}

/// One value a cycle; the last one stays.
pub fn script(values: impl IntoIterator<Item = impl Into<u128>> + 'static) -> Stimulus {
    let values: Vec<u128> = values.into_iter().map(Into::into).collect();
    Stimulus::new(move |cycle, last, _| values.get(cycle as usize).copied().unwrap_or(last))
}

/// Returns the stimulus of a struct, from the width and the stimulus of each field, the first lowest.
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

/// The type of a signal that the bench can drive.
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
