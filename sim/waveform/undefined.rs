//! Watches the power pins for `x`, which a four-state simulation gives for a register without a reset.

use crate::base::{MICROSECOND, Picoseconds, Role};
use crate::sim::panel::{Row, moment};

/// A pin may be `x` for this long from the file's start, while the testbench applies its reset. A
/// supply takes at least 0.5 ms to rise (T1 in the datasheets), so that can switch nothing on.
const RESET_TIME: Picoseconds = 100 * MICROSECOND;

/// A pin that is `x` may be high, so none of the power pins may be. `z` is no fault, because a
/// resistor holds each of them low.
#[derive(Default)]
pub struct UndefinedPins {
    start: Option<Picoseconds>,
    /// For each pin that is `x` now, since when it has been.
    since: [Option<Picoseconds>; 4],
    /// For each pin, the first span in which it was `x` and should not have been.
    faults: [Option<[Picoseconds; 2]>; 4],
}

impl UndefinedPins {
    /// `undefined` has a bit for each pin that is `x` from `time` on. Pass 0 at the file's end.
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
