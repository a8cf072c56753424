//! [`Note`], a remark or a warning for the user that accompanies a successful result.

use std::fmt;

/// One sentence for the user about a plan, a wiring or a verdict. A warning prints with `Warning: `
/// in front.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    level: Level,
    kind: NoteKind,
    text: String,
    decides_wires: bool,
    is_routine: bool,
}

/// The severity of a [`Note`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// The note is for information only.
    Info,
    /// The note warns that the panel may stay dark or be damaged.
    Warning,
}

/// The category of a [`Note`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoteKind {
    /// The panel's description does not state a value, so a typical one was assumed.
    Guess,
    /// The note says that relight's result differs from what the panel's description or the options
    /// ask for.
    Departure,
    /// The note says that a value is near or beyond a rating of the FPGA, the panel or another
    /// part.
    Rating,
    /// The note reports something unusual about an input, such as a panel's file.
    Source,
    /// The note advises how to wire or use the result.
    Advice,
    /// The note says what a simulation did and did not check.
    Coverage,
}

impl Note {
    /// Returns the note's severity.
    pub fn level(&self) -> Level {
        self.level
    }

    /// Returns the note's category.
    pub fn kind(&self) -> NoteKind {
        self.kind
    }

    /// Returns the note's sentence, without the `Warning: ` prefix. It may quote text from a user's
    /// file.
    pub fn text(&self) -> &str {
        &self.text
    }

    fn new(kind: NoteKind, text: impl Into<String>) -> Self {
        Self {
            level: Level::Info,
            kind,
            text: text.into(),
            decides_wires: false,
            is_routine: false,
        }
    }

    pub(crate) fn guess(text: impl Into<String>) -> Self {
        Self::new(NoteKind::Guess, text)
    }

    pub(crate) fn departure(text: impl Into<String>) -> Self {
        Self::new(NoteKind::Departure, text)
    }

    pub(crate) fn rating(text: impl Into<String>) -> Self {
        Self::new(NoteKind::Rating, text)
    }

    pub(crate) fn source(text: impl Into<String>) -> Self {
        Self::new(NoteKind::Source, text)
    }

    pub(crate) fn advice(text: impl Into<String>) -> Self {
        Self::new(NoteKind::Advice, text)
    }

    pub(crate) fn coverage(text: impl Into<String>) -> Self {
        Self::new(NoteKind::Coverage, text)
    }

    pub(crate) fn warning(self) -> Self {
        Self { level: Level::Warning, is_routine: false, ..self }
    }

    /// Marks the note as a guess or a doubt that affects the wiring, so that `relight wiring` shows
    /// it first.
    pub(crate) fn about_wires(self) -> Self {
        Self { decides_wires: true, ..self }
    }

    pub(crate) fn decides_wires(&self) -> bool {
        self.decides_wires
    }

    /// Marks the note as one that calls for no action, so that commands print it only with
    /// `--verbose`. A warning is never routine, so it stays as it is.
    pub(crate) fn routine(self) -> Self {
        Self { is_routine: self.level != Level::Warning, ..self }
    }

    pub(crate) fn is_routine(&self) -> bool {
        self.is_routine
    }

    /// Returns a warning that a value is near or beyond a rating.
    pub(crate) fn risk(text: impl Into<String>) -> Self {
        Self::rating(text).warning()
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.level == Level::Warning { "Warning: " } else { "" }, self.text)
    }
}

/// Serialises a remark or warning for the user as the sentence that it prints.
impl serde::Serialize for Note {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_warning_is_never_routine() {
        let routine = Note::advice("a").routine();
        assert!(routine.is_routine() && !routine.warning().is_routine());
        assert_eq!(Note::risk("a").routine(), Note::risk("a"));
    }
}
