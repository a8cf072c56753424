//! [`Fault`], the error that the checks of a board file return.

use crate::base::printable;

/// A rule that a board file breaks, stated with the offending value, and a hint on how to mend it.
pub struct Fault {
    pub rule: String,
    pub hint: String,
}

pub type Checked<T> = Result<T, Fault>;

pub fn fault(rule: String, hint: impl Into<String>) -> Fault {
    Fault { rule: printable(&rule), hint: hint.into() }
}
