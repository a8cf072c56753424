//! Where a board comes from: a built-in name, or a file.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::description::Board;
use super::file;
use crate::base::{Error, Result, misspelt, pasted};
use crate::signal::LinkKind;

const BUILT_IN: [(&str, &str); 4] = [
    ("alchitry-cu", include_str!("../../constraints/alchitry-cu.toml")),
    ("alchitry-cu-v2", include_str!("../../constraints/alchitry-cu-v2.toml")),
    ("ice40-hx8k-breakout", include_str!("../../constraints/ice40-hx8k-breakout.toml")),
    ("ecp5-5g-evn", include_str!("../../constraints/ecp5-5g-evn.toml")),
];

/// The name of the built-in board that drives this link when none is named.
pub fn default_for(link: LinkKind) -> &'static str {
    match link {
        LinkKind::Lvds => "alchitry-cu",
        LinkKind::Edp => "ecp5-5g-evn",
    }
}

/// Real board files are about 2 KiB.
const LARGEST_FILE: u64 = 256 * 1024;

pub fn built_in_names() -> Vec<&'static str> {
    BUILT_IN.iter().map(|&(name, _)| name).collect()
}

/// The file that a built-in board is made from.
pub fn built_in_text(name: &str) -> Option<&'static str> {
    BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, text)| text)
}

/// The built-in board of this name, in any letter case.
pub fn built_in(name: &str) -> Option<Board> {
    file::parse(built_in_text(name)?, name).ok()
}

impl Board {
    /// Reads what `--board` takes: a built-in name such as `alchitry-cu`, or the path of a file.
    pub fn load(argument: &str) -> Result<Self> {
        match built_in_text(argument) {
            Some(text) => file::parse(text, argument),
            None => file::parse(&read(argument)?, argument),
        }
    }
}

fn read(argument: &str) -> Result<String> {
    let path = Path::new(argument);
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)).map_err(
        |cause| match cause.kind() {
            std::io::ErrorKind::NotFound => unknown(argument),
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
    Ok(file::tidied(&text))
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
