//! Reads the bytes of a dump that is printed as rows of numbers ([`Rows`]), leaving out log
//! prefixes, offsets, comments and the column of characters.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use crate::base::pasted::pattern;
use crate::panel::edid::{BLOCK, MAX_BYTES};

/// The most consecutive lines without data, such as a heading or another driver's message, that may
/// interrupt a dump.
const MAX_STRAY_LINES: usize = 8;
/// The most bytes that may be restored for the `*` lines of one dump, by which `hexdump`
/// abbreviates repeated rows.
const MAX_REPEATED_BYTES: usize = 8 * BLOCK;
/// The most bytes of text that are read for one dump. It is enough for the longest EDID in the
/// wordiest log.
const MAX_DUMP_BYTES: usize = 32 * MAX_BYTES;

/// The way in which a dump writes bytes as numbers: the radix, and the bytes in each number.
#[derive(Clone, Copy, PartialEq)]
pub struct Notation {
    radix: u32,
    /// The number of bytes in each little-endian number of an EDID dump. `None` means plain hex:
    /// two digits per byte, in reading order.
    word_bytes: Option<usize>,
}

impl Notation {
    pub const HEX: Self = Self { radix: 16, word_bytes: None };

    pub const fn little_endian(radix: u32, word_bytes: usize) -> Self {
        Self { radix, word_bytes: Some(word_bytes) }
    }
}

/// A run of letters and digits in the text of an EDID dump, with the separator (`gap`) that
/// precedes it.
#[derive(Clone, Copy, Default)]
struct Word<'a> {
    gap: &'a str,
    text: &'a str,
}

impl<'a> Word<'a> {
    /// Returns this word of a hex dump without any `0x` prefix or `h` or `u` suffix, and whether it
    /// had the prefix.
    fn digits(self) -> (&'a str, bool) {
        let text = self.text.strip_suffix(['h', 'H', 'u', 'U']).unwrap_or(self.text);
        let bare = text.strip_prefix('0').unwrap_or(text).strip_prefix(['x', 'X']);
        (bare.unwrap_or(text), bare.is_some())
    }
}

fn words(mut rest: &str) -> impl Iterator<Item = Word<'_>> {
    std::iter::from_fn(move || {
        let (gap, after) = rest.split_at(rest.find(|c: char| c.is_ascii_alphanumeric())?);
        let length = after.bytes().take_while(u8::is_ascii_alphanumeric).count();
        let (text, after) = after.split_at(length);
        rest = after;
        Some(Word { gap, text })
    })
}

pub fn hex_bytes(digits: &str) -> Option<Vec<u8>> {
    let (pairs, []) = digits.as_bytes().as_chunks::<2>() else { return None };
    let value = |digit: u8| char::from(digit).to_digit(16);
    pairs.iter().map(|&[high, low]| Some((value(high)? << 4 | value(low)?) as u8)).collect()
}

/// Returns the offsets in `text` at which a dump without an EDID header might start: each row of
/// eight or more hex bytes.
pub fn possible_starts(text: &str) -> impl Iterator<Item = usize> {
    static ROW: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            r"\b(?:[0-9a-f]{32,}|(?:[0-9a-f]{4} +){7,}[0-9a-f]{4}",
            r"|(?:(?:0x)?[0-9a-f]{2}[ \t,]+){7,}(?:0x)?[0-9a-f]{2})\b"
        ))
    });
    ROW.find_iter(text).map(|row| row.start())
}

/// The text of an EDID dump in rows of numbers, with the style of writing that was inferred from
/// its first row.
pub struct Rows<'a> {
    notation: Notation,
    /// The text on the EDID dump's first line before its first byte, such as an offset or a log
    /// prefix.
    lead_in: &'a str,
    dump: Cow<'a, str>,
    digits: usize,
    has_prefix: bool,
    joins_with_colons: bool,
    comment_marks: Vec<&'static str>,
    first_row: Vec<u8>,
}

impl<'a> Rows<'a> {
    pub fn new(notation: Notation, lead_in: &'a str, dump: &'a str) -> Self {
        // Matches what C, Java, JSON, HTML and syslog put between the bytes.
        static NOISE: LazyLock<Regex> = LazyLock::new(|| {
            pattern(r"(\\n|<br ?/?>)|/\*+(?u:[^*\n])*\*+/|\(byte\)|\\[rt]|&nbsp;|#011")
        });
        let end = (0..=dump.len().min(MAX_DUMP_BYTES)).rfind(|&end| dump.is_char_boundary(end));
        let plain = |noise: &Captures| if noise.get(1).is_some() { "\n" } else { " " };
        let dump = NOISE.replace_all(&dump[..end.unwrap_or_default()], plain);
        let (first, has_prefix) = words(&dump).next().unwrap_or_default().digits();
        let digits = first.len();
        let joins_with_colons = words(&dump).nth(1).is_some_and(|second| second.gap == ":");
        let comment_marks =
            ["//", "#"].into_iter().filter(|mark| !lead_in.contains(mark)).collect();
        let mut rows = Self {
            notation,
            lead_in,
            dump,
            digits,
            has_prefix,
            joins_with_colons,
            comment_marks,
            first_row: Vec::new(),
        };
        rows.first_row = rows.run(&rows.words_of(rows.dump.lines().next().unwrap_or_default())).0;
        rows
    }

    /// Decodes the EDID dump by taking from each line its longest run of numbers that are written
    /// in the same style as the EDID header.
    pub fn by_longest_run(&self) -> Vec<u8> {
        let bare = self.lead_in.trim_end_matches(|c: char| !c.is_ascii_alphanumeric());
        let ends_in_number = words(bare).last().is_some_and(|word| self.fits(word));
        if ends_in_number && self.joins(&self.lead_in[bare.len()..]) {
            // Each row's offset or timestamp would be mistaken for one of its bytes.
            return Vec::new();
        }
        self.collect(|words, count| {
            let mut longest = Vec::new();
            let mut start = 0;
            while start < words.len() {
                let (bytes, used) = self.run(&words[start..]);
                if used == words.len() {
                    return bytes;
                }
                if bytes.len() > longest.len() {
                    longest = bytes;
                }
                start += used.max(1);
            }
            let ends_block = (count + longest.len()).is_multiple_of(BLOCK);
            if longest.len() >= 4 || ends_block { longest } else { Vec::new() }
        })
    }

    /// Decodes the EDID dump by taking from each line the columns in which the first row has its
    /// bytes. This suits dumps whose offsets, timestamps or characters look like bytes themselves.
    pub fn by_column(&self) -> Vec<u8> {
        let lead_in: Vec<_> = words(self.lead_in).take(BLOCK).collect();
        let ends_in_number = |words: &[Word]| words.last().is_some_and(|&it| self.fits(it));
        let width = self.first_row.len();
        self.collect(|words, _| match words.split_at_checked(lead_in.len()) {
            Some((skipped, row)) if ends_in_number(&lead_in) || !ends_in_number(skipped) => {
                self.run(row).0.into_iter().take(width).collect()
            }
            _ => Vec::new(),
        })
    }

    /// Decodes the EDID dump as one stream of hex digits, up to the first word that is not hex.
    /// This suits a dump that a mail program or a forum has rewrapped.
    pub fn as_digit_stream(&self) -> Vec<u8> {
        let is_hex = |digits: &&str| digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        let is_numbered = words(self.lead_in).next().is_some_and(|word| is_hex(&word.digits().0));
        if self.notation != Notation::HEX || is_numbered {
            return Vec::new();
        }
        let digits: String =
            words(&self.dump).map(|word| word.digits().0).take_while(is_hex).collect();
        hex_bytes(&digits[..digits.len() & !1]).unwrap_or_default()
    }

    fn words_of<'line>(&self, line: &'line str) -> Vec<Word<'line>> {
        let end = self.comment_marks.iter().filter_map(|mark| line.find(mark)).min();
        words(&line[..end.unwrap_or(line.len())]).collect()
    }

    /// Returns the bytes of the whole EDID dump. `row_of` extracts the bytes of each line after the
    /// first, given the line's words and the number of bytes so far.
    fn collect(&self, row_of: impl Fn(&[Word], usize) -> Vec<u8>) -> Vec<u8> {
        let mut bytes = self.first_row.clone();
        let first_offset = words(self.lead_in).last().unwrap_or_default().text;
        let mut last = LastRow { start: 0, offset: first_offset };
        let (mut is_repeated, mut spare, mut strays) = (false, MAX_REPEATED_BYTES, 0);
        for line in self.dump.lines().skip(1) {
            let words = self.words_of(line);
            let Some(first) = words.first() else {
                is_repeated |= line.trim() == "*";
                continue;
            };
            if std::mem::take(&mut is_repeated) {
                let next = last.position_of(first.text, first_offset).unwrap_or_default();
                let missing = next.saturating_sub(bytes.len()).min(spare);
                let repeated = bytes[last.start..].to_vec();
                bytes.extend(repeated.iter().cycle().take(missing));
                spare -= missing;
            }
            let row = row_of(&words, bytes.len());
            if row.is_empty() || is_ruler(&row) {
                strays += 1;
            } else {
                (last, strays) = (LastRow { start: bytes.len(), offset: first.text }, 0);
                bytes.extend(row);
            }
            if strays > MAX_STRAY_LINES || bytes.len() >= MAX_BYTES {
                break;
            }
        }
        if is_ruler(&bytes[..bytes.len().min(8)]) { Vec::new() } else { bytes }
    }

    /// Returns the bytes of the run of numbers at the start of `words`, which come from a line of
    /// an EDID dump, and the number of words in that run.
    fn run(&self, words: &[Word]) -> (Vec<u8>, usize) {
        let mut bytes = Vec::new();
        for (index, &word) in words.iter().enumerate() {
            // A wide gap after a full row marks the start of the column of characters.
            let is_past_row = bytes.len() == self.first_row.len()
                && self.digits > 1
                && word.gap.starts_with("  ");
            let follows = index == 0 || self.joins(word.gap) && !is_past_row;
            match self.bytes_of(word).filter(|_| follows) {
                Some(more) => bytes.extend(more),
                None => return (bytes, index),
            }
        }
        (bytes, words.len())
    }

    fn joins(&self, gap: &str) -> bool {
        gap.chars().all(|c| " \t,;-\\'\"$".contains(c)) || gap == ":" && self.joins_with_colons
    }

    fn fits(&self, word: Word) -> bool {
        self.bytes_of(word).is_some()
    }

    fn bytes_of(&self, word: Word) -> Option<Vec<u8>> {
        let (digits, has_prefix) = word.digits();
        let Notation { radix, word_bytes } = self.notation;
        let is_as_wide = match (radix, self.digits) {
            (10, _) => digits.len() <= 5,
            (_, 1) => digits.len() <= 2,
            (_, 2) if has_prefix => digits.len() <= 2,
            (_, 17..) => digits.len() > 8,
            (_, width) => digits.len() == width,
        };
        if !is_as_wide || has_prefix != self.has_prefix {
            return None;
        }
        let Some(size) = word_bytes.or((digits.len() == 1).then_some(1)) else {
            return hex_bytes(digits);
        };
        let value = u64::from_str_radix(digits, radix).ok()?.to_le_bytes();
        value[size..].iter().all(|&byte| byte == 0).then(|| value[..size].to_vec())
    }
}

/// The most recently read row of a hex dump, which a following `*` line repeats.
struct LastRow<'a> {
    start: usize,
    offset: &'a str,
}

impl LastRow<'_> {
    /// Converts the `offset` that a hex dump prints on a later row to a number of bytes from the
    /// dump's start. It uses the radix in which this row's own offset matches its known position.
    fn position_of(&self, offset: &str, first_offset: &str) -> Option<usize> {
        [16, 8, 10].into_iter().find_map(|radix| {
            let value = |digits| usize::from_str_radix(digits, radix).ok();
            let position = |digits| value(digits)?.checked_sub(value(first_offset)?);
            position(offset).filter(|_| position(self.offset) == Some(self.start))
        })
    }
}

/// Returns whether a row is a heading that numbers the columns, `00 01 02 ...`, rather than data.
fn is_ruler(row: &[u8]) -> bool {
    row.len() >= 8 && row[0] <= 1 && row.windows(2).all(|pair| pair[1] == pair[0].wrapping_add(1))
}
