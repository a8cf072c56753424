//! Cleans up text that people have saved or pasted: it may be in any encoding, and hold whatever a
//! mail program or a forum adds.

use std::borrow::Cow;
use std::sync::LazyLock;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use regex::{Captures, Regex, RegexBuilder};

/// Decodes a file's bytes to text with `\n` line ends and plain spaces, and without terminal colour
/// codes or invisible characters.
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

/// Returns whether a file is in no Unicode encoding. It is then read as Windows-1252, so its
/// non-ASCII letters are a guess.
pub fn is_code_page(bytes: &[u8]) -> bool {
    Encoding::for_bom(bytes).is_none() && unmarked_encoding(bytes) == WINDOWS_1252
}

/// Guesses the encoding of text that has no byte-order mark.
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

/// Compiles a regular expression that is a constant of the program, and panics if it is invalid. It
/// matches ASCII in either letter case, and `^` and `$` match at each line.
pub fn pattern(expression: &str) -> Regex {
    let mut builder = RegexBuilder::new(expression);
    builder.case_insensitive(true).multi_line(true).unicode(false);
    builder.build().expect("tests use every pattern")
}

/// Prepares pasted TOML for parsing: blanks any heading text and code fences, and puts everything
/// but strings and comments in lower case. Line numbers do not change. A line that starts with one
/// of `keys` ends the heading even if it lacks its `=`, so that the parser reports it instead of
/// its being skipped.
pub fn toml(text: &str, keys: &[&str]) -> String {
    static KEY_OR_TABLE: LazyLock<Regex> =
        LazyLock::new(|| pattern(r#"^\s*(?:[\w."'-]+\s*=|\[+[\w. ]+\]+\s*(?:#|$))"#));
    static PART: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r#"((?su:""".*?"""|\x27{3}.*?\x27{3})|(?u:"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*))|[a-z]+"#,
        )
    });
    let starts_data = |line: &str| {
        let first_word = line.trim_start().split([' ', '\t', ':']).next().unwrap_or_default();
        KEY_OR_TABLE.is_match(line) || keys.contains(&first_word)
    };
    let heading = text.lines().take_while(|line| !starts_data(line)).count();
    let is_data = |index: usize, line: &str| index >= heading && !line.starts_with("```");
    let kept =
        text.lines().enumerate().map(|(index, line)| if is_data(index, line) { line } else { "" });
    let lowered = |part: &Captures| {
        part.get(1).map_or(part[0].to_lowercase(), |kept| kept.as_str().to_owned())
    };
    PART.replace_all(&kept.collect::<Vec<_>>().join("\n"), lowered).into_owned()
}
