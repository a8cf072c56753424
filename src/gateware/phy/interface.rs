//! The interface between the top level and an FPGA family. [`FamilyCells`] builds the family's
//! blocks, each behind a fixed set of ports, and [`PhyTiming`] describes a PHY's clocks.

use rust_hdl::prelude::*;

use crate::base::{Hertz, Pair, Result, Role};
use crate::board::Board;
use crate::gateware::hdl::{ClockSpec, Crossing, Plug, Ram};
use crate::signal::EdpFormat;

/// The blocks that an FPGA family builds from its own cells, such as pads, clocks and PHYs. It must
/// have a PHY for each kind of link, LVDS or eDP, that the family's ratings say it supports.
pub trait FamilyCells {
    /// Returns the block that makes the control clock by dividing the oscillator by `division`,
    /// which may be 1.
    fn control_clock(&self, division: u32) -> Plug<ControlClockPort>;

    /// Returns the name of the top module's net to which the oscillator's timing constraint must
    /// apply.
    fn oscillator_net(&self, division: u32) -> &'static str;

    /// Returns the RAM for the console's font, which starts with these 2048 `words`. By default
    /// yosys infers its cells.
    fn font_ram(&self, words: Vec<u16>) -> Ram<16, 11> {
        Ram::preloaded(words)
    }

    /// Returns Verilog that instantiates the FPGA family's bidirectional pad on `wires`.
    fn two_way_pad(&self, wires: PadWires) -> String;

    /// Returns the block that drives the flash's SCK pin. The period of SCK is `cycles` cycles of
    /// the block's clock, 1 or 2.
    fn flash_clock(&self, cycles: u32) -> Plug<FlashClockPort>;

    fn lvds(&self, request: PhyRequest, pairs: &[Pair]) -> Result<Phy<LvdsPhyPort>>;

    /// Returns true if one of the FPGA family's cells drives the board pin that has this role by
    /// itself, so that the pin is not a port of the design.
    fn drives_pin_itself(&self, _role: Role) -> bool {
        false
    }

    fn edp(&self, _request: PhyRequest, _format: &EdpFormat) -> Result<Option<Phy<EdpPhyPort>>> {
        Ok(None)
    }

    /// Returns Verilog with which a design exported as Verilog can be simulated: a behavioural
    /// module `relight_CELL` in place of each vendor cell that the FPGA family's LVDS design uses.
    fn stand_ins(&self) -> String;
}

/// The Verilog names of a bidirectional pad's instance and of its wires, and whether the pad has a
/// pull-up.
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

/// The board and the clocks for which a PHY is to be built.
#[derive(Clone, Copy)]
pub struct PhyRequest<'a> {
    /// The board, whose oscillator feeds the PHY's PLLs.
    pub board: &'a Board,
    pub control_clock: Hertz,
    /// The output frequency that was planned for the video PLL: the serial clock for LVDS, or the
    /// word clock for eDP.
    pub pll_output: Hertz,
}

pub struct Phy<P> {
    pub block: Plug<P>,
    pub timing: PhyTiming,
}

#[derive(Clone, Default)]
pub struct PhyTiming {
    /// The clocks that the PHY makes besides the word clock, each with its net in the top module.
    pub clocks: Vec<ClockSpec>,
    /// The paths between the PHY's clocks, the word clock included, with their timing budgets.
    pub crossings: Vec<Crossing>,
    pub plls: Vec<PllTap>,
    /// The number of control clock cycles from the PLL's lock until the PHY raises `locked`. The
    /// PLL's clock must run during them.
    pub start_up_cycles: u32,
    /// For eDP, the name of the PHY's field that holds the transceiver. A simulation testbench
    /// reads each lane's drive `currents` from the transceiver's model.
    pub transceiver: &'static str,
}

/// Describes one of a PHY's PLLs to a simulation testbench. A PLL has no model, so the testbench
/// drives its outputs `clock` and `locked`.
#[derive(Clone)]
pub struct PllTap {
    /// The name of the field that holds this PLL in the PHY's block, by which a simulation
    /// testbench finds it.
    pub name: &'static str,
    /// The frequency that the PLL's dividers give.
    pub output: Hertz,
    /// True if this PLL makes the word clock, on which pixels are generated, and false if it makes
    /// the clock from which the link's pins are driven.
    pub is_word_clock: bool,
}

#[derive(LogicBlock, Default)]
pub struct ControlClockPort {
    /// The board's clock pin.
    pub pin: Signal<In, Clock>,
    /// The oscillator's clock, after a global buffer if the FPGA family needs one to be
    /// instantiated.
    pub oscillator: Signal<Out, Clock>,
    pub control: Signal<Out, Clock>,
}

#[derive(LogicBlock, Default)]
pub struct FlashClockPort {
    pub clock: Signal<In, Clock>,
    /// High in the first cycle of a period of the serial flash's SCK, to make the pin high for that
    /// period's second half.
    pub rises: Signal<In, Bit>,
    pub pin: Signal<Out, Bit>,
}

/// The ports of the DDC bus's two open-drain pads. The pads have no registers, and no pull-ups,
/// which would power a panel that is off. They have no simulation model: a testbench drives `scl`
/// and `sda`.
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
    /// The control clock, which comes from the board's oscillator and so keeps running if the PLL
    /// loses lock.
    pub clock_control: Signal<In, Clock>,
    /// The LVDS serial clock. The pairs send a bit on each of its edges.
    pub clock_serial: Signal<Out, Clock>,
    pub clock_word: Signal<Out, Clock>,
    /// High when the PLL has locked and the LVDS pairs are ready to send. It is asynchronous.
    pub locked: Signal<Out, Bit>,
    /// The LVDS pads' output enable, asynchronous. While it is low, neither pin of any pair is
    /// driven, even if the PLL has stopped.
    pub drive: Signal<In, Bit>,
    /// The bits for each LVDS pair to send, bit 0 first. They must come from registers on
    /// `clock_word`.
    pub words: Vec<Signal<In, Bits<14>>>,
    /// The LVDS pad outputs: for each pair, in the order of `words`, its positive pin and then its
    /// negative pin.
    pub legs: Vec<Signal<Out, Bit>>,
}

/// The ports of an eDP PHY. The lanes are not among them: their pins belong to the transceiver, and
/// are not ports of the design.
#[derive(LogicBlock, Default)]
pub struct EdpPhyPort {
    /// The board's clock pin.
    pub oscillator: Signal<In, Clock>,
    pub clock_control: Signal<In, Clock>,
    /// The word clock, on which the eDP link takes four pixels at a time. Its frequency is in an
    /// exact ratio to that of `clock_link`.
    pub clock_word: Signal<Out, Clock>,
    pub clock_link: Signal<Out, Clock>,
    /// The clocks of [`PhyTiming::clocks`] other than the link clock, starting with the
    /// transceiver's reference. They are ports only so that the timing constraints can name them.
    pub clock_phy: Vec<Signal<Out, Clock>>,
    /// High when the PLLs of the word clock and of the transceiver's reference have locked. It is
    /// asynchronous.
    pub locked: Signal<Out, Bit>,
    /// Powers the eDP transceiver while high. It is on the control clock.
    pub on: Signal<In, Bit>,
    /// The swing and pre-emphasis to drive, as a `Level`'s nibble for each eDP lane. A lane follows
    /// a change within 5 µs.
    pub levels: Signal<In, Bits<16>>,
    /// High while the eDP lanes are sending `codes`, on the control clock. While it is low, they
    /// are electrically idle.
    pub ready: Signal<Out, Bit>,
    /// Two 10-bit codes for each lane, on `clock_link`. Bit 0 is sent first.
    pub codes: Vec<Signal<In, Bits<20>>>,
}

only_ports!(ControlClockPort, DdcPort, FlashClockPort, LvdsPhyPort, EdpPhyPort);
