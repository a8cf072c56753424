//! FPD-Link, up to the words that an FPGA family serialises.

pub mod packer;
#[cfg(test)]
mod tests;

use rust_hdl::prelude::*;

use self::packer::Packer;
use super::Content;
use super::host::{Live, OverlayPort};
use super::picture::Picture;
use crate::error::Result;
use crate::plan::{LvdsLink, Mode};

/// The picture as lane words. Word clock; outputs depend on registers alone.
#[derive(LogicBlock)]
pub struct LvdsVideo {
    pub clock: Signal<In, Clock>,
    /// As in [`Picture`].
    pub run: Signal<In, Bit>,
    pub pattern: Signal<In, Bits<5>>,
    pub overlay_port: Vec<OverlayPort>,
    /// As in [`Packer`].
    pub words: Vec<Signal<Out, Bits<14>>>,
    picture: Picture,
    packer: Packer,
}

impl LvdsVideo {
    pub fn new(mode: &Mode, link: &LvdsLink, content: &Content) -> Result<Self> {
        let pixels_per_word = 2 * usize::from(link.channels);
        Ok(Self {
            clock: Signal::default(),
            run: Signal::default(),
            pattern: Signal::default(),
            overlay_port: Vec::new(),
            words: link.pairs().iter().map(|_| Signal::default()).collect(),
            picture: Picture::new(mode, pixels_per_word, link.mapping.bits_per_colour(), content)?,
            packer: Packer::new(mode, link),
        })
    }

    /// As in [`Picture`].
    pub fn with_host(self, live: Option<&Live>, mode: &Mode) -> Self {
        let overlay_port = live.iter().map(|_| OverlayPort::default()).collect();
        Self { overlay_port, picture: self.picture.with_host(live, mode), ..self }
    }
}

impl Logic for LvdsVideo {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, picture);
        self.picture.run.next = self.run.val();
        self.picture.pattern.next = self.pattern.val();
        for i in 0..self.overlay_port.len() {
            OverlayPort::link(&mut self.overlay_port[i], &mut self.picture.overlay_port[i]);
        }
        self.packer.red.next = self.picture.red.val();
        self.packer.green.next = self.picture.green.val();
        self.packer.blue.next = self.picture.blue.val();
        self.packer.de.next = self.picture.de.val();
        self.packer.hs.next = self.picture.hs.val();
        self.packer.vs.next = self.picture.vs.val();
        for i in 0..self.words.len() {
            self.words[i].next = self.packer.words[i].val();
        }
    }
}
