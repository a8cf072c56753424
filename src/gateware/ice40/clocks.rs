//! The clocks made from the board's oscillator.

use rust_hdl::prelude::*;

use super::primitives::{GlobalBuffer, Pll};
use crate::gateware::counting::Divider;
use crate::plan::Ice40Pll;

/// The clocks that do not depend on the PLL.
#[derive(LogicBlock)]
pub struct SteadyClocks {
    pub pin: Signal<In, Clock>,
    /// `pin`, on a global network.
    pub oscillator: Signal<Out, Clock>,
    /// The oscillator over `division`.
    pub control: Signal<Out, Clock>,
    pin_buffer: GlobalBuffer<Clock>,
    /// One of each, unless the oscillator is slow enough as it is.
    divider: Vec<Divider>,
    buffer: Vec<GlobalBuffer>,
}

impl SteadyClocks {
    pub fn new(division: u32) -> Self {
        let divider = Vec::from_iter((division > 1).then(|| Divider::new(division)));
        Self {
            pin: Signal::default(),
            oscillator: Signal::default(),
            control: Signal::default(),
            pin_buffer: GlobalBuffer::default(),
            buffer: divider.iter().map(|_| GlobalBuffer::default()).collect(),
            divider,
        }
    }
}

impl Logic for SteadyClocks {
    #[hdl_gen]
    fn update(&mut self) {
        self.pin_buffer.level.next = self.pin.val();
        self.oscillator.next = self.pin_buffer.clock.val();
        self.control.next = self.oscillator.val();
        for i in 0..self.divider.len() {
            self.divider[i].clock.next = self.oscillator.val();
            self.buffer[i].level.next = self.divider[i].divided.val();
            self.control.next = self.buffer[i].clock.val();
        }
    }
}

#[derive(LogicBlock)]
pub struct Clocks {
    /// The board's clock pin.
    pub oscillator: Signal<In, Clock>,
    /// The same, on a global network.
    pub buffered: Signal<Out, Clock>,
    pub control: Signal<Out, Clock>,
    pub serial: Signal<Out, Clock>,
    /// Asynchronous.
    pub locked: Signal<Out, Bit>,
    pub pll: Pll,
    steady: SteadyClocks,
}

impl Clocks {
    pub fn new(pll: Ice40Pll, division: u32) -> Self {
        Self {
            oscillator: Signal::default(),
            buffered: Signal::default(),
            control: Signal::default(),
            serial: Signal::default(),
            locked: Signal::default(),
            pll: Pll::new(pll),
            steady: SteadyClocks::new(division),
        }
    }
}

impl Logic for Clocks {
    #[hdl_gen]
    fn update(&mut self) {
        self.pll.reference.next = self.oscillator.val();
        self.serial.next = self.pll.clock.val();
        self.locked.next = self.pll.locked.val();
        self.steady.pin.next = self.oscillator.val();
        self.buffered.next = self.steady.oscillator.val();
        self.control.next = self.steady.control.val();
    }
}
