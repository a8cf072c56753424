//! The one shape of every refusal: what happened, why, and what to do next.

use std::borrow::Borrow;
use std::{fmt, io};

/// Why something could not be done, and the next step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    summary: String,
    details: Vec<String>,
    hint: Option<String>,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(summary: impl Into<String>) -> Self {
        Self { summary: summary.into(), details: Vec::new(), hint: None }
    }

    /// Adds the rule and the value that broke it, or lines quoted from a tool.
    pub(crate) fn detail(mut self, detail: impl AsRef<str>) -> Self {
        self.details.extend(detail.as_ref().lines().map(str::to_owned));
        self
    }

    pub(crate) fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// A failed file operation, such as `Error::io("write", path, cause)`.
    pub(crate) fn io(action: &str, path: &std::path::Path, cause: impl Borrow<io::Error>) -> Self {
        use io::ErrorKind::*;
        let cause = cause.borrow();
        let hint = match cause.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => "make room there, or write elsewhere",
            NotFound | NotADirectory => "check the path: its folders must exist",
            ReadOnlyFilesystem => "that disk is read-only: write elsewhere",
            _ => "check the path and its permissions",
        };
        Self::new(format!("cannot {action} {}", path.display()))
            .detail(cause.to_string())
            .hint(hint)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.summary))?;
        for detail in &self.details {
            write!(f, "\n  {}", printable(detail))?;
        }
        match &self.hint {
            Some(hint) => write!(f, "\nhint: {}", printable(hint)),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

/// Text from a user's file as one line that cannot steer a terminal or leave a line comment.
pub(crate) fn printable(text: &str) -> String {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if steers(c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_and_line_breaks_stay_text() {
        assert_eq!(printable("é\u{1b}[2J\n\u{202e}"), "é\\u{1b}[2J\\n\\u{202e}");
    }

    #[test]
    fn an_error_reads_cause_then_rule_then_hint() {
        let error = Error::new("no").detail("a\nb").hint("try");
        assert_eq!(error.to_string(), "no\n  a\n  b\nhint: try");
    }
}
