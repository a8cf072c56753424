//! A UART: 8 data bits, no parity, 1 stop bit.
//!
//! The clock need not be a multiple of the baud rate.

use rust_hdl::prelude::*;

use crate::base::Hertz;
use crate::gateware::hdl::{Parameter, Synchroniser, mask_for, parameter};
use crate::protocol::BAUD;

/// The fewest clock cycles per bit with which the UART receiver works. That is enough only if the
/// sender has the same clock, as in simulation. A board has 10 or more.
const FEWEST_CLOCKS_PER_BIT: f64 = 4.0;

/// Returns the cycles of `clock` in one bit at the serial protocol's baud rate. On a simulation's
/// slow control clock, it returns those of the fastest rate that works.
pub fn clocks_per_bit(clock: Hertz) -> f64 {
    (clock.0 / f64::from(BAUD)).max(FEWEST_CLOCKS_PER_BIT)
}

/// The two pins of the serial port.
#[derive(LogicInterface, Default)]
pub struct UartPins {
    pub rx: Signal<In, Bit>,
    pub tx: Signal<Out, Bit>,
}

/// Pulses `tick` once in each bit time of a UART. `tick` comes from a register.
///
/// It is a phase accumulator with twelve bits of fraction. Where a bit is a whole number of cycles,
/// it is a plain counter, which takes a third of the logic.
#[derive(LogicBlock, Default)]
struct BitTimer {
    clock: Signal<In, Clock>,
    /// While high, the UART's bit timer waits. Its first tick then comes in the middle of a bit
    /// that began two cycles before this fell.
    restart: Signal<In, Bit>,
    tick: Signal<Out, Bit>,
    /// The phase accumulator of the UART's bit timer, whose top bit is its carry. Where a bit is a
    /// whole number of cycles it is a plain down-counter, and its top bit is its sign.
    phase: DFF<Bits<13>>,
    is_counter: Parameter<Bit>,
    step: Parameter<Bits<13>>,
    /// A mask of the bits that the UART's bit timer uses in its accumulator `phase`, below the top
    /// bit.
    fraction_mask: Parameter<Bits<13>>,
    /// The value that the UART's bit timer takes after each tick, where a bit is a whole number of
    /// cycles and the timer is a plain down-counter.
    reload: Parameter<Bits<13>>,
    first_phase: Parameter<Bits<13>>,
}

impl BitTimer {
    fn new(clocks_per_bit: f64) -> Self {
        let (is_counter, cycles) = (clocks_per_bit.fract() == 0.0, clocks_per_bit as u32);
        let step = (4096.0 / clocks_per_bit).round() as u32;
        // It takes two cycles on average to see the start bit's edge and the carry.
        let first_phase = if is_counter { (cycles / 2).saturating_sub(3) } else { 2048 + 2 * step };
        Self {
            is_counter: Parameter::new(is_counter),
            step: parameter(step),
            fraction_mask: parameter(if is_counter { mask_for(cycles - 2) } else { 0xfff }),
            reload: parameter(cycles - 2),
            first_phase: parameter(first_phase),
            ..Self::default()
        }
    }
}

impl Logic for BitTimer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, phase);
        self.tick.next = self.phase.q.val().get_bit(12);
        self.phase.d.next = (self.phase.q.val() & 0xfff) + self.step.val();
        if self.is_counter.val() {
            self.phase.d.next = ((self.phase.q.val() & self.fraction_mask.val()) - 1)
                & (self.fraction_mask.val() | 0x1000);
            if self.tick.val() {
                self.phase.d.next = self.reload.val();
            }
        }
        if self.restart.val() {
            self.phase.d.next = self.first_phase.val();
        }
    }
}

/// A UART receiver, which takes bytes from the asynchronous input `line`.
///
/// `data` is valid in the one cycle in which `valid` is high, in the middle of the stop bit. A byte
/// without its stop bit is dropped.
#[derive(LogicBlock, Default)]
pub struct UartRx {
    pub clock: Signal<In, Clock>,
    pub line: Signal<In, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub valid: Signal<Out, Bit>,
    timer: BitTimer,
    /// The synchroniser of the UART's input, which is high while that line is low. It is inverted
    /// so that its registers start in the idle state.
    low: Synchroniser,
    busy: DFF<Bit>,
    /// The number of the bit that the UART receiver samples next: 0 for the start bit, and 9 for
    /// the stop bit.
    position: DFF<Bits<4>>,
    shift_register: DFF<Bits<8>>,
    complete: DFF<Bit>,
}

impl UartRx {
    /// Returns a UART receiver. It needs at least 4 cycles per bit, and 10 to allow for a sender
    /// that is 2 % off.
    pub fn new(clocks_per_bit: f64) -> Self {
        Self { timer: BitTimer::new(clocks_per_bit), ..Self::default() }
    }
}

impl Logic for UartRx {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, busy, position, shift_register, complete);
        clock!(self, clock, low, timer);
        self.low.raw.next = !self.line.val();
        self.data.next = self.shift_register.q.val();
        self.valid.next = self.complete.q.val();
        self.complete.d.next = false;
        self.timer.restart.next = !self.busy.q.val();
        if !self.busy.q.val() {
            self.position.d.next = 0.into();
            self.busy.d.next = self.low.synced.val();
        } else if self.timer.tick.val() {
            self.position.d.next = self.position.q.val() + 1;
            if self.position.q.val() == 9 {
                self.busy.d.next = false;
                self.complete.d.next = !self.low.synced.val();
            } else {
                self.shift_register.d.next = self.shift_register.q.val() >> 1;
                if !self.low.synced.val() {
                    self.shift_register.d.next = (self.shift_register.q.val() >> 1) | 0x80;
                    // A start bit that is over by its middle was a glitch.
                    self.busy.d.next = self.position.q.val() != 0;
                }
            }
        }
    }
}

/// A UART transmitter, which sends bytes on `line`, which is a register. It takes `data` in a cycle
/// in which `send` and `ready` are both high.
#[derive(LogicBlock, Default)]
pub struct UartTx {
    pub clock: Signal<In, Clock>,
    pub data: Signal<In, Bits<8>>,
    pub send: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    pub line: Signal<Out, Bit>,
    timer: BitTimer,
    /// The bits that the UART has still to send, with the next in bit 0. The stop bit is 1, so 0
    /// means that all are sent.
    unsent: DFF<Bits<10>>,
    low: DFF<Bit>,
}

impl UartTx {
    pub fn new(clocks_per_bit: f64) -> Self {
        Self { timer: BitTimer::new(clocks_per_bit), ..Self::default() }
    }
}

impl Logic for UartTx {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, unsent, low);
        clock!(self, clock, timer);
        self.timer.restart.next = false;
        self.ready.next = !self.unsent.q.val().any();
        self.line.next = !self.low.q.val();
        if !self.unsent.q.val().any() {
            if self.send.val() {
                self.unsent.d.next = (bit_cast::<10, 8>(self.data.val()) << 1) | 0x200;
            }
        } else if self.timer.tick.val() {
            self.low.d.next = !self.unsent.q.val().get_bit(0);
            self.unsent.d.next = self.unsent.q.val() >> 1;
        }
    }
}
