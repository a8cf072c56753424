//! The LVDS packer, which decides which bit of which pixel goes in which slot of which pair.
//!
//! The mappings are those of the Linux binding `lvds-data-mapping`. With constant settings,
//! synthesis leaves only wires and inverters.

use rust_hdl::prelude::*;

use crate::base::{Error, Lane, Result, counted};
use crate::gateware::hdl::{Parameter, parameter, several};
use crate::gateware::video::{LvdsSettings, Video};
use crate::signal::LvdsFormat;

/// The seven bits that the LVDS clock lane sends in each of its periods.
const CLOCK_LANE: u64 = 0b110_0011;

/// Lays one pixel out on the five lanes of an LVDS channel, four of data and one of clock. It has
/// no registers.
#[derive(LogicBlock, Default)]
pub struct PixelLanes {
    pub is_vesa: Signal<In, Bit>,
    pub red: Signal<In, Bits<8>>,
    pub green: Signal<In, Bits<8>>,
    pub blue: Signal<In, Bits<8>>,
    /// HS in bit 0, then VS and DE, at the levels that they have on the wire.
    pub syncs: Signal<In, Bits<3>>,
    /// The seven bits that one pixel puts on each LVDS lane of [`Lane::ALL`], with lane 0 lowest. A
    /// lane's top bit is the first in the standard bit order.
    pub lanes: Signal<Out, Bits<35>>,
    /// The six bits of each colour that LVDS lanes 0 to 2 carry, with red lowest.
    six_bits: Signal<Local, Bits<18>>,
    /// The two bits of each 8-bit colour that LVDS lane 3 carries: the highest two in the VESA
    /// mapping, and the lowest two in JEIDA.
    two_bits: Signal<Local, Bits<6>>,
    clock_lane: Parameter<Bits<35>>,
}

impl PixelLanes {
    fn new() -> Self {
        Self { clock_lane: parameter(CLOCK_LANE << (7 * Lane::Clk as u64)), ..Self::default() }
    }
}

impl Logic for PixelLanes {
    #[hdl_gen]
    fn update(&mut self) {
        if self.is_vesa.val() {
            self.six_bits.next = bit_cast::<18, 6>(self.red.val().get_bits::<6>(0))
                | (bit_cast::<18, 6>(self.green.val().get_bits::<6>(0)) << 6)
                | (bit_cast::<18, 6>(self.blue.val().get_bits::<6>(0)) << 12);
            self.two_bits.next = bit_cast::<6, 2>(self.red.val().get_bits::<2>(6))
                | (bit_cast::<6, 2>(self.green.val().get_bits::<2>(6)) << 2)
                | (bit_cast::<6, 2>(self.blue.val().get_bits::<2>(6)) << 4);
        } else {
            self.six_bits.next = bit_cast::<18, 6>(self.red.val().get_bits::<6>(2))
                | (bit_cast::<18, 6>(self.green.val().get_bits::<6>(2)) << 6)
                | (bit_cast::<18, 6>(self.blue.val().get_bits::<6>(2)) << 12);
            self.two_bits.next = bit_cast::<6, 2>(self.red.val().get_bits::<2>(0))
                | (bit_cast::<6, 2>(self.green.val().get_bits::<2>(0)) << 2)
                | (bit_cast::<6, 2>(self.blue.val().get_bits::<2>(0)) << 4);
        }
        self.lanes.next = bit_cast::<35, 18>(self.six_bits.val())
            | (bit_cast::<35, 3>(self.syncs.val()) << 18)
            | (bit_cast::<35, 6>(self.two_bits.val()) << 21)
            | self.clock_lane.val();
    }
}

/// Gives the seven bits that one LVDS pair sends in one link clock. It has no registers.
#[derive(LogicBlock, Default)]
pub struct PairSlots {
    /// The seven bits of each of the five LVDS lanes, for the pixel that this pair's channel
    /// carries, as [`PixelLanes`] gives them.
    pub lanes: Signal<In, Bits<35>>,
    /// The position in [`Lane::ALL`] of the lane that this LVDS pair carries.
    pub lane: Signal<In, Bits<3>>,
    pub is_mirrored: Signal<In, Bit>,
    pub is_inverted: Signal<In, Bit>,
    /// The seven bits that an LVDS pair sends in one link clock, with the first in bit 0.
    pub slots: Signal<Out, Bits<7>>,
    chosen: Signal<Local, Bits<7>>,
}

impl Logic for PairSlots {
    #[hdl_gen]
    fn update(&mut self) {
        match self.lane.val().index() {
            0 => self.chosen.next = self.lanes.val().get_bits::<7>(0),
            1 => self.chosen.next = self.lanes.val().get_bits::<7>(7),
            2 => self.chosen.next = self.lanes.val().get_bits::<7>(14),
            3 => self.chosen.next = self.lanes.val().get_bits::<7>(21),
            _ => self.chosen.next = self.lanes.val().get_bits::<7>(28),
        }
        if self.is_inverted.val() {
            self.chosen.next = !self.chosen.val();
        }
        self.slots.next = self.chosen.val();
        if !self.is_mirrored.val() {
            for slot in 0..7 {
                self.slots.next =
                    self.slots.val().replace_bit(slot, self.chosen.val().get_bit(6 - slot));
            }
        }
    }
}

/// Lays one clock's pixels of `Video` out on the pairs of an LVDS link, as `settings` says. It has
/// no registers.
#[derive(LogicBlock, Default)]
pub struct Packer {
    pub settings: Signal<In, LvdsSettings>,
    pub video: Signal<In, Video>,
    /// The bits for each LVDS pair, in the order of [`LvdsFormat::pairs`]. Bit 0 is sent first. If
    /// the pixels of one clock fill only one LVDS clock period, the upper seven bits are 0.
    pub words: Vec<Signal<Out, Bits<14>>>,
    pixels: Vec<PixelLanes>,
    /// The blocks that each choose seven bits for an LVDS pair. Each pair has two, since the pixels
    /// of one clock can fill two LVDS clock periods.
    pairs: Vec<PairSlots>,
    /// For each LVDS pair, whether it belongs to channel 1, the second of a dual-channel link.
    is_second_channel: Vec<Parameter<Bit>>,
    /// For each LVDS pair, the position in `LvdsSettings::lane_order` of the three bits that say
    /// which lane the pair carries.
    order_places: Vec<Parameter<Bits<4>>>,
    /// For each LVDS pair, the position in `LvdsSettings::inverted_pairs` of the bit that inverts
    /// it.
    inversion_places: Vec<Parameter<Bits<4>>>,
    /// A mask of the bits that are sent of each LVDS pair's 14-bit word: the low 7, or all 14.
    word_mask: Parameter<Bits<14>>,
}

impl Packer {
    /// Returns a block that lays pixels out on the LVDS pairs that `link` has.
    ///
    /// A word must last one or two cycles of the link's clock. So this fails unless
    /// `pixels_per_word` is 1 or 2 for a single-channel link, or 2 or 4 for a dual-channel one.
    pub fn new(link: &LvdsFormat, pixels_per_word: usize) -> Result<Self> {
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
        let pairs = link.pairs();
        Ok(Self {
            words: several(pairs.len()),
            pixels: (0..4).map(|_| PixelLanes::new()).collect(),
            pairs: several(2 * pairs.len()),
            is_second_channel: pairs.iter().map(|pair| Parameter::new(pair.channel == 1)).collect(),
            order_places: pairs.iter().map(|pair| parameter(3 * pair.lane as u8)).collect(),
            inversion_places: (pairs.iter())
                .map(|pair| parameter(5 * pair.channel + pair.lane as u8))
                .collect(),
            word_mask: parameter((1u32 << (7 * pixels_per_word / channels)) - 1),
            ..Self::default()
        })
    }
}

impl Logic for Packer {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.pixels.len() {
            self.pixels[i].is_vesa.next = self.settings.val().is_vesa;
            self.pixels[i].red.next = self.video.val().red.get_bits::<8>(8 * i);
            self.pixels[i].green.next = self.video.val().green.get_bits::<8>(8 * i);
            self.pixels[i].blue.next = self.video.val().blue.get_bits::<8>(8 * i);
            self.pixels[i].syncs.next = bits::<3>(0)
                .replace_bit(0, self.video.val().hs.get_bit(i) ^ self.settings.val().hs_is_low)
                .replace_bit(1, self.video.val().vs ^ self.settings.val().vs_is_low)
                .replace_bit(2, self.video.val().de.get_bit(i) ^ self.settings.val().de_is_low);
        }
        for i in 0..self.words.len() {
            for cycle in 0..2 {
                if !self.settings.val().is_dual_channel {
                    self.pairs[2 * i + cycle].lanes.next = self.pixels[cycle].lanes.val();
                } else if self.is_second_channel[i].val() ^ self.settings.val().swaps_channels {
                    self.pairs[2 * i + cycle].lanes.next = self.pixels[2 * cycle + 1].lanes.val();
                } else {
                    self.pairs[2 * i + cycle].lanes.next = self.pixels[2 * cycle].lanes.val();
                }
                self.pairs[2 * i + cycle].lane.next = self
                    .settings
                    .val()
                    .lane_order
                    .get_bits::<3>(self.order_places[i].val().index());
                self.pairs[2 * i + cycle].is_mirrored.next = self.settings.val().is_mirrored;
                self.pairs[2 * i + cycle].is_inverted.next = self
                    .settings
                    .val()
                    .inverted_pairs
                    .get_bit(self.inversion_places[i].val().index());
            }
            self.words[i].next = (self.pairs[2 * i].slots.val().index()
                | (self.pairs[2 * i + 1].slots.val().index() << 7))
                .to_bits::<14>()
                & self.word_mask.val();
        }
    }
}
