//! Holds the measured raster to the panel's limits and to the plan.

use super::raster::{AxisMeasure, Measures};
use super::{Row, Setup, Spread, Unit, sync_polarity};
use crate::panel::{Axis, AxisLimits, Limit, Polarity};

pub fn rows(setup: &Setup, seen: &Measures) -> Vec<Row> {
    let (timing, signal) = (setup.timing(), &setup.signal);
    let channels = f64::from(setup.input().channels);
    // Another panel knows nothing of the plan: only its own limits count.
    let is_planned = setup.is_planned_panel;
    let planned = |value: f64| is_planned.then_some(value);
    let horizontal = AxisJudge {
        name: "horizontal",
        sync: "HS",
        unit: Unit::Pixels,
        scale: channels,
        seen: &seen.h,
        stated: &timing.h,
        limits: &timing.limits.h,
        plan: is_planned.then_some(&signal.h),
        de_only: setup.panel.link.de_only,
    };
    let vertical = AxisJudge {
        name: "vertical",
        sync: "VS",
        unit: Unit::Lines,
        scale: 1.0,
        seen: &seen.v,
        stated: &timing.v,
        limits: &timing.limits.v,
        plan: is_planned.then_some(&signal.v),
        ..horizontal
    };
    let clock = Row::quantity(
        "pixel clock",
        Unit::Hertz,
        seen.link_clock_hz.times(channels),
        timing.limits.pixel_clock_hz,
        planned(signal.pixel_clock.0),
    );
    let is_astray = clock.cause.as_ref().is_some_and(|cause| cause.contains("the plan's"));
    let ragged = seen.ragged.then(|| "vertical blanking is not a whole number of lines".to_owned());
    let mut rows = vec![
        clock.explained(is_astray.then(|| "the PLL's dividers give the wrong clock".to_owned())),
        horizontal.active("active width").explained(de_fault(seen.h.active, timing.h, channels)),
        vertical.active("active height").explained(line_fault(seen.v.active, timing.v)),
    ];
    rows.extend(horizontal.totals());
    let [blanking, total] = vertical.totals();
    let total = match (&total.cause, ragged) {
        (None, Some(cause)) => Row::check(&total.name, &total.measured, &total.limits, Some(cause)),
        _ => total,
    };
    let refresh = planned(signal.refresh().0);
    let limit = timing.limits.refresh_hz;
    rows.extend([blanking, total]);
    rows.push(Row::quantity("refresh rate", Unit::Hertz, seen.refresh_hz, limit, refresh));
    rows.extend(horizontal.syncs());
    rows.extend(vertical.syncs());
    rows
}

fn counted(count: f64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1.0 { "" } else { "s" })
}

fn de_fault(clocks: Spread, stated: Axis, channels: f64) -> Option<String> {
    let wanted = f64::from(stated.active) / channels;
    if clocks.min < wanted {
        Some(format!("DE is {} short", counted(wanted - clocks.min, "clock")))
    } else {
        (clocks.max > wanted)
            .then(|| format!("DE is {} long", counted(clocks.max - wanted, "clock")))
    }
}

fn line_fault(lines: Spread, stated: Axis) -> Option<String> {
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
    /// From what the raster counts to the unit.
    scale: f64,
    seen: &'a AxisMeasure,
    stated: &'a Axis,
    limits: &'a AxisLimits,
    plan: Option<&'a Axis>,
    de_only: bool,
}

impl AxisJudge<'_> {
    fn row(&self, part: &str, seen: Spread, limit: Limit, planned: fn(&Axis) -> i64) -> Row {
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
        .map(|row| row.required_if(is_required))
    }

    fn polarity(&self, is_required: bool) -> Row {
        let name = format!("{} polarity", self.sync);
        let wanted = sync_polarity(self.stated, self.de_only, self.plan);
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
