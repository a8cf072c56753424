//! A panel and a board that are quick to simulate, in a folder of their own.

use std::fs;
use std::path::PathBuf;

use assert_cmd::assert::Assert;
use serde_json::Value;

const PANEL: &str = include_str!("../../sim/verify/tests/panel.toml");
const BOARD: &str = include_str!("../../sim/verify/tests/board.toml");

/// Holds `panel.toml`, which has two channels and jeida-18, and `board.toml`.
pub struct Small(tempfile::TempDir);

impl Small {
    /// The board has no button, so a run ends without the second that a long press takes.
    pub fn new() -> Self {
        let small = Self(tempfile::tempdir().unwrap());
        let board: Vec<&str> = BOARD.lines().filter(|line| !line.starts_with("button")).collect();
        small.write("board.toml", board.join("\n"));
        small.write("panel.toml", PANEL);
        small
    }

    /// With one piece of the panel's file replaced.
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

    /// `words` are split at spaces.
    pub fn run(&self, words: &str) -> Assert {
        crate::relight().current_dir(self.0.path()).args(words.split_whitespace()).assert()
    }

    pub fn sim(&self, options: &str) -> Assert {
        self.run(&format!("{SIM} {options}"))
    }

    /// Runs `script` in a shell, where `$RELIGHT` is the program.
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

/// The row of a verdict that has this name.
#[track_caller]
pub fn row<'a>(verdict: &'a Value, name: &str) -> &'a Value {
    let mut rows = verdict["rows"].as_array().unwrap().iter();
    rows.find(|row| row["name"] == name).unwrap_or_else(|| panic!("no {name} in {verdict:#}"))
}

/// Returns the line in which a verdict says PASS or FAIL.
pub fn last_line(run: Assert) -> String {
    String::from_utf8_lossy(&run.get_output().stdout).lines().last().unwrap_or_default().to_owned()
}
