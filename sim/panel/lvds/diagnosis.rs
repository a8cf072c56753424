//! Names a fault of the link by trial: undoes each likely mistake in a recording of the first
//! frames, and keeps those that give back the expected picture exactly.

use super::mapping::Decoder;
use super::miswire::{Miswire, Pairs};
use super::setup::PanelInput;
use super::word::{SLOTS, Word, byte_of};
use crate::base::{Image, Lane, Pair, counted};
use crate::signal::{Mapping, Polarity};
use crate::sim::panel::common::Diagnosis;

/// The words that a link sent first. Its size is fixed, whatever the length of the run.
pub struct Recording {
    words: Vec<Word>,
    room: usize,
}

#[derive(Clone, Copy)]
enum Suspect {
    Wire(Miswire),
    /// One lane comes so many slots after the others, or before them.
    Slipped(Pairs, i8),
    AllDataInverted,
    Mirrored,
    Mapping(Mapping),
    DePolarity,
}

impl Recording {
    pub fn new(room: usize) -> Self {
        Self { words: Vec::new(), room }
    }

    #[inline]
    pub fn push(&mut self, word: Word) {
        if self.words.len() < self.room {
            self.words.push(word);
        }
    }

    /// Later words would not follow on from these.
    pub fn close(&mut self) {
        if !self.words.is_empty() {
            self.room = 0;
        }
    }

    /// `expected` is frame 0. A pause in DE of more than `longest_gap` words comes before it.
    pub fn diagnose(
        &self,
        input: PanelInput,
        expected: &Image,
        longest_gap: u64,
    ) -> Option<Diagnosis> {
        let trial = Trial { words: &self.words, expected, longest_gap };
        if trial.shows_picture(input, |_, word, _| word) {
            return None;
        }
        let found: Vec<(String, String)> = suspects(input)
            .into_iter()
            .filter(|suspect| suspect.explains(&trial, input))
            .map(|suspect| suspect.describe(input))
            .take(3)
            .collect();
        // A plain picture may not tell two mistakes apart.
        let causes: Vec<&str> = found.iter().map(|(cause, _)| cause.as_str()).collect();
        found.first().map(|(_, cure)| Diagnosis { cause: causes.join(", or "), cure: cure.clone() })
    }
}

fn suspects(input: PanelInput) -> Vec<Suspect> {
    let mut wires = vec![Miswire::ClockEarly, Miswire::ClockLate];
    let mut channels = vec![Some(0)];
    if input.channels == 2 {
        wires.insert(0, Miswire::SwapChannels);
        channels.extend([Some(1), None]);
    }
    let lanes = input.mapping.lanes().iter().copied().filter(|&lane| lane != Lane::Clk);
    for channel in channels {
        for lane in lanes.clone() {
            let pairs = Pairs { channel, lane };
            wires.push(Miswire::Invert(pairs));
            let later = lanes.clone().filter(|&other| other > lane);
            wires.extend(later.map(|other| Miswire::Exchange(pairs, other)));
        }
    }
    let pairs = (0..input.channels)
        .flat_map(|channel| lanes.clone().map(move |lane| Pairs { channel: Some(channel), lane }));
    let slips = pairs.flat_map(|pairs| {
        (-6..=6).filter(|&by| by != 0).map(move |by| Suspect::Slipped(pairs, by))
    });
    let mappings = Mapping::ALL.into_iter().filter(|&other| {
        other != input.mapping && other.bits_per_colour() >= input.mapping.bits_per_colour()
    });
    (wires.into_iter().map(Suspect::Wire))
        .chain([Suspect::AllDataInverted, Suspect::Mirrored, Suspect::DePolarity])
        .chain(mappings.map(Suspect::Mapping))
        .chain(slips)
        .collect()
}

/// The slots of these pairs in a word.
fn mask(pairs: Pairs) -> Word {
    Pair::all().filter(|&pair| pairs.holds(pair)).map(|pair| 127 << (8 * byte_of(pair))).sum()
}

impl Suspect {
    fn explains(self, trial: &Trial, input: PanelInput) -> bool {
        const LAST_SLOTS: Word = 0x0101_0101_0101_0101;
        let as_sent = |input| trial.shows_picture(input, |_, word, _| word);
        match self {
            Self::Wire(Miswire::SwapChannels) => {
                trial.shows_picture(input, |_, word, _| word.rotate_left(32))
            }
            Self::Wire(Miswire::Invert(pairs)) => {
                let mask = mask(pairs);
                trial.shows_picture(input, |_, word, _| word ^ mask)
            }
            Self::Wire(Miswire::Exchange(pairs, other)) => {
                let (mask, apart) = (mask(pairs), 8 * (other as u32 - pairs.lane as u32));
                trial.shows_picture(input, |_, word, _| {
                    let differing = (word ^ word >> apart) & mask;
                    word ^ differing ^ differing << apart
                })
            }
            Self::Wire(Miswire::ClockEarly) => trial.shows_picture(input, |_, word, next| {
                (word << 1 & SLOTS) | (next >> 6 & LAST_SLOTS)
            }),
            Self::Wire(Miswire::ClockLate) => trial.shows_picture(input, |previous, word, _| {
                (word & !LAST_SLOTS) >> 1 | (previous & LAST_SLOTS) << 6
            }),
            // The receiver sees an open pair for itself.
            Self::Wire(Miswire::Open(_)) => false,
            Self::Slipped(pairs, by) => {
                let mask = mask(pairs);
                let lowest = mask.trailing_zeros();
                trial.shows_picture(input, |previous, word, next| {
                    let slots = [previous, word, next]
                        .iter()
                        .fold(0, |all, it| all << 7 | (it & mask) >> lowest);
                    word & !mask | (slots >> (7 - by) & 127) << lowest
                })
            }
            Self::AllDataInverted => trial.shows_picture(input, |_, word, _| !word),
            Self::Mirrored => as_sent(PanelInput { mirror: !input.mirror, ..input }),
            Self::Mapping(mapping) => as_sent(PanelInput { mapping, ..input }),
            Self::DePolarity => {
                let is_high = input.de_polarity == Polarity::High;
                let de_polarity = if is_high { Polarity::Low } else { Polarity::High };
                as_sent(PanelInput { de_polarity, ..input })
            }
        }
    }

    /// The cause and its cure.
    fn describe(self, input: PanelInput) -> (String, String) {
        let each = |pairs: Pairs| if pairs.channel.is_none() { " of each channel" } else { "" };
        let off = |way: &str| {
            let cure = "a slot is about 40 cm of cable: make all pairs the same length";
            (format!("the clock lane is a slot off: it comes {way}"), cure.to_owned())
        };
        let (cause, cure) = match self {
            Self::Wire(Miswire::SwapChannels) => (
                "the channels are swapped: odd and even pixels trade places".to_owned(),
                "exchange the two channels' wires, or build with --swap-channels".to_owned(),
            ),
            Self::Wire(Miswire::Invert(pairs) | Miswire::Open(pairs)) => (
                format!("pair {pairs}{} is inverted", each(pairs)),
                format!("uncross its legs, or build with --invert {pairs}"),
            ),
            Self::Wire(Miswire::Exchange(pairs, lane)) => (
                format!(
                    "lanes {pairs} and {}{} are exchanged",
                    Pairs { lane, ..pairs },
                    each(pairs)
                ),
                "exchange their wires; --lane-order does it on every channel".to_owned(),
            ),
            Self::Wire(Miswire::ClockEarly) => off("early"),
            Self::Wire(Miswire::ClockLate) => off("late"),
            Self::Slipped(pairs, by) => (
                format!(
                    "lane {pairs} comes {} {}",
                    counted(by.abs(), "slot"),
                    if by > 0 { "late" } else { "early" }
                ),
                "release every serialiser's reset together, while the serial clock stands still"
                    .to_owned(),
            ),
            Self::AllDataInverted => (
                "every data pair is inverted".to_owned(),
                "uncross their legs, or name them in --invert".to_owned(),
            ),
            Self::Mirrored => (
                "the bit order of the data lanes is mirrored".to_owned(),
                format!("build {} --mirror", if input.mirror { "with" } else { "without" }),
            ),
            Self::Mapping(sent) => (
                format!(
                    "the signal is {}, but the panel takes {}",
                    sent.name(),
                    input.mapping.name()
                ),
                format!("build with --mapping {}", input.mapping.name()),
            ),
            Self::DePolarity => (
                "DE has the wrong polarity".to_owned(),
                "build with the other --de level".to_owned(),
            ),
        };
        (cause, cure)
    }
}

struct Trial<'a> {
    words: &'a [Word],
    expected: &'a Image,
    longest_gap: u64,
}

impl Trial<'_> {
    /// `undo` makes a word from the previous one, itself and the next.
    fn shows_picture(&self, input: PanelInput, undo: impl Fn(Word, Word, Word) -> Word) -> bool {
        let decoder = Decoder::new(input);
        let spare_bits = input.mapping.bits_per_colour() - self.expected.bits;
        let width = self.expected.width as usize;
        let (mut gap, mut has_begun, mut done) = (0, false, 0);
        for near in self.words.windows(3) {
            let decoded = decoder.decode(undo(near[0], near[1], near[2]));
            if !decoded.syncs.de {
                if done == self.expected.pixels.len() || done % width != 0 {
                    return done % width == 0;
                }
                gap += 1;
                continue;
            }
            has_begun |= gap > self.longest_gap;
            if has_begun {
                if !decoded.in_step || (done % width == 0 && gap == 0) {
                    return false;
                }
                for pixel in &decoded.pixels[..usize::from(input.channels)] {
                    if self.expected.pixels.get(done) != Some(&pixel.map(|it| it >> spare_bits)) {
                        return false;
                    }
                    done += 1;
                }
            }
            gap = 0;
        }
        false
    }
}
