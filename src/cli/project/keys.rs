//! The options that `relight.toml` can hold. Each key is the name of a command-line flag.

use clap::{Arg, Command};

use self::Subject::*;
use crate::base::shell;

/// What an option is about. That decides whether the file's value still holds when the user types
/// another `--panel` or `--board`, and which suggested commands repeat the option.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Panel,
    /// The option states a fact about one panel or its cable, and would be wrong for another panel.
    PanelFact,
    Board,
    /// The option says how to reach one board, and would be wrong for another board.
    Connection,
    /// The option is a wish about the mode or the backlight.
    Preference,
    Cable,
    /// The option chooses what the panel shows.
    Content,
}

/// The subjects of the options that make a plan.
pub const PLAN: &[Subject] = &[Panel, PanelFact, Board, Preference];

/// The subjects of the options that make a design.
pub const DESIGN: &[Subject] = &[Panel, PanelFact, Board, Preference, Content];

/// Every key, in the order in which `relight init` writes them.
pub const KEYS: &[(&str, Subject)] = &[
    ("panel", Panel),
    ("display", PanelFact),
    ("board", Board),
    ("cable", Cable),
    ("mode", PanelFact),
    ("refresh", Preference),
    ("blanking", Preference),
    ("overclock", Preference),
    ("hsync", PanelFact),
    ("vsync", PanelFact),
    ("de", PanelFact),
    ("lvds", PanelFact),
    ("channels", PanelFact),
    ("mapping", PanelFact),
    ("swap-channels", PanelFact),
    ("invert", PanelFact),
    ("lane-order", PanelFact),
    ("mirror", PanelFact),
    ("rate", PanelFact),
    ("lanes", PanelFact),
    ("bits", PanelFact),
    ("swing", PanelFact),
    ("no-assr", PanelFact),
    ("nvid", PanelFact),
    ("async-clock", PanelFact),
    ("brightness", Preference),
    ("pwm", Preference),
    ("pattern", Content),
    ("minimal", Content),
    ("picture", Content),
    ("slides", Content),
    ("fit", Content),
    ("background", Content),
    ("interval", Content),
    ("port", Connection),
    ("usb", Connection),
    ("programmer", Connection),
    ("keep-bootloader", Connection),
];

/// The keys that take a list, which is written with commas on the command line.
pub const LISTS: [&str; 2] = ["invert", "lane-order"];

/// The keys that mean nothing to a build without `picture` or `slides`.
pub const OF_PICTURES: [&str; 3] = ["fit", "background", "interval"];

/// The keys that a build with `--no-video` has a use for.
pub const WITHOUT_VIDEO: [&str; 4] = ["panel", "display", "board", "lvds"];

/// One option with its values, from the command line or from `relight.toml`.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub key: &'static str,
    pub subject: Subject,
    /// The option's values. A switch such as `--lvds` has none.
    pub values: Vec<String>,
    /// The line of `relight.toml` that holds the option, or `None` for a flag.
    pub line: Option<usize>,
}

impl Setting {
    /// Returns the option as arguments for the parser. Each value is joined to its flag, so that it
    /// cannot be taken for another flag.
    pub fn arguments(&self) -> Vec<String> {
        match &self.values[..] {
            [] => vec![format!("--{}", self.key)],
            values => values.iter().map(|value| format!("--{}={value}", self.key)).collect(),
        }
    }

    /// Returns the option as a user would type it into a shell.
    pub fn as_typed(&self) -> String {
        let values = match LISTS.contains(&self.key) {
            true => vec![self.values.join(",")],
            false => self.values.clone(),
        };
        let quoted = |value: &String| format!(" {}", shell::quoted(&shell::unlike_a_flag(value)));
        format!("--{}{}", self.key, values.iter().map(quoted).collect::<String>())
    }
}

/// Returns the argument of `command` that a key stands for, if the command takes it.
pub fn argument<'a>(command: &'a Command, key: &str) -> Option<&'a Arg> {
    // `show` takes its panel without a flag.
    let is_named = |it: &&Arg| it.get_long().map_or(it.get_id() == key, |long| long == key);
    command.get_arguments().find(is_named)
}

pub fn find<'a>(settings: &'a [Setting], key: &str) -> Option<&'a Setting> {
    settings.iter().find(|it| it.key == key)
}
