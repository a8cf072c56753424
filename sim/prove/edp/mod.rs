//! Rust against Verilog for each block of the DisplayPort source.

mod aux_channel;
mod main_link;
pub mod sink;
mod types;

use std::time::Duration;

use super::{Stimulus, even_schedule};
use crate::gateware::edp::LinkMode;
use crate::plan::{self, EdpLink, Link, Plan, Span};
use crate::units::Hertz;

/// A 3D panel of 70x32 pixels that powers up with no waits. Its word clock is a third of the link's.
pub fn small_plan(lanes: u8, bits_per_colour: u8) -> (Plan, EdpLink) {
    let mut plan = plan::for_built_in("b156han04.4");
    plan.mode.h = Span { active: 70, front: 15, sync: 3, back: 12, ..plan.mode.h };
    plan.mode.v = Span { active: 32, front: 1, sync: 1, back: 1, ..plan.mode.v };
    plan.mode.pixel_clock = Hertz(180e6);
    plan.power = even_schedule(Duration::ZERO);
    let Link::Edp(link) = plan.link else { panic!("the plan is for LVDS") };
    let link = EdpLink { lanes, bits_per_colour, stereo: true, ..link };
    (Plan { link: Link::Edp(link.clone()), ..plan }, link)
}

/// A `LinkMode` that gives each training pattern and the idle pattern `cycles`, then stays on video.
pub fn training(cycles: u64) -> Stimulus {
    Stimulus::new(move |cycle, _, _| {
        let step = cycle / cycles;
        types::number(LinkMode {
            equalising: step >= 1,
            trained: step >= 2,
            video: step >= 3,
            enhanced_framing: true,
            alternate_seed: true,
        })
    })
}
