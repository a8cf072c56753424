//! The table of measurements, and what it adds up to.

use std::fmt;

use serde::Serialize;

use super::Spread;
use crate::error::{Error, printable};
use crate::panel::Limit;
use crate::units::Hertz;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    Pass,
    Fail,
    /// Measured, with no limit to hold it to.
    NoLimit,
    /// Not seen, and not required in this run.
    NotObserved,
    /// Required but not seen, which fails the verdict.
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

    fn show_spread(self, spread: Spread) -> String {
        match (self.show(spread.min), self.show(spread.max)) {
            (min, max) if min == max => min,
            (min, max) => format!("{min} to {max}"),
        }
    }

    /// How far from the plan a measurement may lie.
    fn tolerance(self, planned: f64) -> f64 {
        match self {
            Self::Hertz => planned * 1e-4,
            Self::Percent => 0.5,
            _ => 0.0,
        }
    }
}

/// Timestamps are whole picoseconds, so a value exactly on a limit can measure a hair past it.
const ROUNDING: f64 = 1e-7;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Row {
    pub name: String,
    pub measured: String,
    /// The least value measured, in pixels, lines, hertz, milliseconds or per cent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<f64>,
    pub limits: String,
    pub verdict: Outcome,
    /// Why the row failed, as a sentence.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
}

impl Row {
    /// A fact that holds unless there is a `cause`.
    pub fn check(name: &str, measured: &str, limits: &str, cause: Option<String>) -> Self {
        Self {
            name: name.to_owned(),
            measured: measured.to_owned(),
            value: None,
            limits: limits.to_owned(),
            verdict: if cause.is_some() { Outcome::Fail } else { Outcome::Pass },
            cause,
        }
    }

    pub fn unseen(name: &str, limits: &str) -> Self {
        Self { verdict: Outcome::Missing, ..Self::check(name, "not observed", limits, None) }
    }

    /// A quantity held to a datasheet's limit and to the plan's value. Every sample must meet both.
    pub fn quantity(name: &str, unit: Unit, seen: Spread, limit: Limit, plan: Option<f64>) -> Self {
        let show = |value| unit.show(value);
        let bounds = match (limit.min, limit.max) {
            (Some(min), Some(max)) => Some(unit.show_spread(Spread { min, max })),
            (Some(min), None) => Some(format!(">= {}", show(min))),
            (None, Some(max)) => Some(format!("<= {}", show(max))),
            (None, None) => None,
        };
        let planned = plan.map(|plan| format!("plan {}", show(plan)));
        let limits = bounds.into_iter().chain(planned).collect::<Vec<_>>().join("; ");
        if seen.is_empty() {
            return Self::unseen(name, &limits);
        }
        let measured = unit.show_spread(seen);
        let below = limit.min.filter(|min| seen.min < min * (1.0 - ROUNDING));
        let above = limit.max.filter(|max| seen.max > max * (1.0 + ROUNDING));
        let astray =
            plan.filter(|&plan| (seen.max - plan).max(plan - seen.min) > unit.tolerance(plan));
        let faults: Vec<String> = [
            below.map(|min| format!("is below the panel's minimum of {}", show(min))),
            above.map(|max| format!("is above the panel's maximum of {}", show(max))),
            astray.map(|plan| format!("differs from the plan's {}", show(plan))),
        ]
        .into_iter()
        .flatten()
        .collect();
        let cause =
            (!faults.is_empty()).then(|| format!("{name} of {measured} {}", faults.join(" and ")));
        let mut row = Self::check(name, &measured, &limits, cause);
        row.value = Some(seen.min);
        if limits.is_empty() {
            row.verdict = Outcome::NoLimit;
        }
        row
    }

    /// Also holds a wait of the power sequence to the `planned` one. All are in milliseconds. The
    /// sequencer counts whole ones, so it may be one off, besides the `slack`.
    pub fn held_to_wait(mut self, measured: Option<f64>, planned: f64, slack: f64) -> Self {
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

    /// Lets the row go unobserved unless it is `required`.
    pub fn required_if(mut self, required: bool) -> Self {
        if !required && self.verdict == Outcome::Missing {
            self.verdict = Outcome::NotObserved;
        }
        self
    }

    /// Puts a plainer explanation in front of the cause, if the row failed.
    pub fn explained(mut self, explanation: Option<String>) -> Self {
        if let (Some(cause), Some(explanation)) = (&mut self.cause, explanation) {
            *cause = format!("{explanation}: {cause}");
        }
        self
    }
}

/// One fault that accounts for the failed rows.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnosis {
    pub cause: String,
    pub cure: String,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Verdict {
    pub panel: String,
    pub passed: bool,
    /// Why it did not pass, the root cause first.
    pub causes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    pub rows: Vec<Row>,
    /// What the run assumed or skipped, a sentence each.
    pub notes: Vec<String>,
}

impl Verdict {
    pub fn new(panel: &str, rows: Vec<Row>, diagnosis: Option<Diagnosis>) -> Self {
        let (root, hint) = diagnosis.map(|found| (found.cause, found.cure)).unzip();
        let failures = rows.iter().filter_map(|row| row.cause.clone());
        let failures = failures.filter(|cause| Some(cause) != root.as_ref());
        let mut causes: Vec<String> = root.clone().into_iter().chain(failures).collect();
        let missing = rows.iter().filter(|row| row.verdict == Outcome::Missing);
        let missing: Vec<&str> = missing.map(|row| row.name.as_str()).collect();
        if causes.is_empty() && !missing.is_empty() {
            causes.push(format!("never observed: {}", missing.join(", ")));
        }
        let passed = causes.is_empty();
        Self { panel: panel.to_owned(), passed, causes, hint, rows, notes: Vec::new() }
    }

    /// Says which facts the panel does not state, and took from the design.
    pub fn note_assumptions(&mut self, assumed: &[String]) {
        if !assumed.is_empty() {
            self.notes.push(format!(
                "not stated by the panel, so taken from the plan and not checked: {}",
                assumed.join(", ")
            ));
        }
    }

    /// Adds rows that come before the pins, so their causes lead.
    pub fn prepend(&mut self, rows: Vec<Row>) {
        self.causes.splice(..0, rows.iter().filter_map(|row| row.cause.clone()));
        self.passed = self.causes.is_empty();
        self.rows.splice(..0, rows);
    }

    #[cfg(test)]
    pub fn row(&self, name: &str) -> &Row {
        let row = self.rows.iter().find(|row| row.name == name);
        row.unwrap_or_else(|| panic!("no row is named {name}:\n{self}"))
    }

    /// The failure as an error, root cause first.
    pub fn result(&self) -> Result<(), Error> {
        const SHOWN: usize = 5;
        let Some((first, others)) = self.causes.split_first() else { return Ok(()) };
        let mut error = Error::new(format!("{} rejects the signal: {first}", self.panel));
        for cause in others.iter().take(SHOWN) {
            error = error.detail(cause);
        }
        if others.len() > SHOWN {
            error = error.detail(format!("and {} more in the table", others.len() - SHOWN));
        }
        let hint = self.hint.as_deref();
        Err(error.hint(hint.unwrap_or("--png shows the picture, and --vcd the pins")))
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = vec![["", "measured", "limits", "verdict"]];
        for row in &self.rows {
            let verdict = match row.verdict {
                Outcome::Pass => "pass",
                Outcome::Fail => "FAIL",
                Outcome::Missing => "MISSING",
                Outcome::NoLimit | Outcome::NotObserved => "-",
            };
            table.push([&row.name, &row.measured, &row.limits, verdict]);
        }
        let width = |column: usize| table.iter().map(|row| row[column].len()).max().unwrap_or(0);
        let (a, b, c) = (width(0), width(1), width(2));
        for [name, measured, limits, verdict] in &table {
            writeln!(f, "{name:a$}  {measured:b$}  {limits:c$}  {verdict}")?;
        }
        for note in &self.notes {
            writeln!(f, "note: {}", printable(note))?;
        }
        let (word, does) = if self.passed { ("PASS", "accepts") } else { ("FAIL", "rejects") };
        write!(f, "{word}: the virtual {} {does} the signal", printable(&self.panel))
    }
}
