//! Tests of the choice of load switches. The ratings and capacitors are from TI's data sheets
//! SLVSD76C and SLVSDH0C.

use predicates::str::contains;

use super::{assert_line, drawn, has_line, notes, parts, warnings, wire, wires, wiring, xga_with};
use crate::relight;

/// A load switch as the parts list names it: its part number, highest voltage and highest current.
const TPS22918: [&str; 3] = ["TPS22918DBVR", "5.5 V", "2 A"];
const TPS22810_DBV: [&str; 3] = ["TPS22810DBVR", "18 V", "2 A"];
const TPS22810_DRV: [&str; 3] = ["TPS22810DRVR", "18 V", "3 A"];

/// Returns the wiring and drawing of a panel whose supply `name` has the TOML `keys`. Its other
/// supply is at 48 V, which no switch fits, so any part that is named is for `name`.
fn only_supply(name: &str, keys: &str) -> (serde_json::Value, String) {
    let other = if name == "vdd" { "vled" } else { "vdd" };
    xga_with(&format!(
        "[[supply]]\nname = '{other}'\nvolts = 48\n[[supply]]\nname = '{name}'\n{keys}"
    ))
}

#[test]
fn each_switch_has_a_part_number_its_ratings_and_a_timing_capacitor() {
    let vdd = ("vdd", "3.3 V", TPS22918, "1 nF");
    let vled = ("vled", "12 V", TPS22810_DBV, "10 nF");
    // 19.8 W at 8 V is 2.5 A.
    let b160 = [vdd, ("vdd5", "5 V", TPS22918, "680 pF"), ("vled", "12 V", TPS22810_DRV, "10 nF")];
    for (panel, switches) in [
        ("b156hw01", &[vdd, vled][..]),
        ("b156hw03", &[vdd, vled]),
        ("b101ew05", &[vdd, vled]),
        ("b156han04.4", &[vdd, vled]),
        ("b160hw02", &b160),
    ] {
        let (wiring, drawing) = drawn(panel);
        let parts = parts(&wiring);
        for (rail, volts, [number, most_volts, amps], capacitor) in switches {
            assert_line(&parts, &[number, &format!("for {rail} at {volts}"), most_volts, amps]);
            assert_line(
                &parts,
                &[&format!("1 x {capacitor}"), &format!("{rail} switch"), "typical"],
            );
            assert!(drawing.contains(&format!("{rail}: {number}, timing capacitor {capacitor}")));
        }
        assert_line(&parts, &[&format!("{} x 10 kΩ", switches.len()), "in series"]);
        assert_line(&warnings(&wiring), &["TPS22810", "18 V", "21 V", "not for a 19 V"]);
    }
    let text = relight().arg("wiring").assert().success();
    text.stdout(contains("TPS22810DBVR")).stdout(contains("1 IN, 2 GND, 3 ON, 4 CT, 5 QOD, 6 OUT"));
}

#[test]
fn each_pull_down_comes_before_its_series_resistor() {
    let wiring = wiring(&[]);
    for (role, series) in [
        ("panel_vdd_en", "10 kΩ"),
        ("backlight_supply_en", "10 kΩ"),
        ("backlight_pwm", "1 kΩ"),
        ("backlight_en", "1 kΩ"),
    ] {
        let parts = wire(&wiring, role)["parts"].as_str().unwrap();
        assert!(parts.starts_with(&format!("2.2 kΩ to ground, then {series}")), "{parts}");
    }
}

#[test]
fn two_switches_on_one_enable_share_its_pull_down() {
    let wiring = wiring(&["--panel", "b160hw02"]);
    let enables = wires(&wiring).iter().filter(|wire| wire["role"] == "panel_vdd_en");
    let pulled: Vec<bool> =
        enables.map(|wire| wire["parts"].to_string().contains("2.2 kΩ")).collect();
    assert_eq!(pulled, [true, false]);
    // Four enables, `stereo_lr` and the AUX transceiver's DE.
    assert_line(&parts(&wiring), &["6 x 2.2 kΩ"]);
    assert!(wiring["supplies"][2].as_str().unwrap().contains("2475 mA at 8 V"));
}

#[test]
fn a_switch_is_chosen_for_the_voltage_and_the_current_at_its_lowest() {
    for (rail, keys, [number, ..]) in [
        ("vdd", "volts = 1.8", TPS22918),
        ("vdd", "volts = 5\nmax_milliamps = 2000", TPS22918),
        ("vdd", "volts = 5.5", TPS22810_DBV),
        ("vdd", "volts = 12", TPS22810_DBV),
        ("vdd", "volts = 3.3\nmax_milliamps = 2001", TPS22810_DRV),
        ("vdd", "volts = 3.3\ninrush_milliamps = 3000", TPS22810_DRV),
        ("vled", "volts = 12\nmax_watts = 15", TPS22810_DBV),
        ("vled", "volts = { min = 6, max = 21 }\nmax_watts = 15", TPS22810_DRV),
        (
            "vled",
            "volts = { min = 6, typ = 12 }\nmax_watts = 15\nmax_milliamps = 1250",
            TPS22810_DRV,
        ),
    ] {
        assert_line(&parts(&only_supply(rail, keys).0), &[number, &format!("for {rail} at")]);
    }
}

#[test]
fn no_part_is_named_outside_its_ratings() {
    for (rail, keys) in [
        ("vled", "volts = 19"),
        ("vled", "volts = 18"),
        ("vled", "volts = { min = 20 }"),
        ("vled", "volts = { min = 6, typ = 12 }\nmax_watts = 19"),
        ("vled", "max_watts = 40"),
        ("vdd", "volts = 3.3\nmax_milliamps = 3001"),
        ("vdd", "volts = 1.8\nmax_milliamps = 2500"),
        ("vdd", "volts = 0\nmax_watts = 1"),
        ("vdd", "volts = 3.3\n[power_ms]\nvdd_rise = { max = 0 }"),
        ("vdd", "volts = 3.3\n[power_ms]\nvdd_rise = { min = 5000 }"),
    ] {
        let (wiring, drawing) = only_supply(rail, keys);
        assert_line(&warnings(&wiring), &[&format!("no listed switch fits {rail}")]);
        let all = format!("{wiring}{drawing}");
        for word in ["TPS", "AO3401A", "NaN", "inf "] {
            assert!(!all.contains(word), "{word} for {keys}");
        }
    }
    assert_line(
        &parts(&only_supply("vled", "volts = 24\nmax_watts = 48").0),
        &["vled", "at least 26 V", "2 A"],
    );
}

#[test]
fn the_timing_capacitor_follows_the_panels_rise_time() {
    let (wiring, _) =
        only_supply("vdd", "volts = 3.3\n[power_ms]\nvdd_rise = { min = 5, max = 7 }");
    // (0.55 x 3300 + 30) µs per volt.
    assert_line(&parts(&wiring), &["3.3 nF", "6.1 ms"]);
}

#[test]
fn a_switch_that_discharges_the_logic_slowly_comes_with_a_warning() {
    let (wiring, drawing) = only_supply("vdd", "volts = 12");
    assert_line(&warnings(&wiring), &["10 ms", "11 µF"]);
    assert!(!drawing.contains("discrete"), "the 12 V circuit takes 67 ms to fall");
}

#[test]
fn an_unknown_panel_is_told_what_its_switches_assume() {
    let (wiring, _) = xga_with("");
    assert_line(&parts(&wiring), &["TPS22918DBVR", "vdd if that is 3.3 V", "5.5 V"]);
    assert_line(&parts(&wiring), &["TPS22810DBVR", "vled if that is 12 V", "18 V"]);
    for rail in ["vdd", "vled"] {
        assert_line(&warnings(&wiring), &[&format!("voltage of {rail} is not known")]);
    }
    assert_line(&warnings(&wiring), &["TPS22810", "not for a 19 V"]);
    assert!(!has_line(&warnings(&super::wiring(&[])), &["not known"]));
}

#[test]
fn the_discrete_switch_is_listed_and_drawn_with_each_rails_values() {
    let (wiring, drawing) = drawn("b156hw01");
    let both = ["Q1 AO3401A", "Q2 BSS138", "Q3 BSS138", "R3 47 kΩ", "D1 1N4148"];
    for own in [
        ["for vdd", "R1 100 kΩ", "R2 4.7 kΩ", "R4 47 Ω", "C1 330 nF"],
        ["for vled", "R1 10 kΩ", "R2 10 kΩ", "R4 1 kΩ", "C1 220 nF"],
    ] {
        assert_line(&notes(&wiring), &[own, both].concat());
    }
    for word in ["Each switch", "discrete switch", "AO3401A", "330 nF", "220 nF"] {
        assert!(drawing.contains(word), "{word}");
    }
}

#[test]
fn a_supplys_name_stays_text_in_the_drawing() {
    let (_, drawing) = xga_with("[[supply]]\nname = '<a>&'\nvolts = 5");
    assert!(drawing.contains("<a>&: TPS22918DBVR"));
}
