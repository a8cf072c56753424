//! The eDP main link on a family's PHY.

use rust_hdl::prelude::*;

use super::parts::DesignBuilder;
use crate::base::Result;
use crate::gateware::hdl::{Plug, Ram, Required, Synchroniser, several};
use crate::gateware::link::edp::{LineWriter, LinkMode, MainLink};
use crate::gateware::phy::{EdpPhyPort, PhyTiming};
use crate::signal::EdpFormat;

/// From pixels to lanes, through a line buffer between the word clock and the link clock. The ports
/// that it shares with [`EdpPhyPort`] are as there.
#[derive(LogicBlock, Default)]
pub struct EdpOutput {
    pub oscillator: Signal<In, Clock>,
    pub clock_control: Signal<In, Clock>,
    pub clock_word: Signal<Out, Clock>,
    pub clock_link: Signal<Out, Clock>,
    pub clock_phy: Vec<Signal<Out, Clock>>,
    pub locked: Signal<Out, Bit>,
    pub levels: Signal<In, Bits<16>>,
    pub on: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    /// Asynchronous.
    pub mode: Signal<In, LinkMode>,
    /// Lines are being sent. On `clock_link`.
    pub streaming: Signal<Out, Bit>,
    /// The link wants the picture to run. On `clock_word`, like `left_eye`.
    pub run: Signal<Out, Bit>,
    pub left_eye: Signal<Out, Bit>,
    /// As in `Picture`, on `clock_word`.
    pub red: Signal<In, Bits<32>>,
    pub green: Signal<In, Bits<32>>,
    pub blue: Signal<In, Bits<32>>,
    pub de: Signal<In, Bits<4>>,
    pub hs: Signal<In, Bits<4>>,
    pub vs: Signal<In, Bit>,
    running: Synchroniser<Bit>,
    writer: LineWriter,
    /// One memory for each pixel of a word.
    line_buffer: [Ram<32, 9>; 4],
    link: MainLink,
    pub phy: Required<Plug<EdpPhyPort>>,
    _timing: PhyTiming,
}

impl EdpOutput {
    pub fn new(parts: DesignBuilder, format: &EdpFormat) -> Result<Self> {
        let phy = parts.cells().edp(parts.phy_request(), format)?;
        let phy = phy.ok_or_else(|| parts.lacking("eDP PHY"))?;
        Ok(Self {
            clock_phy: several(phy.timing.clocks.len() - 1),
            writer: LineWriter::new(&parts.plan.mode, format),
            link: MainLink::new(&parts.plan.mode, format),
            phy: phy.block.into(),
            _timing: phy.timing,
            ..Self::default()
        })
    }

    pub fn timing(&self) -> &PhyTiming {
        &self._timing
    }
}

impl Logic for EdpOutput {
    #[hdl_gen]
    fn update(&mut self) {
        self.phy.port.oscillator.next = self.oscillator.val();
        self.phy.port.clock_control.next = self.clock_control.val();
        self.phy.port.on.next = self.on.val();
        self.clock_word.next = self.phy.port.clock_word.val();
        self.clock_link.next = self.phy.port.clock_link.val();
        for i in 0..self.clock_phy.len() {
            self.clock_phy[i].next = self.phy.port.clock_phy[i].val();
        }
        self.phy.port.levels.next = self.levels.val();
        self.locked.next = self.phy.port.locked.val();
        self.ready.next = self.phy.port.ready.val();

        clock!(self, clock_word, running, writer);
        self.running.raw.next = self.mode.val().video;
        self.run.next = self.running.synced.val();
        self.writer.run.next = self.running.synced.val();
        self.writer.red.next = self.red.val();
        self.writer.green.next = self.green.val();
        self.writer.blue.next = self.blue.val();
        self.writer.de.next = self.de.val();
        self.writer.hs.next = self.hs.val();
        self.writer.vs.next = self.vs.val();
        self.left_eye.next = self.writer.left_eye.val();

        self.link.clock.next = self.clock_link.val();
        self.link.mode.next = self.mode.val();
        self.link.line.next = self.writer.line.val();
        self.streaming.next = self.link.streaming.val();
        for i in 0..4 {
            self.line_buffer[i].write_clock.next = self.clock_word.val();
            self.line_buffer[i].write_enable.next = self.writer.write.val();
            self.line_buffer[i].write_address.next = self.writer.address.val();
            self.line_buffer[i].write_data.next = self.writer.words[i].val();
            self.line_buffer[i].read_clock.next = self.clock_link.val();
            self.line_buffer[i].read_address.next = self.link.address.val();
            self.link.words[i].next = self.line_buffer[i].read_data.val();
        }
        for lane in 0..self.link.codes.len() {
            self.phy.port.codes[lane].next = self.link.codes[lane].val().into();
        }
    }
}
