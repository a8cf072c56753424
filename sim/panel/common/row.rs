//! A [`Row`] of the verdict's table: one measurement, its limits and its [`Outcome`].

use std::ops::RangeInclusive;

use serde::Serialize;

use super::min_max::MinMax;
use crate::base::Hertz;
use crate::panel::Limit;

/// The result of checking one [`Row`] of a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Outcome {
    /// The measurement is within its limits.
    Pass,
    /// The measurement is outside its limits.
    Fail,
    /// The quantity was measured, but there is no limit to check it against.
    NoLimit,
    /// The quantity was not observed, and this run does not require it.
    NotObserved,
    /// The quantity is required but was not observed, which fails the verdict.
    Missing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Pixels,
    Lines,
    Hertz,
    Milliseconds,
    Percent,
}

impl Unit {
    fn show(self, value: f64) -> String {
        match self {
            Self::Pixels => format!("{value} px"),
            Self::Lines if value == 1.0 => "1 line".to_owned(),
            Self::Lines => format!("{value} lines"),
            Self::Hertz => Hertz(value).to_string(),
            Self::Milliseconds => format!("{} ms", (value * 100.0).round() / 100.0),
            Self::Percent => format!("{} %", (value * 10.0).round() / 10.0),
        }
    }

    fn show_range(self, range: MinMax) -> String {
        match (self.show(range.min), self.show(range.max)) {
            (min, max) if min == max => min,
            (min, max) => format!("{min} to {max}"),
        }
    }

    /// Returns how far a virtual panel's measurement in this unit may differ from its `planned`
    /// value and still pass.
    fn tolerance(self, planned: f64) -> f64 {
        match self {
            Self::Hertz => planned * 1e-4,
            Self::Percent => 0.5,
            _ => 0.0,
        }
    }
}

/// The relative error allowed when a value is compared with a limit. Timestamps are whole
/// picoseconds, so a value exactly on a limit can measure slightly past it.
const ROUNDING: f64 = 1e-7;

/// One measurement that a virtual panel made, such as `pixel clock` or `VDD to video`, with its
/// limits and its outcome.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Row {
    pub(crate) name: String,
    pub(crate) measured: String,
    /// The least value that a virtual panel measured for this quantity, in pixels, lines, hertz,
    /// milliseconds or per cent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) value: Option<f64>,
    pub(crate) limits: String,
    pub(crate) verdict: Outcome,
    /// Why this measurement failed its check, as a sentence.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) cause: Option<String>,
    #[serde(skip)]
    pub(crate) seen: MinMax,
    /// The check failed, at least in part, because the measurement differs from the value that the
    /// design was planned to give.
    #[serde(skip)]
    pub(crate) is_off_plan: bool,
    /// The name of the group that the row belongs to, such as `the syncs`. If no row of a group was
    /// observed, the verdict names the group instead of each row.
    #[serde(skip)]
    pub(crate) topic: Option<&'static str>,
}

impl Row {
    /// Returns the measurement's name, as the verdict's table prints it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns whether the measurement passed, failed or was not judged.
    pub fn outcome(&self) -> Outcome {
        self.verdict
    }

    /// Returns the range of the values that the virtual panel measured for this quantity, in pixels
    /// of the whole picture, lines, hertz, milliseconds or per cent. Returns `None` if the row is
    /// not numeric, or was not observed.
    pub fn measured(&self) -> Option<RangeInclusive<f64>> {
        (!self.seen.is_empty()).then_some(self.seen.min..=self.seen.max)
    }

    /// Returns a row of the verdict's table for a pass-or-fail check. It fails if `cause` gives a
    /// reason, and passes otherwise.
    pub(crate) fn check(name: &str, measured: &str, limits: &str, cause: Option<String>) -> Self {
        Self {
            name: name.to_owned(),
            measured: measured.to_owned(),
            value: None,
            limits: limits.to_owned(),
            verdict: if cause.is_some() { Outcome::Fail } else { Outcome::Pass },
            cause,
            seen: MinMax::default(),
            is_off_plan: false,
            topic: None,
        }
    }

    /// Returns a row of the verdict's table that only reports an observation, with no limit to
    /// check it against.
    pub(crate) fn observed(name: &str, measured: &str) -> Self {
        Self { verdict: Outcome::NoLimit, ..Self::check(name, measured, "", None) }
    }

    /// Returns a row of the verdict's table for a required measurement that was never observed.
    pub(crate) fn unseen(name: &str, limits: &str) -> Self {
        Self { verdict: Outcome::Missing, ..Self::check(name, "not observed", limits, None) }
    }

    /// Returns a row of the verdict's table that checks a measured quantity against the datasheet's
    /// `limit` and the value in the `plan`. Every sample must meet both.
    pub(crate) fn quantity(
        name: &str,
        unit: Unit,
        seen: MinMax,
        limit: Limit,
        plan: Option<f64>,
    ) -> Self {
        let show = |value| unit.show(value);
        let bounds = match (limit.min, limit.max) {
            (Some(min), Some(max)) => Some(unit.show_range(MinMax { min, max })),
            (Some(min), None) => Some(format!(">= {}", show(min))),
            (None, Some(max)) => Some(format!("<= {}", show(max))),
            (None, None) => None,
        };
        let planned = plan.map(|plan| format!("plan {}", show(plan)));
        let limits = bounds.into_iter().chain(planned).collect::<Vec<_>>().join("; ");
        if seen.is_empty() {
            return Self::unseen(name, &limits);
        }
        let measured = unit.show_range(seen);
        let below = limit.min.filter(|min| seen.min < min * (1.0 - ROUNDING));
        let above = limit.max.filter(|max| seen.max > max * (1.0 + ROUNDING));
        let off_plan =
            plan.filter(|&plan| (seen.max - plan).max(plan - seen.min) > unit.tolerance(plan));
        let faults: Vec<String> = [
            below.map(|min| format!("is below the panel's minimum of {}", show(min))),
            above.map(|max| format!("is above the panel's maximum of {}", show(max))),
            off_plan.map(|plan| format!("differs from the plan's {}", show(plan))),
        ]
        .into_iter()
        .flatten()
        .collect();
        let cause =
            (!faults.is_empty()).then(|| format!("{name} of {measured} {}", faults.join(" and ")));
        let mut row = Self::check(name, &measured, &limits, cause);
        (row.value, row.seen, row.is_off_plan) = (Some(seen.min), seen, off_plan.is_some());
        if limits.is_empty() {
            row.verdict = Outcome::NoLimit;
        }
        row
    }

    /// Adds a check that a `measured` wait of the power sequence equals the `planned` one. All
    /// arguments are in milliseconds. The wait may be off by `slack`, and by one more because the
    /// sequencer counts whole milliseconds.
    pub(crate) fn with_planned_wait(
        mut self,
        measured: Option<f64>,
        planned: f64,
        slack: f64,
    ) -> Self {
        let plan = Unit::Milliseconds.show(planned);
        self.limits += &format!("{}plan {plan}", if self.limits.is_empty() { "" } else { "; " });
        let Some(measured) = measured.filter(|_| self.cause.is_none()) else { return self };
        self.verdict = Outcome::Pass;
        if (measured - planned).abs() > 1.0 + slack + planned * 1e-4 {
            let measured = Unit::Milliseconds.show(measured);
            self.cause =
                Some(format!("{} of {measured} differs from the plan's {plan}", self.name));
            self.verdict = Outcome::Fail;
        }
        self
    }

    /// Puts this row of the verdict's table in the group of related measurements named `topic`,
    /// such as `the syncs`.
    pub(crate) fn about(self, topic: &'static str) -> Self {
        Self { topic: Some(topic), ..self }
    }

    /// Stops a measurement that was never observed from failing the verdict, unless it is
    /// `required`.
    pub(crate) fn required_if(mut self, required: bool) -> Self {
        if !required && self.verdict == Outcome::Missing {
            self.verdict = Outcome::NotObserved;
        }
        self
    }

    /// Puts a plainer `explanation` in front of the reason why this measurement failed its check,
    /// if it did.
    pub(crate) fn explained(mut self, explanation: Option<String>) -> Self {
        if let (Some(cause), Some(explanation)) = (&mut self.cause, explanation) {
            *cause = format!("{explanation}: {cause}");
        }
        self
    }
}
