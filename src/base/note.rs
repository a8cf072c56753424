//! What a user should know of a result that is no error.

use std::fmt;

/// One sentence on a plan, a wiring or a verdict. It prints with `Warning: ` in front if it tells
/// of a risk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    level: Level,
    kind: NoteKind,
    text: String,
    decides_wires: bool,
}

/// How much a [`Note`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// For information.
    Info,
    /// The panel may stay dark or come to harm.
    Warning,
}

/// What a [`Note`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoteKind {
    /// The panel's description is silent, so a usual value was taken.
    Guess,
    /// The result differs from what the description or the options say.
    Departure,
    /// Something is near or beyond a rating of the FPGA, the panel or a part.
    Rating,
    /// Something is odd about an input.
    Source,
    /// How to wire or use the result.
    Advice,
    /// What a simulation did and did not check.
    Coverage,
}

impl Note {
    /// How much it matters.
    pub fn level(&self) -> Level {
        self.level
    }

    /// What it is about.
    pub fn kind(&self) -> NoteKind {
        self.kind
    }

    /// The sentence alone. It may quote a user's file.
    pub fn text(&self) -> &str {
        &self.text
    }

    fn new(kind: NoteKind, text: impl Into<String>) -> Self {
        Self { level: Level::Info, kind, text: text.into(), decides_wires: false }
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
        Self { level: Level::Warning, ..self }
    }

    /// Marks a guess or a doubt on which the wiring depends, so that the sheet opens with it.
    pub(crate) fn about_wires(self) -> Self {
        Self { decides_wires: true, ..self }
    }

    pub(crate) fn decides_wires(&self) -> bool {
        self.decides_wires
    }

    /// A warning about a rating.
    pub(crate) fn risk(text: impl Into<String>) -> Self {
        Self::rating(text).warning()
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.level == Level::Warning { "Warning: " } else { "" }, self.text)
    }
}

/// In JSON a note is its printed sentence.
impl serde::Serialize for Note {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(self)
    }
}
