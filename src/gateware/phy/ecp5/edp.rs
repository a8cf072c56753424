//! The ECP5's eDP PHY: two PLLs and the SERDES.

use rust_hdl::prelude::*;

use super::drivers::LevelWriter;
use super::lock::LockCounter;
use super::pll::pll;
use super::serdes::Serdes;
use super::serdes_reset::SerdesReset;
use crate::base::{Hertz, Result};
use crate::gateware::hdl::{ClockSpec, Crossing, Optional, Plug, Required, Socket, several};
use crate::gateware::phy::interface::{EdpPhyPort, Phy, PhyRequest, PhyTiming, PllTap};
use crate::gateware::phy::pll::Pll;
use crate::signal::{Drive, EdpFormat};

/// The name and the net of each of the ECP5 eDP PHY's clocks: that of the first dual (a SERDES
/// block of two lanes), the SERDES's reference, and that of the second dual.
const CLOCKS: [(&str, &str); 3] =
    [("link", "clock_link"), ("reference", "clock_phy$0"), ("second_dual", "clock_phy$1")];

/// The ECP5's eDP PHY. One PLL makes the SERDES's reference and the other the word clock. Both
/// multiply the same oscillator, so the pixel clock and the link clock keep an exact ratio.
#[derive(LogicBlock, Default)]
pub struct EdpPhy {
    pub(super) port: Socket<EdpPhyPort>,
    pub reference_pll: Pll,
    pub word_pll: Pll,
    pub serdes: Required<Serdes>,
    reset: SerdesReset,
    /// A lock detector for each SERDES block (dual) in use. Each dual carries two lanes.
    locks: Vec<LockCounter>,
    /// Writes the swing and pre-emphasis that link training chose to the SERDES. It is absent if
    /// the drive level is fixed.
    levels: Optional<LevelWriter>,
    unlocked: Signal<Local, Bit>,
}

pluggable!(EdpPhy, EdpPhyPort);

pub fn phy(request: PhyRequest, format: &EdpFormat) -> Result<Phy<EdpPhyPort>> {
    let lanes = usize::from(format.lanes);
    let (duals, frequency) = (lanes.div_ceil(2), format.rate.clock());
    let port =
        EdpPhyPort { codes: several(lanes), clock_phy: several(duals), ..Default::default() };
    let block = EdpPhy {
        port: Socket { port },
        reference_pll: pll(request.board.oscillator, frequency)?,
        word_pll: pll(request.board.oscillator, request.pll_output)?,
        serdes: Serdes::new(lanes, format.drive).into(),
        reset: SerdesReset::new(request.control_clock),
        locks: several(duals),
        levels: matches!(format.drive, Drive::Trained { .. }).then(LevelWriter::new).into(),
        unlocked: Signal::default(),
    };
    // A lock counter tolerates a slow crossing, so its paths get four clock periods.
    let counted = |from, to| Crossing::within(from, to, Hertz(frequency.0 / 4.0));
    let both_ways =
        |(dual, _): (&'static str, _)| [counted("reference", dual), counted(dual, "reference")];
    let tap = |name, pll: &Pll, is_word_clock| PllTap { name, output: pll.output(), is_word_clock };
    let timing = PhyTiming {
        clocks: CLOCKS[..=duals]
            .iter()
            .map(|&(name, net)| ClockSpec { name, net, frequency })
            .collect(),
        crossings: [CLOCKS[0], CLOCKS[2]].into_iter().take(duals).flat_map(both_ways).collect(),
        transceiver: "serdes",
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
        self.port.clock_link.next = self.serdes.clocks[0].val();

        self.unlocked.next = false;
        for dual in 0..self.locks.len() {
            self.port.clock_phy[dual].next = self.serdes.clocks[dual].val();
            self.locks[dual].reference.next = self.reference_pll.clock.val();
            self.locks[dual].clock.next = self.serdes.clocks[dual].val();
            self.unlocked.next = self.unlocked.val() | !self.locks[dual].locked.val();
        }
        self.port.clock_phy[0].next = self.reference_pll.clock.val();

        self.reset.clock.next = self.port.clock_control.val();
        self.reset.on.next = self.port.on.val();
        self.reset.unlocked.next = self.unlocked.val();
        self.port.ready.next = self.reset.lanes_run.val();

        self.serdes.reference.next = self.reference_pll.clock.val();
        self.serdes.powered.next = self.reset.powered.val();
        self.serdes.pll_runs.next = self.reset.pll_runs.val();
        self.serdes.lanes_run.next = self.reset.lanes_run.val();
        self.serdes.word_clock.next = self.serdes.clocks[0].val();
        self.serdes.register_clock.next = self.port.clock_control.val();
        self.serdes.register_lane.next = 0.into();
        self.serdes.register_data.next = 0.into();
        self.serdes.register_write.next = false;
        for i in 0..self.levels.len() {
            self.levels[i].clock.next = self.port.clock_control.val();
            self.levels[i].run.next = self.reset.lanes_run.val();
            self.levels[i].levels.next = self.port.levels.val();
            self.serdes.register_lane.next = self.levels[i].lanes.val();
            self.serdes.register_data.next = self.levels[i].data.val();
            self.serdes.register_write.next = self.levels[i].write.val();
        }
        for lane in 0..self.serdes.codes.len() {
            self.serdes.codes[lane].next = self.port.codes[lane].val();
        }
    }
}
