//! [`BrightnessInput`], the logic behind the exported core's port `brightness`.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Handshake, Parameter, parameter};
use crate::gateware::host::{RegisterAccess, registers};
use crate::signal::Backlight;

/// Carries a brightness from the word clock to the power control's register, and keeps it inside
/// the panel's limits.
#[derive(LogicBlock, Default)]
pub struct BrightnessInput {
    pub clock_word: Signal<In, Clock>,
    /// The brightness in per cent. 0 is dark, and any other value is held to the panel's limits.
    pub percent: Signal<In, Bits<7>>,
    pub clock_control: Signal<In, Clock>,
    /// A write of the backlight's brightness, held to the panel's limits, to the brightness
    /// register, in every cycle of the control clock.
    pub registers: Signal<Out, RegisterAccess>,
    crossing: Handshake<Bits<7>>,
    limited: Signal<Local, Bits<7>>,
    /// The backlight's brightness in per cent until the first value has crossed to the control
    /// clock. The output of the crossing's handshake starts at 0, so it carries each value XORed
    /// with this one.
    initial: Parameter<Bits<7>>,
    /// The panel's lowest brightness other than 0, in per cent.
    least: Parameter<Bits<7>>,
    /// The panel's highest brightness, in per cent.
    most: Parameter<Bits<7>>,
    /// The address of the brightness register.
    address: Parameter<Bits<4>>,
}

impl BrightnessInput {
    /// Returns the logic behind the exported core's `brightness` port, with the limits and the
    /// initial brightness of `backlight`.
    pub fn new(backlight: &Backlight) -> Self {
        Self {
            initial: parameter(backlight.percent),
            least: parameter(backlight.min_percent),
            most: parameter(backlight.max_percent),
            address: parameter(registers::BRIGHTNESS),
            ..Self::default()
        }
    }
}

impl Logic for BrightnessInput {
    #[hdl_gen]
    fn update(&mut self) {
        self.crossing.send_clock.next = self.clock_word.val();
        self.crossing.value.next = self.percent.val() ^ self.initial.val();
        self.crossing.send.next = true;
        self.crossing.receive_clock.next = self.clock_control.val();

        self.limited.next = self.crossing.received.val() ^ self.initial.val();
        if self.limited.val() > self.most.val() {
            self.limited.next = self.most.val();
        } else if self.limited.val().any() && (self.limited.val() < self.least.val()) {
            self.limited.next = self.least.val();
        }
        self.registers.next.write = true;
        self.registers.next.write_address = self.address.val();
        self.registers.next.write_data = bit_cast::<32, 7>(self.limited.val());
        self.registers.next.read_address = 0.into();
    }
}
