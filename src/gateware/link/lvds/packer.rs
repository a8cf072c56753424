//! Which bit of which pixel goes in which slot of which pair.

use rust_hdl::prelude::*;

use crate::base::{Error, Lane, Pair, Result, counted};
use crate::gateware::hdl::{Parameter, parameter};
use crate::signal::{LvdsFormat, Mapping, Mode, Polarity};

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Bus {
    Zero,
    Red,
    Green,
    Blue,
    De,
    Hs,
    Vs,
}

const CLOCK_SLOTS: [bool; 7] = [true, true, false, false, false, true, true];

/// What a slot of a data lane carries: a bus, and which bit of a colour's byte.
fn carried(mapping: Mapping, lane: Lane, slot: usize) -> (Bus, usize) {
    use Bus::*;
    // Lanes 0 to 2 carry six bits of each colour, and lane 3 the other two.
    let (six, two) = if mapping == Mapping::Vesa24 { (0, 6) } else { (2, 0) };
    match (lane, slot) {
        (Lane::D0, 0) => (Green, six),
        (Lane::D0, _) => (Red, six + 6 - slot),
        (Lane::D1, 0..=1) => (Blue, six + 1 - slot),
        (Lane::D1, _) => (Green, six + 7 - slot),
        (Lane::D2, 0) => (De, 0),
        (Lane::D2, 1) => (Vs, 0),
        (Lane::D2, 2) => (Hs, 0),
        (Lane::D2, _) => (Blue, six + 8 - slot),
        (Lane::D3, 1..=2) => (Blue, two + 2 - slot),
        (Lane::D3, 3..=4) => (Green, two + 4 - slot),
        (Lane::D3, 5..=6) => (Red, two + 6 - slot),
        _ => (Zero, 0),
    }
}

/// One bit of a pair's word: `bit` of `bus`, perhaps inverted.
struct Route {
    bus: Bus,
    bit: usize,
    inverted: bool,
}

fn route(mode: &Mode, link: &LvdsFormat, pair: Pair, position: usize) -> Route {
    let place = link.mapping.lanes().iter().position(|&lane| lane == pair.lane);
    let lane =
        place.and_then(|place| link.cable.lane_order.get(place).copied()).unwrap_or(pair.lane);
    let channel =
        if link.cable.swap_channels { link.channels - 1 - pair.channel } else { pair.channel };
    let pixel = position / 7 * usize::from(link.channels) + usize::from(channel);
    let slot = position % 7;
    let (bus, colour_bit) = carried(link.mapping, lane, if link.mirror { 6 - slot } else { slot });
    let (bit, inverted) = match bus {
        Bus::Zero => (0, lane == Lane::Clk && CLOCK_SLOTS[slot]),
        Bus::De => (pixel, mode.de_polarity == Polarity::Low),
        Bus::Hs => (pixel, mode.h.polarity == Polarity::Low),
        Bus::Vs => (0, mode.v.polarity == Polarity::Low),
        Bus::Red | Bus::Green | Bus::Blue => (8 * pixel + colour_bit, false),
    };
    Route { bus, bit, inverted: inverted ^ link.cable.inverted.contains(&pair) }
}

/// Lays pixels and syncs out on the pairs of an LVDS link, the clock lanes included.
///
/// It is only wires and inverters. The inputs are one word, as
/// [`TimingGenerator`](crate::gateware::TimingGenerator) counts them. DE and the syncs are high while
/// asserted, and leave with the mode's polarities.
#[derive(LogicBlock, Default)]
pub struct LvdsPacker {
    /// A byte for each pixel of the word, the leftmost lowest. A 6-bit link takes each byte's top.
    pub red: Signal<In, Bits<32>>,
    /// As `red`.
    pub green: Signal<In, Bits<32>>,
    /// As `red`.
    pub blue: Signal<In, Bits<32>>,
    /// A bit for each pixel of the word, the leftmost lowest.
    pub de: Signal<In, Bits<4>>,
    /// As `de`.
    pub hs: Signal<In, Bits<4>>,
    /// For the whole word.
    pub vs: Signal<In, Bit>,
    /// One for each pair, in the order of [`LvdsFormat::pair_names`]. Bit 0 is sent first. If a word
    /// is one link clock, the upper seven bits are 0.
    pub words: Vec<Signal<Out, Bits<14>>>,
    taken: Signal<Local, Bit>,
    word: Signal<Local, Bits<14>>,
    buses: Vec<Parameter<Bus>>,
    places: Vec<Parameter<Bits<5>>>,
    inversions: Vec<Parameter<Bits<14>>>,
}

impl LvdsPacker {
    /// Fails unless `pixels_per_word` makes one or two link clocks: 1 or 2 on one channel, 2 or 4 on two.
    pub fn new(mode: &Mode, link: &LvdsFormat, pixels_per_word: usize) -> Result<Self> {
        let channels = usize::from(link.channels);
        if ![channels, 2 * channels].contains(&pixels_per_word) {
            return Err(Error::design(format!(
                "the LVDS packer cannot take words of {pixels_per_word} pixels"
            ))
            .detail(format!(
                "a word is one or two link clocks, and the link has {}",
                counted(link.channels, "channel")
            ))
            .hint(format!("give it {channels} or {}", 2 * channels)));
        }
        let slots = 7 * pixels_per_word / channels;
        let route = |pair, position| match position < slots {
            true => route(mode, link, pair, position),
            false => Route { bus: Bus::Zero, bit: 0, inverted: false },
        };
        let routes: Vec<Route> = link
            .pairs()
            .into_iter()
            .flat_map(|pair| (0..14).map(move |position| route(pair, position)))
            .collect();
        let inversion = |word: &[Route]| {
            word.iter().rev().fold(0u32, |all, route| all << 1 | u32::from(route.inverted))
        };
        Ok(Self {
            words: routes.chunks(14).map(|_| Signal::default()).collect(),
            buses: routes.iter().map(|route| Parameter::new(route.bus)).collect(),
            places: routes.iter().map(|route| parameter(route.bit as u64)).collect(),
            inversions: routes.chunks(14).map(|word| parameter(inversion(word))).collect(),
            ..Self::default()
        })
    }
}

impl Logic for LvdsPacker {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.words.len() {
            self.word.next = 0.into();
            for s in 0..14 {
                match self.buses[14 * i + s].val() {
                    Bus::Red => {
                        self.taken.next =
                            self.red.val().get_bit(self.places[14 * i + s].val().index())
                    }
                    Bus::Green => {
                        self.taken.next =
                            self.green.val().get_bit(self.places[14 * i + s].val().index())
                    }
                    Bus::Blue => {
                        self.taken.next =
                            self.blue.val().get_bit(self.places[14 * i + s].val().index())
                    }
                    Bus::De => {
                        self.taken.next =
                            self.de.val().get_bit(self.places[14 * i + s].val().index())
                    }
                    Bus::Hs => {
                        self.taken.next =
                            self.hs.val().get_bit(self.places[14 * i + s].val().index())
                    }
                    Bus::Vs => self.taken.next = self.vs.val(),
                    _ => self.taken.next = false,
                }
                self.word.next = self.word.val().replace_bit(s, self.taken.val());
            }
            self.words[i].next = self.word.val() ^ self.inversions[i].val();
        }
    }
}
