//! Tests of the wiring's notes on the logic levels of the backlight's PWM and enable inputs.

use super::{assert_line, drawn, has_line, notes, warnings, wiring, xga_with};
use crate::relight;

#[test]
fn each_built_in_panel_states_the_levels_of_its_datasheet() {
    // From section 5.2.2 of each datasheet: the lowest and highest high level, and the highest low
    // level.
    for (panel, levels) in [
        ("b156hw01", [2.5, 5.5, 0.8]),
        ("b156hw03", [3.0, 5.5, 0.8]),
        ("b101ew05", [2.5, 5.5, 0.8]),
        ("b156han04.4", [2.5, 5.5, 0.5]),
        ("b160hw02", [2.1, 3.6, 0.5]),
    ] {
        let run = relight().args(["show", panel, "--toml"]).assert().success();
        let file: serde_json::Value = toml::from_slice(&run.get_output().stdout).unwrap();
        let (high, low) = (&file["logic"]["high_v"], &file["logic"]["low_v"]);
        let found = [&high["min"], &high["max"], &low["max"]].map(|volts| volts.as_f64());
        assert_eq!(found, levels.map(Some), "{panel}");
        let warns = has_line(&warnings(&wiring(&["--panel", panel])), &["PWM and enable"]);
        assert_eq!(warns, panel == "b156hw03", "{panel}");
    }
}

#[test]
fn the_b156hw03_needs_more_than_the_fpga_guarantees() {
    let (wiring, drawing) = drawn("b156hw03");
    assert_line(&warnings(&wiring), &["need 3.0 V", "only 2.9 V"]);
    assert!(drawing.contains("need 3.0 V"));
}

#[test]
fn levels_that_3v3_logic_cannot_meet_are_warned_of() {
    for (levels, words) in [
        ("high_v = { min = 3.5 }", ["need 3.5 V", "level shifter"]),
        ("high_v = { min = 1.2, max = 1.98 }", ["at most 1.98 V", "level shifter"]),
        ("high_v = 1.8", ["1.8 V logic", "level shifter"]),
        ("high_v = 5", ["5.0 V logic", "level shifter"]),
        ("low_v = { max = 0.2 }", ["0.2 V", "0.28 V"]),
    ] {
        assert_line(&warnings(&xga_with(&format!("[logic]\n{levels}")).0), &words);
    }
}

#[test]
fn unknown_levels_are_left_to_the_user_to_check() {
    assert_line(&notes(&xga_with("").0), &["Check in the datasheet", "3.3 V logic"]);
}
