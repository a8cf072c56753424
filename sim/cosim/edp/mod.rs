//! Rust against Verilog for each block of the DisplayPort source.

mod aux_channel;
mod main_link;
pub mod sink;

use std::time::Duration;

use super::stimulus::Stimulus;
use crate::base::Hertz;
use crate::gateware::link::edp::symbols::LinkMode;
use crate::plan::Plan;
use crate::plan::testing::{even_schedule, resized};
use crate::signal::{EdpFormat, Link};

/// Returns the plan and link format for a 3D eDP panel of 70x32 pixels that powers up with no
/// waits. Its word clock is a third of the link clock.
pub fn small_plan(lanes: u8, bits_per_colour: u8) -> (Plan, EdpFormat) {
    let mut plan = resized("b156han04.4", [70, 15, 3, 12], [32, 1, 1, 1]);
    plan.mode.pixel_clock = Hertz(180e6);
    plan.power = even_schedule(Duration::ZERO);

    let link = EdpFormat { lanes, bits_per_colour, stereo: true, ..plan.edp().clone() };
    (Plan { link: Link::Edp(link.clone()), ..plan }, link)
}

/// Returns a `LinkMode` stimulus that selects training pattern 1, pattern 2 and the idle pattern
/// for `cycles` cycles each, and then stays on video.
pub fn training(cycles: u64) -> Stimulus {
    Stimulus::new(move |cycle, _, _| {
        let step = cycle / cycles;
        super::number(LinkMode {
            equalising: step >= 1,
            trained: step >= 2,
            video: step >= 3,
            enhanced_framing: true,
            assr: true,
            trim: Default::default(),
        })
    })
}
