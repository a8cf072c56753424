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
    /// What the run could not judge, a phrase each.
    pub(crate) not_judged: Vec<String>,
    /// The faults that the cable was taken to have, only because the design undoes them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) assumed_cable_faults: Vec<String>,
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

    /// What the run could not judge, a phrase each. A pass says nothing of these.
    pub fn not_judged(&self) -> &[String] {
        &self.not_judged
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
        // Every run is a logic simulation, so none can judge a voltage.
        let not_judged = [vec!["voltages".to_owned()], unobserved(&rows)].concat();
        let (panel, (notes, assumed_cable_faults)) = (panel.to_owned(), Default::default());
        Self { panel, passed, causes, hint, rows, notes, not_judged, assumed_cable_faults }
    }

    /// Names `what` in the verdict's last line as not judged, and explains that in a note.
    pub(crate) fn leaves_out(&mut self, what: impl Into<String>, note: impl Into<String>) {
        self.not_judged.push(what.into());
        self.notes.push(Note::coverage(note));
    }

    /// Says what the panel does not state: the facts that were `assumed` from the design, and the
    /// things for which it gives no limits.
    pub(crate) fn note_unstated(&mut self, assumed: &[String], limits: &[&str], is_planned: bool) {
        let origin = if is_planned { "taken from the plan" } else { "assumed" };
        if !assumed.is_empty() {
            let assumed = assumed.join(", ");
            self.leaves_out(
                format!("what was {origin} ({assumed})"),
                format!("not stated by the panel, so {origin} and not checked: {assumed}"),
            );
        }
        if !limits.is_empty() {
            self.not_judged
                .push(format!("limits that the panel does not state ({})", limits.join(", ")));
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

/// Names the rows that were not observed. A group of which none was observed is named as a whole.
fn unobserved(rows: &[Row]) -> Vec<String> {
    let is_unobserved = |row: &Row| row.verdict == Outcome::NotObserved;
    let mut names: Vec<String> = Vec::new();
    for row in rows.iter().filter(|row| is_unobserved(row)) {
        let is_whole = rows.iter().filter(|other| other.topic == row.topic).all(is_unobserved);
        let name = row.topic.filter(|_| is_whole).unwrap_or(&row.name);
        if !names.iter().any(|known| known == name) {
            names.push(name.to_owned());
        }
    }
    names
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
        write!(f, "{word}: the virtual {} {does} the signal", printable(&self.panel))?;
        if !self.assumed_cable_faults.is_empty() {
            let faults = self.assumed_cable_faults.join(", ");
            let only = if self.passed { ", but only" } else { "" };
            write!(f, "{only} through a cable with the faults that this design undoes ({faults})")?;
        }
        write!(f, ". Not judged: {}.", self.not_judged.join("; "))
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
