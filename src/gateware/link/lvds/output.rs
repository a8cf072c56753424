//! The video path of the LVDS link: the packer, on the PHY of the board's family.

use rust_hdl::prelude::*;

use super::packer::Packer;
use crate::base::Result;
use crate::gateware::hdl::{Plug, Required, Synchroniser, several};
use crate::gateware::link::port::LinkRequest;
use crate::gateware::phy::{LvdsPhyPort, PhyTiming};
use crate::gateware::video::{LvdsSettings, Video};
use crate::signal::LvdsFormat;

/// Takes `Video` to the pins of the LVDS pairs. Its ports mean what those of the same names do in
/// [`LinkPort`](crate::gateware::link::LinkPort).
#[derive(LogicBlock, Default)]
pub struct LvdsOutput {
    pub oscillator: Signal<In, Clock>,
    pub clock_control: Signal<In, Clock>,
    pub clock_serial: Signal<Out, Clock>,
    pub clock_word: Signal<Out, Clock>,
    pub locked: Signal<Out, Bit>,
    pub on: Signal<In, Bit>,
    pub run: Signal<Out, Bit>,
    pub settings: Signal<In, LvdsSettings>,
    pub video: Signal<In, Video>,
    pub legs: Vec<Signal<Out, Bit>>,
    running: Synchroniser,
    packer: Packer,
    pub phy: Required<Plug<LvdsPhyPort>>,
    _timing: PhyTiming,
}

impl LvdsOutput {
    pub fn new(format: &LvdsFormat, request: &LinkRequest) -> Result<Self> {
        let phy = request.cells.lvds(request.phy, &format.pairs())?;
        Ok(Self {
            legs: several(format.legs().len()),
            packer: Packer::new(format, request.pixels_per_word)?,
            phy: phy.block.into(),
            _timing: phy.timing,
            ..Self::default()
        })
    }

    pub fn timing(&self) -> &PhyTiming {
        &self._timing
    }
}

impl Logic for LvdsOutput {
    #[hdl_gen]
    fn update(&mut self) {
        self.phy.port.oscillator.next = self.oscillator.val();
        self.phy.port.clock_control.next = self.clock_control.val();
        self.phy.port.drive.next = self.on.val();
        self.clock_serial.next = self.phy.port.clock_serial.val();
        self.clock_word.next = self.phy.port.clock_word.val();
        self.locked.next = self.phy.port.locked.val();

        clock!(self, clock_word, running);
        self.running.raw.next = self.on.val();
        self.run.next = self.running.synced.val();
        self.packer.settings.next = self.settings.val();
        self.packer.video.next = self.video.val();
        for i in 0..self.packer.words.len() {
            self.phy.port.words[i].next = self.packer.words[i].val();
        }
        for i in 0..self.legs.len() {
            self.legs[i].next = self.phy.port.legs[i].val();
        }
    }
}
