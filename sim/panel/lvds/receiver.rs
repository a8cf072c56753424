//! The [`Receiver`], which cuts the lanes' slots into words at the clock lane's rising edges, as
//! the PLL of a panel's receiver does.

use super::cable::{DRIVEN, Wiring};
use super::word::{SLOTS, Word, byte_of};
use crate::base::{Lane, Pair};
use crate::sim::panel::common::{Diagnosis, LvdsPins, Row};

/// The name of the verdict's row for the clock lane.
pub const CLOCK_LANE: &str = "clock lane";
/// The seven bits that a correct LVDS clock lane carries in each word, with the first in the
/// highest bit.
const CLOCK: u8 = 0b110_0011;
/// The seven bits that an inverted LVDS clock lane carries in each word, when words are framed by
/// its own rising edge.
const INVERTED_CLOCK: u8 = 0b100_0011;
/// The number of bit times that the LVDS clock may take to appear, once the pairs are driven or the
/// serial clock resumes.
const SETTLING: u64 = 7 * 16;
/// The mask to apply after a left shift of the LVDS receiver's shift register, which has a byte for
/// each pair. It keeps one pair's oldest bit out of the next pair's byte.
const HISTORY_MASK: u128 = 0xfefe_fefe_fefe_fefe_fefe;

/// Returns the seven bits that an LVDS clock lane carries in each word if it comes `slots` bit
/// times late, from 0 to 6.
pub fn delayed_clock(slots: u8) -> u8 {
    ((u16::from(CLOCK) * 129) >> slots) as u8 & 127
}

pub struct Receiver {
    wiring: Wiring,
    /// The pairs that the panel's input has.
    pairs: Vec<Pair>,
    is_dual: bool,
    /// The last eight bits received on each LVDS pair. Each pair has a byte, with the newest bit
    /// lowest.
    history: u128,
    since_edge: u64,
    is_locked: bool,
    /// The number of bit times for which the LVDS receiver has not been locked to the clock lane
    /// since the link last started.
    waited: u64,
    /// A bit for each LVDS pair that has been driven in every bit time since the last clock edge.
    driven_now: u16,
    /// A bit for each LVDS pair that has been driven in every bit time of every received word.
    always_driven: u16,
    /// A bit for each LVDS pair that was driven at any time while the receiver was not locked to
    /// the clock lane.
    ever_driven: u16,
    words: u64,
    /// The number of times that the LVDS receiver lost its lock to the clock lane, or did not lock
    /// in time.
    slips: u64,
    /// For each LVDS channel, the first 7-bit word of its clock lane that differed from the
    /// expected pattern, which is [`CLOCK`] or, on the second channel, the first channel's word.
    wrong_clock: [Option<u8>; 2],
    /// The number of bit times in the whole simulation for which the LVDS receiver was not locked
    /// to the clock lane.
    unlocked: u64,
    /// For each LVDS pair, how often it showed the clock lane's bit pattern while the receiver was
    /// not locked.
    clock_like: [u64; 10],
}

impl Receiver {
    pub fn new(wiring: Wiring, pairs: Vec<Pair>) -> Self {
        Self {
            wiring,
            is_dual: pairs.iter().any(|pair| pair.channel == 1),
            pairs,
            history: 0,
            since_edge: 0,
            is_locked: false,
            waited: 0,
            driven_now: 0,
            always_driven: u16::MAX,
            ever_driven: 0,
            words: 0,
            slips: 0,
            wrong_clock: [None; 2],
            unlocked: 0,
            clock_like: [0; 10],
        }
    }

    /// Drops the LVDS receiver's lock without counting a fault, because the serial bits have
    /// stopped for a legitimate reason.
    pub fn interrupt(&mut self) {
        // Starting beyond a word's length keeps the first edge from counting as a whole word.
        (self.history, self.since_edge, self.is_locked, self.waited) = (0, 7, false, 0);
    }

    /// Takes the levels of the board's LVDS pins for one bit time. Returns the word (seven bits of
    /// each data lane) that this bit completes, if any.
    #[inline(always)]
    pub fn slot(&mut self, pins: LvdsPins) -> Option<Word> {
        let carried = self.wiring.carry(pins);
        self.history = (self.history << 1) & HISTORY_MASK | carried;
        self.driven_now &= (carried >> DRIVEN) as u16;
        self.since_edge += 1;
        let clocks = (self.history >> 64) as u16 >> u8::from(self.wiring.clock_lag > 0);
        // The clock rises two slots before a word ends.
        let is_end = clocks & 0b111 == 0b011;
        if !self.is_locked || is_end != (self.since_edge == 7) {
            return self.seek(is_end, clocks, (carried >> DRIVEN) as u16);
        }
        if is_end { Some(self.word(clocks)) } else { None }
    }

    #[inline(always)]
    fn word(&mut self, clocks: u16) -> Word {
        let (first, second) = (clocks as u8 & 127, (clocks >> 8) as u8 & 127);
        if first != CLOCK {
            self.wrong_clock[0].get_or_insert(first);
        }
        if self.is_dual && second != first {
            self.wrong_clock[1].get_or_insert(second);
        }
        self.always_driven &= self.driven_now;
        (self.since_edge, self.driven_now) = (0, u16::MAX);
        self.words += 1;
        self.history as Word >> u8::from(self.wiring.clock_lag < 0) & SLOTS
    }

    #[cold]
    fn seek(&mut self, is_end: bool, clocks: u16, driven: u16) -> Option<Word> {
        self.ever_driven |= driven;
        self.waited += 1;
        if std::mem::take(&mut self.is_locked) || self.waited == SETTLING {
            self.slips += 1;
        }
        self.unlocked += 1;
        for (count, slots) in self.clock_like.iter_mut().zip(self.history.to_le_bytes()) {
            *count += u64::from(slots & 127 == CLOCK);
        }
        if !is_end {
            return None;
        }
        self.is_locked =
            self.since_edge == 7 && matches!(clocks as u8 & 127, CLOCK | INVERTED_CLOCK);
        (self.since_edge, self.driven_now) = (0, u16::MAX);
        None
    }

    fn undriven(&self) -> Vec<String> {
        let driven = if self.words > 0 { self.always_driven } else { self.ever_driven };
        let undriven = self.pairs.iter().filter(|&&pair| driven >> byte_of(pair) & 1 == 0);
        undriven.map(|pair| pair.name()).collect()
    }

    fn clock_fault(&self) -> Option<String> {
        // Slots in which another lane looks like the clock come one in seven if it is the clock.
        let carrier = self.pairs.iter().find(|&&pair| {
            pair.channel == 0
                && pair.lane != Lane::Clk
                && self.unlocked > SETTLING
                && self.clock_like[byte_of(pair)] * 8 > self.unlocked
        });
        Some(match (carrier, self.wrong_clock) {
            (Some(pair), _) => {
                format!(
                    "lanes {} and lvds0_clk are exchanged: the clock is on the first",
                    pair.name()
                )
            }
            _ if self.words == 0 => "lvds0_clk carries no clock".to_owned(),
            _ if self.slips > 0 => format!("lvds0_clk lost its rhythm {} times", self.slips),
            (_, [Some(INVERTED_CLOCK), None]) if self.is_dual => {
                "pairs lvds0_clk and lvds1_clk are inverted".to_owned()
            }
            (_, [Some(INVERTED_CLOCK), _]) => "pair lvds0_clk is inverted".to_owned(),
            (_, [Some(slots), _]) => format!("lvds0_clk carries {slots:07b}, not {CLOCK:07b}"),
            (_, [None, Some(slots)]) if slots == !CLOCK & 127 || slots == INVERTED_CLOCK => {
                "pair lvds1_clk is inverted".to_owned()
            }
            (_, [None, Some(slots)]) => match (1..7u8).find(|&by| delayed_clock(by) == slots) {
                Some(1 | 6) => "one channel's clock lane is a slot off the other's".to_owned(),
                Some(by) => format!("the two clock lanes are {} slots apart", by.min(7 - by)),
                None => format!("lvds1_clk carries {slots:07b}, not {CLOCK:07b}"),
            },
            (_, [None, None]) => return None,
        })
    }

    /// Returns a fault that shows in the LVDS pairs themselves, whatever the picture is: an
    /// undriven pair, or a wrong clock lane.
    pub fn diagnosis(&self) -> Option<Diagnosis> {
        if self.unlocked == 0 {
            return None;
        }
        let undriven = self.undriven();
        if !undriven.is_empty() {
            let cure = "check those wires, and that --channels and --mapping suit the panel";
            let cause = format!("open or not driven: {}", undriven.join(", "));
            return Some(Diagnosis { cause, cure: cure.to_owned() });
        }
        let cure = "check the clock pairs against `relight wiring`".to_owned();
        self.clock_fault().map(|cause| Diagnosis { cause, cure })
    }

    pub fn rows(&self) -> [Row; 2] {
        let (pairs, clock) = ("pairs driven", CLOCK_LANE);
        let (wanted, pattern) = (self.pairs.len().to_string(), format!("{CLOCK:07b}"));
        if self.unlocked == 0 {
            return [Row::unseen(pairs, &wanted), Row::unseen(clock, &pattern)];
        }
        let undriven = self.undriven();
        let driven = (self.pairs.len() - undriven.len()).to_string();
        let open =
            (!undriven.is_empty()).then(|| format!("open or not driven: {}", undriven.join(", ")));
        let fault = self.clock_fault();
        let measured = match self.wrong_clock {
            _ if self.words == 0 => "none".to_owned(),
            _ if self.slips > 0 => "unsteady".to_owned(),
            [first, second] => format!("{:07b}", first.or(second).unwrap_or(CLOCK)),
        };
        [Row::check(pairs, &driven, &wanted, open), Row::check(clock, &measured, &pattern, fault)]
    }
}
