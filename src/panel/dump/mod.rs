//! Finds the bytes of each EDID in a file, whichever tool printed them.
//!
//! The header shows where an EDID starts and how its bytes are written. What follows is read in
//! each way that could fit, and the version byte and the checksums say which way was right.

mod encoded;
mod rows;

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::Regex;

use self::rows::{Notation, Rows};
use super::display::{Display, MOST_DISPLAYS, too_many};
use super::edid::{self, BLOCK, HEADER};
use crate::base::Result;
use crate::base::pasted::pattern;

/// A log prints an EDID again at each probe, but not this often.
const MOST_DUMPS: usize = 10_000;

#[derive(Clone, Copy)]
enum Form {
    Numbers(Notation),
    Base64,
    IntelHex,
}

/// How the header looks in each form. `~` stands for what parts two numbers.
const HEADERS: [(Form, &str); 10] = [
    (Form::IntelHex, r":[0-9a-f]{6}0000f{12}00"),
    (Form::Numbers(Notation::HEX), r"00f{12}00|\b(?:0?x)?00?(?:(?:~)?ff){6}(?:~)?0"),
    (Form::Numbers(Notation::little_endian(16, 2)), r"\b(?:0x)?ff00~ffff~ffff~00ff"),
    (Form::Numbers(Notation::little_endian(16, 4)), r"\b(?:0x)?ffffff00~00ffffff"),
    (Form::Numbers(Notation::little_endian(10, 1)), r"\b0{1,3}(?:~255){6}~0"),
    (Form::Numbers(Notation::little_endian(10, 2)), r"\b65280~65535~65535~0*255"),
    (Form::Numbers(Notation::little_endian(8, 1)), r"\b000(?:~377){6}~000"),
    (Form::Numbers(Notation::little_endian(8, 2)), r"\b177400~177777~177777~000377"),
    (Form::Numbers(Notation::little_endian(2, 1)), r"\b0{8}(?:~1{8}){5}"),
    (Form::Base64, r"(?-i:AP/{7}w)"),
];

static ANY_HEADER: LazyLock<Regex> = LazyLock::new(|| {
    let between = r#"(?:[hu]?[\s,;:|'"$\\-]+(?:0?x)?)"#;
    pattern(&HEADERS.map(|(_, header)| format!("({})", header.replace('~', between))).join("|"))
});
static CONNECTOR: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\b(?:LVDS|e?DP|DisplayPort|HDMI|DVI|VGA|DSI)(?:-[A-Z])?(?:-?\d+)+"));

/// The output whose EDID follows. A log also names others, such as those that it could clone.
fn output_before(text: &str) -> Option<String> {
    static ANNOUNCED: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"^[ \t>]*([\w-]+) +connected\b|EDID for output ([\w-]+)|\bcard\d+-([a-z][\w-]*)/edid",
        )
    });
    let announced = ANNOUNCED.captures_iter(text).last().map(|found| found.extract::<1>().1[0]);
    announced
        .or_else(|| CONNECTOR.find_iter(text).last().map(|name| name.as_str()))
        .map(str::to_owned)
}

/// `text`, with the labels taken off the rows of an older `edid-decode`'s "Extracted contents".
fn without_labels(text: &str) -> Cow<'_, str> {
    static LABEL: LazyLock<Regex> = LazyLock::new(|| {
        pattern(concat!(
            r"^[ \t>]*(?:header|serial number|version|basic params|chroma info|established|standard",
            r"|descriptor \d|extensions|checksum):((?:[ \t]+[0-9a-f]{2})+)[ \t]*\s*$"
        ))
    });
    static FIRST: LazyLock<Regex> = LazyLock::new(|| pattern(r"^[ \t>]*header:[ \t]+00 ff"));
    if FIRST.is_match(text) { LABEL.replace_all(text, "$1") } else { text.into() }
}

/// The EDIDs in a binary file: one, several in a row, or some inside a firmware image.
pub fn in_binary(bytes: &[u8]) -> Result<Vec<Display>> {
    let is_start = |&at: &usize| bytes[at..].starts_with(&HEADER);
    let mut starts = (0..bytes.len()).filter(is_start).peekable();
    let mut found = Found::default();
    while let Some(start) = starts.next() {
        let candidate = &bytes[start..starts.peek().copied().unwrap_or(bytes.len())];
        if start == 0 || edid::is_plausible(candidate) {
            found.add(candidate, || None)?;
        }
    }
    Ok(found.displays())
}

/// The EDIDs in a text whose headers are whole.
pub fn in_text(text: &str) -> Result<Vec<Display>> {
    let text = &*without_labels(text);
    if ANY_HEADER.find_iter(text).nth(MOST_DUMPS).is_some() {
        return Err(too_many("EDID dumps", MOST_DUMPS));
    }
    let mut headers = ANY_HEADER.captures_iter(text).peekable();
    let mut found = Found::default();
    let mut previous = 0;
    while let Some(header) = headers.next() {
        let start = header.get_match().start();
        let end = headers.peek().map_or(text.len(), |next| next.get_match().start());
        let form = header.iter().skip(1).position(|group| group.is_some()).unwrap_or_default();
        let before = &text[previous..start];
        let bytes = read(HEADERS[form].0, before, &text[start..end]);
        found.add(&bytes, || output_before(before))?;
        previous = start;
    }
    if found.edids.is_empty() {
        let table = encoded::datasheet_table(text);
        if table.starts_with(&HEADER) {
            found.add(&table, || None)?;
        }
    }
    Ok(found.displays())
}

/// The bytes of a hex dump that has no header, so that the refusal can say what is wrong with it.
pub fn without_header(text: &str) -> Option<Vec<u8>> {
    let dumps = rows::possible_starts(text).take(32).map(|start| {
        let mut bytes = read(Form::Numbers(Notation::HEX), &text[..start], &text[start..]);
        bytes.truncate(BLOCK);
        bytes
    });
    let is_dump = |bytes: &Vec<u8>| bytes.len() >= BLOCK / 2 || edid::resembles(bytes);
    dumps.filter(is_dump).reduce(|first, it| if it.len() > first.len() { it } else { first })
}

/// The likeliest reading of `dump`, which starts at an EDID's first byte.
fn read(form: Form, before: &str, dump: &str) -> Vec<u8> {
    let notation = match form {
        Form::Base64 => return encoded::base64(dump),
        Form::IntelHex => return encoded::intel_hex(dump),
        Form::Numbers(notation) => notation,
    };
    let lead_in = before.rsplit('\n').next().unwrap_or_default();
    let rows = Rows::new(notation, lead_in, dump);
    let readings: [&dyn Fn() -> Vec<u8>; 5] = [
        &|| encoded::string_literal(lead_in, dump),
        &|| rows.by_longest_run(),
        &|| rows.by_column(),
        &|| rows.as_digit_stream(),
        // The header reads the same from both ends, so it cannot show the order of 64-bit words.
        &|| Rows::new(Notation::little_endian(16, 8), lead_in, dump).by_longest_run(),
    ];
    let merit = |bytes: &[u8]| {
        let is_plausible = edid::is_plausible(bytes);
        let sound = if is_plausible { edid::sound_blocks(bytes) } else { 0 };
        (is_plausible, sound, bytes.len().min(BLOCK), bytes.len().is_multiple_of(BLOCK))
    };
    let mut best = Vec::new();
    for reading in readings {
        let bytes = reading();
        if merit(&bytes) > merit(&best) {
            best = bytes;
        }
        if edid::is_whole(&best) && best.len().is_multiple_of(BLOCK) {
            break;
        }
    }
    best
}

/// The distinct EDIDs of a file, each with its connector. Logs repeat them, whole or cut.
#[derive(Default)]
struct Found {
    edids: Vec<(Vec<u8>, Option<String>)>,
}

impl Found {
    fn add(&mut self, bytes: &[u8], connector: impl FnOnce() -> Option<String>) -> Result<()> {
        let bytes = &bytes[..bytes.len().min(edid::LONGEST)];
        // The header's eight bytes also occur by chance, such as around a broadcast address.
        if edid::is_plausible(bytes) {
            self.edids.retain(|(known, _)| edid::is_plausible(known));
        } else if !self.edids.is_empty() {
            return Ok(());
        }
        let is_same = |known: &[u8]| known.iter().zip(bytes).take(BLOCK).all(|(a, b)| a == b);
        let count = self.edids.len();
        match self.edids.iter_mut().find(|(known, _)| is_same(known)) {
            Some((known, _)) if !edid::is_whole(known) && bytes.len() >= known.len() => {
                *known = bytes.to_vec();
            }
            Some(_) => {}
            None if count == MOST_DISPLAYS => return Err(too_many("displays", MOST_DISPLAYS)),
            None => self.edids.push((bytes.to_vec(), connector())),
        }
        Ok(())
    }

    fn displays(self) -> Vec<Display> {
        let display = |(bytes, place): (Vec<u8>, _)| Display::on_output(place, edid::panel(&bytes));
        self.edids.into_iter().map(display).collect()
    }
}
