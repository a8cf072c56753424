//! Tests `relight verify`, and the options that it shares with `relight sim`.

mod stages;
mod troubleshooting;

use std::collections::BTreeMap;
use std::path::Path;

use predicates::str::contains;
use serde_json::Value;

use crate::relight;

const SMALL_PANEL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/sim/verify/tests/panel.toml");

fn sim(folder: &Path, arguments: &[&str]) -> assert_cmd::assert::Assert {
    let common = ["sim", "--minimal", "--pattern", "address", "--panel", SMALL_PANEL];
    relight().current_dir(folder).args(common).args(arguments).assert()
}

#[test]
fn a_folder_without_a_sound_report_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let verify = || relight().arg("verify").arg(folder.path()).arg("--json").assert().code(1);
    verify().stdout("").stderr(contains("report.json is missing"));
    std::fs::write(folder.path().join("report.json"), "{\"format\": 1, \"mo").unwrap();
    verify().stdout("").stderr(contains("report.json is damaged"));
}

#[test]
fn an_unknown_expectation_lists_the_patterns() {
    relight().args(["verify", "--expect", "tartan"]).assert().code(1).stderr(contains("test-card"));
}

#[test]
fn a_failed_verdict_exits_1_with_its_cause_and_still_writes_its_files() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = ["--miswire", "invert:lvds1_d0", "--json", "--png", "a.png", "--vcd", "a.vcd"];
    let run = sim(folder.path(), &arguments).code(1).stderr(contains("pair lvds1_d0 is inverted"));
    let verdict: Value = serde_json::from_slice(&run.get_output().stdout).unwrap();
    assert_eq!(verdict["passed"], false);
    assert!(std::fs::read(folder.path().join("a.png")).unwrap().starts_with(b"\x89PNG"));
    assert!(std::fs::read_to_string(folder.path().join("a.vcd")).unwrap().contains("lvds1_clk_n"));
}

#[test]
fn another_panel_rejects_a_signal_of_the_wrong_size() {
    sim(Path::new("."), &["--as-panel", "b156hw03"])
        .code(1)
        .stderr(contains("B156HW03 rejects"))
        .stderr(contains("active width of 320 px"));
}

#[test]
fn an_output_never_replaces_a_file_of_another_kind() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("notes"), "mine").unwrap();
    for (arguments, cause) in [
        (&["--png", "notes"][..], "something other than a PNG"),
        (&["--vcd", "notes"], "something other than a VCD"),
        (&["--png", "same", "--vcd", "./same"], "another output"),
        (&["--png", "."], "is a folder"),
        (&["--png", "none/a.png"], "cannot write"),
    ] {
        sim(folder.path(), arguments).code(1).stderr(contains(cause));
    }
    assert_eq!(files(folder.path()), [("notes".into(), b"mine".to_vec())].into());
}

fn files(folder: &Path) -> BTreeMap<std::ffi::OsString, Vec<u8>> {
    let entries = folder.read_dir().unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.file_name(), std::fs::read(entry.path()).unwrap())).collect()
}

/// Builds and verifies a panel's default design, and returns the measured value of each check that
/// `relight verify` reports, by its name.
fn verified(panel: &str, options: &[&str]) -> BTreeMap<String, String> {
    let folder = tempfile::Builder::new().prefix("é b").tempdir().unwrap();
    relight().args(["build", "--panel", panel, "--out"]).arg(folder.path()).assert().success();
    let before = files(folder.path());
    let run =
        relight().args(["verify", "--json"]).args(options).arg(folder.path()).assert().success();
    assert!(files(folder.path()) == before, "verify changed the build's folder");
    let verdict: Value = serde_json::from_slice(&run.get_output().stdout).unwrap();
    assert_eq!(verdict["passed"], true);
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let rows = verdict["rows"].as_array().unwrap().iter();
    rows.map(|row| (text(&row["name"]), text(&row["measured"]))).collect()
}

#[test]
#[ignore = "needs the FPGA tools"]
fn the_b156hw01_shows_every_frame_until_its_backlight_is_on() {
    let measured = verified("b156hw01", &["--every-frame"]);
    // The datasheet's 220 ms from video to backlight enable are 13 frames.
    let frames: u64 = measured["whole frames"].parse().unwrap();
    assert!(frames >= 13);
    assert_eq!(measured["pixels"], format!("0 of {} wrong", frames * 1920 * 1080));
}

#[test]
#[ignore = "needs the FPGA tools"]
fn the_b156hw03_passes() {
    assert_eq!(verified("b156hw03", &["--quick"])["pixels"], "0 of 2073600 wrong");
}

#[test]
#[ignore = "needs the FPGA tools"]
fn the_b101ew05_passes_as_a_routed_netlist() {
    assert_eq!(verified("b101ew05", &["--netlist"])["pixels"], "0 of 1024000 wrong");
}
