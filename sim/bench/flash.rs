//! A flash on a device's pins.

use crate::base::{Picoseconds, Role};
use crate::sim::engine::{self, Engine};
use crate::sim::flash::{FlashChip, FlashPins};

/// What the device shows the chip, in the order of [`OUTPUT`]'s bits, and what the chip answers on.
pub(super) const WATCHED: [Role; 3] = [Role::FlashCs, Role::FlashSck, Role::FlashIo0];
pub(super) const ANSWERS: [Role; 2] = [Role::FlashIo0, Role::FlashIo1];
pub(super) const OUTPUT: &str = "flash";

/// The design reads it on the link's clock, so it is told the time with each tick of that.
pub(super) struct FittedFlash {
    pub chip: FlashChip,
    pins: engine::Output,
    answers: [Option<engine::Input>; 2],
}

impl FittedFlash {
    pub fn new(chip: FlashChip, engine: &Engine) -> Self {
        let pins = engine.output(OUTPUT).expect("every device declares it");
        Self { chip, pins, answers: ANSWERS.map(|role| engine.input(&role.to_string())) }
    }

    /// Before a tick.
    #[inline]
    pub fn answer(&self, time: Picoseconds, engine: &mut Engine) {
        for (input, level) in self.answers.into_iter().zip(self.chip.levels(time)) {
            if let Some(input) = input {
                engine.set(input, level.into());
            }
        }
    }

    /// After it.
    #[inline]
    pub fn watch(&mut self, time: Picoseconds, engine: &Engine) {
        let bits = engine.get(self.pins);
        self.chip
            .see(time, FlashPins { cs: bits & 1 != 0, sck: bits & 2 != 0, io0: bits & 4 != 0 });
    }
}
