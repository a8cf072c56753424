//! Runs a device into the kind of virtual panel, LVDS or eDP, that a setup describes.

use super::device::Device;
use super::edp::EdpEnd;
use super::end::{Progress, RunOptions};
use super::lvds::LvdsEnd;
use super::run::Bench;
use crate::base::Result;
use crate::signal::Link;
use crate::sim::panel::{Observation, Setup};

/// Runs a device into the panel of `setup`, and returns what the panel observed. The panel is made
/// before `device` is called, so that an impossible miswire or an unwritable VCD fails early.
pub fn judge(
    setup: Setup,
    options: RunOptions,
    device: impl FnOnce(&mut dyn FnMut(Progress)) -> Result<Device>,
    progress: &mut dyn FnMut(Progress),
) -> Result<Observation> {
    match setup.claim.link.clone() {
        Link::Lvds(format) => {
            let end = LvdsEnd::new(setup.with_link(format), options)?;
            Bench::new(device(progress)?, end).run(progress)
        }
        Link::Edp(format) => {
            let end = EdpEnd::new(setup.with_link(format), options)?;
            Bench::new(device(progress)?, end).run(progress)
        }
    }
}

/// Does the same as [`judge`] for a `bench` that has been running with another panel on its pins.
pub fn judge_from<E>(
    setup: Setup,
    options: RunOptions,
    bench: Bench<E>,
    progress: &mut dyn FnMut(Progress),
) -> Result<Observation> {
    match setup.claim.link.clone() {
        Link::Lvds(format) => {
            bench.with_end(LvdsEnd::new(setup.with_link(format), options)?).run(progress)
        }
        Link::Edp(format) => {
            bench.with_end(EdpEnd::new(setup.with_link(format), options)?).run(progress)
        }
    }
}
