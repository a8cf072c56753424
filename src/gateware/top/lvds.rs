//! The LVDS link on a family's PHY.

use rust_hdl::prelude::*;

use super::parts::DesignBuilder;
use crate::base::Result;
use crate::gateware::hdl::{Plug, Required, several};
use crate::gateware::link::lvds::LvdsPacker;
use crate::gateware::phy::{LvdsPhyPort, PhyTiming};
use crate::signal::LvdsFormat;

/// From pixels to pins. Its other ports are as in [`LvdsPhyPort`].
#[derive(LogicBlock, Default)]
pub struct LvdsOutput {
    pub oscillator: Signal<In, Clock>,
    pub clock_control: Signal<In, Clock>,
    pub clock_serial: Signal<Out, Clock>,
    pub clock_word: Signal<Out, Clock>,
    pub locked: Signal<Out, Bit>,
    pub drive: Signal<In, Bit>,
    /// As in `Picture`, on `clock_word`.
    pub red: Signal<In, Bits<32>>,
    pub green: Signal<In, Bits<32>>,
    pub blue: Signal<In, Bits<32>>,
    pub de: Signal<In, Bits<4>>,
    pub hs: Signal<In, Bits<4>>,
    pub vs: Signal<In, Bit>,
    pub legs: Vec<Signal<Out, Bit>>,
    packer: LvdsPacker,
    pub phy: Required<Plug<LvdsPhyPort>>,
    _timing: PhyTiming,
}

impl LvdsOutput {
    pub fn new(parts: DesignBuilder, format: &LvdsFormat) -> Result<Self> {
        let phy = parts.cells().lvds(parts.phy_request(), &format.pairs())?;
        Ok(Self {
            legs: several(format.legs().len()),
            packer: LvdsPacker::new(&parts.plan.mode, format, parts.plan.pixels_per_word())?,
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
        self.phy.port.drive.next = self.drive.val();
        self.clock_serial.next = self.phy.port.clock_serial.val();
        self.clock_word.next = self.phy.port.clock_word.val();
        self.locked.next = self.phy.port.locked.val();
        self.packer.red.next = self.red.val();
        self.packer.green.next = self.green.val();
        self.packer.blue.next = self.blue.val();
        self.packer.de.next = self.de.val();
        self.packer.hs.next = self.hs.val();
        self.packer.vs.next = self.vs.val();
        for i in 0..self.packer.words.len() {
            self.phy.port.words[i].next = self.packer.words[i].val();
        }
        for i in 0..self.legs.len() {
            self.legs[i].next = self.phy.port.legs[i].val();
        }
    }
}
