//! The slowest mode that a panel allows: the way out if a link is too fast for its wires.

use super::link::{self, SLOWEST_RECEIVER};
use crate::base::Hertz;
use crate::board::LvdsRatings;
use crate::plan::mode::LOWEST_REFRESH;
use crate::plan::options::{Blanking, Options};
use crate::plan::outcome::Slowest;
use crate::plan::request::Request;
use crate::plan::select;

/// Plans each candidate, so the command is one that works. `None` if nothing is slower than
/// the `current` link clock.
pub fn slowest(request: Request, phy: &dyn LvdsRatings, current: Hertz) -> Option<Slowest> {
    let stated_floor = request.timing.limits.refresh_hz.min;
    let floor = stated_floor.unwrap_or(LOWEST_REFRESH).max(1.0);
    let floor = request.options.refresh.map_or(floor, |asked| asked.min(floor));
    // In order of preference: of modes with one clock, the one with the fewest flags wins.
    let rates = [request.options.refresh, Some(floor)];
    // A panel's own timing for a lower rate may keep the clock, so the current one is slowed too.
    let current_timing = request.panel.timings.iter().position(|it| it == request.timing);
    let modes = [request.options.mode.clone(), current_timing.map(|index| index.to_string())];
    let choices = modes.iter().flat_map(|mode| rates.map(|refresh| (mode, refresh)));
    let candidates = choices.flat_map(|(mode, refresh)| {
        [Blanking::Typical, Blanking::Min].map(|blanking| Options {
            mode: mode.clone(),
            refresh,
            blanking,
            overclock: false,
            ..request.options.clone()
        })
    });
    candidates
        .filter_map(|options| {
            // The printed command will choose its own timing, so this must choose the same.
            let (index, chosen) = select::choose(request.panel, &options, &mut Vec::new()).ok()?;
            let timing = &request.panel.timings[index];
            let request = Request { options: &chosen, timing, ..request };
            let (mode, format, planned) = link::plan(request, phy, &mut Vec::new()).ok()?;
            Some(Slowest {
                arguments: options.arguments(),
                budget: planned.budget?,
                link_clock: format.link_clock(&mode),
                refresh: mode.refresh(),
                has_stated_floor: stated_floor.is_some(),
            })
        })
        .filter(|slower| (SLOWEST_RECEIVER..current).contains(&slower.link_clock))
        .min_by(|a, b| a.link_clock.0.total_cmp(&b.link_clock.0))
}
