//! The one shape of every refusal: what happened, why, and what to do next.

use std::borrow::Borrow;
use std::sync::Arc;
use std::{fmt, io};

use super::text::printable;

/// Why something could not be done. It prints as the cause, the rule with its values, and a hint.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    summary: String,
    details: Vec<String>,
    hint: Option<String>,
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

/// What an [`Error`] is about. Match on this: the wording of a message may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or an argument makes no sense.
    Input,
    /// The request makes sense, but the panel, the board or the build cannot meet it.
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
    /// Ctrl-C, a closed terminal, or a request to terminate.
    Interrupted,
}

/// A result whose error is relight's.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Its first line.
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

    /// Quotes the error that led to this one, and keeps it as the source.
    pub(crate) fn because(self, cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        let quoted = self.detail(cause.to_string());
        Self { source: Some(Arc::new(cause)), ..quoted }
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

    /// Puts the real cause in front. This error becomes its detail, and loses its hint.
    pub(crate) fn due_to(self, cause: Self) -> Self {
        self.details.iter().fold(cause.detail(&self.summary), Self::detail)
    }

    /// Adds another way out to the hint.
    pub(crate) fn or(mut self, way: impl AsRef<str>) -> Self {
        let first = self.hint.take().map(|hint| hint + "; or ").unwrap_or_default();
        self.hint(first + way.as_ref())
    }

    /// A failed file operation, such as `Error::io("write", path, cause)`.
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
