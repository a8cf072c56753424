//! Parses and formats points of simulated time, as the user types them and a verdict prints them.

use crate::base::{MILLISECOND, Picoseconds, quantity};

/// Parses a time such as `530ms`. Only 0 may lack a unit, because any other bare number is
/// ambiguous.
pub(super) fn parse_moment(text: &str) -> Option<Picoseconds> {
    let has_unit = text.trim_end().ends_with(char::is_alphabetic);
    let seconds = quantity::seconds(text).ok()?;
    let is_valid = seconds == 0.0 || (has_unit && seconds.is_finite() && seconds > 0.0);
    is_valid.then(|| (seconds * 1e12).round() as Picoseconds)
}

/// Formats a time in milliseconds, such as `530.25 ms`.
pub fn moment(time: Picoseconds) -> String {
    format!("{:.2} ms", milliseconds(time))
}

pub(super) fn milliseconds(time: Picoseconds) -> f64 {
    time as f64 / MILLISECOND as f64
}
