//! Decides whether two values of `--panel`, or two of `--board`, are spellings of the same thing.
//! In doubt they are not, so that no fact about one panel is applied to another.

use std::path::{Path, PathBuf};

use crate::board;
use crate::panel::{self, Panel};

/// Returns whether both values lead to one file, or are names or labels of one panel.
pub fn is_same_panel(first: &str, second: &str) -> bool {
    let file = |value: &str| file(value).filter(|_| panel::built_in(value).is_none());
    // A label that is not in the catalogue keeps the user's punctuation in the panel's name.
    let identity = |value: &str| {
        let Panel { mut name, timings, link, .. } = Panel::load(value).ok()?;
        name.retain(char::is_alphanumeric);
        Some((name.to_uppercase(), timings, link.kind))
    };
    match (file(first), file(second)) {
        _ if first == "-" || second == "-" => false,
        _ if first == second => true,
        // A pipe such as /dev/stdin has no canonical path, and can be read only once.
        (None, None) if is_name(first) && is_name(second) => {
            identity(first).is_some_and(|it| Some(it) == identity(second))
        }
        (first, second) => first.is_some() && first == second,
    }
}

/// Returns whether both values lead to one file, or name one built-in board.
pub fn is_same_board(first: &str, second: &str) -> bool {
    match [first, second].map(board::built_in_text) {
        [None, None] => first == second || file(first).is_some_and(|it| Some(it) == file(second)),
        _ => first.eq_ignore_ascii_case(second),
    }
}

/// Returns whether [`Panel::load`] takes `value` for a name or a label, and so opens no file.
fn is_name(value: &str) -> bool {
    panel::built_in(value).is_some() || !Path::new(value).exists()
}

fn file(value: &str) -> Option<PathBuf> {
    Path::new(value).canonicalize().ok()
}
