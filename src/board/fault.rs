//! A rule that a board file breaks.

use crate::base::printable;

/// The rule with the value that breaks it, and what to do.
pub struct Fault {
    pub rule: String,
    pub hint: String,
}

pub type Checked<T> = Result<T, Fault>;

pub fn fault(rule: String, hint: impl Into<String>) -> Fault {
    Fault { rule: printable(&rule), hint: hint.into() }
}
