//! One interval of the power sequence, measured each time that it occurs.

use super::min_max::MinMax;
use super::moment::{milliseconds, moment};
use super::row::{Row, Unit};
use crate::base::Picoseconds;
use crate::panel::Limit;

/// The bounds on one interval of the power sequence: the panel's limit and, if there is a plan, the
/// planned wait and the extra error allowed in measuring it, both in milliseconds.
pub type Bounds = (Limit, Option<(f64, f64)>);

/// The measurements of the time between two consecutive steps of the power sequence.
#[derive(Clone, Copy, Default)]
pub struct Interval {
    milliseconds: MinMax,
    /// The first length measured for an interval of the power sequence, in milliseconds. Only it is
    /// compared with the planned wait, because later lengths depend on whatever upset the link.
    first: Option<f64>,
    /// The first time at which two consecutive steps of the power sequence came in the wrong order.
    out_of_order_at: Option<Picoseconds>,
}

impl Interval {
    /// Records an interval of the power sequence that ran from `from` to `to`. If `to` is the
    /// earlier, it records that the two steps came in the wrong order.
    pub fn measure(&mut self, from: Picoseconds, to: Picoseconds) {
        match to.checked_sub(from) {
            Some(span) => {
                self.milliseconds.add(milliseconds(span));
                self.first.get_or_insert(milliseconds(span));
            }
            None => self.out_of_order(to),
        }
    }

    /// Records an interval of the power sequence that began at `from` and is still running at
    /// `now`, but only if it is already longer than `limit` allows.
    pub fn measure_unfinished(&mut self, from: Picoseconds, now: Picoseconds, limit: Limit) {
        let so_far = milliseconds(now.saturating_sub(from));
        if limit.max.is_some_and(|max| so_far > max) {
            self.milliseconds.add(so_far);
        }
    }

    pub fn out_of_order(&mut self, time: Picoseconds) {
        self.out_of_order_at.get_or_insert(time);
    }

    /// Returns the verdict's row for one interval of the power sequence. `early` is the explanation
    /// to give if the interval was too short, and `disorder` describes its two steps coming in the
    /// wrong order.
    pub fn row(self, (name, early): (&str, &str), (limit, plan): Bounds, disorder: &str) -> Row {
        let mut row = Row::quantity(name, Unit::Milliseconds, self.milliseconds, limit, None);
        if let Some((planned, slack)) = plan {
            row = row.with_planned_wait(self.first, planned, slack);
        }
        if let Some(time) = self.out_of_order_at {
            let cause = format!("{early}: {disorder} (at {})", moment(time));
            return Row::check(name, "out of order", &row.limits, Some(cause));
        }
        let is_short = limit.min.is_some_and(|min| self.milliseconds.min < min);
        row.explained(is_short.then(|| early.to_owned()))
    }
}
