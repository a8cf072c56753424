//! Turns a panel's remarks, which are saved as plain text, into notes.

use super::description::Panel;
use crate::base::Note;

/// A remark that tells of a risk begins with this.
pub const WARNING: &str = "Warning: ";

/// Earlier releases saved this remark without that mark, beside the pins of another revision.
const BORROWED_PINS: &str = "Pins and supplies may differ";

impl Panel {
    /// Returns a note for each remark. The wiring sheet opens with those that are warnings.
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
