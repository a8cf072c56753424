//! Knows a panel file by its content, and forgives what happens to one in a mail or a forum.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::read::{TIMING_KEYS, TOP_KEYS, read};
use crate::base::{Error, Result};
use crate::panel::description::Panel;
use crate::panel::text::pattern;

/// The TOML parser takes far more memory than its input, and real files are a few kilobytes.
const SIZE_LIMIT_MIB: usize = 1;

pub fn is_recognised(text: &str) -> bool {
    static OURS: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            r#"^[ \t]*(?:\[\[? *timing *\]|format[ \t]*=[ \t]*"?[\d.]+"?[ \t]*(?:#|$))"#,
            r"|\b(?:pixel_clock_hz|h_active)[ \t]*=[ \t]*[\d_.e]+[ \t]*(?:[#,}]|$)"
        ))
    });
    OURS.is_match(text)
}

/// Whether a text of no other kind has at least a name in TOML's manner.
pub fn is_begun(text: &str) -> bool {
    static NAME: LazyLock<Regex> = LazyLock::new(|| pattern(r#"^[ \t]*name[ \t]*=[ \t]*["']"#));
    NAME.is_match(text)
}

/// Reads a user's file, which may have a heading above it or `TRUE` for `true`.
pub fn read_saved(text: &str) -> Result<Panel> {
    static FLAG: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^[ \t]*[\w.]+[ \t]*=[ \t]*(?:true|false)\b"));
    if text.len() > SIZE_LIMIT_MIB << 20 {
        return Err(Error::input("the panel file is too large")
            .detail(format!("the size limit of a TOML file is {SIZE_LIMIT_MIB} MiB"))
            .hint("cut it down to one panel"));
    }
    let heading = text.lines().take_while(|line| !starts_data(line)).count();
    // Blank lines stand in for the heading and for code fences, to keep the line numbers.
    let kept = |(index, line): (usize, &'_ str)| {
        if index < heading || line.starts_with("```") { String::new() } else { line.to_owned() }
    };
    let data = text.lines().enumerate().map(kept).collect::<Vec<_>>().join("\n");
    read(&FLAG.replace_all(&data, |flag: &Captures| flag[0].to_lowercase()))
}

/// A key that lacks its `=` is data too: it must be refused, not skipped.
fn starts_data(line: &str) -> bool {
    static KEY_OR_TABLE: LazyLock<Regex> =
        LazyLock::new(|| pattern(r#"^\s*(?:[\w."'-]+\s*=|\[+[\w. ]+\]+\s*(?:#|$))"#));
    let first_word = line.trim_start().split([' ', '\t', ':']).next().unwrap_or_default();
    let is_key = |key: &&str| *key == first_word;
    KEY_OR_TABLE.is_match(line) || TOP_KEYS.iter().chain(&TIMING_KEYS).any(is_key)
}
