//! Chooses the control clock, which is divided from the oscillator and times the power sequence and
//! the PWM.

use crate::base::Hertz;
use crate::board::Board;

/// The lowest frequency of the control clock: the oscillator is divided down to this or a little
/// above. At 100 MHz the control logic would be hard to place, and ten times as slow to simulate.
const MIN_CONTROL_CLOCK: Hertz = Hertz(10e6);

/// The largest fraction by which a wait of the power sequence can run long. The sequencer rounds a
/// millisecond up to a whole number of control clock cycles.
pub const TICK_ERROR: f64 = 1e3 / MIN_CONTROL_CLOCK.0;

/// Returns the number by which the board's oscillator is divided to make the control clock.
pub fn control_division(board: &Board) -> u32 {
    let most = if board.family.ratings().can_divide_clocks() { 16 } else { 1 };
    ((board.oscillator.0 / MIN_CONTROL_CLOCK.0) as u32).clamp(1, most)
}

pub(super) fn control_clock(board: &Board) -> Hertz {
    Hertz(board.oscillator.0 / f64::from(control_division(board)))
}
