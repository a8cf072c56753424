//! The slowest mode that a panel allows: the way out if a link is too fast for its wires.

use super::link::{self, SLOWEST_RECEIVER};
use crate::base::Hertz;
use crate::board::LvdsRatings;
use crate::plan::mode::LOWEST_REFRESH;
use crate::plan::options::{Blanking, Options};
use crate::plan::outcome::Slowest;
use crate::plan::request::Request;

/// Plans each candidate, so the command is one that works. `None` if nothing is slower than
/// the `current` link clock.
pub fn slowest(request: Request, phy: &dyn LvdsRatings, current: Hertz) -> Option<Slowest> {
    let stated_floor = request.timing.limits.refresh_hz.min;
    let floor = stated_floor.unwrap_or(LOWEST_REFRESH).max(1.0);
    let floor = request.options.refresh.map_or(floor, |asked| asked.min(floor));
    // In order of preference: of modes with one clock, the one with the fewest flags wins.
    let rates = [request.options.refresh, Some(floor)];
    let candidates = rates.into_iter().flat_map(|refresh| {
        [Blanking::Typical, Blanking::Min].map(|blanking| Options {
            refresh,
            blanking,
            overclock: false,
            ..request.options.clone()
        })
    });
    candidates
        .filter_map(|options| {
            let request = Request { options: &options, ..request };
            let (mode, format, planned) = link::plan(request, phy, &mut Vec::new()).ok()?;
            Some(Slowest {
                arguments: options.arguments(),
                budget: planned.budget?,
                link_clock: format.link_clock(&mode),
                refresh: mode.refresh(),
            })
        })
        .filter(|slower| (SLOWEST_RECEIVER..current).contains(&slower.link_clock))
        .min_by(|a, b| a.link_clock.0.total_cmp(&b.link_clock.0))
}
