//! Tests of model numbers that resemble those of the built-in panels: other revisions, other models
//! and typing slips.

use predicates::prelude::*;
use predicates::str::contains;

use super::assert_noted;
use crate::relight;
use crate::small::json;

#[test]
fn another_revision_gets_a_warning_and_no_pins() {
    for label in ["B156HW01 V.7", "B101EW05 V1", "B156HAN04.1", "B156HAN04", "B160HW02 V.1"] {
        let run = relight().args(["wiring", "--json", "--panel", label]).assert().success();
        let wiring = json(run.stderr(contains("warning: you")));
        let first = wiring["notes"][0].as_str().unwrap();
        assert!(first.starts_with("Warning: ") && first.contains("revision"), "{first}");
        assert!(wiring["wires"].as_array().unwrap().iter().all(|it| it["panel_pin"].is_null()));
        assert_noted(&wiring, "tell LVDS from eDP with a meter");
    }
    relight().args(["wiring", "--panel", "B156HW01 V.2"]).assert().stdout(contains("I-PEX 20455"));
}

#[test]
fn a_revision_that_is_known_to_be_another_panel_is_refused() {
    for label in ["B156HAN04.2", "B156HAN04.3", "auo b156han04.5"] {
        let refusal = contains("is not built in").and(contains("give its EDID"));
        relight().args(["wiring", "--panel", label]).assert().code(1).stdout("").stderr(refusal);
    }
}

#[test]
fn a_saved_file_keeps_the_warning_about_its_revision() {
    let saved = relight().args(["show", "--toml", "B156HW01 V.7"]).output().unwrap().stdout;
    let earlier = "remarks = [\"Your B156HW01 is revision 7. Pins and supplies may differ.\"]\n"
        .to_owned()
        + include_str!("../../../src/panel/built_in/b156hw01.toml");
    for file in [saved, earlier.into()] {
        let notes = &super::plan(file)["notes"];
        assert!(notes[0].as_str().unwrap().to_lowercase().starts_with("warning: your b156hw01"));
    }
}

#[test]
fn only_a_slip_of_the_keyboard_gets_a_suggestion() {
    let refusal = |word| relight().args(["show", word]).assert().code(1);
    for model in [
        "B156XTN04.3",
        "B156HAN02.4",
        "B156HAN01",
        "B156XW01",
        "B156HW02",
        "B156HW02 V1",
        "B173HW01",
        "B101AW03",
        "B101EW02",
        "B140HAN04.4",
        "G156HW01",
        "B156HW2",
        "B156HAN04-5",
        "B156HTN04.4",
    ] {
        refusal(model).stderr(contains("you meant").not());
    }
    for (slip, meant) in [
        ("b156wh01", "b156hw01"),
        ("b156hwo3", "b156hw03"),
        ("b16hw02", "b160hw02"),
        ("b156han044", "b156han04.4"),
        ("b156hn04.4", "b156han04.4"),
    ] {
        refusal(slip).stderr(contains(format!("if you meant {meant}")));
    }
}
