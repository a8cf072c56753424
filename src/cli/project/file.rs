//! Reads and writes the text of `relight.toml`, format 1.

use std::error::Error as _;
use std::io::{ErrorKind, Read};

use clap::Command;
use clap::error::{ContextKind, ErrorKind as Misuse};

use super::keys::{KEYS, LISTS, Setting, argument, find};
use crate::base::{Error, Result, pasted, toml_document};
use crate::panel::toml_file::{Entry, Table};

pub const FILE: &str = "relight.toml";

const FORMAT: i64 = 1;

/// The size of the largest file that is read, in bytes. A real one has a few hundred.
const SIZE_LIMIT: u64 = 1 << 20;

/// The keys that `relight init` always shows, each with its comment and with an example that stands
/// in a comment if the user gave no value.
const EXPLAINED: [(&str, &str, &str); 4] = [
    ("panel", "The label on the panel's back, or a file that describes the panel.", "B101EW05 V.3"),
    ("board", "The FPGA board. `relight boards` lists those that are built in.", "tang-nano-9k"),
    (
        "cable",
        "Wire to a stock cable's 2x15 header, and not to the panel's own connector.",
        "stock",
    ),
    ("picture", "A picture or a folder of pictures to show in place of the test card.", "photos"),
];

/// Reads the options of the file in the current folder. There are none if the file is absent.
/// `relight` makes the definition of all subcommands, whose flags decide which values are valid.
pub fn read(relight: fn() -> Command) -> Result<Vec<Setting>> {
    let mut bytes = Vec::new();
    match std::fs::File::open(FILE).and_then(|it| it.take(SIZE_LIMIT + 1).read_to_end(&mut bytes)) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        Err(cause) => Err(Error::io("read", FILE.as_ref(), cause)),
        Ok(length) if length as u64 > SIZE_LIMIT => {
            Err(Error::input(format!("{FILE} is too large to be a file of options"))
                .hint("rename it, and run `relight init` for a new one"))
        }
        Ok(_) => parse(&pasted::decode(&bytes), &relight()).map_err(|it| it.in_file(FILE)),
    }
}

fn parse(written: &str, relight: &Command) -> Result<Vec<Setting>> {
    let known: Vec<&str> = ["format"].into_iter().chain(KEYS.iter().map(|it| it.0)).collect();
    let is_remark = |line: &str| line.trim().is_empty() || line.trim_start().starts_with('#');
    let first_line = written.lines().position(|line| !is_remark(line));
    let text = pasted::toml(written, &known);
    let document = toml_document::parse(&text, written)?;
    toml_document::check_format(&text, &document, FORMAT)?;
    let table = Table::top(&text, &document).only(&known)?;
    let mut settings = Vec::new();
    for &(key, subject) in KEYS {
        let Some(entry) = table.get(key) else { continue };
        let owner = relight.get_subcommands().find_map(|it| {
            Some((it, argument(it, key).filter(|argument| !argument.is_positional())?))
        });
        let Some((owner, argument)) = owner else { continue };
        let line = Some(entry.line());
        if argument.get_action().takes_values() {
            let setting = Setting { key, subject, values: values(entry, key)?, line };
            // An empty list, such as `invert = []`, sets nothing.
            if !setting.values.is_empty() {
                check(&setting, entry, owner)?;
                settings.push(setting);
            }
        } else if is_on(entry, key)? {
            settings.push(Setting { key, subject, values: Vec::new(), line });
        }
    }
    for keys in [["pattern", "picture"], ["pattern", "slides"], ["minimal", "slides"]] {
        let in_force =
            |key: &str| table.get(key).filter(|_| settings.iter().any(|it| it.key == key));
        if let [Some(first), Some(second)] = keys.map(in_force) {
            let conflict = format!("cannot go with the `{}` of line {}", keys[1], second.line());
            return Err(first.refuse(conflict).hint("keep one of the two"));
        }
    }
    // Lines above the first key are taken for a heading, which is only right if a key follows.
    if let (Some(index), true) = (first_line, document.is_empty()) {
        return Err(Error::input(format!("line {}: this is not an option", index + 1))
            .hint("write each option as `key = value`, as in `panel = \"B101EW05 V.3\"`"));
    }
    Ok(settings)
}

fn is_on(entry: Entry, key: &str) -> Result<bool> {
    match entry.word().map(|word| word.to_ascii_lowercase()).as_deref() {
        Some("true") => Ok(true),
        Some("false") => Ok(false),
        _ => Err(entry.must_be("true or false").hint(format!("write `{key} = true` for --{key}"))),
    }
}

/// Returns the values of an option that is not a switch, as they would stand on the command line.
fn values(entry: Entry, key: &str) -> Result<Vec<String>> {
    let values = entry.each(|item| {
        let word = item.word().map(|word| word.trim().to_owned());
        match word.filter(|word| !word.is_empty()) {
            None => Err(item
                .must_be("a number, or some text in quotes")
                .hint(format!("write what would follow --{key}, or remove the line"))),
            Some(word) if word.contains(char::is_control) => Err(item
                .refuse("holds a control character")
                .hint("write a path with backslashes in single quotes, as in 'C:\\photos'")),
            Some(word) if word == "-" => Err(item
                .refuse("cannot be standard input")
                .hint("save that text in a file, and write the file's name here")),
            Some(word) => Ok(word),
        }
    })?;
    if values.len() != 1 && key != "picture" && !LISTS.contains(&key) {
        return Err(entry.must_be("one value").hint("write it without the square brackets"));
    }
    Ok(values)
}

/// Checks an option's values by giving them, as a flag, to the subcommand `owner`.
fn check(setting: &Setting, entry: Entry, owner: &Command) -> Result<()> {
    let arguments = [String::new()].into_iter().chain(setting.arguments());
    let Err(misuse) = owner.clone().try_get_matches_from(arguments) else { return Ok(()) };
    let cause = match (misuse.kind(), misuse.get(ContextKind::ValidValue), misuse.source()) {
        (Misuse::InvalidValue, Some(choices), _) => format!("it must be one of {choices}"),
        (Misuse::InvalidValue | Misuse::ValueValidation, _, Some(cause)) => cause.to_string(),
        // The other errors are about arguments that this trial lacks.
        _ => return Ok(()),
    };
    let hint = match misuse.get(ContextKind::SuggestedValue) {
        Some(meant) => format!("if you meant \"{meant}\", write that"),
        None => format!(
            "write a value that --{} takes, as `relight {} --help` explains",
            setting.key,
            owner.get_name()
        ),
    };
    Err(entry.refuse(format!("cannot be {}", setting.values.join(", "))).detail(cause).hint(hint))
}

/// Returns the commented text of a file that holds these settings.
pub fn text(settings: &[Setting]) -> String {
    let mut text = "# Every relight command that runs in this folder takes these options. A flag \
                    overrides them.\n# Each key is the name of a flag, so `refresh = 50` stands for \
                    `--refresh 50`.\nformat = 1\n"
        .to_owned();
    for (key, comment, example) in EXPLAINED {
        let given = find(settings, key).map(line);
        text +=
            &format!("\n# {comment}\n{}", given.unwrap_or(format!("# {key} = \"{example}\"\n")));
    }
    let others = settings.iter().filter(|it| EXPLAINED.iter().all(|(key, ..)| *key != it.key));
    let others: String = others.map(line).collect();
    if others.is_empty() { text } else { format!("{text}\n{others}") }
}

fn line(setting: &Setting) -> String {
    let value = |word: &String| match word.parse::<u32>() {
        Ok(number) if number.to_string() == *word => toml::Value::from(number),
        _ => toml::Value::from(word.as_str()),
    };
    let value = match &setting.values[..] {
        [] => toml::Value::from(true),
        [only] => value(only),
        several => toml::Value::Array(several.iter().map(value).collect()),
    };
    format!("{} = {value}\n", setting.key)
}
