//! The panels that are compiled in. To add one, put its file here and name it in `FILES`.

use super::description::Panel;
use super::toml_file;

/// The name, the revision that the datasheet is for, and the file.
const FILES: &[(&str, &str, &str)] = &[
    ("b156hw01", "2", include_str!("b156hw01.toml")),
    ("b156hw03", "0", include_str!("b156hw03.toml")),
    ("b101ew05", "3", include_str!("b101ew05.toml")),
    ("b156han04.4", "4", include_str!("b156han04.4.toml")),
    ("b160hw02", "0", include_str!("b160hw02.toml")),
];

pub fn built_in_names() -> Vec<&'static str> {
    FILES.iter().map(|&(name, ..)| name).collect()
}

/// The built-in panel of this name, in any letter case.
pub fn built_in(name: &str) -> Option<Panel> {
    let (.., text) = FILES.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name))?;
    Some(toml_file::read(text).expect("a test reads every built-in panel"))
}

/// Each name with its revision.
pub fn built_in_revisions() -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.iter().map(|&(name, revision, _)| (name, revision))
}
