//! The pins of a serial flash. Each has a register of its own, with no logic between.

use rust_hdl::prelude::*;

use super::interface::{FamilyCells, FlashClockPort, PadWires};
use crate::gateware::hdl::{Parameter, Plug, Primitive, Required, Socket, wrapper};

/// The other side of a [`FlashMaster`](crate::gateware::hdl::FlashMaster). It samples as late as it
/// can: with the edge that makes SCK fall again, which the pads' own delay makes safe.
#[derive(LogicBlock, Default)]
pub struct FlashPads {
    pub clock: Signal<In, Clock>,
    pub beat: Signal<Out, Bit>,
    pub select: Signal<In, Bit>,
    pub pulse: Signal<In, Bit>,
    pub send: Signal<In, Bit>,
    pub level: Signal<In, Bit>,
    pub received: Signal<Out, Bits<2>>,
    pub cs: Signal<Out, Bit>,
    pub sck: Signal<Out, Bit>,
    pub io0: Signal<InOut, Bit>,
    pub io1: Signal<In, Bit>,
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
    /// Where a bench finds the [`Pad`] of IO0.
    pub const IO0_PAD: &str = "io0_pad";
    /// The fields whose registers drive or read a pad.
    pub const PAD_REGISTERS: [&str; 5] = ["deselected", "sck_pad", "sending", "sent", "sampled"];

    /// A period of SCK takes `cycles` of the clock: 1 where the family's pad has two edges, else 2.
    pub fn new(cells: &dyn FamilyCells, cycles: u32) -> Self {
        let wires =
            PadWires { cell: "io", pin: "pin", drive: "drive", level: "level", read: "read" };
        Self {
            sck_pad: cells.flash_clock().into(),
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
        self.beat.next = self.is_second_half.q.val() || !self.takes_two_cycles.val();
        if self.beat.val() {
            self.deselected.d.next = !self.select.val();
            self.pulsing.d.next = self.pulse.val();
            self.sending.d.next = self.send.val();
            self.sent.d.next = self.level.val();
            self.sampled.d.next =
                bit_cast::<2, 1>(self.io0_pad.read.val().into()).replace_bit(1, self.io1.val());
        }
        self.received.next = self.sampled.q.val();
        self.cs.next = self.deselected.q.val();
        self.io0_pad.drive.next = self.sending.q.val();
        self.io0_pad.level.next = self.sent.q.val();
        Signal::<InOut, Bit>::link(&mut self.io0, &mut self.io0_pad.pin);
        self.sck_pad.port.clock.next = self.clock.val();
        self.sck_pad.port.rises.next =
            self.pulsing.q.val() && !(self.takes_two_cycles.val() && self.beat.val());
        self.sck.next = self.sck_pad.port.pin.val();
    }
}

/// A family's bidirectional pad. It has no model: a bench reads `drive` and `level`, and drives `read`.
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

/// SCK from a plain register, so a period takes two cycles.
#[derive(LogicBlock, Default)]
pub struct RegisteredClock {
    port: Socket<FlashClockPort>,
    high: DFF<Bit>,
    driver: Required<Primitive<ClockDriver>>,
}

pluggable!(RegisteredClock, FlashClockPort);

impl RegisteredClock {
    /// `code` brings `level` to `pin`, and to any cell that takes the pin's place.
    pub fn plug(code: &str) -> Plug<FlashClockPort> {
        let driver = Primitive::wrapping(ClockDriver::default(), code.into()).into();
        Plug::new(Self { driver, ..Self::default() })
    }
}

impl Logic for RegisteredClock {
    #[hdl_gen]
    fn update(&mut self) {
        self.high.clock.next = self.port.clock.val();
        self.high.d.next = self.port.rises.val();
        self.driver.level.next = self.high.q.val();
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
