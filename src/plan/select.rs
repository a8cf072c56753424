//! Chooses which of a panel's timings to plan from, following `--mode` and `--refresh`.

use std::collections::BTreeSet;

use super::options::Options;
use crate::base::{Error, Note, Result, printable};
use crate::panel::{Panel, Timing};

/// The largest difference, in hertz, at which a requested refresh rate still names one of the
/// panel's timings. People round rates, and call 119.88 Hz 120.
const ROUNDING_HZ: f64 = 0.5;

/// Returns the index of the panel's video timing to plan from, and the options to plan it with.
/// `--mode` names a timing; without it `--refresh` chooses one, and without either the preferred
/// one is used.
pub(super) fn choose(
    panel: &Panel,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<(usize, Options)> {
    let mut options = options.clone();
    let index = timing(panel, &options, notes)?;
    let timing = &panel.timings[index];
    let is_outside = |&hz: &f64| hz.is_finite() && !timing.limits.refresh_hz.allows(hz);
    if let Some(asked) = options.refresh.filter(is_outside) {
        let has_own_limits = |other: &Timing| other.limits.refresh_hz != timing.limits.refresh_hz;
        if is_near(timing, asked) {
            options.refresh = None;
        } else if options.mode.is_none() && panel.timings.iter().any(has_own_limits) {
            return Err(no_such_rate(panel, asked));
        }
    }
    Ok((index, options))
}

fn timing(panel: &Panel, options: &Options, notes: &mut Vec<Note>) -> Result<usize> {
    let asked = options.mode.as_deref();
    let index = match (asked, options.refresh) {
        (Some(asked), _) => find(panel, asked.trim()),
        (None, Some(hz)) => Some(for_rate(panel, hz)),
        (None, None) => Some(panel.preferred),
    };
    let Some(index) = index.filter(|&index| index < panel.timings.len()) else {
        return Err(no_such_mode(panel, asked.unwrap_or_default()));
    };
    let timing = &panel.timings[index];
    if timing.interlaced {
        return Err(Error::refused(format!("mode {index} of {} is interlaced", panel.name))
            .detail("a panel takes whole frames, so relight sends only progressive modes")
            .hint("use a progressive timing; `relight show` lists them and --mode chooses"));
    }
    if timing.pixel_clock_hz == 0 {
        return Err(Error::refused(format!("mode {index} of {} is impossible", panel.name))
            .detail("its pixel clock is 0 Hz")
            .hint("correct the description, or choose another timing with --mode"));
    }
    if asked.is_none() && panel.timings.len() > 1 {
        let which =
            if index == panel.preferred { "the preferred one" } else { "the one for --refresh" };
        notes.push(Note::guess(format!(
            "Of {} timings, {which} is used ({index}: {}); --mode chooses another.",
            panel.timings.len(),
            describe(timing)
        )));
    }
    Ok(index)
}

fn is_near(timing: &Timing, hz: f64) -> bool {
    (timing.refresh_hz() - hz).abs() <= ROUNDING_HZ
}

/// Returns the index of the timing to use for a refresh rate of `hz`, among those with the
/// preferred timing's picture size. If no timing has that rate, it picks the preferred one for a
/// lower rate, and the nearest one for a higher rate.
fn for_rate(panel: &Panel, hz: f64) -> usize {
    let Some(preferred) = panel.timings.get(panel.preferred) else { return panel.preferred };
    let size = |timing: &Timing| (timing.h.active, timing.v.active);
    let rank = |&(index, timing): &(usize, &Timing)| {
        let (is_own, is_preferred) = (is_near(timing, hz), index == panel.preferred);
        let is_allowed = is_own || timing.limits.refresh_hz.allows(hz);
        let keeps_preferred = is_preferred && (is_own || timing.refresh_hz() > hz);
        let millihertz_away = (1e3 * (timing.refresh_hz() - hz).abs()) as u64;
        (!is_own, !is_allowed, !keeps_preferred, millihertz_away, !is_preferred)
    };
    let timings = panel.timings.iter().enumerate();
    let usable = timings.filter(|(_, it)| !it.interlaced && size(it) == size(preferred));
    usable.min_by_key(rank).map_or(panel.preferred, |(index, _)| index)
}

fn no_such_rate(panel: &Panel, asked: f64) -> Error {
    let rates: BTreeSet<u32> =
        panel.timings.iter().map(|timing| timing.refresh_hz().round() as u32).collect();
    let rates: Vec<String> = rates.iter().map(u32::to_string).collect();
    Error::refused(format!("{} cannot run at {asked} Hz", panel.name))
        .detail(format!("its modes are for {} Hz", rates.join(", ")))
        .hint("give --refresh one of those rates")
}

/// Returns the index of the timing that a `--mode` value names: an index, a name, or a size such as
/// `1920x1080` or `1920x1080@40`. If several match, the panel's preferred timing wins.
fn find(panel: &Panel, asked: &str) -> Option<usize> {
    let count = panel.timings.len();
    let first = |matches: &dyn Fn(&Timing) -> bool| {
        let mut order = [panel.preferred].into_iter().chain(0..count);
        order.find(|&index| panel.timings.get(index).is_some_and(matches))
    };
    let named =
        |timing: &Timing| timing.name.as_ref().is_some_and(|n| n.eq_ignore_ascii_case(asked));
    let (size, rate) = asked.split_once('@').map_or((asked, None), |(size, hz)| (size, Some(hz)));
    let sized = |timing: &Timing| {
        size.eq_ignore_ascii_case(&format!("{}x{}", timing.h.active, timing.v.active))
            && rate.is_none_or(|hz| {
                crate::base::quantity::hertz(hz).is_ok_and(|hz| is_near(timing, hz))
            })
    };
    let by_index = asked.parse().ok().filter(|&index| index < count);
    by_index.or_else(|| first(&named)).or_else(|| first(&sized))
}

fn describe(timing: &Timing) -> String {
    format!("{}x{} at {:.2} Hz", timing.h.active, timing.v.active, timing.refresh_hz())
}

fn no_such_mode(panel: &Panel, asked: &str) -> Error {
    const LISTED: usize = 20;
    let mut error = Error::refused(format!("{} has no mode `{asked}`", panel.name));
    for (index, timing) in panel.timings.iter().enumerate().take(LISTED) {
        let name = timing.name.as_ref().map_or(String::new(), |n| format!(" \"{}\"", printable(n)));
        error = error.detail(format!("{index}: {}{name}", describe(timing)));
    }
    if panel.timings.len() > LISTED {
        error = error.detail(format!("and {} more", panel.timings.len() - LISTED));
    }
    error.hint("give --mode an index from 0, a name, or a size and rate such as 1920x1080@60")
}
