//! The video path of the eDP link: the line buffer and the main link, on the PHY of the board's
//! family.

use rust_hdl::prelude::*;

use super::line_writer::LineWriter;
use super::main_link::MainLink;
use super::schedule::Line;
use super::symbols::LinkMode;
use crate::base::{Error, Result};
use crate::gateware::hdl::{DualClockRam, Handshake, Plug, Required, Synchroniser, several};
use crate::gateware::link::port::LinkRequest;
use crate::gateware::phy::{EdpPhyPort, PhyTiming};
use crate::gateware::video::Video;
use crate::signal::{EdpFormat, Mode};

/// Carries `Video` to the eDP lanes, through a line buffer between the word clock and the link
/// clock. Ports that have the same name as one of [`EdpPhyPort`] are documented there.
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
    /// The eDP link trainer's choice of what the main link sends, on `clock_control`.
    pub mode: Signal<In, LinkMode>,
    /// High while the main link sends video lines, on `clock_link`.
    pub streaming: Signal<Out, Bit>,
    /// High while the eDP link wants the video timing generator to run, on `clock_word`.
    pub run: Signal<Out, Bit>,
    /// High while a frame of a 3D mode is for the left eye, on `clock_word`.
    pub left_eye: Signal<Out, Bit>,
    pub video: Signal<In, Video>,
    running: Synchroniser,
    mode_crossing: Handshake<LinkMode>,
    line_crossing: Handshake<Line>,
    writer: LineWriter,
    /// The line buffer that carries video to the eDP link clock, with one memory for each of the
    /// four pixels that are written together.
    line_buffer: [DualClockRam<32, 9>; 4],
    link: MainLink,
    pub phy: Required<Plug<EdpPhyPort>>,
    _timing: PhyTiming,
}

impl EdpOutput {
    pub fn new(mode: &Mode, format: &EdpFormat, request: &LinkRequest) -> Result<Self> {
        let phy = request.cells.edp(request.phy, format)?.ok_or_else(|| {
            let family = request.phy.board.family.ratings().title();
            Error::refused(format!("relight has no eDP PHY for the {family}"))
                .hint("use another --board")
        })?;
        Ok(Self {
            clock_phy: several(phy.timing.clocks.len() - 1),
            writer: LineWriter::new(mode, format),
            link: MainLink::new(mode, format),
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
        self.writer.video.next = self.video.val();
        self.left_eye.next = self.writer.left_eye.val();

        self.mode_crossing.send_clock.next = self.clock_control.val();
        self.mode_crossing.value.next = self.mode.val();
        self.mode_crossing.send.next = true;
        self.mode_crossing.receive_clock.next = self.clock_link.val();
        // A line is far longer than a round trip, so the handshake is idle and its delay is
        // constant.
        self.line_crossing.send_clock.next = self.clock_word.val();
        self.line_crossing.value.next = self.writer.line.val();
        self.line_crossing.send.next = self.writer.announce.val();
        self.line_crossing.receive_clock.next = self.clock_link.val();

        self.link.clock.next = self.clock_link.val();
        self.link.mode.next = self.mode_crossing.received.val();
        self.link.line.next = self.line_crossing.received.val();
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
