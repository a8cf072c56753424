//! The first two steps in reading a panel file, a board file or `relight.toml`: parsing the TOML,
//! and checking the version in its `format` key.

use toml::de::{DeTable, DeValue};

use super::error::{Error, Result};
use super::text::{excerpt, line_number};

/// Parses `text` as TOML. An error quotes the faulty line from `written`, which is the text as the
/// user wrote it, with the same line numbers.
pub fn parse<'a>(text: &'a str, written: &str) -> Result<DeTable<'a>> {
    DeTable::parse(text).map(|document| document.into_inner()).map_err(|error| {
        let number = line_number(text, error.span().map_or(0, |span| span.start));
        let line = written.lines().nth(number - 1).unwrap_or_default();
        let hint = match error.message() {
            message if message.contains("duplicate") => "keep only one line with this key",
            _ if line.contains('\\') => "write text that has backslashes in single quotes",
            _ if line.contains(['“', '”', '‘', '’']) => {
                "write text in straight quotes, as in \"text\""
            }
            _ => "write `key = value`, with text in quotes and a switch as true or false",
        };
        Error::input(format!("line {number}: not valid TOML: {}", error.message()))
            .detail(excerpt(line))
            .hint(hint)
    })
}

/// Returns the `format` of the `document` that was parsed from `text`, if it states one. Fails if
/// that is above `newest`, the latest that this version reads. Call it before judging the other
/// keys, since a newer file may well hold some that are unknown here.
pub fn check_format(text: &str, document: &DeTable, newest: i64) -> Result<Option<i64>> {
    let entry = document.iter().find(|(key, _)| key.get_ref().eq_ignore_ascii_case("format"));
    let Some((_, value)) = entry else { return Ok(None) };
    let whole = |text: &str| text.parse().ok().filter(|it: &f64| it.fract() == 0.0);
    let format = match value.get_ref() {
        DeValue::Integer(digits) => i64::from_str_radix(digits.as_str(), digits.radix()).ok(),
        DeValue::Float(digits) => whole(digits.as_str()).map(|it| it as i64),
        DeValue::String(digits) => digits.parse().ok(),
        _ => None,
    };
    let line = || line_number(text, value.span().start);
    match format {
        Some(format) if format > newest => Err(Error::input(format!(
            "line {}: this file has format {format}, from a newer relight",
            line()
        ))
        .detail(format!("this version reads format {newest}"))
        .hint("update relight")),
        Some(1..) => Ok(format),
        _ => Err(Error::input(format!(
            "line {}: `format` must be a whole number from 1 up, not {}",
            line(),
            excerpt(text.get(value.span()).unwrap_or_default())
        ))
        .hint(format!("write `format = {newest}`"))),
    }
}
