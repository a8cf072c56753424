//! Tests of which panels a USB 2 port, with its 500 mA, may power.

use super::{assert_line, has_line, notes, parts, warnings, wire, wiring, xga_with};

#[test]
fn a_2_watt_panel_gets_a_supply_of_its_own_and_the_figures_why() {
    for panel in ["b156hw01", "b156hw03"] {
        let wiring = wiring(&["--panel", panel]);
        let words = ["USB cannot feed vdd", "470 mA", "620 mA", "500 mA", "3.3 V supply"];
        assert_line(&warnings(&wiring), &words);
        assert_eq!(wire(&wiring, "vdd")["source"], "3.3 V supply");
        assert_line(&parts(&wiring), &["3.3 V supply for vdd, 1 A"]);
    }
}

#[test]
fn a_small_panel_is_fed_from_the_board() {
    let wiring = wiring(&["--panel", "b101ew05"]);
    assert_line(&notes(&wiring), &["USB can feed vdd", "310 mA", "500 mA"]);
    assert_eq!(wire(&wiring, "vdd")["header"], "A7");
    assert!(!has_line(&parts(&wiring), &["supply for vdd"]));
}

#[test]
fn a_panel_of_unknown_current_is_not_fed_from_the_board() {
    let (wiring, _) = xga_with("[[supply]]\nname = 'vdd'\nvolts = 3.3");
    assert!(wire(&wiring, "vdd")["header"].is_null());
    assert_line(&notes(&wiring), &["not from USB", "500 mA"]);
}

#[test]
fn every_supply_counts_against_the_port() {
    // 0.79 A at 3.3 V, 1.08 A at 5 V and 19.8 W.
    let wiring = wiring(&["--panel", "b160hw02"]);
    assert_line(&notes(&wiring), &["not from USB", "2.5 W", "27.8 W"]);
    assert_line(&parts(&wiring), &["12 V supply for vled, 3 A"]);
}
