//! The LVDS packer that the library offers, whose layout is constant.

use rust_hdl::prelude::*;

use super::packer::Packer;
use crate::base::Result;
use crate::gateware::hdl::{Parameter, several};
use crate::gateware::video::LvdsSettings;
use crate::signal::{LvdsFormat, Mode};

/// Lays pixels and syncs out on the pairs of an LVDS link, the clock lanes included.
///
/// It is only wires and inverters. The inputs are one word, the pixels of one clock, as
/// [`TimingGenerator`](crate::gateware::TimingGenerator) counts them. DE and the syncs are high
/// while asserted, and leave with the mode's polarities.
#[derive(LogicBlock, Default)]
pub struct LvdsPacker {
    /// A byte of red for each of the up to four pixels of one clock, the leftmost lowest. A 6-bit
    /// link takes each byte's top six bits.
    pub red: Signal<In, Bits<32>>,
    /// A byte of green for each of the up to four pixels of one clock, the leftmost lowest.
    pub green: Signal<In, Bits<32>>,
    /// A byte of blue for each of the up to four pixels of one clock, the leftmost lowest.
    pub blue: Signal<In, Bits<32>>,
    /// Data enable, with a bit for each of the up to four pixels of one clock, the leftmost lowest.
    pub de: Signal<In, Bits<4>>,
    /// Horizontal sync, with a bit for each of the up to four pixels of one clock, the leftmost
    /// lowest.
    pub hs: Signal<In, Bits<4>>,
    /// Vertical sync, which is the same for all the pixels of one clock.
    pub vs: Signal<In, Bit>,
    /// The bits for each LVDS pair, in the order of [`LvdsFormat::pair_names`]. Bit 0 is sent
    /// first. If the pixels of one clock fill only one LVDS clock period, the upper seven bits
    /// are 0.
    pub words: Vec<Signal<Out, Bits<14>>>,
    packer: Packer,
    settings: Parameter<LvdsSettings>,
}

impl LvdsPacker {
    /// Returns a block that lays pixels out on the LVDS pairs of `link`, with the polarities of
    /// `mode`.
    ///
    /// A word must last one or two cycles of the link's clock. So this fails unless
    /// `pixels_per_word` is 1 or 2 for a single-channel link, or 2 or 4 for a dual-channel one.
    pub fn new(mode: &Mode, link: &LvdsFormat, pixels_per_word: usize) -> Result<Self> {
        Ok(Self {
            words: several(link.pairs().len()),
            packer: Packer::new(link, pixels_per_word)?,
            settings: Parameter::new(LvdsSettings::new(mode, link)),
            ..Self::default()
        })
    }
}

impl Logic for LvdsPacker {
    #[hdl_gen]
    fn update(&mut self) {
        self.packer.settings.next = self.settings.val();
        self.packer.video.next.red = self.red.val();
        self.packer.video.next.green = self.green.val();
        self.packer.video.next.blue = self.blue.val();
        self.packer.video.next.de = self.de.val();
        self.packer.video.next.hs = self.hs.val();
        self.packer.video.next.vs = self.vs.val();
        for i in 0..self.words.len() {
            self.words[i].next = self.packer.words[i].val();
        }
    }
}
