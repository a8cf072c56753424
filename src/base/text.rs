//! Helpers that format text for users: escaping, quoting, plurals, spelling suggestions and
//! tables.

/// Escapes control characters and bidirectional marks in untrusted text. The result is a single
/// line that cannot control a terminal or break out of a line comment.
pub fn printable(text: &str) -> String {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if steers(c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// Returns the number, from 1, of the line that holds a byte offset. It scans the text from the
/// start, so it is too slow for anything but error messages.
pub fn line_number(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// Returns the first line of a user's text, cut to 100 characters, for quoting in a message.
pub fn excerpt(text: &str) -> String {
    let line = text.trim().lines().next().unwrap_or_default();
    match line.char_indices().nth(100) {
        Some((end, _)) => format!("{}...", &line[..end]),
        None => line.to_owned(),
    }
}

/// Returns a count with its noun in the singular or the plural, such as `1 lane` or `2 lanes`.
pub fn counted(count: impl Into<f64>, noun: &str) -> String {
    let count = count.into();
    format!("{count} {noun}{}", if count == 1.0 { "" } else { "s" })
}

/// Returns the `known` word that is most similar to `word`, however slight the likeness.
fn closest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let likeness = |known: &str| {
        strsim::normalized_damerau_levenshtein(&word, known) + strsim::jaro_winkler(&word, known)
    };
    known.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

/// Returns the `known` word that `word` is probably a misspelling of, if any is close enough.
pub fn misspelt<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = word.to_lowercase();
    let is_near = |name: &&str| strsim::damerau_levenshtein(&lower, name) <= 1 + name.len() / 4;
    closest(word, known.into_iter().filter(is_near))
}

/// Formats `rows` as a text table under `heading`, with each column as wide as its widest cell. The
/// text does not end in a line break.
pub fn table<'a>(heading: impl AsRef<[&'a str]>, rows: &[impl AsRef<[String]>]) -> String {
    let heading: Vec<String> = heading.as_ref().iter().map(|&cell| cell.to_owned()).collect();
    let body = rows.iter().map(|row| row.as_ref().iter().map(|cell| printable(cell)).collect());
    let rows: Vec<Vec<String>> = [heading].into_iter().chain(body).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<usize> = (0..rows[0].len()).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: Vec<String> =
            row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        cells.join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_and_line_breaks_stay_text() {
        assert_eq!(printable("é\u{1b}[2J\n\u{202e}"), "é\\u{1b}[2J\\n\\u{202e}");
    }
}
