//! Diagnoses a fault of an LVDS link by trial. Each likely mistake is undone in a [`Recording`] of
//! the first frames, and those that restore the expected picture exactly are reported. If no
//! picture is expected, or no mistake restores it, those that restore a frame of the right size are
//! reported.

use super::mapping::Decoder;
use super::miswire::Pairs;
use super::receiver::delayed_clock;
use super::setup::PanelInput;
use super::word::{Word, byte_of};
use crate::base::{Image, Lane, Pair, Rgb, counted};
use crate::signal::{Mapping, Polarity};
use crate::sim::panel::common::Diagnosis;

/// The first words that an LVDS link sent, kept for diagnosis. Its size is bounded, however long
/// the run.
pub struct Recording {
    words: Vec<Word>,
    capacity: usize,
}

/// The diagnosis of the mistake that explains a recorded LVDS signal.
pub struct Finding {
    pub diagnosis: Diagnosis,
    /// The seven bits that the LVDS clock lane carries during one word of data, if the fault is
    /// that clock and data are out of step.
    pub clock_word: Option<u8>,
}

/// A mistake in the cable or the transmitter that might explain a wrong picture.
#[derive(Clone, Copy)]
enum Suspect {
    SwappedChannels,
    Inverted(Pairs),
    Exchanged(Pairs, Lane),
    /// The LVDS clock lanes arrive this many bit times before the data, or after it if the number
    /// is negative.
    ClockEarly(i8),
    /// One LVDS data lane arrives this many bit times after the others, or before them if the
    /// number is negative.
    Slipped(Pairs, i8),
    /// The second channel arrives a whole link clock after the first (1), or before it (-1).
    SecondChannelLate(i8),
    AllDataInverted,
    Mirrored,
    Mapping(Mapping),
    DePolarity,
}

impl Recording {
    pub fn new(capacity: usize) -> Self {
        Self { words: Vec::new(), capacity }
    }

    #[inline]
    pub fn push(&mut self, word: Word) {
        if self.words.len() < self.capacity {
            self.words.push(word);
        }
    }

    /// Stops recording the LVDS link's words, unless the recording is still empty. Call it when the
    /// signal is interrupted, because later words would not follow on from the recorded ones.
    pub fn close(&mut self) {
        if !self.words.is_empty() {
            self.capacity = 0;
        }
    }

    /// Returns the mistake in the cable or the transmitter that explains the recorded LVDS signal,
    /// if one does. `expected` is the picture of frame 0, and `size` is its width and height. That
    /// frame starts after the first pause in DE of more than `longest_gap` words.
    pub fn diagnose(
        &self,
        input: PanelInput,
        size: [u32; 2],
        expected: Option<&Image>,
        longest_gap: u64,
    ) -> Option<Finding> {
        let trial = |expected| Trial { words: &self.words, size, expected, longest_gap };
        expected
            .and_then(|it| trial(Some(it)).explain(input))
            .or_else(|| trial(None).explain(input))
    }
}

fn suspects(input: PanelInput) -> Vec<Suspect> {
    let mut wires = [1, -1, 2, -2, 3, -3].map(Suspect::ClockEarly).to_vec();
    let mut channels = vec![Some(0)];
    if input.channels == 2 {
        wires.insert(0, Suspect::SwappedChannels);
        wires.extend([1, -1].map(Suspect::SecondChannelLate));
        channels.extend([Some(1), None]);
    }
    let lanes = input.mapping.lanes().iter().copied().filter(|&lane| lane != Lane::Clk);
    for channel in channels {
        for lane in lanes.clone() {
            let pairs = Pairs { channel, lane };
            wires.push(Suspect::Inverted(pairs));
            let later = lanes.clone().filter(|&other| other > lane);
            wires.extend(later.map(|other| Suspect::Exchanged(pairs, other)));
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
    (wires.into_iter())
        .chain([Suspect::AllDataInverted, Suspect::Mirrored, Suspect::DePolarity])
        .chain(mappings.map(Suspect::Mapping))
        .chain(slips)
        .collect()
}

/// Shifts an LVDS link's word boundary. Returns a word made of the seven bits of each lane that
/// start `by` bit times into the word `first` and continue in the word `second`.
fn slots_from(first: Word, second: Word, by: i8) -> Word {
    let lowest = |count: i8| 0x0101_0101_0101_0101 * ((1 << count) - 1);
    (first & lowest(7 - by)) << by | second >> (7 - by) & lowest(by)
}

/// Returns a mask of the bits that `pairs` carry in a received LVDS word, which holds seven bits of
/// each data lane.
fn mask(pairs: Pairs) -> Word {
    Pair::all().filter(|&pair| pairs.holds(pair)).map(|pair| 127 << (8 * byte_of(pair))).sum()
}

impl Suspect {
    fn explains(self, trial: &Trial, input: PanelInput) -> bool {
        const SECOND_CHANNEL: Word = Word::MAX << 32;
        let as_sent = |input| trial.shows_picture(input, |_, word, _| word);
        let were_late = |lanes: Word, by: i8| {
            trial.shows_picture(input, |previous, word, next| {
                let moved = if by > 0 {
                    slots_from(word, next, by)
                } else {
                    slots_from(previous, word, 7 + by)
                };
                word & !lanes | moved & lanes
            })
        };
        match self {
            Self::SwappedChannels => trial.shows_picture(input, |_, word, _| word.rotate_left(32)),
            Self::Inverted(pairs) => {
                let mask = mask(pairs);
                trial.shows_picture(input, |_, word, _| word ^ mask)
            }
            Self::Exchanged(pairs, other) => {
                let (mask, apart) = (mask(pairs), 8 * (other as u32 - pairs.lane as u32));
                trial.shows_picture(input, |_, word, _| {
                    let differing = (word ^ word >> apart) & mask;
                    word ^ differing ^ differing << apart
                })
            }
            Self::ClockEarly(by) => were_late(Word::MAX, by),
            Self::Slipped(pairs, by) => were_late(mask(pairs), by),
            Self::SecondChannelLate(by) => were_late(SECOND_CHANNEL, 7 * by),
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

    /// Returns two sentences for the user: what this mistake in an LVDS cable or transmitter is,
    /// and how to cure it.
    fn describe(self, input: PanelInput) -> (String, String) {
        let each = |pairs: Pairs| if pairs.channel.is_none() { " of each channel" } else { "" };
        let (cause, cure) = match self {
            Self::SwappedChannels => (
                "the channels are swapped: odd and even pixels trade places".to_owned(),
                "exchange the two channels' wires, or build with --swap-channels".to_owned(),
            ),
            Self::Inverted(pairs) => (
                format!("pair {pairs}{} is inverted", each(pairs)),
                format!("uncross its legs, or build with --invert {pairs}"),
            ),
            Self::Exchanged(pairs, lane) => (
                format!(
                    "lanes {pairs} and {}{} are exchanged",
                    Pairs { lane, ..pairs },
                    each(pairs)
                ),
                "exchange their wires; --lane-order does it on every channel".to_owned(),
            ),
            Self::ClockEarly(by) => (
                format!(
                    "the clock lane is {} off: it comes {}",
                    if by.abs() == 1 { "a slot".to_owned() } else { counted(by.abs(), "slot") },
                    if by > 0 { "early" } else { "late" }
                ),
                "a slot is about 40 cm of cable: make all pairs the same length".to_owned(),
            ),
            Self::SecondChannelLate(by) => (
                format!(
                    "the second channel comes more than half a link clock {} the first",
                    if by > 0 { "after" } else { "before" }
                ),
                "give both channels the same delay, in the logic and in the cable".to_owned(),
            ),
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

/// A recorded LVDS signal, and the picture that it should show once the right mistake in the cable
/// or the transmitter is undone.
struct Trial<'a> {
    words: &'a [Word],
    /// The width and the height of a frame.
    size: [u32; 2],
    /// The picture that the recorded LVDS frame should hold. With `None`, any frame of the right
    /// size is accepted.
    expected: Option<&'a Image>,
    longest_gap: u64,
}

impl Trial<'_> {
    fn explain(&self, input: PanelInput) -> Option<Finding> {
        if self.shows_picture(input, |_, word, _| word) {
            return None;
        }
        // A plain picture may not tell two mistakes apart.
        let found = suspects(input).into_iter().filter(|suspect| suspect.explains(self, input));
        let found: Vec<Suspect> = found.take(3).collect();
        let (_, cure) = found.first()?.describe(input);
        let causes: Vec<String> = found.iter().map(|suspect| suspect.describe(input).0).collect();
        let clock_word = match found[..] {
            [Suspect::ClockEarly(by)] => Some(delayed_clock((-by).rem_euclid(7) as u8)),
            _ => None,
        };
        Some(Finding { diagnosis: Diagnosis { cause: causes.join(", or "), cure }, clock_word })
    }

    /// Returns whether the recorded LVDS signal shows the expected picture once each word is
    /// corrected by `undo`. The arguments of `undo` are the previous word, the word to correct and
    /// the next word.
    fn shows_picture(&self, input: PanelInput, undo: impl Fn(Word, Word, Word) -> Word) -> bool {
        let decoder = Decoder::new(input);
        let [width, height] = self.size.map(|length| length as usize);
        let is_expected = |index: usize, pixel: &Rgb| match self.expected {
            Some(expected) => {
                let spare_bits = input.mapping.bits_per_colour() - expected.bits;
                expected.pixels.get(index) == Some(&pixel.map(|it| it >> spare_bits))
            }
            None => index < width * height,
        };
        let (mut gap, mut has_begun, mut done) = (0, false, 0);
        for near in self.words.windows(3) {
            let decoded = decoder.decode(undo(near[0], near[1], near[2]));
            if !decoded.syncs.de {
                if done == width * height || done % width != 0 {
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
                    if !is_expected(done, pixel) {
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
