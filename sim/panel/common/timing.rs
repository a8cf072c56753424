//! Checks a measured video timing against the panel's limits and the plan, on either kind of link.
//! [`TimingJudge`] turns a [`MeasuredTiming`] into rows of the verdict.

use super::min_max::MinMax;
use super::row::{Row, Unit};
use crate::base::{Hertz, counted};
use crate::panel::{Axis, AxisLimits, Limit, Timing, TimingLimits};
use crate::signal::Polarity;

/// The fraction by which a clock's frequency over a few cycles may differ from its mean over a
/// frame, merely because timestamps are rounded.
const SHORT_TERM_TOLERANCE: f64 = 0.01;

/// The range of lengths measured for each part of a line, or of a frame.
#[derive(Clone, Copy, Default)]
pub struct AxisMeasure {
    pub active: MinMax,
    pub total: MinMax,
    pub blanking: MinMax,
    pub front: MinMax,
    pub sync: MinMax,
    pub back: MinMax,
    /// Whether any active-low sync pulse was seen, and whether any active-high one was.
    pub pulses: [bool; 2],
    /// At least one blanking interval did not hold exactly one sync pulse.
    pub irregular: bool,
}

impl AxisMeasure {
    /// Returns the measurements that a virtual panel would make of a single video line or frame
    /// with exactly the timing `axis`.
    pub fn of(axis: &Axis) -> Self {
        let (active, total) = (f64::from(axis.active), axis.total() as f64);
        let [front, sync, back] =
            [axis.front, axis.sync, axis.back].map(|it| MinMax::of(it.into()));
        let pulses = [Polarity::Low, Polarity::High].map(|level| axis.polarity == Some(level));
        let [active, total, blanking] = [active, total, total - active].map(MinMax::of);
        Self { active, total, blanking, front, sync, back, pulses, irregular: false }
    }
}

/// The video timing that a virtual panel measured on its link.
#[derive(Clone, Copy, Default)]
pub struct MeasuredTiming {
    /// The horizontal timing, in cycles of the clock that `clock_hz` measures.
    pub h: AxisMeasure,
    pub v: AxisMeasure,
    /// The measured clock's frequency, averaged over each frame.
    pub clock_hz: MinMax,
    /// The measured clock's frequency, averaged over a few cycles at a time. It is empty on a link
    /// that does not reveal this.
    pub short_term_clock_hz: MinMax,
    pub refresh_hz: MinMax,
    /// True if the time from the start of a frame's last line to the start of the next frame was
    /// not a whole number of lines.
    pub ragged: bool,
}

pub struct TimingJudge<'a> {
    pub stated: &'a Timing,
    /// The limits to check the measured video timing against: those that the panel states, and any
    /// defaults that replace missing ones.
    pub limits: TimingLimits,
    /// The panel takes its timing from DE, and ignores HS and VS.
    pub de_only: bool,
    /// The pixel clock, and the horizontal and vertical timing, that the design was planned to
    /// give. With `None`, only the panel's limits are checked.
    pub plan: Option<(Hertz, [Axis; 2])>,
}

impl TimingJudge<'_> {
    /// Returns the verdict's rows for the timing that was `seen`. `pixels` is the number of pixels
    /// in each cycle of the measured clock. `syncs` are the link's names for the horizontal and the
    /// vertical sync.
    pub fn rows(&self, seen: &MeasuredTiming, pixels: u8, syncs: [&str; 2]) -> Vec<Row> {
        let (stated, limits, pixels) = (self.stated, &self.limits, f64::from(pixels));
        let horizontal = AxisJudge {
            name: "horizontal",
            sync: syncs[0],
            unit: Unit::Pixels,
            scale: pixels,
            seen: &seen.h,
            stated: &stated.h,
            limits: &limits.h,
            plan: self.plan.as_ref().map(|(_, [h, _])| h),
            de_only: self.de_only,
        };
        let vertical = AxisJudge {
            name: "vertical",
            sync: syncs[1],
            unit: Unit::Lines,
            scale: 1.0,
            seen: &seen.v,
            stated: &stated.v,
            limits: &limits.v,
            plan: self.plan.as_ref().map(|(_, [_, v])| v),
            ..horizontal
        };
        let mut rows = vec![
            self.clock_row(seen, pixels),
            horizontal.active("active width").explained(de_fault(seen.h.active, stated.h, pixels)),
            vertical.active("active height").explained(line_fault(seen.v.active, stated.v)),
        ];
        rows.extend(horizontal.totals());
        let [blanking, mut total] = vertical.totals();
        if seen.ragged && total.cause.is_none() {
            let cause = "vertical blanking is not a whole number of lines".to_owned();
            total = Row::check(&total.name, &total.measured, &total.limits, Some(cause));
        }
        let planned = self.plan.map(|(clock, [h, v])| clock.0 / (h.total() * v.total()) as f64);
        let refresh =
            Row::quantity("refresh rate", Unit::Hertz, seen.refresh_hz, limits.refresh_hz, planned);
        rows.extend([blanking, total, refresh]);
        rows.extend(horizontal.syncs());
        rows.extend(vertical.syncs());
        rows
    }

    /// Returns the verdict's row for the pixel clock. A steady clock is judged by its mean, which
    /// is exact, and a clock that wanders by its extremes.
    fn clock_row(&self, seen: &MeasuredTiming, pixels: f64) -> Row {
        let (mean, extremes) =
            (seen.clock_hz.times(pixels), seen.short_term_clock_hz.times(pixels));
        let (limit, planned) = (self.limits.pixel_clock_hz, self.plan.map(|(clock, _)| clock.0));
        let row = |seen, limit| Row::quantity("pixel clock", Unit::Hertz, seen, limit, planned);
        let is_steady = extremes.min >= mean.min * (1.0 - SHORT_TERM_TOLERANCE)
            && extremes.max <= mean.max * (1.0 + SHORT_TERM_TOLERANCE);
        if is_steady || mean.is_empty() {
            let row = row(mean, limit);
            let wrong_pll = row.is_off_plan.then_some("the PLL's dividers give the wrong clock");
            return row.explained(wrong_pll.map(str::to_owned));
        }
        // Some datasheets bound the clock only through the refresh rate.
        let (refresh, frame) = (self.limits.refresh_hz, mean.min / seen.refresh_hz.min);
        let min = limit.min.or(refresh.min.map(|hertz| hertz * frame));
        let max = limit.max.or(refresh.max.map(|hertz| hertz * frame));
        row(extremes, Limit { min, max, ..limit }).explained(Some("the clock wanders".to_owned()))
    }
}

fn de_fault(clocks: MinMax, stated: Axis, pixels: f64) -> Option<String> {
    let wanted = f64::from(stated.active) / pixels;
    if clocks.min < wanted {
        Some(format!("DE is {} short", counted(wanted - clocks.min, "clock")))
    } else {
        (clocks.max > wanted)
            .then(|| format!("DE is {} long", counted(clocks.max - wanted, "clock")))
    }
}

fn line_fault(lines: MinMax, stated: Axis) -> Option<String> {
    let wanted = f64::from(stated.active);
    if lines.min < wanted {
        Some(format!("the frame has {} missing", counted(wanted - lines.min, "line")))
    } else {
        (lines.max > wanted)
            .then(|| format!("the frame has {} too many", counted(lines.max - wanted, "line")))
    }
}

#[derive(Clone, Copy)]
struct AxisJudge<'a> {
    name: &'a str,
    sync: &'a str,
    unit: Unit,
    /// The factor that converts the counts measured along one video axis to pixels or lines, such
    /// as the pixels per link clock.
    scale: f64,
    seen: &'a AxisMeasure,
    stated: &'a Axis,
    limits: &'a AxisLimits,
    plan: Option<&'a Axis>,
    de_only: bool,
}

impl AxisJudge<'_> {
    fn row(&self, part: &str, seen: MinMax, limit: Limit, planned: fn(&Axis) -> i64) -> Row {
        let plan = self.plan.map(|plan| planned(plan) as f64);
        let name = format!("{} {part}", self.name);
        Row::quantity(&name, self.unit, seen.times(self.scale), limit, plan)
    }

    fn active(&self, name: &str) -> Row {
        let size = Some(f64::from(self.stated.active));
        let limit = Limit { min: size, typ: None, max: size };
        Row::quantity(name, self.unit, self.seen.active.times(self.scale), limit, None)
    }

    fn totals(&self) -> [Row; 2] {
        let blanking = |plan: &Axis| plan.total() - i64::from(plan.active);
        [
            self.row("blanking", self.seen.blanking, self.limits.blanking, blanking),
            self.row("total", self.seen.total, self.limits.total, Axis::total),
        ]
    }

    fn syncs(&self) -> [Row; 4] {
        let limits = if self.de_only { &AxisLimits::default() } else { self.limits };
        let is_required = self.plan.is_some() || !self.de_only;
        [
            self.row("front porch", self.seen.front, limits.front, |plan| plan.front.into()),
            self.row("sync", self.seen.sync, limits.sync, |plan| plan.sync.into()),
            self.row("back porch", self.seen.back, limits.back, |plan| plan.back.into()),
            self.polarity(is_required),
        ]
        .map(|row| row.about("the syncs").required_if(is_required))
    }

    fn polarity(&self, is_required: bool) -> Row {
        let name = format!("{} polarity", self.sync);
        // Expect the panel's polarity. If the panel ignores the syncs or states none, expect the
        // plan's.
        let wanted = self
            .stated
            .polarity
            .filter(|_| !self.de_only)
            .or(self.plan.and_then(|plan| plan.polarity));
        let word = |polarity| if polarity == Polarity::High { "active high" } else { "active low" };
        let limits = wanted.map_or("", word);
        let seen = match self.seen.pulses {
            _ if self.seen.total.is_empty() => return Row::unseen(&name, limits),
            [true, false] if !self.seen.irregular => Polarity::Low,
            [false, true] if !self.seen.irregular => Polarity::High,
            _ => {
                let cause =
                    format!("{} does not pulse once in each {} blanking", self.sync, self.name);
                return Row::check(&name, "irregular", limits, is_required.then_some(cause));
            }
        };
        let cause = wanted
            .filter(|&wanted| wanted != seen)
            .map(|wanted| format!("{} is {}, not {}", self.sync, word(seen), word(wanted)));
        Row::check(&name, word(seen), limits, cause)
    }
}
