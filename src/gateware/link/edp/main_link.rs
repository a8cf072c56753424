//! The DisplayPort main link: all the logic on the link clock, from the line buffer to 10-bit
//! codes.

use rust_hdl::prelude::*;

use super::encoder::Encoder8b10b;
use super::framer::Framer;
use super::packer::PixelPacker;
use super::schedule::{Line, Schedule};
use super::scrambler::Scrambler;
use super::symbols::{Codes, LinkMode};
use crate::gateware::hdl::several;
use crate::signal::{EdpFormat, Mode};

/// The eDP main link, which reads video lines from the line buffer, and makes two 10-bit codes per
/// lane in each cycle of the link clock. `words` must follow `address` by one cycle. The outputs
/// are registered.
#[derive(LogicBlock, Default)]
pub struct MainLink {
    pub clock: Signal<In, Clock>,
    pub mode: Signal<In, LinkMode>,
    pub line: Signal<In, Line>,
    pub address: Signal<Out, Bits<9>>,
    pub words: [Signal<In, Bits<32>>; 4],
    pub codes: Vec<Signal<Out, Codes>>,
    /// High while the eDP link sends video lines, not the idle pattern or a training pattern.
    pub streaming: Signal<Out, Bit>,
    schedule: Schedule,
    packer: PixelPacker,
    framer: Framer,
    scrambler: Scrambler,
    encoders: Vec<Encoder8b10b>,
}

impl MainLink {
    pub fn new(mode: &Mode, link: &EdpFormat) -> Self {
        let lanes = usize::from(link.lanes);
        Self {
            codes: several(lanes),
            schedule: Schedule::new(mode, link.units(mode)),
            packer: PixelPacker::new(lanes, link.bits_per_colour),
            framer: Framer::new(mode, link),
            scrambler: Scrambler::new(lanes),
            encoders: (0..lanes).map(Encoder8b10b::new).collect(),
            ..Self::default()
        }
    }
}

impl Logic for MainLink {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, schedule, packer, framer, scrambler);

        self.schedule.video.next = self.mode.val().video;
        self.schedule.line.next = self.line.val();
        self.streaming.next = self.schedule.streaming.val();

        self.packer.slots.next = self.schedule.slots.val();
        self.address.next =
            bit_cast::<9, 8>(self.packer.address.val()).replace_bit(8, self.schedule.bank.val());
        for place in 0..4 {
            self.packer.words[place].next = self.words[place].val();
        }

        self.framer.mode.next = self.mode.val();
        self.framer.streaming.next = self.schedule.streaming.val();
        self.framer.ahead.next = self.packer.ahead.val();
        self.scrambler.mode.next = self.mode.val();
        for lane in 0..self.codes.len() {
            self.framer.payload[lane].next = self.packer.symbols[lane].val();
            self.scrambler.symbols[lane].next = self.framer.symbols[lane].val();
            self.encoders[lane].clock.next = self.clock.val();
            self.encoders[lane].trim.next = self.mode.val().trim;
            self.encoders[lane].symbols.next = self.scrambler.sent[lane].val();
            self.codes[lane].next = self.encoders[lane].codes.val();
        }
    }
}
