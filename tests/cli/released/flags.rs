//! Every flag of an earlier release still takes the values that it took.

use std::collections::BTreeSet;

use assert_cmd::Command;

use super::{read, stored};
use crate::relight;

/// Returns whether a subcommand, or the `synth` program, accepts these words. Clap parses all that
/// comes before `--help`, and then runs nothing.
fn parses(subcommand: &str, words: &[&str]) -> bool {
    let mut command = Command::new(env!("CARGO_BIN_EXE_synth"));
    if subcommand != "synth" {
        command = relight();
        command.arg(subcommand);
    }
    command.args(words).arg("--help").ok().is_ok()
}

#[test]
fn every_flag_takes_the_values_that_it_took() {
    let files: Vec<String> = stored("flags.txt").iter().map(|path| read(path)).collect();
    // A use that several releases share is tried once.
    let mut uses = BTreeSet::new();
    for line in files.iter().flat_map(|file| file.lines()) {
        let words: Vec<&str> = line.split(' ').collect();
        let (subcommand, flag, values) = (words[0], words[1], &words[2..]);
        uses.extend(values.is_empty().then(|| (subcommand, vec![flag])));
        uses.extend(values.iter().map(|&value| (subcommand, vec![flag, value])));
    }
    for (subcommand, words) in uses {
        assert!(parses(subcommand, &words), "{subcommand} {}", words.join(" "));
    }
    assert!(!parses("plan", &["--no-such-flag"]));
    assert!(!parses("plan", &["--mapping", "no-such-value"]));
    assert!(!parses("ctl", &["pattern", "no-such-pattern"]));
}
