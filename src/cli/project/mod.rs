//! `relight.toml`, which gives its options to every command that runs in its folder.
//!
//! The file's options are put on the command line, in front of the user's own, and the line is
//! parsed again. So a subcommand cannot tell them from flags, and needs no code for the file.

mod file;
mod keys;
mod spelling;

use std::ffi::OsString;

use clap::parser::ValueSource;
use clap::{ArgMatches, Command};

pub use self::file::{FILE, text};
pub use self::keys::{DESIGN, PLAN, Setting, Subject};
use self::keys::{KEYS, OF_PICTURES, WITHOUT_VIDEO, argument, find};
use self::spelling::{is_same_board, is_same_panel};
use crate::base::Result;

/// The value of `--unset` that sets the whole file aside.
const ALL: &str = "all";

/// The options of the running command that `relight.toml` can hold, by where they came from.
#[derive(Default)]
pub struct Settings {
    /// The options that the user typed.
    pub typed: Vec<Setting>,
    /// The values of `--unset`.
    unset: Vec<String>,
    /// The file's options that no flag overrides, whether or not this command takes them.
    in_force: Vec<Setting>,
    /// The options that this command takes from the file.
    taken: Vec<Setting>,
    /// The keys of the file that are left out because they are about another panel or board.
    displaced: Vec<&'static str>,
}

/// Returns the words that `--unset` takes.
pub fn unset_words() -> Vec<&'static str> {
    [ALL].into_iter().chain(KEYS.iter().map(|it| it.0)).collect()
}

impl Settings {
    /// Collects the options of `command` from its `matches` and from the file. `relight` makes the
    /// definition of all subcommands, against which the file is checked. A program that
    /// `draws_own_pixels` takes no pattern and no pictures from the file.
    pub fn new(
        command: &Command,
        matches: &ArgMatches,
        relight: fn() -> Command,
        draws_own_pixels: bool,
    ) -> Result<Self> {
        let is_typed = |id: &str| {
            command.get_arguments().any(|it| it.get_id() == id)
                && matches.value_source(id) == Some(ValueSource::CommandLine)
        };
        let typed = KEYS.iter().filter_map(|&(key, subject)| {
            let argument = argument(command, key).filter(|it| is_typed(it.get_id().as_str()))?;
            let raw = matches.get_raw(argument.get_id().as_str());
            let raw = raw.filter(|_| argument.get_action().takes_values()).into_iter().flatten();
            let values = raw.map(|it| it.to_string_lossy().into_owned()).collect();
            Some(Setting { key, subject, values, line: None })
        });
        let unset = matches.get_many::<String>("unset").into_iter().flatten().cloned().collect();
        let mut settings = Self { typed: typed.collect(), unset, ..Self::default() };

        let name = command.get_name();
        // `boards` compares all boards, and `boards NAME` only prints a board's file.
        let takes =
            |key: &str| argument(command, key).is_some() && (name, key) != ("boards", "board");
        let has_no_use = name == "init" || name == "boards" && is_typed("name");
        if has_no_use || settings.is_unset(ALL) || !KEYS.iter().any(|it| takes(it.0)) {
            return Ok(settings);
        }
        settings.merge(file::read(relight)?);
        let mut taken = settings.in_force.clone();
        taken.retain(|it| {
            takes(it.key) && (!is_typed("no_video") || WITHOUT_VIDEO.contains(&it.key))
        });
        taken.retain(|it| {
            !draws_own_pixels || it.subject != Subject::Content || it.key == "minimal"
        });
        if takes("picture") && !settings.has("picture") && !settings.has("slides") {
            taken.retain(|it| !OF_PICTURES.contains(&it.key));
        }
        settings.displaced.retain(|key| takes(key));
        Ok(Self { taken, ..settings })
    }

    fn is_unset(&self, key: &str) -> bool {
        self.unset.iter().any(|it| it == key)
    }

    /// Keeps those of the file's options that the command line leaves in force.
    fn merge(&mut self, stored: Vec<Setting>) {
        let differs = |key: &str, is_same: fn(&str, &str) -> bool| {
            let value = |settings| find(settings, key).and_then(|it| it.values.first());
            match (value(&stored), value(&self.typed)) {
                (Some(old), Some(new)) => !is_same(old, new),
                (Some(_), None) => self.is_unset(key),
                (None, _) => false,
            }
        };
        // Above all, `lvds = true` must not silence the warning for a panel that may be eDP.
        let is_displaced = |setting: &Setting| match setting.subject {
            Subject::PanelFact => differs("panel", is_same_panel),
            Subject::Connection => differs("board", is_same_board),
            _ => false,
        };
        let is_typed = |key: &str| find(&self.typed, key).is_some();
        let is_overridden = |key: &str| match key {
            "pattern" => ["pattern", "picture", "slides"].into_iter().any(is_typed),
            "picture" => ["pattern", "picture"].into_iter().any(is_typed),
            "slides" => ["pattern", "minimal", "slides"].into_iter().any(is_typed),
            "minimal" => ["minimal", "slides"].into_iter().any(is_typed),
            _ => is_typed(key),
        };
        let left = stored.iter().filter(|it| !is_overridden(it.key) && !self.is_unset(it.key));
        let (displaced, kept): (Vec<Setting>, Vec<Setting>) = left.cloned().partition(is_displaced);
        (self.in_force, self.displaced) = (kept, displaced.iter().map(|it| it.key).collect());
    }

    /// Returns whether the user has set an option, with a flag or in the file.
    pub fn has(&self, key: &str) -> bool {
        find(&self.typed, key).or(find(&self.in_force, key)).is_some()
    }

    /// Returns the value that the file gives to `key`, even if this command does not take it.
    pub fn stored(&self, key: &str) -> Option<&str> {
        find(&self.in_force, key)?.values.first().map(String::as_str)
    }

    /// Returns the arguments that give `command` the options that it takes from the file.
    pub fn arguments(&self, command: &Command) -> Vec<OsString> {
        let words = |setting: &Setting| match argument(command, setting.key) {
            Some(it) if it.is_positional() => {
                setting.values.iter().map(|it| crate::base::shell::unlike_a_flag(it)).collect()
            }
            _ => setting.arguments(),
        };
        self.taken.iter().flat_map(words).map(OsString::from).collect()
    }

    /// Returns the lines that tell the user which options come from the file. They are empty if the
    /// file is not used.
    pub fn notice(&self) -> String {
        let taken: Vec<String> = self.taken.iter().map(Setting::as_typed).collect();
        let used = (!taken.is_empty()).then(|| format!("Using {FILE}: {}", taken.join(" ")));
        let displaced = (!self.displaced.is_empty()).then(|| {
            let keys = self.displaced.join(", ");
            format!("Left out of {FILE}, as meant for its own panel or board: {keys}")
        });
        used.into_iter().chain(displaced).collect::<Vec<_>>().join("\n")
    }

    /// Returns a line for each option from the file that an error `message` mentions, which says
    /// where to change that option.
    pub fn origins(&self, message: &str) -> Vec<String> {
        let words: Vec<&str> =
            message.split(|it: char| !it.is_alphanumeric() && it != '-').collect();
        let is_mentioned = |setting: &&Setting| {
            let is_quoted =
                |value: &String| value.parse::<f64>().is_err() && message.contains(value);
            words.contains(&format!("--{}", setting.key).as_str())
                || setting.values.iter().any(is_quoted)
        };
        let origin = |setting: &Setting| {
            Some(format!(
                "note: {} comes from line {} of {FILE}",
                setting.as_typed(),
                setting.line?
            ))
        };
        self.taken.iter().filter(is_mentioned).filter_map(origin).collect()
    }

    /// Returns the flags that the user typed, as text to append to a suggested command, such as
    /// ` --panel b101ew05 --refresh 50`. Only flags about these `subjects` are included. Options
    /// from the file are left out, because the suggested command will read the file too.
    pub fn repeated(&self, subjects: &[Subject]) -> String {
        let typed = self.typed.iter().filter(|it| subjects.contains(&it.subject));
        let typed = typed.map(Setting::as_typed);
        let unset = (!self.unset.is_empty()).then(|| format!("--unset {}", self.unset.join(",")));
        typed.chain(unset).map(|words| format!(" {words}")).collect()
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_key_is_a_flag_and_every_flag_of_init_is_a_key() {
        let relight = crate::cli::Relight::command();
        for (key, _) in KEYS {
            assert!(relight.get_subcommands().any(|it| argument(it, key).is_some()), "{key}");
        }
        let flags = relight.find_subcommand("init").unwrap().get_arguments();
        for flag in flags.filter_map(|it| it.get_long()).filter(|&flag| flag != "force") {
            assert!(unset_words().contains(&flag), "{flag}");
        }
    }
}
