//! [`Topic`], which decides where on the wiring sheet a note goes.

use crate::base::{Level, Note};

/// The step of the work for which the user needs a note. The variants are in the sheet's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Topic {
    /// Warnings, and the guesses that decide wires. The user reads these before anything else.
    ReadFirst,
    Buying,
    /// What the user must know before making the first wire, such as how to find pin 1.
    BeforeWiring,
    /// How to assemble the parts that the table of wires names.
    PartsBetween,
    /// What to measure with the supplies on and the panel unplugged.
    PoweredCheck,
    /// How to confirm both ends of a stock cable.
    CableCheck,
}

/// A note with its place on the wiring sheet. The sheet gathers those that are marked with
/// [`Note::routine`] at its end, or leaves them out, so none of them may protect the panel or be
/// needed to build the wiring.
pub(super) struct PlacedNote {
    pub topic: Topic,
    pub note: Note,
}

impl Topic {
    /// Places a note under this topic. A warning goes to [`Topic::ReadFirst`] instead, so that none
    /// can be buried or hidden.
    pub fn place(self, note: Note) -> PlacedNote {
        let topic = if note.level() == Level::Warning { Self::ReadFirst } else { self };
        PlacedNote { topic, note }
    }

    pub fn advice(self, text: impl Into<String>) -> PlacedNote {
        self.place(Note::advice(text))
    }

    /// Places reassurance, background or an alternative, as a routine note.
    pub fn background(self, text: impl Into<String>) -> PlacedNote {
        self.place(Note::advice(text).routine())
    }
}

/// Returns a warning that a value is near or beyond a rating, placed with the other warnings.
pub(super) fn risk(text: impl Into<String>) -> PlacedNote {
    Topic::ReadFirst.place(Note::risk(text))
}
