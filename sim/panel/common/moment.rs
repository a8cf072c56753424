//! A time in a run, as the user types it and as a verdict prints it.

use crate::base::{MILLISECOND, Picoseconds, quantity};

/// Reads a time such as `530ms`. A number without a unit could mean anything, so only 0 may lack one.
pub(super) fn parse_moment(text: &str) -> Option<Picoseconds> {
    let has_unit = text.trim_end().ends_with(char::is_alphabetic);
    let seconds = quantity::seconds(text).ok()?;
    let is_valid = seconds == 0.0 || (has_unit && seconds.is_finite() && seconds > 0.0);
    is_valid.then(|| (seconds * 1e12).round() as Picoseconds)
}

/// Prints a time such as `530.25 ms`.
pub fn moment(time: Picoseconds) -> String {
    format!("{:.2} ms", milliseconds(time))
}

pub(super) fn milliseconds(time: Picoseconds) -> f64 {
    time as f64 / MILLISECOND as f64
}
