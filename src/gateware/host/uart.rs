//! A UART: 8 data bits, no parity, 1 stop bit.
//!
//! Bit times come from a phase accumulator, so the clock need not be a multiple of the baud rate.

use rust_hdl::prelude::*;

use crate::base::Hertz;
use crate::gateware::hdl::{Parameter, Synchroniser};
use crate::protocol::BAUD;

/// The fewest cycles per bit with which the receiver works. That is enough only if the sender has the
/// same clock, as in simulation. A board has 10 or more.
const FEWEST_CLOCKS_PER_BIT: f64 = 4.0;

/// Returns the cycles of `clock` in one bit at the protocol's baud rate. On a simulation's slow control
/// clock, it returns those of the fastest rate that works.
pub fn clocks_per_bit(clock: Hertz) -> f64 {
    (clock.0 / f64::from(BAUD)).max(FEWEST_CLOCKS_PER_BIT)
}

/// The two pins of the serial port.
#[derive(LogicInterface, Default)]
pub struct UartPins {
    pub rx: Signal<In, Bit>,
    pub tx: Signal<Out, Bit>,
}

/// What the accumulator gains each clock. It carries into bit 12 once per bit time.
fn phase_step(clocks_per_bit: f64) -> u64 {
    (4096.0 / clocks_per_bit).round() as u64
}

/// `data` is valid in the one clock that `valid` is high, in the middle of the stop bit.
/// A byte without its stop bit is dropped. `line` is asynchronous.
#[derive(LogicBlock, Default)]
pub struct UartRx {
    pub clock: Signal<In, Clock>,
    pub line: Signal<In, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub valid: Signal<Out, Bit>,
    step: Parameter<Bits<13>>,
    first_phase: Parameter<Bits<13>>,
    low: Synchroniser,
    busy: DFF<Bit>,
    phase: DFF<Bits<13>>,
    position: DFF<Bits<4>>,
    shift_register: DFF<Bits<8>>,
    complete: DFF<Bit>,
}

impl UartRx {
    /// Needs at least 4 clocks per bit, and 10 to allow for a sender that is 2 % off.
    pub fn new(clocks_per_bit: f64) -> Self {
        let step = phase_step(clocks_per_bit);
        Self {
            step: Parameter::new(step.into()),
            // Half a bit, less the two clocks that seeing the edge and the carry take on average.
            first_phase: Parameter::new((2048 + 2 * step).into()),
            ..Self::default()
        }
    }
}

impl Logic for UartRx {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, busy, phase, position, shift_register, complete);
        clock!(self, clock, low);
        self.low.raw.next = !self.line.val();
        self.data.next = self.shift_register.q.val();
        self.valid.next = self.complete.q.val();
        self.complete.d.next = false;
        self.phase.d.next = (self.phase.q.val() & 0xfff) + self.step.val();
        if !self.busy.q.val() {
            self.phase.d.next = self.first_phase.val();
            self.position.d.next = 0.into();
            self.busy.d.next = self.low.synced.val();
        } else if self.phase.q.val().get_bit(12) {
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

/// Takes `data` in a clock in which `send` and `ready` are both high. `line` is registered.
#[derive(LogicBlock, Default)]
pub struct UartTx {
    pub clock: Signal<In, Clock>,
    pub data: Signal<In, Bits<8>>,
    pub send: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    pub line: Signal<Out, Bit>,
    step: Parameter<Bits<13>>,
    phase: DFF<Bits<13>>,
    /// The stop bit marks the end, so zero means that all is sent.
    unsent: DFF<Bits<10>>,
    low: DFF<Bit>,
}

impl UartTx {
    pub fn new(clocks_per_bit: f64) -> Self {
        Self { step: Parameter::new(phase_step(clocks_per_bit).into()), ..Self::default() }
    }
}

impl Logic for UartTx {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, unsent, low);
        self.phase.d.next = (self.phase.q.val() & 0xfff) + self.step.val();
        self.ready.next = !self.unsent.q.val().any();
        self.line.next = !self.low.q.val();
        if !self.unsent.q.val().any() {
            if self.send.val() {
                self.unsent.d.next = (bit_cast::<10, 8>(self.data.val()) << 1) | 0x200;
            }
        } else if self.phase.q.val().get_bit(12) {
            self.low.d.next = !self.unsent.q.val().get_bit(0);
            self.unsent.d.next = self.unsent.q.val() >> 1;
        }
    }
}
