//! The pads of a serial flash. Each pin has a register of its own, with no logic between the two.

use rust_hdl::prelude::*;

use super::interface::{FamilyCells, FlashClockPort, PadWires};
use crate::base::Role;
use crate::gateware::hdl::{
    Edge, EdgeDff, Optional, Parameter, Plug, Primitive, Required, Socket, wrapper,
};

/// The four pins that every serial flash has.
#[derive(LogicInterface, Default)]
pub struct FlashPins {
    pub cs: Signal<Out, Bit>,
    pub sck: Signal<Out, Bit>,
    pub io0: Signal<InOut, Bit>,
    pub io1: Signal<In, Bit>,
}

/// What the flash's pins are to do for one period of SCK.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FlashOutputs {
    /// High to hold the serial flash's CS pin low.
    pub select: Bit,
    /// High to raise the serial flash's SCK for the second half of this SCK period.
    pub sck_enable: Bit,
    /// High to drive the serial flash's IO0 pin from the FPGA.
    pub io0_enable: Bit,
    /// The level on the serial flash's IO0 pin while the FPGA drives it.
    pub io0: Bit,
}

/// Registers the outputs to the flash's pins, and samples its data pins.
///
/// The data is sampled as late as possible, on the clock edge that makes SCK fall again. The pads'
/// own delay makes that safe.
#[derive(LogicBlock, Default)]
pub struct FlashPads {
    pub clock: Signal<In, Clock>,
    /// High in the last cycle of each period of the serial flash's SCK, when the pin levels in
    /// `outputs` are taken for the next period.
    pub sck_tick: Signal<Out, Bit>,
    pub outputs: Signal<In, FlashOutputs>,
    /// The sampled levels of the serial flash's IO1 (bit 1) and IO0 (bit 0). They are the flash's
    /// answer to the pin levels that were taken from `outputs` two SCK periods (`sck_tick`s)
    /// earlier.
    pub received: Signal<Out, Bits<2>>,
    pub pins: FlashPins,
    sck_pad: Required<Plug<FlashClockPort>>,
    io0_pad: Pad,
    is_second_half: DFF<Bit>,
    deselected: Required<DFFWithInit<Bit>>,
    pulsing: DFF<Bit>,
    sending: DFF<Bit>,
    sent: DFF<Bit>,
    sampled: DFF<Bits<2>>,
    takes_two_cycles: Parameter<Bit>,
}

impl FlashPads {
    /// The name of the field that holds the [`Pad`] of the serial flash's IO0 pin, by which a
    /// simulation testbench finds it.
    pub const IO0_PAD: &str = "io0_pad";
    /// The names of the fields of [`FlashPads`] whose registers drive or read a pad directly.
    pub const PAD_REGISTERS: [&str; 5] = ["deselected", "sck_pad", "sending", "sent", "sampled"];

    /// Returns the pads of a serial flash, for an SCK whose period is 1 or 2 `cycles` of the clock.
    pub fn new(cells: &dyn FamilyCells, cycles: u32) -> Self {
        let wires = PadWires {
            cell: "io",
            pin: "pin",
            drive: "drive",
            level: "level",
            read: "read",
            is_pulled_up: Role::FlashIo0.is_pulled_up(),
        };
        Self {
            sck_pad: cells.flash_clock(cycles).into(),
            io0_pad: Pad { _code: cells.two_way_pad(wires), ..Pad::default() },
            deselected: DFFWithInit::new(true).into(),
            takes_two_cycles: Parameter::new(cycles == 2),
            ..Self::default()
        }
    }
}

impl Logic for FlashPads {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_second_half, deselected, pulsing, sending, sent, sampled);
        self.is_second_half.d.next = !self.is_second_half.q.val();
        self.sck_tick.next = self.is_second_half.q.val() || !self.takes_two_cycles.val();
        if self.sck_tick.val() {
            self.deselected.d.next = !self.outputs.val().select;
            self.pulsing.d.next = self.outputs.val().sck_enable;
            self.sending.d.next = self.outputs.val().io0_enable;
            self.sent.d.next = self.outputs.val().io0;
            self.sampled.d.next = bit_cast::<2, 1>(self.io0_pad.read.val().into())
                .replace_bit(1, self.pins.io1.val());
        }
        self.received.next = self.sampled.q.val();
        self.pins.cs.next = self.deselected.q.val();
        self.io0_pad.drive.next = self.sending.q.val();
        self.io0_pad.level.next = self.sent.q.val();
        Signal::<InOut, Bit>::link(&mut self.pins.io0, &mut self.io0_pad.pin);
        self.sck_pad.port.clock.next = self.clock.val();
        self.sck_pad.port.rises.next =
            self.pulsing.q.val() && !(self.takes_two_cycles.val() && self.sck_tick.val());
        self.pins.sck.next = self.sck_pad.port.pin.val();
    }
}

/// An FPGA family's bidirectional pad. It has no simulation model: a testbench reads `drive` and
/// `level`, and drives `read`.
#[derive(LogicBlock, Default)]
pub struct Pad {
    pub pin: Signal<InOut, Bit>,
    pub drive: Signal<In, Bit>,
    pub level: Signal<In, Bit>,
    pub read: Signal<Out, Bit>,
    _code: String,
}

impl Logic for Pad {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.pin.connect();
        self.read.connect();
    }

    fn hdl(&self) -> Verilog {
        wrapper(self._code.clone())
    }
}

/// Makes the serial flash's SCK in the fabric, for an FPGA family whose flash clock cannot come
/// from a DDR pad.
///
/// If a period takes two cycles, SCK is a plain register. If it takes one, SCK is the XOR of a
/// register on each edge. Only one of the two changes at a time, so SCK has no glitches.
#[derive(LogicBlock, Default)]
pub struct RegisteredClock {
    port: Socket<FlashClockPort>,
    on_rising_edge: DFF<Bit>,
    /// The register on the clock's falling edge, present if a period of the serial flash's SCK
    /// takes one cycle. It toggles to raise SCK, and `on_rising_edge` then copies it to lower SCK.
    on_falling_edge: Optional<EdgeDff<Bit>>,
    driver: Required<Primitive<ClockDriver>>,
}

pluggable!(RegisteredClock, FlashClockPort);

impl RegisteredClock {
    /// Returns a block that makes the serial flash's SCK, with a period of 1 or 2 `cycles` of its
    /// clock. `code` is Verilog that connects `level` to `pin`, and to any cell that drives the pin
    /// in its place.
    pub fn plug(cycles: u32, code: &str) -> Plug<FlashClockPort> {
        let driver = Primitive::wrapping(ClockDriver::default(), code.into()).into();
        let on_falling_edge = (cycles == 1).then(|| EdgeDff::new(Edge::Falling)).into();
        Plug::new(Self { driver, on_falling_edge, ..Self::default() })
    }
}

impl Logic for RegisteredClock {
    #[hdl_gen]
    fn update(&mut self) {
        self.on_rising_edge.clock.next = self.port.clock.val();
        self.on_rising_edge.d.next = self.port.rises.val();
        self.driver.level.next = self.on_rising_edge.q.val();
        for i in 0..self.on_falling_edge.len() {
            self.on_falling_edge[i].clock.next = self.port.clock.val();
            self.on_falling_edge[i].d.next = self.on_rising_edge.q.val() ^ self.port.rises.val();
            self.on_rising_edge.d.next = self.on_falling_edge[i].q.val();
            self.driver.level.next = self.on_rising_edge.q.val() ^ self.on_falling_edge[i].q.val();
        }
        self.port.pin.next = self.driver.pin.val();
    }
}

#[derive(LogicBlock, Default)]
struct ClockDriver {
    pub level: Signal<In, Bit>,
    pub pin: Signal<Out, Bit>,
}

impl Logic for ClockDriver {
    #[hdl_gen]
    fn update(&mut self) {
        self.pin.next = self.level.val();
    }
}
