//! The eDP PHY: two PLLs and the SERDES.

use rust_hdl::prelude::*;

use super::pll::pll;
use super::serdes::Serdes;
use super::serdes_reset::SerdesReset;
use crate::base::Result;
use crate::gateware::hdl::{ClockSpec, Plug, Required, Socket, several};
use crate::gateware::phy::interface::{EdpPhyPort, Phy, PhyRequest, PhyTiming, PllTap};
use crate::gateware::phy::pll::Pll;
use crate::signal::EdpFormat;

/// Both PLLs multiply the one oscillator, so pixel clock and link clock keep an exact ratio.
#[derive(LogicBlock, Default)]
pub struct EdpPhy {
    port: Socket<EdpPhyPort>,
    pub reference_pll: Pll,
    pub word_pll: Pll,
    pub serdes: Required<Serdes>,
    reset: SerdesReset,
}

pluggable!(EdpPhy, EdpPhyPort);

pub fn phy(request: PhyRequest, format: &EdpFormat) -> Result<Phy<EdpPhyPort>> {
    let lanes = usize::from(format.lanes);
    let block = EdpPhy {
        port: Socket { port: EdpPhyPort { codes: several(lanes), ..Default::default() } },
        reference_pll: pll(request.board.oscillator, EdpFormat::CLOCK)?,
        word_pll: pll(request.board.oscillator, request.pll_output)?,
        serdes: Serdes::new(lanes, format.swing).into(),
        reset: SerdesReset::new(request.control_clock),
    };
    let tap = |name, pll: &Pll, is_word_clock| PllTap { name, output: pll.output(), is_word_clock };
    let timing = PhyTiming {
        clocks: vec![ClockSpec { name: "link", net: "clock_link", frequency: EdpFormat::CLOCK }],
        plls: vec![
            tap("reference_pll", &block.reference_pll, false),
            tap("word_pll", &block.word_pll, true),
        ],
        ..PhyTiming::default()
    };
    Ok(Phy { block: Plug::new(block), timing })
}

impl Logic for EdpPhy {
    #[hdl_gen]
    fn update(&mut self) {
        self.reference_pll.reference.next = self.port.oscillator.val();
        self.word_pll.reference.next = self.port.oscillator.val();
        self.port.locked.next = self.reference_pll.locked.val() & self.word_pll.locked.val();
        self.port.clock_word.next = self.word_pll.clock.val();
        self.port.clock_link.next = self.serdes.clock.val();

        self.reset.clock.next = self.port.clock_control.val();
        self.reset.on.next = self.port.on.val();
        self.reset.unlocked.next = self.serdes.unlocked.val();
        self.port.ready.next = self.reset.lanes_run.val();

        self.serdes.reference.next = self.reference_pll.clock.val();
        self.serdes.powered.next = self.reset.powered.val();
        self.serdes.pll_runs.next = self.reset.pll_runs.val();
        self.serdes.lanes_run.next = self.reset.lanes_run.val();
        self.serdes.word_clock.next = self.serdes.clock.val();
        for lane in 0..self.serdes.codes.len() {
            self.serdes.codes[lane].next = self.port.codes[lane].val();
        }
    }
}
