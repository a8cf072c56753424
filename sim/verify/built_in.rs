//! Compares a report's copies of a built-in panel and board with the originals, so that a verdict
//! never vouches for datasheet limits that were not applied.

use std::path::Path;

use serde_json::{Value, json};

use crate::base::{Error, Note, Result};
use crate::panel::{self, Panel};
use crate::synth::Report;

/// Compares the panel and board descriptions in a build's report with relight's built-in ones of
/// the same names.
///
/// A copy that differs is an error if the report says that it is built in. Otherwise it may be a
/// user's file that kept the name. The returned notes then say so, and such a panel gets
/// "(altered)" after its name.
pub fn compare(report: &mut Report, folder: &Path) -> Result<Vec<Note>> {
    let not_built_in = || "relight has none of that name".to_owned();
    let panel = match panel::built_in(&report.panel.name) {
        Some(original) => {
            difference("panel", &judged_fields(&report.panel), &judged_fields(&original))
        }
        None => report.built_in.panel.then(not_built_in),
    };
    let board = match crate::board::built_in(&report.board.name) {
        Some(original) => report.difference_from(&original),
        None => report.built_in.board.then(not_built_in),
    };
    let mut notes = Vec::new();
    for (name, is_built_in, difference) in [
        (&report.panel.name, report.built_in.panel, &panel),
        (&report.board.name, report.built_in.board, &board),
    ] {
        let Some(difference) = difference else { continue };
        if is_built_in {
            let path = folder.join(Report::FILE);
            return Err(Error::input(format!(
                "{} differs from the built-in {name}",
                path.display()
            ))
            .detail(difference)
            .hint("run `relight build` again; for other values, give it a panel or board file"));
        }
        notes.push(Note::source(format!(
            "the report's {name} is not the built-in one, and was used as it is: {difference}"
        )));
    }
    if panel.is_some() {
        report.panel.name += " (altered)";
    }
    Ok(notes)
}

/// Returns, as JSON, the parts of a panel's description that the virtual panel checks a video
/// signal against.
fn judged_fields(panel: &Panel) -> Value {
    let Panel { timings, bits_per_colour, link, power, pwm, .. } = panel;
    json!({
        "timings": timings,
        "bits_per_colour": bits_per_colour,
        "link": link,
        "power": power,
        "pwm": pwm,
    })
}

/// Describes the first value in which the JSON `copy` differs from `original`, or returns `None` if
/// they are equal. `path` is what the message calls the compared value, such as `panel`.
fn difference(path: &str, copy: &Value, original: &Value) -> Option<String> {
    match (copy, original) {
        _ if copy == original => None,
        (Value::Object(ours), Value::Object(theirs)) => ours
            .keys()
            .chain(theirs.keys())
            .find_map(|key| difference(&format!("{path}.{key}"), &copy[key], &original[key])),
        (Value::Array(ours), Value::Array(theirs)) if ours.len() == theirs.len() => (0..ours.len())
            .find_map(|at| difference(&format!("{path}[{at}]"), &ours[at], &theirs[at])),
        (Value::Array(_) | Value::Object(_), _) | (_, Value::Object(_)) => {
            Some(format!("`{path}` differs"))
        }
        _ => Some(format!("`{path}` is {copy}, not {original}")),
    }
}
