//! Watches the power pins for `x`, which a four-state simulation gives for a register without a
//! reset.

use crate::base::{MICROSECOND, Picoseconds, Role};
use crate::sim::panel::{Row, moment};

/// How long a power pin may be `x` from the waveform's start, while the testbench applies its
/// reset. A supply takes at least 0.5 ms to rise (T1 in the datasheets), so this is too short to
/// switch anything on.
const RESET_TIME: Picoseconds = 100 * MICROSECOND;

/// Checks that no power pin is `x`, since such a pin may be high. `z` is no fault, because a
/// resistor holds each of them low.
#[derive(Default)]
pub struct UndefinedPins {
    /// The waveform's first timestamp, from which the time allowed for the testbench's reset is
    /// counted.
    start: Option<Picoseconds>,
    /// For each of the panel's power pins that is now `x` (undefined) in the waveform, the time at
    /// which it became `x`.
    since: [Option<Picoseconds>; 4],
    /// For each of the panel's power pins, the start and end of the first span in which it was `x`
    /// (undefined) in the waveform after the time allowed for the testbench's reset.
    faults: [Option<[Picoseconds; 2]>; 4],
}

impl UndefinedPins {
    /// Records the mask of the panel's power pins that are `x` (undefined) from `time` on. Pass 0
    /// at the waveform's end.
    pub fn change(&mut self, time: Picoseconds, undefined: u32) {
        let start = *self.start.get_or_insert(time);
        for (pin, (since, fault)) in self.since.iter_mut().zip(&mut self.faults).enumerate() {
            if undefined >> pin & 1 == 1 {
                since.get_or_insert(time);
            } else if let Some(from) = since.take().filter(|_| time > start + RESET_TIME) {
                fault.get_or_insert([from, time]);
            }
        }
    }

    /// Returns the row of the verdict's table for the panel's power pins. It fails if any was `x`
    /// (undefined) in the waveform after the time allowed for the testbench's reset.
    pub fn row(&self) -> Row {
        let describe = |(role, fault): (Role, Option<[Picoseconds; 2]>)| {
            let [from, until] = fault?.map(moment);
            Some(format!("{role} is x (undefined) from {from} to {until}"))
        };
        let faults: Vec<String> =
            Role::POWER.into_iter().zip(self.faults).filter_map(describe).collect();
        let cause = (!faults.is_empty()).then(|| faults.join(", and "));
        Row::check("power pins", if cause.is_some() { "x" } else { "defined" }, "0, 1 or z", cause)
    }
}
