//! Which of a panel's timings to plan from.

use crate::base::{Error, Note, Result, printable};
use crate::panel::{Panel, Timing};

/// The index of the timing that `--mode` names, or of the preferred one.
pub(super) fn timing(panel: &Panel, asked: Option<&str>, notes: &mut Vec<Note>) -> Result<usize> {
    let index = match asked {
        Some(asked) => find(panel, asked.trim()),
        None => Some(panel.preferred),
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
        notes.push(Note::guess(format!(
            "Of {} timings, the preferred one is used ({index}: {}); --mode chooses another.",
            panel.timings.len(),
            describe(timing)
        )));
    }
    Ok(index)
}

/// By index, by name, or as `1920x1080` or `1920x1080@40`. Among equals the preferred one wins.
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
        let near = |hz: f64| (hz - timing.refresh_hz()).abs() <= 0.5;
        size.eq_ignore_ascii_case(&format!("{}x{}", timing.h.active, timing.v.active))
            && rate.is_none_or(|hz| crate::base::quantity::hertz(hz).is_ok_and(near))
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
