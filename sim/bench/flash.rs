//! [`FittedFlash`] connects a model of a flash chip to a device's pins.

use crate::base::{Picoseconds, Role};
use crate::sim::engine::{self, Engine};
use crate::sim::flash::{FlashChip, FlashPins};

/// The pins that the device drives to the flash chip, in the order of the bits of the output
/// [`OUTPUT`].
pub(super) const WATCHED: [Role; 3] = [Role::FlashCs, Role::FlashSck, Role::FlashIo0];
/// The pins on which the flash chip sends its data.
pub(super) const ANSWERS: [Role; 2] = [Role::FlashIo0, Role::FlashIo1];
pub(super) const OUTPUT: &str = "flash";

/// A flash chip on a device's pins. The design reads it on one of the link's clocks, so it is
/// updated at each tick of that clock.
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

    /// Drives the design's inputs with the simulated flash chip's data at `time`. Call it before a
    /// clock tick.
    #[inline(always)]
    pub fn answer(&self, time: Picoseconds, engine: &mut Engine) {
        let levels = self.chip.levels(time);
        if let Some(io0) = self.answers[0] {
            engine.set(io0, levels[0] as u64);
        }
        if let Some(io1) = self.answers[1] {
            engine.set(io1, levels[1] as u64);
        }
    }

    /// Passes the design's outputs at `time` to the simulated flash chip. Call it after a clock
    /// tick.
    #[inline(always)]
    pub fn watch(&mut self, time: Picoseconds, engine: &Engine) {
        let bits = engine.get(self.pins);
        self.chip.set_pins(
            time,
            FlashPins { cs: bits & 1 != 0, sck: bits & 2 != 0, io0: bits & 4 != 0 },
        );
    }
}
