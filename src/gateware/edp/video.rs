//! The picture on its way into the line buffer: everything on the word clock.

use rust_hdl::prelude::*;

use super::line_writer::LineWriter;
use super::schedule::Line;
use crate::error::Result;
use crate::gateware::Content;
use crate::gateware::counting::Synchroniser;
use crate::gateware::host::{Live, OverlayPort};
use crate::gateware::picture::Picture;
use crate::plan::{EdpLink, Mode};

/// Inputs are as in [`Picture`], and outputs as in [`LineWriter`].
#[derive(LogicBlock)]
pub struct EdpVideo {
    pub clock: Signal<In, Clock>,
    pub run: Signal<In, Bit>,
    pub pattern: Signal<In, Bits<5>>,
    pub overlay_port: Vec<OverlayPort>,
    pub write: Signal<Out, Bit>,
    pub address: Signal<Out, Bits<9>>,
    pub words: [Signal<Out, Bits<32>>; 4],
    pub line: Signal<Out, Line>,
    pub left_eye: Signal<Out, Bit>,
    running: Synchroniser<Bit>,
    picture: Picture,
    writer: LineWriter,
}

impl EdpVideo {
    pub fn new(
        mode: &Mode,
        link: &EdpLink,
        content: &Content,
        live: Option<&Live>,
    ) -> Result<Self> {
        let pixels = EdpLink::PIXELS_PER_WORD as usize;
        let picture = Picture::new(mode, pixels, link.bits_per_colour, content)?;
        Ok(Self {
            clock: Default::default(),
            run: Default::default(),
            pattern: Default::default(),
            overlay_port: live.iter().map(|_| OverlayPort::default()).collect(),
            write: Default::default(),
            address: Default::default(),
            words: Default::default(),
            line: Default::default(),
            left_eye: Default::default(),
            running: Default::default(),
            picture: picture.with_host(live, mode),
            writer: LineWriter::new(mode, link),
        })
    }
}

impl Logic for EdpVideo {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, running, picture, writer);
        self.running.raw.next = self.run.val();
        self.picture.run.next = self.running.synced.val();
        self.picture.pattern.next = self.pattern.val();
        for i in 0..self.overlay_port.len() {
            OverlayPort::link(&mut self.overlay_port[i], &mut self.picture.overlay_port[i]);
        }
        self.writer.run.next = self.running.synced.val();
        self.writer.red.next = self.picture.red.val();
        self.writer.green.next = self.picture.green.val();
        self.writer.blue.next = self.picture.blue.val();
        self.writer.de.next = self.picture.de.val();
        self.writer.hs.next = self.picture.hs.val();
        self.writer.vs.next = self.picture.vs.val();
        self.write.next = self.writer.write.val();
        self.address.next = self.writer.address.val();
        for place in 0..4 {
            self.words[place].next = self.writer.words[place].val();
        }
        self.line.next = self.writer.line.val();
        self.left_eye.next = self.writer.left_eye.val();
    }
}
