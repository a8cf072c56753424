//! Decodes the textual forms of an EDID that are not rows of numbers: base64, Intel HEX, string
//! literals and a datasheet's table.

use std::sync::LazyLock;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use regex::Regex;

use super::rows::hex_bytes;
use crate::base::pasted::pattern;
use crate::panel::edid::MAX_BYTES;
use crate::panel::text::unescape;

pub fn base64(dump: &str) -> Vec<u8> {
    let lenient = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    let mut digits: Vec<u8> = dump
        .bytes()
        .filter(|byte| !byte.is_ascii_whitespace())
        .take_while(|byte| byte.is_ascii_alphanumeric() || b"+/".contains(byte))
        .take(2 * MAX_BYTES)
        .collect();
    if digits.len() % 4 == 1 {
        digits.pop();
    }
    GeneralPurpose::new(&base64::alphabet::STANDARD, lenient).decode(digits).unwrap_or_default()
}

/// Returns the bytes of the data records in an Intel HEX file, as EEPROM programmers write it.
pub fn intel_hex(dump: &str) -> Vec<u8> {
    let records = dump.split_whitespace().map_while(|line| hex_bytes(line.strip_prefix(':')?));
    let data = records.flat_map(|record| match record.as_slice() {
        [_length, _, _, 0, data @ .., _checksum] => data.to_vec(),
        _ => Vec::new(),
    });
    data.take(MAX_BYTES).collect()
}

/// Decodes the bytes of adjacent Python or C string literals, in which printable bytes appear as
/// themselves and others as escapes. `lead_in` is the text before `dump` on its line.
pub fn string_literal(lead_in: &str, dump: &str) -> Vec<u8> {
    let opening = lead_in.strip_suffix('\\').and_then(|text| text.bytes().last());
    let Some(mut quote @ (b'"' | b'\'')) = opening else { return Vec::new() };
    let source = format!("\\{dump}");
    let mut rest = source.as_bytes();
    let mut bytes = Vec::new();
    loop {
        let (literal, after) = unescape(rest, quote);
        bytes.extend(literal);
        let gap = after.iter().take_while(|byte| b" \t\n\\+bB".contains(byte)).count();
        match &after[gap..] {
            [next @ (b'"' | b'\''), inside @ ..] => (quote, rest) = (*next, inside),
            _ => return bytes,
        }
    }
}

/// Returns the bytes of an EDID table as datasheets print it: one byte per row, in hex and then in
/// binary.
pub fn datasheet_table(text: &str) -> Vec<u8> {
    static VALUE: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"\b([0-9a-f]{2})h?[ \t|,;]+[01]{7,9}\b"));
    let values = text.lines().filter_map(|line| hex_bytes(&VALUE.captures(line)?[1]));
    values.flatten().take(MAX_BYTES).collect()
}
