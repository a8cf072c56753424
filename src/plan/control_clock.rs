//! The clock that times the power sequence and the PWM.

use crate::base::Hertz;
use crate::board::Board;

/// The oscillator is divided down to this or a little above. At 100 MHz the control logic would be
/// hard to place, and ten times as slow to simulate.
const LOWEST: Hertz = Hertz(10e6);

/// A millisecond is a whole number of cycles, rounded up, so a wait is long by at most this share.
pub const TICK_ERROR: f64 = 1e3 / LOWEST.0;

pub fn control_division(board: &Board) -> u32 {
    let most = if board.family.ratings().can_divide_clocks() { 16 } else { 1 };
    ((board.oscillator.0 / LOWEST.0) as u32).clamp(1, most)
}

pub(super) fn control_clock(board: &Board) -> Hertz {
    Hertz(board.oscillator.0 / f64::from(control_division(board)))
}
