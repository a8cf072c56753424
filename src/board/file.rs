//! Parses a board file (TOML, format 1) into a [`Board`], and makes the checks that apply to every
//! FPGA family.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::{Captures, Regex};
use serde::Deserialize;

use super::description::{Board, Bootloader, Caution, ERASE_BLOCK, Family, Header, Leds, Pin};
use super::fault::{Checked, Fault, fault};
use super::roles;
use super::usb::UsbIdentity;
use crate::base::{
    Error, Hertz, Note, Result, line_number, misspelt, pasted, printable, toml_document,
};

const FORMAT: i64 = 1;

pub(super) const HINT: &str = "`relight boards alchitry-cu` prints a board file to start from";

const WORD_HINT: &str =
    "use up to 64 letters, digits, `-`, `_` and `.`, starting with a letter or digit";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BoardFile {
    #[serde(rename = "format")]
    _format: i64,
    name: String,
    title: Option<String>,
    oscillator_hz: f64,
    flash_bytes: Option<u32>,
    loader: Option<String>,
    programmer: Option<String>,
    usb_id: Option<String>,
    usb_product: Option<String>,
    fpga: Fpga,
    bootloader: Option<Bootloader>,
    #[serde(default)]
    header: Header,
    #[serde(default)]
    leds: Leds,
    pins: BTreeMap<String, Pin>,
    #[serde(default)]
    one_channel: BTreeMap<String, Pin>,
    #[serde(default)]
    banks: BTreeMap<String, Bank>,
    #[serde(default)]
    caution: Vec<CautionEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a bank such as { volts = 1.8 }")]
struct Bank {
    volts: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CautionEntry {
    text: String,
    #[serde(default)]
    pins: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Fpga {
    family: Family,
    device: String,
    package: String,
    speed: Option<u8>,
}

/// Returns a pasted board file as strict TOML. It accepts the same slips as in panel files: a
/// heading line, keys in any letter case, and numbers or booleans in quotes.
fn normalise(text: &str) -> String {
    static LOOSE: LazyLock<Regex> = LazyLock::new(|| {
        pasted::pattern(
            r#"\b(format|oscillator_hz|flash_bytes|speed|volts|active_low|family|bytes|keep|open_drain)[ \t]*=[ \t]*["']([\w.]+)["']"#,
        )
    });
    let text = pasted::toml(
        text,
        &[
            "format",
            "name",
            "title",
            "oscillator_hz",
            "flash_bytes",
            "loader",
            "programmer",
            "usb_id",
            "usb_product",
        ],
    );
    let plain = |found: &Captures| match (&found[1], found[2].to_lowercase()) {
        ("family", value) => format!("family = \"{value}\""),
        (key, value) => format!("{key} = {value}"),
    };
    LOOSE.replace_all(&text, plain).into_owned()
}

/// Parses and checks the text of a user's board file, which may have been pasted. `origin` names
/// the file in errors.
pub(super) fn parse_pasted(written: &str, origin: &str) -> Result<Board> {
    parse_as(&normalise(written), written, origin)
}

/// Parses and checks the text of a board file that is strict TOML.
pub(super) fn parse(text: &str, origin: &str) -> Result<Board> {
    parse_as(text, text, origin)
}

fn parse_as(text: &str, written: &str, origin: &str) -> Result<Board> {
    let format = toml_document::parse(text, written)
        .and_then(|document| toml_document::check_format(text, &document, FORMAT));
    if format.map_err(|error| error.in_file(origin))?.is_none() {
        return Err(Error::input(format!("{origin} is not a board file"))
            .detail(format!("a board file starts with `format = {FORMAT}`"))
            .hint(HINT));
    }
    let file: BoardFile = toml::from_str(text).map_err(|cause| wrong_key(text, origin, &cause))?;
    let unusable = |Fault { rule, hint }| {
        Error::input(format!("the board in {origin} cannot be used")).detail(rule).hint(hint)
    };
    board(file).map_err(unusable)
}

fn board(file: BoardFile) -> Checked<Board> {
    let family = file.fpga.family;
    let caution = |CautionEntry { text, pins }| {
        let roles = pins.iter().map(|name: &String| roles::named(family, name));
        Ok(Caution { text, roles: roles.collect::<Checked<_>>()? })
    };
    let bank = |(name, Bank { volts }): (String, Bank)| match name.parse() {
        Ok(number) => Ok((number, volts)),
        Err(_) => {
            Err(fault(format!("[banks] has `{name}`"), "give its number: 3 = { volts = 1.8 }"))
        }
    };
    let mut board = Board {
        title: file.title.unwrap_or_else(|| file.name.clone()),
        name: file.name,
        family,
        device: file.fpga.device.to_ascii_lowercase(),
        package: file.fpga.package.to_ascii_lowercase(),
        oscillator: Hertz(file.oscillator_hz),
        speed: file.fpga.speed,
        // The FPGA's jump to a bootloader may be stored at the very end of the flash.
        flash_bytes: match file.bootloader {
            Some(Bootloader { keep: true, .. }) => {
                file.flash_bytes.map(|bytes| bytes.saturating_sub(ERASE_BLOCK))
            }
            _ => file.flash_bytes,
        },
        bootloader: file.bootloader,
        pins: roles::parse(family, file.pins)?,
        one_channel: roles::parse(family, file.one_channel)?,
        banks: file.banks.into_iter().map(bank).collect::<Checked<_>>()?,
        cautions: file.caution.into_iter().map(caution).collect::<Checked<_>>()?,
        header: file.header,
        leds: file.leds,
        loader: file.loader,
        programmer: file.programmer,
        usb: UsbIdentity::parse(file.usb_id.as_deref(), file.usb_product)?,
        warnings: Vec::new(),
    };
    board.warnings = check(&board)?;
    if !board.one_channel.is_empty() {
        roles::check_one_channel(&board)?;
        check(&board.for_channels(1))?;
    }
    Ok(board)
}

/// Returns the error for valid TOML with a key that is unknown, missing or of the wrong type.
fn wrong_key(text: &str, origin: &str, cause: &toml::de::Error) -> Error {
    let span = cause.span().filter(|span| span.end > 0);
    let place = span.map_or(String::new(), |it| format!("line {}: ", line_number(text, it.start)));
    // Serde quotes the unknown key, then each known one.
    let mut quoted = cause.message().split('`').skip(1).step_by(2);
    let meant = quoted.next().and_then(|unknown| {
        let means_programmer =
            ["cable", "jtag", "adapter", "probe"].iter().any(|it| unknown.contains(it));
        means_programmer.then_some("programmer").or_else(|| misspelt(unknown, quoted))
    });
    Error::input(format!("cannot read the board file {origin}"))
        .detail(format!("{place}{}", cause.message()))
        .hint(meant.map_or(HINT.to_owned(), |key| format!("did you mean `{key}`?")))
}

/// Checks the board's names, bootloader and pins, then applies its family's own rules, and returns
/// any warnings.
fn check(board: &Board) -> Checked<Vec<Note>> {
    check_names(board)?;
    check_bootloader(board)?;
    roles::check(board)?;
    let balls = board.pins.iter().map(|(role, pin)| (role.to_string(), pin.ball.as_str()));
    check_unique("ball", balls)?;
    check_unique("header pin", header_pins(board))?;
    board.family.ratings().check(board)
}

fn check_bootloader(board: &Board) -> Checked<()> {
    let Some(Bootloader { bytes, .. }) = board.bootloader else { return Ok(()) };
    if board.family != Family::Ecp5 {
        return Err(fault(
            "only an ECP5 board can have a [bootloader]".into(),
            "remove that table",
        ));
    }
    // Addresses in the flash have 24 bits.
    let end = board.flash_bytes.unwrap_or(u32::MAX).min(1 << 24);
    if bytes % ERASE_BLOCK != 0 || !(1..end).contains(&bytes) {
        return Err(fault(
            format!("`bootloader.bytes` is {bytes}"),
            format!("give a multiple of {ERASE_BLOCK} that is above 0 and below {end}"),
        ));
    }
    Ok(())
}

fn header_pins(board: &Board) -> impl Iterator<Item = (String, &str)> {
    let signals = board
        .pins
        .iter()
        .filter_map(|(role, pin)| Some((role.to_string(), pin.header.as_deref()?)));
    signals
        .chain(board.header.ground.iter().map(|pin| ("ground".into(), pin.as_str())))
        .chain(board.header.supply_3v3.iter().map(|pin| ("supply_3v3".into(), pin.as_str())))
}

/// Returns whether `text` is a plain name, which no command line can take for a flag.
pub fn is_word(text: &str) -> bool {
    text.len() <= 64
        && text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
}

/// Returns the hint for a `loader` or a `programmer` whose `value` is not one word. People write
/// openFPGALoader's flags there, to name a JTAG programmer.
fn loader_hint(value: &str) -> String {
    static CABLE: LazyLock<Regex> =
        LazyLock::new(|| pasted::pattern(r"(?:^|\s)(?:--cable[\s=]+|-c\s*)([\w.-]+)"));
    let name = CABLE.captures(value).map_or("NAME", |found| found.extract::<1>().1[0]);
    format!(
        "`loader` takes only a board's name from `openFPGALoader --list-boards`; name a separate \
         JTAG cable on a line of its own, as programmer = \"{name}\""
    )
}

/// Checks that the board's names, labels and cautions hold only safe characters, since they end up
/// in command lines, constraint files and drawings.
fn check_names(board: &Board) -> Checked<()> {
    for (key, value) in [
        ("name", Some(&board.name)),
        ("loader", board.loader.as_ref()),
        ("programmer", board.programmer.as_ref()),
    ] {
        if let Some(value) = value.filter(|value| !is_word(value)) {
            let hint = if key == "name" { WORD_HINT.to_owned() } else { loader_hint(value) };
            return Err(fault(format!("`{key}` is \"{value}\", which is not one word"), hint));
        }
    }
    for (key, text) in header_pins(board).chain([("title".into(), board.title.as_str())]) {
        if !(1..=64).contains(&text.chars().count()) || printable(text) != text {
            return Err(fault(
                format!("`{key}` has the label \"{text}\""),
                "a title or a header pin is one line of 1 to 64 characters",
            ));
        }
    }
    if board.cautions.iter().any(|it| it.text.trim().is_empty() || printable(&it.text) != it.text) {
        let hint = "write each as one line; a `\\` at a line's end in \"\"\" quotes joins the next";
        return Err(fault("a [[caution]] is empty, or has several lines".into(), hint));
    }
    Ok(())
}

fn check_unique<'a>(what: &str, uses: impl Iterator<Item = (String, &'a str)>) -> Checked<()> {
    let mut users = BTreeMap::new();
    for (role, name) in uses {
        if let Some(first) = users.insert(name.to_uppercase(), role.clone()) {
            return Err(fault(
                format!("{what} {name} is used twice, for {first} and for {role}"),
                format!("give each role its own {what}"),
            ));
        }
    }
    Ok(())
}
