//! Makes the control clock by dividing the board's oscillator, in the same way on every family.

use rust_hdl::prelude::*;

use super::interface::ControlClockPort;
use crate::gateware::hdl::{ClockDivider, Optional, Plug, Primitive, Required, Socket};

/// The Verilog body of a [`GlobalBuffer`] for an FPGA family whose placer inserts the buffer cell
/// by itself: a plain wire.
pub const NO_BUFFER: &str = "assign clock = level;";

#[derive(LogicBlock, Default)]
pub struct ControlClock {
    pub port: Socket<ControlClockPort>,
    pin_buffer: Required<GlobalBuffer<Clock>>,
    /// Divides the oscillator down to the control clock. It is absent if the oscillator is slow
    /// enough.
    divider: Optional<ClockDivider>,
    /// The global buffer of the control clock, where that is divided from the oscillator. It is
    /// absent if there is no divider.
    buffer: Optional<GlobalBuffer>,
}

pluggable!(ControlClock, ControlClockPort);

impl ControlClock {
    /// Returns a block that divides the oscillator by `division`. `for_pin` and `for_divided` are
    /// the Verilog bodies of the [`GlobalBuffer`]s for the oscillator's pin and for the divided
    /// clock.
    pub fn plug(division: u32, [for_pin, for_divided]: [&str; 2]) -> Plug<ControlClockPort> {
        Plug::new(Self {
            pin_buffer: GlobalBuffer::new(for_pin).into(),
            divider: (division > 1).then(|| ClockDivider::new(division)).into(),
            buffer: (division > 1).then(|| GlobalBuffer::new(for_divided)).into(),
            ..Self::default()
        })
    }
}

impl Logic for ControlClock {
    #[hdl_gen]
    fn update(&mut self) {
        self.pin_buffer.level.next = self.port.pin.val();
        self.port.oscillator.next = self.pin_buffer.clock.val();
        self.port.control.next = self.pin_buffer.clock.val();
        for i in 0..self.divider.len() {
            self.divider[i].clock.next = self.pin_buffer.clock.val();
            self.buffer[i].level.next = self.divider[i].divided.val();
            self.port.control.next = self.buffer[i].clock.val();
        }
    }
}

/// A primitive that puts its input, `level`, on one of the FPGA's global clock networks.
pub type GlobalBuffer<T = Bit> = Primitive<GlobalBufferModel<T>>;

#[derive(LogicBlock, Default)]
pub struct GlobalBufferModel<T: Synth + Into<Clock>> {
    pub level: Signal<In, T>,
    pub clock: Signal<Out, Clock>,
}

impl<T: Synth + Into<Clock>> Logic for GlobalBufferModel<T> {
    #[hdl_gen]
    fn update(&mut self) {
        self.clock.next = self.level.val().into();
    }
}

impl<T: Synth + Into<Clock>> GlobalBuffer<T> {
    pub fn new(code: &str) -> Self {
        Self::wrapping(GlobalBufferModel::default(), code.into())
    }
}
