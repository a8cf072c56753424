//! Tests of `--version` and of the shell completions.

use assert_cmd::Command;
use predicates::str::contains;

use crate::relight;

#[test]
fn both_programs_give_their_version() {
    let version = env!("CARGO_PKG_VERSION");
    relight().arg("--version").assert().success().stdout(format!("relight {version}\n"));
    let mut synth = Command::new(env!("CARGO_BIN_EXE_synth"));
    synth.arg("--version").assert().success().stdout(format!("synth {version}\n"));
}

#[test]
fn completions_offer_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        relight().args(["completions", shell]).assert().success().stdout(contains("miswire"));
    }
    relight()
        .args(["completions", "bash", "--synth"])
        .assert()
        .success()
        .stdout(contains("_synth()"));
}
