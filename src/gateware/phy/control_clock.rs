//! The control clock, from the board's oscillator.

use rust_hdl::prelude::*;

use super::interface::ControlClockPort;
use crate::gateware::hdl::{ClockDivider, Optional, Plug, Primitive, Required, Socket};

/// The text of a [`GlobalBuffer`] where the placer adds the cell by itself.
pub const NO_BUFFER: &str = "assign clock = level;";

#[derive(LogicBlock, Default)]
pub struct ControlClock {
    pub port: Socket<ControlClockPort>,
    pin_buffer: Required<GlobalBuffer<Clock>>,
    /// Both are absent if the oscillator is slow enough as it is.
    divider: Optional<ClockDivider>,
    buffer: Optional<GlobalBuffer>,
}

pluggable!(ControlClock, ControlClockPort);

impl ControlClock {
    /// The two texts are those of a [`GlobalBuffer`] for the pin, and for the divided clock.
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

/// Puts `level` on a global clock network.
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
