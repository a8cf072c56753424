//! How the control clock is made from the oscillator.

use crate::plan::{self, Plan};
use crate::units::Hertz;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timebase {
    pub oscillator: Hertz,
    pub division: u32,
}

impl Timebase {
    pub fn of_board(plan: &Plan) -> Self {
        Self { oscillator: plan.board.oscillator, division: plan::control_division(&plan.board) }
    }

    pub fn control_clock(self) -> Hertz {
        Hertz(self.oscillator.0 / f64::from(self.division))
    }
}
