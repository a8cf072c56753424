//! The crate's [`Error`] type. Every error says what happened, why, and what to do next.

use std::borrow::Borrow;
use std::sync::Arc;
use std::{fmt, io};

use super::text::printable;

/// An error of relight's. It prints as a summary, then details such as the rule and the value that
/// broke it, then a hint on what to do next.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    summary: String,
    details: Vec<String>,
    hint: Option<String>,
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

/// The category of an [`Error`]. Match on it rather than on the message, whose wording may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An input file or an argument is invalid.
    Input,
    /// The request is valid, but the panel, the board or the build cannot meet it.
    Refused,
    /// A RustHDL design is faulty, or a block was given a parameter outside its range.
    Design,
    /// The virtual panel rejects the signal.
    Verdict,
    /// An FPGA tool is missing, or failed.
    Tool,
    /// The attached board cannot be reached, or did not do as asked.
    Device,
    /// A file could not be read or written.
    Io,
    /// The work was interrupted by Ctrl-C, a closed terminal, or a request to terminate.
    Interrupted,
}

/// A `Result` whose error type is relight's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Returns the category of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Returns the first line of the error's message.
    pub(crate) fn summary(&self) -> &str {
        &self.summary
    }

    pub(crate) fn new(kind: ErrorKind, summary: impl Into<String>) -> Self {
        Self { kind, summary: summary.into(), details: Vec::new(), hint: None, source: None }
    }

    pub(crate) fn input(summary: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, summary)
    }

    pub(crate) fn refused(summary: impl Into<String>) -> Self {
        Self::new(ErrorKind::Refused, summary)
    }

    pub(crate) fn design(summary: impl Into<String>) -> Self {
        Self::new(ErrorKind::Design, summary)
    }

    pub(crate) fn tool(summary: impl Into<String>) -> Self {
        Self::new(ErrorKind::Tool, summary)
    }

    pub(crate) fn device(summary: impl Into<String>) -> Self {
        Self::new(ErrorKind::Device, summary)
    }

    /// Adds the message of `cause` as a detail, and keeps `cause` as this error's source.
    pub(crate) fn because(self, cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        let quoted = self.detail(cause.to_string());
        Self { source: Some(Arc::new(cause)), ..quoted }
    }

    /// Adds lines of detail under the summary, such as the rule and the value that broke it, or a
    /// tool's output.
    pub(crate) fn detail(mut self, detail: impl AsRef<str>) -> Self {
        self.details.extend(detail.as_ref().lines().map(str::to_owned));
        self
    }

    /// Puts the name of the file that holds the mistake in front of the summary.
    pub(crate) fn in_file(self, name: &str) -> Self {
        Self { summary: format!("{name}, {}", self.summary), ..self }
    }

    pub(crate) fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Returns `cause` as the main error, with this error's summary and details appended to its
    /// details. This error's hint is dropped.
    pub(crate) fn due_to(self, cause: Self) -> Self {
        self.details.iter().fold(cause.detail(&self.summary), Self::detail)
    }

    /// Takes `words` out of the hint, such as a flag that the running command does not have.
    pub(crate) fn without_in_hint(self, words: &str) -> Self {
        Self { hint: self.hint.map(|hint| hint.replace(words, "")), ..self }
    }

    /// Appends an alternative remedy to the hint, joined by "; or".
    pub(crate) fn or(mut self, way: impl AsRef<str>) -> Self {
        let first = self.hint.take().map(|hint| hint + "; or ").unwrap_or_default();
        self.hint(first + way.as_ref())
    }

    /// Returns the error for a failed file operation, with a hint that fits the cause. An example
    /// is `Error::io("write", path, cause)`.
    pub(crate) fn io(action: &str, path: &std::path::Path, cause: impl Borrow<io::Error>) -> Self {
        use io::ErrorKind::*;
        let cause = cause.borrow();
        let hint = match cause.kind() {
            StorageFull | QuotaExceeded => "make room there, or write elsewhere",
            FileTooLarge => "write a smaller file, raise `ulimit -f`, or write to another disk",
            NotFound if action.starts_with("read") => {
                "check its name, and the folder that it is in"
            }
            NotFound | NotADirectory => "check the path: its folders must exist",
            ReadOnlyFilesystem => "that disk is read-only: write elsewhere",
            _ => "check the path and its permissions",
        };
        Self::new(ErrorKind::Io, format!("cannot {action} {}", path.display()))
            .because(io::Error::new(cause.kind(), cause.to_string()))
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

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.source.as_deref().map(|source| source as _)
    }
}

#[cfg(test)]
impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        (self.kind, self.to_string()) == (other.kind, other.to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_read_keeps_its_cause_as_the_source() {
        let error = Error::io("read", "a".as_ref(), io::Error::from(io::ErrorKind::NotFound));
        let source = std::error::Error::source(&error).unwrap().downcast_ref::<io::Error>();
        assert_eq!(
            (error.kind(), source.unwrap().kind()),
            (ErrorKind::Io, io::ErrorKind::NotFound)
        );
    }

    #[test]
    fn a_missing_file_to_read_has_another_hint_than_one_to_write() {
        for (action, hint) in
            [("read the picture", "check its name"), ("write", "folders must exist")]
        {
            let error = Error::io(action, "a".as_ref(), io::Error::from(io::ErrorKind::NotFound));
            assert!(error.to_string().contains(hint), "{error}");
        }
    }

    #[test]
    fn an_error_reads_cause_then_rule_then_hint() {
        let error = Error::input("no").detail("a\nb").hint("try");
        assert_eq!(error.to_string(), "no\n  a\n  b\nhint: try");
    }
}
