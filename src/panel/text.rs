//! Small helpers for scanning the source text of panel files, and for quoting it in messages.

pub use crate::base::pasted::{decode, is_code_page, pattern};
pub use crate::base::{excerpt, line_number};

/// Returns as much of the start of `text` as fits in `bytes` bytes.
pub fn start_of(text: &str, bytes: usize) -> &str {
    (0..=bytes.min(text.len())).rev().find_map(|end| text.get(..end)).unwrap_or_default()
}

/// Decodes the escapes of a C or Python string, given the text after its opening quote. Returns the
/// string's bytes, and the text after its closing `quote`.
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

/// Returns C-like source with each comment replaced by spaces, so that offsets and line numbers do
/// not change.
pub fn without_comments(source: &str) -> String {
    let mut kept = String::with_capacity(source.len());
    let mut rest = source;
    while let Some(at) = rest.find(['"', '/']) {
        kept.push_str(&rest[..at]);
        rest = &rest[at..];
        let length = if rest.starts_with("//") {
            rest.find('\n').unwrap_or(rest.len())
        } else if let Some(inside) = rest.strip_prefix("/*") {
            inside.find("*/").map_or(rest.len(), |end| end + 4)
        } else {
            let length = rest.strip_prefix('"').map_or(1, |inside| 1 + string_length(inside).1);
            kept.push_str(&rest[..length]);
            rest = &rest[length..];
            continue;
        };
        kept.extend(rest[..length].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        rest = &rest[length..];
    }
    kept + rest
}

/// Measures a quoted string, given the text after its opening quote. Returns its length without and
/// with the closing quote. The end of the line also ends the string.
pub fn string_length(inside: &str) -> (usize, usize) {
    let mut is_escaped = false;
    for (at, byte) in inside.bytes().enumerate() {
        match byte {
            b'\n' => return (at, at),
            b'"' if !is_escaped => return (at, at + 1),
            _ => is_escaped = byte == b'\\' && !is_escaped,
        }
    }
    (inside.len(), inside.len())
}
