//! Splits devicetree source into tokens. Pasted source has prose around it, so nothing is refused.

use crate::panel::text::string_length;

/// The length in bytes at which a devicetree word is split, which bounds the cost of comparing
/// names. Real names are under 100 bytes.
const MAX_WORD_BYTES: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    /// A devicetree token that is a name, a label, a `&reference` or a `/directive/`.
    Word(&'a str),
    /// The content of a quoted string in a devicetree, with its escapes not yet decoded.
    Text(&'a str),
    /// The text of a list of devicetree cells, between `<` and `>`.
    Cells(&'a str),
    /// A C preprocessor directive: its keyword, and the rest of its line.
    Preprocessor(&'a str, &'a str),
    Mark(char),
}

/// Measures a list of devicetree cells, given the text after its `<`. Returns its length without
/// and with the closing `>`. Inside parentheses, `>` is an operator and does not close the list.
fn cells_length(inside: &str) -> (usize, usize) {
    let mut depth = 0_usize;
    for (at, byte) in inside.bytes().enumerate() {
        match byte {
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            b'>' if depth == 0 => return (at, at + 1),
            b';' => return (at, at),
            _ => {}
        }
    }
    (inside.len(), inside.len())
}

/// Returns the tokens of devicetree source, each with its byte offset.
pub fn tokens(source: &str) -> impl Iterator<Item = (usize, Token<'_>)> {
    let mut rest = source;
    let mut expects_value = false;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let offset = source.len() - rest.len();
        let (token, length) = next_token(rest, expects_value)?;
        expects_value = matches!(token, Token::Mark('=' | ','));
        rest = &rest[length..];
        Some((offset, token))
    })
}

fn next_token(rest: &str, expects_value: bool) -> Option<(Token<'_>, usize)> {
    const KEYWORDS: [&str; 9] =
        ["include", "define", "undef", "if", "ifdef", "ifndef", "elif", "else", "endif"];
    let first = rest.chars().next()?;
    let after = &rest[first.len_utf8()..];
    let length_of = |text: &str, also: &[u8]| {
        let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || also.contains(byte);
        text.bytes().take(MAX_WORD_BYTES).take_while(is_part).count()
    };
    let word = |length: usize| (Token::Word(&rest[..length]), length);
    Some(match first {
        '"' => {
            let (content, length) = string_length(after);
            (Token::Text(&after[..content]), 1 + length)
        }
        '<' if expects_value => {
            let (content, length) = cells_length(after);
            (Token::Cells(&after[..content]), 1 + length)
        }
        '&' if after.starts_with("{/") => {
            let length = length_of(rest, b"&{/,._+@-");
            word(length + usize::from(rest[length..].starts_with('}')))
        }
        '/' => {
            let name = length_of(after, b"-");
            word(if name > 0 && after[name..].starts_with('/') { name + 2 } else { 1 })
        }
        '#' | '&' | '_' | '0'..='9' | 'a'..='z' | 'A'..='Z' => {
            let length = 1 + length_of(after, b",._+?#@-");
            let is_keyword = |keyword: &&str| keyword.eq_ignore_ascii_case(&rest[1..length]);
            match KEYWORDS.into_iter().find(is_keyword).filter(|_| first == '#') {
                Some(keyword) => {
                    let end = rest.find('\n').unwrap_or(rest.len());
                    (Token::Preprocessor(keyword, &rest[length..end]), end)
                }
                None => word(length),
            }
        }
        _ => (Token::Mark(first), first.len_utf8()),
    })
}
