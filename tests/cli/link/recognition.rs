//! Tests that a built-in panel is recognised when it is given as its EDID.

use predicates::str::contains;
use serde_json::{Value, json as value};

use super::{altered, assert_noted, plan, with};
use crate::small::json;

/// Returns the EDID that is printed in a panel's datasheet.
fn edid(panel: &str) -> Vec<u8> {
    std::fs::read(format!("tests/panels/edid/{panel}.bin")).unwrap()
}

fn shown(file: impl AsRef<[u8]>) -> Value {
    json(with(file).run("show file --json").success())
}

#[test]
fn each_datasheets_edid_is_planned_and_wired_as_its_built_in_panel() {
    for panel in ["b156hw01", "b156hw03", "b101ew05", "b156han04.4", "b160hw02"] {
        let folder = with(edid(panel));
        folder.run("show file --out saved.toml").success();
        for (command, keys) in [
            ("plan", ["mode", "power_ms", "backlight"]),
            ("wiring", ["wires", "supplies", "notes"]),
        ] {
            // The B160HW02's EDID prefers another of the datasheet's modes.
            let rate = if panel == "b160hw02" { "--refresh 120" } else { "" };
            let run = |given| {
                json(folder.run(&format!("{command} --json --panel {given} {rate}")).success())
            };
            let [by_name, by_edid, saved] = [panel, "file", "saved.toml"].map(run);
            for key in keys {
                assert_eq!([&by_edid[key], &saved[key]], [&by_name[key]; 2], "{panel} {key}");
            }
        }
        assert_noted(&plan(edid(panel)), &format!("its EDID is that of the built-in {panel}"));
    }
}

#[test]
fn the_datasheets_pwm_supply_and_levels_apply() {
    let pwm = plan(edid("b160hw02"))["backlight"]["pwm_hz"].as_f64().unwrap();
    assert!((20e3..=24e3).contains(&pwm), "{pwm}");
    with(edid("b160hw02")).run("wiring --panel file").success().stdout(contains("vdd5: 5 V"));
    with(edid("b156hw03")).run("wiring --panel file").success().stdout(contains("need 3.0 V"));
    with(edid("b156hw01"))
        .run("plan --panel file --refresh 45")
        .code(1)
        .stderr(contains("at least 50"));
    let on_both = json(with(edid("b156hw01")).run("plan --json --panel file --board ecp5-5g-evn"));
    assert_eq!(on_both["link"]["kind"], "lvds");
}

#[test]
fn show_keeps_the_edids_name_and_timings() {
    let panel = shown(edid("b160hw02"));
    let rate = |timing: &Value| timing["refresh_hz"].as_f64().unwrap().round();
    let rates: Vec<f64> = panel["timings"].as_array().unwrap().iter().map(rate).collect();
    assert_eq!(
        (&panel["name"], rates),
        (&value!("B160HW02 V00A"), vec![75.0, 120.0, 100.0, 96.0, 60.0])
    );
}

#[test]
fn a_serial_number_or_another_notation_changes_nothing() {
    let known = edid("b101ew05");
    let hex: String = known.iter().map(|byte| format!("{byte:02x} ")).collect();
    let decoded = "DTD 1:  1280x800   60.190395 Hz  16:10    48.634 kHz     71.200000 MHz\n\
                   Hfront    8 Hsync  10 Hback  166 Hpol N\nVfront    3 Vsync   1 Vback    4 Vpol N\n\
                   Alphanumeric Data String: 'AUO'\nAlphanumeric Data String: 'B101EW05 V3 '";
    for file in [altered(&known, 12, &[1, 2, 3, 4, 30, 22]), hex.into(), decoded.into()] {
        assert_eq!(shown(file)["connector"]["part"], "JAE HD1S040HA1");
    }
}

#[test]
fn an_edid_that_differs_in_code_model_timing_or_link_is_not_taken_for_it() {
    let known = edid("b101ew05");
    for (at, bytes) in [
        (10, &[0xd5][..]),
        (113, b"B101EW06"),
        (123, b"1"),
        (124, b"1"),
        (54, &[0xd1]),
        (20, &[0x95]),
        (20, &[0xa0]),
    ] {
        let panel = shown(altered(&known, at, bytes));
        assert_eq!([&panel["connector"], &panel["supplies"]], [&Value::Null, &value!([])], "{at}");
    }
}

#[test]
fn an_edp_output_does_not_make_a_recognised_lvds_panel_edp_but_casts_doubt() {
    let hex: String = edid("b101ew05").iter().map(|byte| format!("{byte:02x}")).collect();
    let plan = plan(format!("eDP-1 connected\n\tEDID:\n{hex}"));
    assert_eq!(plan["link"]["kind"], "lvds");
    assert_noted(&plan, "Warning: this may not be LVDS after all");
}
