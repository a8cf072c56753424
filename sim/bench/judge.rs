//! A whole run, into whichever kind of panel a setup is for.

use super::device::Device;
use super::edp::EdpEnd;
use super::end::{Progress, RunOptions};
use super::lvds::LvdsEnd;
use super::run::Bench;
use crate::base::Result;
use crate::signal::Link;
use crate::sim::panel::{Observation, Setup};

/// Makes the panel, which fails on a miswire or a VCD that cannot be, then the device, and runs one
/// into the other.
pub fn judge(
    setup: Setup,
    options: RunOptions,
    device: impl FnOnce(&mut dyn FnMut(Progress)) -> Result<Device>,
    progress: &mut dyn FnMut(Progress),
) -> Result<Observation> {
    match setup.claim.link.clone() {
        Link::Lvds(format) => {
            let end = LvdsEnd::new(setup.on(format), options)?;
            Bench::new(device(progress)?, end).run(progress)
        }
        Link::Edp(format) => {
            let end = EdpEnd::new(setup.on(format), options)?;
            Bench::new(device(progress)?, end).run(progress)
        }
    }
}
