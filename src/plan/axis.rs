//! Works out which totals (active size plus blanking) one axis of a mode may have, and divides a
//! chosen total among front porch, sync and back porch. The main type is [`AxisRange`].

use crate::panel::{Axis, AxisLimits, Limit};
use crate::signal::{AxisTiming, Mode, Polarity};

pub(super) const PARTS: [&str; 3] = ["front porch", "sync", "back porch"];

/// The step sizes in which the link and the gateware can count the horizontal or the vertical
/// lengths of a video mode.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    /// The step of a video line's or frame's total length, blanking included: the total must be a
    /// multiple of this many pixels or lines.
    pub total: u32,
    /// The step of each porch and of the sync pulse, in pixels or lines. It must divide both the
    /// active size and `total`, which is the step of the whole line or frame.
    pub part: u32,
}

impl Grid {
    /// Step sizes of 1, which allow a video timing's total, porches and sync to have any length, as
    /// on the vertical axis.
    pub const ANY: Self = Self { total: 1, part: 1 };
}

/// The total lengths, blanking included, that a video mode's line or frame may have within the
/// panel's limits. Every multiple of the link's step size from `least` to `most` can be divided
/// into valid porches and sync.
#[derive(Clone, Debug)]
pub(super) struct AxisRange {
    stated: Axis,
    grid: Grid,
    /// The shortest and longest allowed length of the front porch, the sync and the back porch.
    parts: [(i64, i64); 3],
    /// The shortest length at which the front porch, the sync and the back porch are each known to
    /// work: the panel's minimum if it has one, or else the stated length.
    known_minimum: [i64; 3],
    pub least: u32,
    /// The total length of a line or frame, blanking included, that the panel's timing states, or
    /// the nearest one that is allowed.
    pub nominal: u32,
    pub most: u32,
}

const MAX_TOTAL: i64 = Mode::MAX_TOTAL as i64;

/// Returns a limit's minimum and maximum rounded inwards to whole numbers, and clamped so that sums
/// of them cannot overflow.
fn bounds(limit: Limit) -> (Option<i64>, Option<i64>) {
    let whole = |value: f64| value.clamp(-1e9, 1e9) as i64;
    (limit.min.map(|min| whole(min.ceil())), limit.max.map(|max| whole(max.floor())))
}

fn round_up(value: i64, step: u32) -> i64 {
    round_down(value + i64::from(step) - 1, step)
}

fn round_down(value: i64, step: u32) -> i64 {
    value - value.rem_euclid(step.into())
}

impl AxisRange {
    /// Works out the allowed total lengths of a line or frame from a panel's stated horizontal or
    /// vertical timing and its limits. The error is a phrase that gives the rule that cannot be
    /// met, with its values.
    pub fn new(stated: Axis, limits: &AxisLimits, grid: Grid) -> Result<Self, String> {
        let (active, total) = (i64::from(stated.active), stated.total());
        if active == 0 || total <= active {
            return Err(format!(
                "active size is {active} and its total {total}; a mode needs a picture and blanking"
            ));
        }
        let part_limits = [limits.front, limits.sync, limits.back].map(bounds);
        let parts = part_limits.map(|(min, max)| {
            let least = round_up(min.unwrap_or(1).max(1), grid.part);
            (least, round_down(max.unwrap_or(MAX_TOTAL), grid.part))
        });
        if let Some(((least, _), name)) = parts.iter().zip(PARTS).find(|((lo, hi), _)| lo > hi) {
            return Err(format!("{name} must be at least {least}, which is above its limit"));
        }
        let ((total_min, total_max), (blanking_min, blanking_max)) =
            (bounds(limits.total), bounds(limits.blanking));
        let stated_min = total_min.max(blanking_min.map(|min| active + min));
        let stated_max = total_max.into_iter().chain(blanking_max.map(|max| active + max)).min();
        let lowest =
            (active + parts.iter().map(|part| part.0).sum::<i64>()).max(stated_min.unwrap_or(0));
        let highest = (active + parts.iter().map(|part| part.1).sum::<i64>())
            .min(stated_max.unwrap_or(MAX_TOTAL));
        // If the panel states no minimum for the total or the blanking, only a porch or sync that
        // has a minimum of its own may shrink.
        let known_minimum: [i64; 3] =
            std::array::from_fn(|part| part_limits[part].0.unwrap_or(stated_parts(stated)[part]));
        let known = match stated_min {
            Some(_) => lowest,
            None => lowest.max(active + known_minimum.iter().sum::<i64>()),
        };
        if known > MAX_TOTAL {
            return Err(format!("total is {known}; the raster counts to {MAX_TOTAL}"));
        }
        let most = round_down(highest.min(MAX_TOTAL), grid.total);
        if round_up(lowest, grid.total) > most {
            return Err(format!(
                "total must be at least {lowest}, at most {} and a multiple of {}",
                highest.min(MAX_TOTAL),
                grid.total
            ));
        }
        let least = round_up(known, grid.total).min(most);
        let nominal = round_up(total, grid.total).clamp(least, most);
        // A panel that states no maximum still has counters of limited width, so let the total grow
        // by at most half.
        let most = match stated_max {
            Some(_) => most,
            None => most.min(round_up(nominal + nominal / 2, grid.total)),
        };
        let [least, nominal, most] = [least, nominal, most].map(|total| total as u32);
        Ok(Self { stated, grid, parts, known_minimum, least, nominal, most })
    }

    /// Returns the allowed total lengths of a video line or frame from `from` to `to`, in rising
    /// order.
    pub fn totals(&self, from: f64, to: f64) -> impl Iterator<Item = u32> {
        let first = (from as u32).clamp(self.least, self.most).next_multiple_of(self.grid.total);
        (first..=self.most.min(to as u32)).step_by(self.grid.total as usize)
    }

    pub fn can_shrink(&self) -> bool {
        self.least < self.nominal
    }

    /// Divides the `total` length of a line or frame into the active size, porches and sync. Extra
    /// blanking goes to the front porch first, so that the sync keeps its distance from the
    /// picture. Cuts come from the longest part, preferring parts that are known to work when
    /// shorter.
    pub fn timing(&self, total: u32, polarity: Polarity) -> AxisTiming {
        let step = i64::from(self.grid.part);
        let mut parts = stated_parts(self.stated);
        for (part, (least, most)) in parts.iter_mut().zip(self.parts) {
            *part = round_down(*part, self.grid.part).clamp(least, most);
        }
        let mut missing = i64::from(total - self.stated.active) - parts.iter().sum::<i64>();
        for index in [0, 2, 1] {
            let added = missing.clamp(0, self.parts[index].1 - parts[index]);
            parts[index] += added;
            missing -= added;
        }
        for _ in 0..-missing / step {
            let can_give = (0..3).filter(|&index| parts[index] > self.parts[index].0);
            let spare = |index: usize| parts[index] - step >= self.known_minimum[index];
            if let Some(longest) = can_give.max_by_key(|&index| (spare(index), parts[index])) {
                parts[longest] -= step;
            }
        }
        let [front, sync, back] = parts.map(|part| part as u32);
        AxisTiming { active: self.stated.active, front, sync, back, polarity }
    }
}

pub(super) fn stated_parts(axis: Axis) -> [i64; 3] {
    [axis.front, axis.sync, axis.back].map(i64::from)
}
