//! Turns a panel's remarks, which are saved as plain text, into notes.

use super::description::Panel;
use crate::base::Note;

/// The prefix that marks one of a panel's remarks as a warning.
pub const WARNING: &str = "Warning: ";

/// Text that identifies a remark which earlier releases saved without the warning prefix, when they
/// gave a panel the pins of another revision. It is treated as a warning.
const BORROWED_PINS: &str = "Pins and supplies may differ";

impl Panel {
    /// Returns a note for each of the panel's remarks. The wiring sheet shows the warnings among
    /// them first.
    pub(crate) fn notes(&self) -> impl Iterator<Item = Note> {
        self.remarks.iter().map(|remark| {
            let unmarked = remark.contains(BORROWED_PINS).then_some(remark.as_str());
            match remark.strip_prefix(WARNING).or(unmarked) {
                Some(risk) => Note::source(risk).warning().about_wires(),
                None => Note::source(remark),
            }
        })
    }
}
