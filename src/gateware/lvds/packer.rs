//! Which bit of which pixel goes in which slot of which pair.

use rust_hdl::prelude::*;

use crate::gateware::counting::constant;
use crate::panel::{Lane, Mapping, Pair, Polarity};
use crate::plan::{LvdsLink, Mode};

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

fn route(mode: &Mode, link: &LvdsLink, pair: Pair, position: usize) -> Route {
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

/// Only wires and inverters. Inputs are laid out as in `Picture`.
#[derive(LogicBlock)]
pub struct Packer {
    pub red: Signal<In, Bits<32>>,
    pub green: Signal<In, Bits<32>>,
    pub blue: Signal<In, Bits<32>>,
    pub de: Signal<In, Bits<4>>,
    pub hs: Signal<In, Bits<4>>,
    pub vs: Signal<In, Bit>,
    /// Two link clocks for each of [`LvdsLink::pairs`]. Bit 0 is sent first.
    pub words: Vec<Signal<Out, Bits<14>>>,
    taken: Signal<Local, Bit>,
    word: Signal<Local, Bits<14>>,
    buses: Vec<Constant<Bus>>,
    places: Vec<Constant<Bits<5>>>,
    inversions: Vec<Constant<Bits<14>>>,
}

impl Packer {
    pub fn new(mode: &Mode, link: &LvdsLink) -> Self {
        let routes: Vec<Route> = link
            .pairs()
            .into_iter()
            .flat_map(|pair| (0..14).map(move |position| route(mode, link, pair, position)))
            .collect();
        let inversion = |word: &[Route]| {
            word.iter().rev().fold(0u32, |all, route| all << 1 | u32::from(route.inverted))
        };
        Self {
            red: Signal::default(),
            green: Signal::default(),
            blue: Signal::default(),
            de: Signal::default(),
            hs: Signal::default(),
            vs: Signal::default(),
            words: routes.chunks(14).map(|_| Signal::default()).collect(),
            taken: Signal::default(),
            word: Signal::default(),
            buses: routes.iter().map(|route| Constant::new(route.bus)).collect(),
            places: routes.iter().map(|route| constant(route.bit as u64)).collect(),
            inversions: routes.chunks(14).map(|word| constant(inversion(word))).collect(),
        }
    }
}

impl Logic for Packer {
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
