//! What the top level asks of an FPGA family: a set of ports for each block, and how to time it.

use rust_hdl::prelude::*;

use crate::base::{Hertz, Pair, Result, Role};
use crate::board::Board;
use crate::gateware::hdl::{ClockSpec, Crossing, Plug, Rom};
use crate::signal::EdpFormat;

/// The blocks that a family builds from its own cells. It must have a PHY for each link that its
/// ratings offer.
pub trait FamilyCells {
    /// Divides the oscillator by `division`, which may be 1.
    fn control_clock(&self, division: u32) -> Plug<ControlClockPort>;

    /// The net of the top module that the oscillator's constraint is to name.
    fn oscillator_net(&self, division: u32) -> &'static str;

    /// The console's font.
    fn rom(&self, bytes: Vec<u8>) -> Rom<12> {
        Rom::new(bytes)
    }

    /// Instantiates a bidirectional pad.
    fn two_way_pad(&self, wires: PadWires) -> String;

    /// Returns the block that drives the flash's SCK, whose period is 1 or 2 `cycles` of its clock.
    fn flash_clock(&self, cycles: u32) -> Plug<FlashClockPort>;

    fn lvds(&self, request: PhyRequest, pairs: &[Pair]) -> Result<Phy<LvdsPhyPort>>;

    /// Whether a cell drives this role's pin by itself, so that it is no port of the design.
    fn drives_pin_itself(&self, _role: Role) -> bool {
        false
    }

    fn edp(&self, _request: PhyRequest, _format: &EdpFormat) -> Result<Option<Phy<EdpPhyPort>>> {
        Ok(None)
    }

    /// For an exported core: a module `relight_CELL` for each cell that its LVDS design uses.
    fn stand_ins(&self) -> String;
}

/// The Verilog names of a pad's instance and of its wires, and the pad's pull-up.
#[derive(Clone, Copy)]
pub struct PadWires<'a> {
    pub cell: &'a str,
    pub pin: &'a str,
    pub drive: &'a str,
    pub level: &'a str,
    pub read: &'a str,
    /// True to turn on the pad's pull-up. Only the iCE40 takes this from the pad's cell; the other
    /// families take it from the constraints.
    pub is_pulled_up: bool,
}

/// What a PHY is built for.
#[derive(Clone, Copy)]
pub struct PhyRequest<'a> {
    /// Its oscillator feeds the PLLs.
    pub board: &'a Board,
    pub control_clock: Hertz,
    /// The output of the PLL that the planner chose.
    pub pll_output: Hertz,
}

pub struct Phy<P> {
    pub block: Plug<P>,
    pub timing: PhyTiming,
}

#[derive(Clone, Default)]
pub struct PhyTiming {
    /// The clocks that it makes besides the word clock, on the top module's nets.
    pub clocks: Vec<ClockSpec>,
    /// The paths between those and the word clock.
    pub crossings: Vec<Crossing>,
    pub plls: Vec<PllTap>,
    /// The control cycles for which it needs its PLL's clock after lock, before it says `locked`.
    pub start_up_cycles: u32,
    /// For eDP: the field in the PHY whose model has each lane's `currents`.
    pub transceiver: &'static str,
}

/// A PLL has no model, so a bench drives its outputs `clock` and `locked`.
#[derive(Clone)]
pub struct PllTap {
    /// Its field in the PHY.
    pub name: &'static str,
    /// What its dividers give.
    pub output: Hertz,
    /// It makes the word clock, not the clock that moves the pins.
    pub is_word_clock: bool,
}

#[derive(LogicBlock, Default)]
pub struct ControlClockPort {
    /// The board's clock pin.
    pub pin: Signal<In, Clock>,
    /// The same, on a global network if the family needs that said.
    pub oscillator: Signal<Out, Clock>,
    pub control: Signal<Out, Clock>,
}

#[derive(LogicBlock, Default)]
pub struct FlashClockPort {
    pub clock: Signal<In, Clock>,
    /// In the first cycle of a period of SCK: the pin is high for its second half.
    pub rises: Signal<In, Bit>,
    pub pin: Signal<Out, Bit>,
}

/// Two open-drain pads without pull-ups, which would power a panel that is off. Combinational. They
/// have no model: a bench drives `scl` and `sda`.
#[derive(LogicBlock, Default)]
pub struct DdcPort {
    pub scl_pad: Signal<InOut, Bit>,
    pub sda_pad: Signal<InOut, Bit>,
    pub pull_scl: Signal<In, Bit>,
    pub pull_sda: Signal<In, Bit>,
    pub scl: Signal<Out, Bit>,
    pub sda: Signal<Out, Bit>,
}

#[derive(LogicBlock, Default)]
pub struct LvdsPhyPort {
    /// The board's clock pin.
    pub oscillator: Signal<In, Clock>,
    /// Keeps running if the PLL loses lock.
    pub clock_control: Signal<In, Clock>,
    /// The legs change on both of its edges.
    pub clock_serial: Signal<Out, Clock>,
    pub clock_word: Signal<Out, Clock>,
    /// The PLL has locked, and the pairs are ready to send. Asynchronous.
    pub locked: Signal<Out, Bit>,
    /// Asynchronous. While low, no leg is driven, even with the PLL dead.
    pub drive: Signal<In, Bit>,
    /// One for each pair, from registers on `clock_word`. Bit 0 is sent first.
    pub words: Vec<Signal<In, Bits<14>>>,
    /// For each word, the p leg and then the n leg.
    pub legs: Vec<Signal<Out, Bit>>,
}

/// The lanes' pins are the transceiver's own, and no ports of the design.
#[derive(LogicBlock, Default)]
pub struct EdpPhyPort {
    /// The board's clock pin.
    pub oscillator: Signal<In, Clock>,
    pub clock_control: Signal<In, Clock>,
    /// In an exact ratio to `clock_link`.
    pub clock_word: Signal<Out, Clock>,
    pub clock_link: Signal<Out, Clock>,
    /// The transceiver's reference, and any other of [`PhyTiming::clocks`] but the link clock. They
    /// come out only so that the constraints can name them.
    pub clock_phy: Vec<Signal<Out, Clock>>,
    /// The word clock and the transceiver's reference are good. Asynchronous.
    pub locked: Signal<Out, Bit>,
    /// Powers the transceiver. Control clock, like `ready`.
    pub on: Signal<In, Bit>,
    /// The nibble of each lane's `Level`, which the lane takes within 5 µs.
    pub levels: Signal<In, Bits<16>>,
    /// The lanes are sending `codes`. While low, they are electrically idle.
    pub ready: Signal<Out, Bit>,
    /// Two 10-bit codes for each lane, on `clock_link`. Bit 0 is sent first.
    pub codes: Vec<Signal<In, Bits<20>>>,
}

only_ports!(ControlClockPort, DdcPort, FlashClockPort, LvdsPhyPort, EdpPhyPort);
