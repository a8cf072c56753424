//! The LVDS PHY of an FPGA with 7:1 gearboxes and true drivers.
//!
//! ```text
//! PLL --> gate --+--> divider --> word clock
//!                '--> gearbox --> driver --> pair      (for each pair)
//! ```

mod models;
mod start_up;

use rust_hdl::prelude::*;

use self::models::{Divider, Driver, Gate, Gearbox};
use super::interface::{LvdsPhyPort, Phy, PhyTiming, PllTap};
use super::pll::Pll;
use crate::gateware::hdl::{Plug, Primitive, Required, Socket, several};

pub use self::start_up::StartUp;

/// Behavioural Verilog models of the hard blocks of a 7:1 LVDS transmitter. Each FPGA family wraps
/// them to stand in for its own cells when exported Verilog is simulated.
pub const STAND_INS: &str = include_str!("stand_ins.v");

/// The hard blocks from which an FPGA family with 7:1 gearboxes builds its LVDS PHY. Each string is
/// Verilog that instantiates one cell, connected to the ports of the simulation model that is named
/// like its field, such as `Gate` for `gate`.
pub struct Cells {
    pub pll: Pll,
    pub gate: &'static str,
    pub divider: &'static str,
    pub gearbox: &'static str,
    pub driver: &'static str,
}

/// The LVDS PHY of an FPGA family with 7:1 gearboxes. It takes a word for each pair in every LVDS
/// clock period, so only the low seven bits of each of `port.words` are sent.
#[derive(LogicBlock, Default)]
pub struct GearboxPhy {
    port: Socket<LvdsPhyPort>,
    pub pll: Pll,
    start_up: StartUp,
    gate: Required<Primitive<Gate>>,
    divider: Required<Primitive<Divider>>,
    /// A register for each LVDS pair's seven bits, which feeds the pair's 7:1 gearbox directly. No
    /// logic may lie between them, because nextpnr does not time paths into Gowin's gearbox.
    words: Vec<DFF<Bits<7>>>,
    gearboxes: Vec<Primitive<Gearbox>>,
    drivers: Vec<Primitive<Driver>>,
}

pluggable!(GearboxPhy, LvdsPhyPort);

pub fn phy(cells: Cells, pairs: usize) -> Phy<LvdsPhyPort> {
    fn copies<M: Default>(count: usize, code: &str) -> Vec<Primitive<M>> {
        (0..count).map(|_| Primitive::wrapping(M::default(), code.into())).collect()
    }
    // The serial clock reaches only hard blocks, which nextpnr does not time. The planner checks
    // their ratings.
    let timing = PhyTiming {
        plls: vec![PllTap { name: "pll", output: cells.pll.output(), is_word_clock: false }],
        start_up_cycles: StartUp::CYCLES,
        ..PhyTiming::default()
    };
    let port =
        LvdsPhyPort { words: several(pairs), legs: several(2 * pairs), ..Default::default() };
    let block = GearboxPhy {
        port: Socket { port },
        pll: cells.pll,
        start_up: StartUp::default(),
        gate: Primitive::wrapping(Gate::new(), cells.gate.into()).into(),
        divider: Primitive::wrapping(Divider::new(), cells.divider.into()).into(),
        words: several(pairs),
        gearboxes: copies(pairs, cells.gearbox),
        drivers: copies(pairs, cells.driver),
    };
    Phy { block: Plug::new(block), timing }
}

impl Logic for GearboxPhy {
    #[hdl_gen]
    fn update(&mut self) {
        self.pll.reference.next = self.port.oscillator.val();
        self.start_up.clock.next = self.port.clock_control.val();
        self.start_up.locked.next = self.pll.locked.val();
        self.port.locked.next = self.start_up.ready.val();

        self.gate.clock.next = self.pll.clock.val();
        self.gate.stop.next = self.start_up.stop.val();
        self.divider.clock.next = self.gate.gated.val();
        self.divider.reset.next = self.start_up.reset.val();
        self.port.clock_serial.next = self.gate.gated.val();
        self.port.clock_word.next = self.divider.divided.val();

        for i in 0..self.words.len() {
            self.words[i].clock.next = self.divider.divided.val();
            self.words[i].d.next = self.port.words[i].val().get_bits::<7>(0);
            self.gearboxes[i].clock_serial.next = self.gate.gated.val();
            self.gearboxes[i].clock_word.next = self.divider.divided.val();
            self.gearboxes[i].reset.next = self.start_up.reset.val();
            self.gearboxes[i].word.next = self.words[i].q.val();
            self.drivers[i].level.next = self.gearboxes[i].serial.val();
            self.drivers[i].drive.next = self.port.drive.val() && self.start_up.ready.val();
            self.port.legs[2 * i].next = self.drivers[i].positive.val();
            self.port.legs[2 * i + 1].next = self.drivers[i].negative.val();
        }
    }
}
