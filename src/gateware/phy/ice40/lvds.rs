//! The iCE40's LVDS PHY: the PLL and the serialiser.

use std::time::Duration;

use rust_hdl::prelude::*;

use super::pll::Pll;
use super::serialiser::{LOAD_DELAY, Serialiser};
use crate::base::Result;
use crate::board::family::ice40::PLL_RATING;
use crate::gateware::hdl::{ClockSpec, Crossing, Plug, Socket, several};
use crate::gateware::phy::interface::{LvdsPhyPort, Phy, PhyRequest, PhyTiming, PllTap};

/// The time allowed for the iCE40 LVDS serialiser's divided clock (the word clock) to get from the
/// flip-flop that makes it, through the fabric and a global buffer. nextpnr leaves this delay out
/// of paths between clocks, so it is taken off their budget.
const WORD_CLOCK_DELAY: Duration = Duration::from_nanos(5);

#[derive(LogicBlock, Default)]
pub struct LvdsPhy {
    port: Socket<LvdsPhyPort>,
    pub pll: Pll,
    serialiser: Serialiser,
}

pluggable!(LvdsPhy, LvdsPhyPort);

pub fn phy(request: PhyRequest, pairs: usize) -> Result<Phy<LvdsPhyPort>> {
    let pll = Pll::new(request.board.oscillator, request.pll_output)?;
    // The budget is computed for the fastest serial clock, so that it holds at any rate.
    let load = Duration::from_secs_f64(f64::from(LOAD_DELAY) / PLL_RATING.0);
    let timing = PhyTiming {
        clocks: vec![ClockSpec { name: "serial", net: "clock_serial", frequency: pll.output() }],
        crossings: vec![Crossing { from: "word", to: "serial", budget: load - WORD_CLOCK_DELAY }],
        plls: vec![PllTap { name: "pll", output: pll.output(), is_word_clock: false }],
        ..PhyTiming::default()
    };
    let port =
        LvdsPhyPort { words: several(pairs), legs: several(2 * pairs), ..Default::default() };
    let block = LvdsPhy { port: Socket { port }, pll, serialiser: Serialiser::new(pairs)? };
    Ok(Phy { block: Plug::new(block), timing })
}

impl Logic for LvdsPhy {
    #[hdl_gen]
    fn update(&mut self) {
        self.pll.reference.next = self.port.oscillator.val();
        self.port.clock_serial.next = self.pll.clock.val();
        self.port.locked.next = self.pll.locked.val();
        self.serialiser.clock_serial.next = self.pll.clock.val();
        self.serialiser.drive.next = self.port.drive.val();
        self.port.clock_word.next = self.serialiser.clock_word.val();
        for i in 0..self.serialiser.words.len() {
            self.serialiser.words[i].next = self.port.words[i].val();
        }
        for i in 0..self.serialiser.legs.len() {
            self.port.legs[i].next = self.serialiser.legs[i].val();
        }
    }
}
