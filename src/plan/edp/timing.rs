//! Which of a panel's timings `--refresh` means.

use crate::base::{Error, Result};
use crate::panel::{Panel, Timing};
use crate::plan::options::Options;
use crate::plan::select;

/// A panel with a timing for each rate has limits for each, so `--refresh` chooses among them.
pub fn choose_timing(panel: &Panel, options: &Options) -> Result<Options> {
    let mut options = options.clone();
    let Some(asked) = options.refresh.filter(|hz| hz.is_finite()) else { return Ok(options) };
    let distance = |timing: &Timing| (timing.refresh_hz() - asked).abs();
    let size = |timing: &Timing| (timing.h.active, timing.v.active);
    let index = match &options.mode {
        Some(mode) => select::timing(panel, Some(mode), &mut Vec::new())?,
        None => {
            let preferred = &panel.timings[panel.preferred];
            let timings = [panel.preferred].into_iter().chain(0..panel.timings.len());
            let usable = |&index: &usize| {
                !panel.timings[index].interlaced && size(&panel.timings[index]) == size(preferred)
            };
            let nearer = |a: &usize, b: &usize| {
                distance(&panel.timings[*a]).total_cmp(&distance(&panel.timings[*b]))
            };
            timings.filter(usable).min_by(nearer).unwrap_or(panel.preferred)
        }
    };
    let timing = &panel.timings[index];
    if !timing.limits.refresh_hz.allows(asked) {
        // People call 119.88 Hz 120.
        if distance(timing) <= 0.5 {
            options.refresh = None;
        } else if options.mode.is_none() && panel.timings.len() > 1 {
            let mut rates: Vec<u32> =
                panel.timings.iter().map(|timing| timing.refresh_hz().round() as u32).collect();
            rates.sort_unstable();
            rates.dedup();
            let rates: Vec<String> = rates.iter().map(u32::to_string).collect();
            return Err(Error::refused(format!("{} cannot run at {asked} Hz", panel.name))
                .detail(format!("its modes are for {} Hz", rates.join(", ")))
                .hint("give --refresh one of those rates"));
        }
    }
    if panel.timings.len() > 1 {
        options.mode = Some(index.to_string());
    }
    Ok(options)
}
