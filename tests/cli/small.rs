//! [`Small`], a test fixture with a panel and a board that are quick to simulate.

use std::fs;
use std::path::PathBuf;

use assert_cmd::assert::Assert;
use serde_json::Value;

const PANEL: &str = include_str!("../../sim/verify/tests/panel.toml");
const BOARD: &str = include_str!("../../sim/verify/tests/board.toml");

/// A temporary folder in which tests run relight. It holds `board.toml`, and `panel.toml` for a
/// small LVDS panel with two channels and jeida-18.
pub struct Small(tempfile::TempDir);

impl Small {
    /// Creates a temporary test folder with `board.toml` and `panel.toml`. The board has no button,
    /// so a simulation skips the second that a long press takes.
    pub fn new() -> Self {
        let small = Self(tempfile::tempdir().unwrap());
        let board: Vec<&str> = BOARD.lines().filter(|line| !line.starts_with("button")).collect();
        small.write("board.toml", board.join("\n"));
        small.write("panel.toml", PANEL);
        small
    }

    /// Replaces the text `old` with `new` in the test folder's `panel.toml`.
    #[track_caller]
    pub fn with(self, old: &str, new: &str) -> Self {
        let panel = self.read("panel.toml");
        assert!(panel.contains(old), "the panel has no `{old}`");
        self.write("panel.toml", panel.replace(old, new));
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap()).into_owned()
    }

    #[cfg(unix)]
    pub fn names(&self) -> Vec<String> {
        let entries = self.0.path().read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Runs relight in the test folder, with `words` split at white space as its arguments.
    pub fn run(&self, words: &str) -> Assert {
        crate::relight().current_dir(self.0.path()).args(words.split_whitespace()).assert()
    }

    pub fn sim(&self, options: &str) -> Assert {
        self.run(&format!("{SIM} {options}"))
    }

    /// Runs `script` with `sh` in the test folder. `$RELIGHT` is the path of the program under
    /// test.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Assert {
        let mut shell = assert_cmd::Command::new("sh");
        shell.env("RELIGHT", env!("CARGO_BIN_EXE_relight")).current_dir(self.0.path());
        shell.args(["-c", script]).assert()
    }
}

pub const SIM: &str = "sim --minimal --pattern address --panel panel.toml --board board.toml";

pub fn json(run: Assert) -> Value {
    serde_json::from_slice(&run.get_output().stdout).unwrap()
}

/// Returns the check called `name` from the JSON table of results that a simulation prints.
#[track_caller]
pub fn row<'a>(verdict: &'a Value, name: &str) -> &'a Value {
    let mut rows = verdict["rows"].as_array().unwrap().iter();
    rows.find(|row| row["name"] == name).unwrap_or_else(|| panic!("no {name} in {verdict:#}"))
}

/// Returns the last line of a run's standard output, where a verdict says PASS or FAIL.
pub fn last_line(run: Assert) -> String {
    String::from_utf8_lossy(&run.get_output().stdout).lines().last().unwrap_or_default().to_owned()
}
