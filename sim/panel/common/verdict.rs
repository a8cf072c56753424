//! The table of measurements, and what it adds up to.

use std::fmt;

use serde::Serialize;

use super::row::{Outcome, Row};
use crate::base::{Error, ErrorKind, Image, Note, Result, printable, table};

/// One fault that accounts for the failed rows.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnosis {
    pub cause: String,
    pub cure: String,
}

/// Whether a virtual panel accepts a signal, and all that it measured. It prints as a table.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Verdict {
    pub(crate) panel: String,
    pub(crate) passed: bool,
    /// Why it did not pass, the root cause first.
    pub(crate) causes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) hint: Option<String>,
    pub(crate) rows: Vec<Row>,
    /// What the run assumed or skipped, a sentence each.
    pub(crate) notes: Vec<Note>,
}

impl Verdict {
    /// Whether the panel accepts the signal.
    pub fn passed(&self) -> bool {
        self.passed
    }

    /// Why it did not pass, a sentence each, the root cause first.
    pub fn causes(&self) -> &[String] {
        &self.causes
    }

    /// Every measurement, in the table's order.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The measurement of this name.
    pub fn row(&self, name: &str) -> Option<&Row> {
        self.rows.iter().find(|row| row.name == name)
    }

    /// What the run assumed or skipped.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    pub(crate) fn new(panel: &str, rows: Vec<Row>, diagnosis: Option<Diagnosis>) -> Self {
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
    pub(crate) fn note_assumptions(&mut self, assumed: &[String], is_planned: bool) {
        let origin = if is_planned { "taken from the plan" } else { "assumed" };
        if !assumed.is_empty() {
            self.notes.push(Note::coverage(format!(
                "not stated by the panel, so {origin} and not checked: {}",
                assumed.join(", ")
            )));
        }
    }

    /// Adds rows that come before the pins, so their causes lead.
    pub(crate) fn prepend(&mut self, rows: Vec<Row>) {
        self.causes.splice(..0, rows.iter().filter_map(|row| row.cause.clone()));
        self.passed = self.causes.is_empty();
        self.rows.splice(..0, rows);
    }

    /// The failure as an error, root cause first.
    pub fn result(&self) -> Result<()> {
        const SHOWN: usize = 5;
        let Some((first, others)) = self.causes.split_first() else { return Ok(()) };
        let mut error =
            Error::new(ErrorKind::Verdict, format!("{} rejects the signal: {first}", self.panel));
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
        let cells = |row: &Row| {
            let verdict = match row.verdict {
                Outcome::Pass => "pass",
                Outcome::Fail => "FAIL",
                Outcome::Missing => "MISSING",
                Outcome::NoLimit | Outcome::NotObserved => "-",
            };
            [row.name.as_str(), &row.measured, &row.limits, verdict].map(str::to_owned)
        };
        let rows: Vec<_> = self.rows.iter().map(cells).collect();
        writeln!(f, "{}", table(["", "measured", "limits", "verdict"], &rows))?;
        for note in &self.notes {
            writeln!(f, "note: {}", printable(&note.to_string()))?;
        }
        let (word, does) = if self.passed { ("PASS", "accepts") } else { ("FAIL", "rejects") };
        write!(f, "{word}: the virtual {} {does} the signal", printable(&self.panel))
    }
}

/// What a run showed.
#[derive(Debug)]
#[non_exhaustive]
pub struct Observation {
    /// What the panel measured, and whether it accepts the signal.
    pub verdict: Verdict,
    /// The first wrong frame, or the last of those asked for, or else whatever was drawn.
    pub picture: Image,
}
