//! The virtual eDP panel, and the drivers that clock a design into it.

pub mod bench;
pub mod panel;
pub mod rig;
#[cfg(test)]
mod tests;
mod trace;

use self::panel::{Setup, Signal};
use crate::plan::{EdpLink, Plan};

/// The panel that `plan` was made for, expecting what it says.
pub fn setup_for(plan: &Plan, link: &EdpLink) -> Setup {
    let signal = Signal {
        lanes: link.lanes,
        bits_per_colour: link.bits_per_colour,
        pixel_clock: plan.mode.pixel_clock,
        h: plan.mode.h.as_axis(),
        v: plan.mode.v.as_axis(),
        power: super::run::planned_power(plan),
    };
    Setup::new(plan.panel.clone(), plan.timing, signal)
}
