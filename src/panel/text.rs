//! Small helpers for reading source text, and for quoting it back.

pub use crate::base::pasted::{decode, is_code_page, pattern};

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

/// The source with each comment blanked, so that offsets and line numbers stay.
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

/// The length of a string's content, and that with its closing quote. A line's end closes it too.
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
