//! The receivers of the main link's [`Lanes`], which lock to the training patterns, measure and
//! remove skew, and descramble.

use super::coding::{DECODING, Decoding, Symbol, decode};

/// The ten codes of training pattern 2. Pattern 1 repeats the last of them.
const PATTERN_2: [u16; 10] = [0x17C, 0x18B, 0x283, 0x18B, 0x2AA, 0x2AA, 0x2AA, 0x2AA, 0x2AA, 0x2AA];
/// The number of unbroken symbols of a training pattern after which a receiver locks.
const SYMBOLS_TO_LOCK: usize = 200;
pub const SCRAMBLER_RESET: Symbol = Symbol::Control(28, 0);

#[derive(Clone, Copy)]
struct Lane {
    /// The running disparity is positive.
    positive: bool,
    /// For DisplayPort's training patterns 1 and 2, the number of a lane's consecutive symbols that
    /// have matched.
    runs: [usize; 2],
    /// The time, counted in symbols, at which DisplayPort's training pattern 2 last began on this
    /// lane.
    comma: u64,
    /// The last 16 symbols that one eDP lane received, indexed by their time in symbols modulo 16.
    /// They serve to remove the skew between lanes.
    recent: [Symbol; 16],
}

/// For each lane, whether its receiver has recovered the clock and found the symbol boundaries.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Locks {
    pub clock: [bool; 4],
    pub symbols: [bool; 4],
    /// True if each eDP lane n lags lane 0 by 2n symbols, to within one.
    pub is_in_step: bool,
}

pub struct Lanes {
    decoding: &'static Decoding,
    lanes: [Lane; 4],
    count: usize,
    /// The time on the eDP link, as the number of symbols that each lane has received so far.
    pub now: u64,
    pub locks: Locks,
    /// The number of symbols by which each lane lags lane 0, as measured in training.
    pub skew: [u64; 4],
    /// The most symbols by which any eDP lane in use lags lane 0.
    longest_skew: u64,
    /// The descrambler's LFSR, or `None` until the first scrambler reset.
    lfsr: Option<u16>,
    pub bad_codes: u64,
}

impl Lanes {
    pub fn new() -> Self {
        let lane = Lane { positive: false, runs: [0; 2], comma: 0, recent: [Symbol::Data(0); 16] };
        Self {
            decoding: &DECODING,
            lanes: [lane; 4],
            count: 1,
            now: 0,
            locks: Locks::default(),
            skew: [0; 4],
            longest_skew: 0,
            lfsr: None,
            bad_codes: 0,
        }
    }

    /// Resets the eDP lanes' receivers, so that they lose their clock and symbol locks, and listens
    /// to `count` lanes from now on.
    pub fn restart(&mut self, count: usize) {
        *self = Self { count, now: self.now, bad_codes: self.bad_codes, ..Self::new() };
    }

    /// Gives the eDP receivers each lane's 10-bit code for one symbol of link training `pattern` 1
    /// or 2, and updates their locks.
    pub fn train(&mut self, pattern: u8, codes: [u16; 4]) {
        self.now += 1;
        let mut index = 0;
        while index < self.count {
            let (lane, code) = (&mut self.lanes[index], codes[index]);
            lane.runs[0] = if code == PATTERN_2[9] { lane.runs[0] + 1 } else { 0 };
            lane.runs[1] = if code == PATTERN_2[lane.runs[1] % 10] { lane.runs[1] + 1 } else { 0 };
            if code == PATTERN_2[0] {
                lane.comma = self.now;
            }
            let due = self.decoding[lane.positive as usize][code as usize];
            let other = self.decoding[!lane.positive as usize][code as usize];
            if let (Some((_, after)), _) | (None, Some((_, after))) = (due, other) {
                lane.positive = after;
            }
            // A comma says what the disparity is, whatever came before.
            if code == PATTERN_2[0] || code == PATTERN_2[2] {
                lane.positive = code == PATTERN_2[0];
            }
            match pattern {
                1 => self.locks.clock[index] |= lane.runs[0] >= SYMBOLS_TO_LOCK,
                _ => self.locks.symbols[index] = lane.runs[1] >= SYMBOLS_TO_LOCK,
            }
            index += 1;
        }
        if pattern == 2 {
            let first = self.lanes[0].comma;
            for lane in 0..4 {
                self.skew[lane] = (self.lanes[lane].comma + 10 - first % 10) % 10;
            }
            self.longest_skew = self.skew[..self.count].iter().fold(0, |most, &it| it.max(most));
            self.locks.is_in_step =
                (0..self.count).all(|lane| self.skew[lane].abs_diff(2 * lane as u64) <= 1);
        }
    }

    /// Takes each lane's code for one symbol time after training, and returns the symbols, deskewed
    /// and descrambled. Returns `None` until the first scrambler reset, which loads `seed`.
    #[inline(always)]
    pub fn receive(&mut self, codes: [u16; 4], seed: u16) -> Option<[Symbol; 4]> {
        self.now += 1;
        let mut symbols = [Symbol::Data(0); 4];
        let mut index = 0;
        while index < self.count {
            let lane = &mut self.lanes[index];
            let (symbol, after) = match self.decoding[lane.positive as usize][codes[index] as usize]
            {
                Some(decoded) => decoded,
                None => {
                    self.bad_codes += 1;
                    decode(codes[index], !lane.positive).unwrap_or((Symbol::Data(0), lane.positive))
                }
            };
            lane.positive = after;
            lane.recent[self.now as usize % 16] = symbol;
            let delay = self.longest_skew - self.skew[index];
            symbols[index] = lane.recent[self.now.wrapping_sub(delay) as usize % 16];
            index += 1;
        }
        if matches!(symbols[0], SCRAMBLER_RESET) {
            self.lfsr = Some(seed);
            return Some(symbols);
        }
        let Some(lfsr) = &mut self.lfsr else { return None };
        let key = next_key(lfsr);
        while index > 0 {
            index -= 1;
            if let Symbol::Data(byte) = symbols[index] {
                symbols[index] = Symbol::Data(byte ^ key);
            }
        }
        Some(symbols)
    }
}

/// Steps the scrambler's LFSR, x^16 + x^5 + x^4 + x^3 + 1, through one symbol. Returns the byte
/// with which that symbol is scrambled.
#[inline(always)]
pub fn next_key(lfsr: &mut u16) -> u8 {
    // No tap reaches the top bit within eight shifts, so the bits that leave are the high byte.
    let out = *lfsr >> 8;
    *lfsr = *lfsr << 8 ^ out << 5 ^ out << 4 ^ out << 3 ^ out;
    (out as u8).reverse_bits()
}
