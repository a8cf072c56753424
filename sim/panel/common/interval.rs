//! One interval of the power sequence, measured each time that it occurs.

use super::min_max::MinMax;
use super::moment::{milliseconds, moment};
use super::row::{Row, Unit};
use crate::base::Picoseconds;
use crate::panel::Limit;

/// The panel's limit; and the planned wait, with the milliseconds by which the pins may blur it.
pub type Bounds = (Limit, Option<(f64, f64)>);

#[derive(Clone, Copy, Default)]
pub struct Interval {
    milliseconds: MinMax,
    /// Only the first length is held to the plan: later ones follow whatever upset the link.
    first: Option<f64>,
    /// When its two steps first came in the wrong order.
    out_of_order_at: Option<Picoseconds>,
}

impl Interval {
    pub fn measure(&mut self, from: Picoseconds, to: Picoseconds) {
        match to.checked_sub(from) {
            Some(span) => {
                self.milliseconds.add(milliseconds(span));
                self.first.get_or_insert(milliseconds(span));
            }
            None => self.out_of_order(to),
        }
    }

    /// Takes an interval that has not ended by `now`. It counts only if it is already too long.
    pub fn measure_unfinished(&mut self, from: Picoseconds, now: Picoseconds, limit: Limit) {
        let so_far = milliseconds(now.saturating_sub(from));
        if limit.max.is_some_and(|max| so_far > max) {
            self.milliseconds.add(so_far);
        }
    }

    pub fn out_of_order(&mut self, time: Picoseconds) {
        self.out_of_order_at.get_or_insert(time);
    }

    /// `early` says what too short an interval means, and `disorder` what the wrong order is.
    pub fn row(self, (name, early): (&str, &str), (limit, plan): Bounds, disorder: &str) -> Row {
        let mut row = Row::quantity(name, Unit::Milliseconds, self.milliseconds, limit, None);
        if let Some((planned, slack)) = plan {
            row = row.held_to_wait(self.first, planned, slack);
        }
        if let Some(time) = self.out_of_order_at {
            let cause = format!("{early}: {disorder} (at {})", moment(time));
            return Row::check(name, "out of order", &row.limits, Some(cause));
        }
        let is_short = limit.min.is_some_and(|min| self.milliseconds.min < min);
        row.explained(is_short.then(|| early.to_owned()))
    }
}
