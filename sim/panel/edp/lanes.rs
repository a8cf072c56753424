//! The main link's receivers: training patterns, skew, and descrambling.

use super::coding::{Symbol, decode};

/// The codes of training pattern 2. The last is also pattern 1.
const PATTERN_2: [u16; 10] = [0x17C, 0x18B, 0x283, 0x18B, 0x2AA, 0x2AA, 0x2AA, 0x2AA, 0x2AA, 0x2AA];
/// Unbroken symbols of a pattern that satisfy a receiver.
const ENOUGH: usize = 200;
pub const SCRAMBLER_RESET: Symbol = Symbol::Control(28, 0);

#[derive(Clone, Copy)]
struct Lane {
    positive: bool,
    /// Symbols of each pattern in a row.
    runs: [usize; 2],
    /// When pattern 2 last began.
    comma: u64,
    recent: [Symbol; 16],
}

/// What the receivers have made of the lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Locks {
    pub clock: [bool; 4],
    pub symbols: [bool; 4],
    /// Lane n is 2n symbols late, to within one.
    pub is_in_step: bool,
}

pub struct Lanes {
    lanes: [Lane; 4],
    count: usize,
    /// Symbols received on each lane.
    pub now: u64,
    pub locks: Locks,
    /// Symbols by which each lane lags lane 0, as measured in training.
    pub skew: [u64; 4],
    /// `None` until the first scrambler reset.
    register: Option<u16>,
    pub bad_codes: u64,
}

impl Lanes {
    pub fn new() -> Self {
        let lane = Lane { positive: false, runs: [0; 2], comma: 0, recent: [Symbol::Data(0); 16] };
        Self {
            lanes: [lane; 4],
            count: 1,
            now: 0,
            locks: Locks::default(),
            skew: [0; 4],
            register: None,
            bad_codes: 0,
        }
    }

    /// Forgets every lock, and listens to `count` lanes from now on.
    pub fn restart(&mut self, count: usize) {
        *self = Self { count, now: self.now, bad_codes: self.bad_codes, ..Self::new() };
    }

    /// One symbol time of training pattern 1 or 2.
    pub fn train(&mut self, pattern: u8, codes: [u16; 4]) {
        self.now += 1;
        for (index, (lane, code)) in self.lanes.iter_mut().zip(codes).take(self.count).enumerate() {
            lane.runs[0] = if code == PATTERN_2[9] { lane.runs[0] + 1 } else { 0 };
            lane.runs[1] = if code == PATTERN_2[lane.runs[1] % 10] { lane.runs[1] + 1 } else { 0 };
            if code == PATTERN_2[0] {
                lane.comma = self.now;
            }
            if let Some((_, after)) = decode(code, lane.positive).or(decode(code, !lane.positive)) {
                lane.positive = after;
            }
            // A comma says what the disparity is, whatever came before.
            if code == PATTERN_2[0] || code == PATTERN_2[2] {
                lane.positive = code == PATTERN_2[0];
            }
            match pattern {
                1 => self.locks.clock[index] |= lane.runs[0] >= ENOUGH,
                _ => self.locks.symbols[index] = lane.runs[1] >= ENOUGH,
            }
        }
        if pattern == 2 {
            let first = self.lanes[0].comma;
            self.skew = self.lanes.map(|lane| (lane.comma + 10 - first % 10) % 10);
            self.locks.is_in_step =
                (0..self.count).all(|lane| self.skew[lane].abs_diff(2 * lane as u64) <= 1);
        }
    }

    /// One symbol time after training: each lane's symbol, deskewed and descrambled. Nothing can be
    /// read until the scrambler has been reset.
    #[inline]
    pub fn receive(&mut self, codes: [u16; 4], seed: u16) -> Option<[Symbol; 4]> {
        self.now += 1;
        let latest = self.skew[..self.count].iter().fold(0, |latest, &skew| skew.max(latest));
        let mut symbols = [Symbol::Data(0); 4];
        for (index, lane) in self.lanes.iter_mut().take(self.count).enumerate() {
            let (symbol, after) = decode(codes[index], lane.positive).unwrap_or_else(|| {
                self.bad_codes += 1;
                decode(codes[index], !lane.positive).unwrap_or((Symbol::Data(0), lane.positive))
            });
            lane.positive = after;
            lane.recent[self.now as usize % 16] = symbol;
            symbols[index] = lane.recent[(self.now + 16 + self.skew[index] - latest) as usize % 16];
        }
        if symbols[0] == SCRAMBLER_RESET {
            self.register = Some(seed);
            return Some(symbols);
        }
        let key = next_key(self.register.as_mut()?);
        Some(symbols.map(|symbol| match symbol {
            Symbol::Data(byte) => Symbol::Data(byte ^ key),
            control => control,
        }))
    }
}

/// Steps x^16 + x^5 + x^4 + x^3 + 1 through one symbol.
pub fn next_key(register: &mut u16) -> u8 {
    let mut key = 0;
    for bit in 0..8 {
        let is_set = *register & 0x8000 != 0;
        *register <<= 1;
        if is_set {
            *register ^= 1 << 5 | 1 << 4 | 1 << 3 | 1;
            key |= 1 << bit;
        }
    }
    key
}
