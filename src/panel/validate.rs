//! Checks the rules that every panel's timings and limits must meet, whatever file they came from.

use std::ops::RangeInclusive;

use super::description::{Axis, Limit, Timing};
use crate::base::{Error, Result};

/// The largest allowed length of any part of a line or a frame, in pixels or lines. It is the most
/// that DisplayID's fields can hold.
pub const MAX_LENGTH: i64 = 65_536;
pub const PIXEL_CLOCK_HZ: RangeInclusive<f64> = 1e5..=2e10;
pub const REFRESH_HZ: RangeInclusive<f64> = 1.0..=2000.0;

/// The hint for a timing in a format that relight cannot read: copy its numbers into a TOML
/// template.
pub const TEMPLATE_HINT: &str =
    "copy the numbers into the file that `relight show 1366x768 --toml` prints";

/// Fails if no display could have this timing. `place` says where the file states it, for the error
/// message.
pub fn timing(timing: &Timing, place: &str) -> Result<()> {
    match fault(timing) {
        None => Ok(()),
        Some(fault) => Err(Error::input(format!("{place} is an impossible timing"))
            .detail(fault)
            .hint("compare the numbers with their source, or read the panel's EDID again")),
    }
}

/// Returns a description of the first rule that the timing breaks, or `None` if it is valid.
pub fn fault(timing: &Timing) -> Option<String> {
    let [h, v] = axes(timing).map(|(axis, which)| {
        let (active, total) = (i64::from(axis.active), axis.total());
        (total <= active).then(|| {
            format!("the {which} total of {total} leaves no blanking after the {active} active")
        })
    });
    range_fault(timing).or(h).or(v)
}

/// Returns the first rule that a timing breaks, as [`fault`] does, but allows it to have no
/// blanking. Use it for timings that are only listed and not used, since real EDIDs list such ones.
pub fn fault_if_listed(timing: &Timing) -> Option<String> {
    let is_whole = axes(timing).iter().all(|(axis, _)| axis.total() >= axis.active.into());
    if is_whole { range_fault(timing) } else { fault(timing) }
}

fn axes(timing: &Timing) -> [(&Axis, &'static str); 2] {
    [(&timing.h, "horizontal"), (&timing.v, "vertical")]
}

fn range_fault(timing: &Timing) -> Option<String> {
    for (axis, which) in axes(timing) {
        for (name, length, least) in [
            ("active size", i64::from(axis.active), 1),
            ("front porch", axis.front.into(), 0),
            ("sync", axis.sync.into(), 0),
            ("back porch", axis.back.into(), -MAX_LENGTH),
        ] {
            if !(least..=MAX_LENGTH).contains(&length) {
                let rule = format!("it must be from {least} to {MAX_LENGTH}");
                return Some(format!("the {which} {name} is {length}; {rule}"));
            }
        }
    }
    let (clock, refresh) = (timing.pixel_clock_hz, timing.refresh_hz());
    if !PIXEL_CLOCK_HZ.contains(&(clock as f64)) {
        Some(format!("the pixel clock is {clock} Hz; it must be from 100 kHz to 20 GHz"))
    } else if !REFRESH_HZ.contains(&refresh) {
        Some(format!("clock and totals give {refresh:.2} frames per second, not 1 to 2000"))
    } else {
        None
    }
}

/// Returns a description of the fault if the limit's minimum, typical and maximum are not in rising
/// order.
pub fn disorder(limit: &Limit) -> Option<String> {
    let stated: Vec<_> = [("min", limit.min), ("typ", limit.typ), ("max", limit.max)]
        .into_iter()
        .filter_map(|(name, value)| Some((name, value?)))
        .collect();
    let pair = stated.windows(2).find(|pair| pair[0].1 > pair[1].1)?;
    Some(format!("{} {} is above {} {}", pair[0].0, pair[0].1, pair[1].0, pair[1].1))
}
