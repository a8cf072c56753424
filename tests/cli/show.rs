//! Tests of `relight show` and `relight panels`.

use std::fs;

use predicates::prelude::*;
use predicates::str::contains;
use serde_json::{Value, json};

use super::relight;

const EDID: &str = "tests/panels/edid/b156hw03.bin";

fn shown(panel: &str, input: &str) -> Value {
    let run = relight().args(["show", panel, "--json"]).write_stdin(input).assert().success();
    serde_json::from_slice(&run.get_output().stdout).unwrap()
}

#[test]
fn panels_lists_each_built_in_with_its_link() {
    let listed = contains("b156hw01").and(contains("1280x800")).and(contains("LVDS, 2 channels"));
    relight().arg("panels").assert().success().stdout(listed);
}

#[test]
fn json_counts_the_whole_picture() {
    let panel = shown("B156hw01", "");
    let timing = &panel["timings"][0];
    let keys = ["pixel_clock_hz", "h_active", "h_front", "h_sync", "h_back", "v_active", "v_back"];
    assert_eq!(
        json!(keys.map(|key| &timing[key])),
        json!([142_400_000, 1920, 108, 48, 24, 1080, 30])
    );
    assert!((timing["refresh_hz"].as_f64().unwrap() - 60.008).abs() < 0.001);
    assert_eq!(panel["name"], "B156HW01");
}

#[test]
fn the_summary_gives_timing_limits_and_power() {
    let expected = contains("1280 + front 8 + sync 10 + back 166 = 1464")
        .and(contains("min 64, typ 68.93, max 85 MHz"))
        .and(contains("min 500 ms"));
    relight().args(["show", "b101ew05"]).assert().success().stdout(expected);
}

#[test]
fn printed_toml_reads_back_from_standard_input() {
    let toml = relight().args(["show", EDID, "--toml"]).output().unwrap().stdout;
    assert_eq!(shown("-", str::from_utf8(&toml).unwrap()), shown(EDID, ""));
}

#[test]
fn out_replaces_only_a_panel_file_and_only_when_forced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mon écran.toml");
    let out = path.to_str().unwrap();
    let save =
        |panel, more: &[&str]| relight().args(["show", panel, "--out", out]).args(more).assert();

    save(EDID, &[]).success();
    save("b101ew05", &[]).failure().stderr(contains("--force"));
    save(out, &["--force"]).failure().stderr(contains("is an input"));
    assert_eq!(shown(out, ""), shown(EDID, ""));
    save("b101ew05", &["--force"]).success();
    assert_eq!(shown(out, "")["name"], "B101EW05");

    fs::write(&path, "my notes").unwrap();
    save(EDID, &["--force"]).failure().stderr(contains("other than a panel file"));
    assert_eq!(fs::read_to_string(&path).unwrap(), "my notes");
}

#[test]
fn display_chooses_among_several() {
    let both =
        [EDID, "tests/panels/edid/b101ew05.bin"].map(|path| fs::read(path).unwrap()).concat();
    let show =
        |more: &[&str]| relight().args(["show", "-"]).args(more).write_stdin(&*both).assert();
    show(&[]).code(1).stdout("").stderr(contains("1: AUO B101EW05").and(contains("--display")));
    show(&["--display", "1"]).success().stdout(contains("1280x800"));
}

#[test]
fn a_name_cannot_steer_the_terminal() {
    let name = "a\u{1b}[2J\u{9b}\u{202e}";
    let modeline = format!("Modeline \"{name}\" 65 1024 1048 1184 1344 768 771 777 806");
    assert_eq!(shown("-", &modeline)["name"], name);
    for form in [&[][..], &["--json"], &["--toml"], &["--display", "1"]] {
        let run =
            relight().args(["show", "-"]).args(form).write_stdin(&*modeline).output().unwrap();
        let printed = String::from_utf8([run.stdout, run.stderr].concat()).unwrap();
        assert!(printed.contains("[2J") && !printed.contains(['\u{1b}', '\u{9b}', '\u{202e}']));
    }
}

#[test]
fn a_mistyped_name_a_folder_and_a_huge_file_are_explained() {
    let folder = tempfile::tempdir().unwrap();
    let huge = folder.path().join("huge.log");
    fs::File::create(&huge).unwrap().set_len((32 << 20) + 1).unwrap();
    for (panel, expected) in [
        ("b101ew5", "if you meant b101ew05"),
        (folder.path().to_str().unwrap(), "cannot read"),
        (huge.to_str().unwrap(), "32 MiB"),
    ] {
        relight().args(["show", panel]).assert().code(1).stderr(contains(expected));
    }
}

#[test]
fn the_levels_of_the_backlights_inputs_are_shown() {
    assert_eq!(shown("b156hw03", "")["logic"]["high_v"]["min"], 3.0);
    relight().args(["show", "b156hw03"]).assert().success().stdout(contains("logic high"));
}
