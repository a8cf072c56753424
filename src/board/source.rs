//! Loads a [`Board`] by its built-in name or from a file.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::description::Board;
use super::family::gowin;
use super::file;
use crate::base::{Error, Result, misspelt, pasted};
use crate::signal::LinkKind;

const BUILT_IN: [(&str, &str); 10] = [
    ("alchitry-cu", include_str!("../../constraints/alchitry-cu.toml")),
    ("alchitry-cu-v2", include_str!("../../constraints/alchitry-cu-v2.toml")),
    ("ice40-hx8k-breakout", include_str!("../../constraints/ice40-hx8k-breakout.toml")),
    ("ulx3s-12f", include_str!("../../constraints/ulx3s-12f.toml")),
    ("ulx3s-25f", include_str!("../../constraints/ulx3s-25f.toml")),
    ("ulx3s-45f", include_str!("../../constraints/ulx3s-45f.toml")),
    ("ulx3s-85f", include_str!("../../constraints/ulx3s-85f.toml")),
    ("tang-nano-9k", include_str!("../../constraints/tang-nano-9k.toml")),
    ("icepi-zero", include_str!("../../constraints/icepi-zero.toml")),
    ("ecp5-5g-evn", include_str!("../../constraints/ecp5-5g-evn.toml")),
];

/// Returns the name of the built-in board that is used for this kind of link when the user names no
/// board.
pub fn default_for(link: LinkKind) -> &'static str {
    match link {
        LinkKind::Lvds => "alchitry-cu",
        LinkKind::Edp => "ecp5-5g-evn",
    }
}

/// The size in bytes above which a file is not read as a board. Real board files have a few KiB.
const LARGEST_FILE: u64 = 256 * 1024;

pub fn built_in_names() -> Vec<&'static str> {
    BUILT_IN.iter().map(|&(name, _)| name).collect()
}

/// Returns the text of the board file of the built-in board called `name`, in any letter case.
pub fn built_in_text(name: &str) -> Option<&'static str> {
    BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, text)| text)
}

/// Returns the built-in board called `name`, in any letter case.
pub fn built_in(name: &str) -> Option<Board> {
    file::parse(built_in_text(name)?, name).ok()
}

pub fn all_built_in() -> impl Iterator<Item = Board> {
    built_in_names().into_iter().filter_map(built_in)
}

impl Board {
    /// Loads a board, given what `--board` takes: a built-in name such as `alchitry-cu`, or the
    /// path of a board file.
    pub fn load(argument: &str) -> Result<Self> {
        match built_in_text(argument) {
            Some(text) => file::parse(text, argument),
            None => file::parse_pasted(&read(argument)?, argument),
        }
    }
}

fn read(argument: &str) -> Result<String> {
    let path = Path::new(argument);
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)).map_err(
        |cause| match cause.kind() {
            std::io::ErrorKind::NotFound => {
                not_offered(argument).unwrap_or_else(|| unknown(argument))
            }
            _ => Error::io("read the board file", path, cause),
        },
    )?;
    let not_a_board = || Error::input(format!("{argument} is not a board file")).hint(file::HINT);
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(not_a_board().detail(format!("it is over {} KiB", LARGEST_FILE / 1024)));
    }
    let text = pasted::decode(&bytes);
    if text.contains(|c: char| c.is_control() && !c.is_whitespace()) {
        return Err(not_a_board().detail("it is not text"));
    }
    Ok(text)
}

/// Returns an error that explains why a popular board is not supported, if `name` is such a board.
pub fn not_offered(name: &str) -> Option<Error> {
    ["tang-nano-20k", "tang-primer-20k"].iter().any(|it| it.eq_ignore_ascii_case(name)).then(|| {
        Error::refused(format!("relight does not offer the board {name}"))
            .detail(gowin::WHY_NOT_GW2A)
            .hint("the Tang Nano 9K is rated for LVDS as it comes: --board tang-nano-9k")
    })
}

fn unknown(argument: &str) -> Error {
    let names = built_in_names();
    let hint = match misspelt(argument, names.iter().copied()) {
        Some(name) => format!("did you mean --board {name}?"),
        None => "give one of these names, or the path of a board file".to_owned(),
    };
    Error::input(format!("no board or file is called `{argument}`"))
        .detail(format!("built in: {}", names.join(", ")))
        .hint(hint)
}
