//! Text as people save it, and small helpers for quoting it back.

use std::borrow::Cow;
use std::sync::LazyLock;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use regex::{Regex, RegexBuilder};

/// The text of a file, with `\n` line ends, plain spaces, and no colours or invisible marks.
pub fn decode(bytes: &[u8]) -> String {
    static COLOUR: LazyLock<Regex> = LazyLock::new(|| pattern(r"\x1b\[[\d;]*[mK]"));
    let characters = characters(bytes);
    let decoded = COLOUR.replace_all(&characters, "");
    let mut text = String::with_capacity(decoded.len());
    let mut rest = decoded.chars().peekable();
    while let Some(character) = rest.next() {
        match character {
            '\r' => {
                // A file that was converted twice ends its lines with `\r\r\n`.
                let returns = 1 + std::iter::from_fn(|| rest.next_if_eq(&'\r')).count();
                if rest.peek() != Some(&'\n') {
                    text.extend(std::iter::repeat_n('\n', returns));
                }
            }
            '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{3000}' => text.push(' '),
            '\u{feff}' | '\u{200b}' | '\u{1a}' => {}
            _ => text.push(character),
        }
    }
    text
}

fn characters(bytes: &[u8]) -> Cow<'_, str> {
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter().map(|&four| char::from_u32(unit(four)));
        units.map(|it| it.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(u32::from_be_bytes),
        _ => unmarked_encoding(bytes).decode(bytes).0,
    }
}

/// Whether a file is in no Unicode encoding, so that its letters beyond ASCII are a guess.
pub fn is_code_page(bytes: &[u8]) -> bool {
    Encoding::for_bom(bytes).is_none() && unmarked_encoding(bytes) == WINDOWS_1252
}

/// The encoding to assume where there is no byte-order mark.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let units = bytes[..bytes.len().min(512)].as_chunks::<2>().0;
    let mostly_ascii_in = |half: usize| {
        let ascii = units.iter().filter(|unit| unit[half] != 0 && unit[1 - half] == 0).count();
        4 * ascii > 3 * units.len()
    };
    if mostly_ascii_in(0) {
        UTF_16LE
    } else if mostly_ascii_in(1) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// The line, from 1, that holds a byte offset. It counts from the top: use it only for errors.
pub fn line_number(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// Enough of a user's text to recognise it in a message.
pub fn excerpt(text: &str) -> String {
    let line = text.trim().lines().next().unwrap_or_default();
    match line.char_indices().nth(100) {
        Some((end, _)) => format!("{}...", &line[..end]),
        None => line.to_owned(),
    }
}

/// A fixed regular expression over ASCII, in any letter case, with `^` and `$` at each line.
pub fn pattern(expression: &str) -> Regex {
    let mut builder = RegexBuilder::new(expression);
    builder.case_insensitive(true).multi_line(true).unicode(false);
    builder.build().expect("tests use every pattern")
}

/// The bytes of a C or Python string up to its closing `quote`, and what follows that.
pub fn unescape(mut rest: &[u8], quote: u8) -> (Vec<u8>, &[u8]) {
    let number = |digits: &[u8], radix, most| {
        let values = digits.iter().take(most).map_while(|&it| char::from(it).to_digit(radix));
        values.fold((0, 0), |(sum, count), value| (sum * radix + value, count + 1))
    };
    let mut bytes = Vec::new();
    loop {
        let (byte, length) = match rest {
            [] | [b'\n', ..] => return (bytes, rest),
            [first, after @ ..] if *first == quote => return (bytes, after),
            [b'\\', b'x' | b'X', digits @ ..] => {
                let (value, count) = number(digits, 16, 2);
                (value as u8, 2 + count)
            }
            [b'\\', b'0'..=b'7', ..] => {
                let (value, count) = number(&rest[1..], 8, 3);
                (value as u8, 1 + count)
            }
            [b'\\', letter, ..] => {
                let control = b"abtnvfr".iter().position(|known| known == letter);
                (control.map_or(*letter, |index| 7 + index as u8), 2)
            }
            [byte, ..] => (*byte, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
}
