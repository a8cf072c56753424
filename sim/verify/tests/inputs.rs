//! Tests the damaged and unsuitable folders that `verify` refuses before any tool runs.

use serde_json::{Value, json};

use super::{refusal, small_plan};
use crate::base::Image;
use crate::plan::record::PlanRecord;
use crate::sim::netlist::Choice;
use crate::sim::verify::Verification;

/// Returns a mock FPGA build folder that has only the start of a bitstream, and a JSON build report
/// to which `change` has been applied.
fn folder(change: impl FnOnce(&mut Value)) -> tempfile::TempDir {
    let plan = small_plan();
    let mut report = json!(PlanRecord::new(&plan));
    let pins = plan.board.pins.iter().map(|(role, pin)| (role.to_string(), json!(pin.ball)));
    let rest = json!({
        "format": 1, "panel": plan.panel, "timing": 0, "content": {"pattern": "bars"},
        "pins": Value::Object(pins.collect()), "cells": {"logic": 1, "ram": 0},
        "tools": {}, "clocks": [],
        "board": {
            "name": "small", "family": "ice40", "device": "hx1k", "package": "tq144",
            "oscillator_hz": 12e6,
        },
    });
    report.as_object_mut().unwrap().extend(rest.as_object().unwrap().clone());
    change(&mut report);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("report.json"), report.to_string()).unwrap();
    std::fs::write(folder.path().join("top.bin"), [0xff, 0, 0, 0xff, 0x7e, 0xaa, 0x99, 0x7e])
        .unwrap();
    folder
}

#[test]
fn each_impossible_claim_in_a_report_is_named() {
    assert!(Verification::open(folder(|_| ()).path(), None, Choice::default()).is_ok());
    for (key, value, cause) in [
        ("/mode/h_active", json!(0), "`mode.h_*`"),
        ("/mode/v_back", json!(u32::MAX), "`mode.v_*`"),
        ("/mode/v_active", json!(81), "differ in the picture's size"),
        ("/mode/pixel_clock_hz", json!(0), "`mode.pixel_clock_hz`"),
        ("/mode/de_polarity", json!("up"), "`mode.de_polarity`"),
        ("/pins/clock", json!("21\nset_io x 3"), "not a ball"),
        ("/pins/clock", json!("1"), "ball 1 to both"),
        ("/pins", json!({}), "`pins` lacks clock"),
        ("/board/package", json!("-x"), "not a package"),
        ("/board/family", json!("artix"), "artix"),
        ("/content", json!({"pattern": "tartan"}), "unknown pattern, tartan"),
        ("/content", json!({"picture": "expected.png"}), "expected.png"),
        ("/content", json!(null), "--expect"),
    ] {
        let error = refusal(folder(|report| *report.pointer_mut(key).unwrap() = value).path());
        assert!(error.contains(cause), "{key}: {error}");
    }
}

#[test]
fn a_file_that_is_no_bitstream_is_refused() {
    let folder = folder(|_| ());
    let bitstream = folder.path().join("top.bin");
    for (bytes, cause) in [("", "it is empty"), ("module top;", "not an iCE40 bitstream")] {
        std::fs::write(&bitstream, bytes).unwrap();
        assert!(refusal(folder.path()).contains(cause));
    }
    std::fs::remove_file(bitstream).unwrap();
    assert!(refusal(folder.path()).contains("top.bin is missing"));
}

#[test]
fn own_pixels_are_expected_in_the_first_frame_and_must_fit_the_panel() {
    let folder = folder(|report| report["content"] = json!({"picture": "expected.png"}));
    let png = folder.path().join("expected.png");
    Image::black(320, 81, 8).write_png(&png).unwrap();
    assert!(refusal(folder.path()).contains("it is 320x81; the panel shows 320x80"));

    Image::from_fn(320, 80, 8, |_, _| [255, 128, 3]).write_png(&png).unwrap();
    let Verification { setup, inputs, .. } =
        Verification::open(folder.path(), None, Choice::default()).unwrap();

    assert_eq!((setup.expected.unwrap()(0).pixel(5, 5), setup.known_frames), ([63, 32, 0], 1));
    assert!(inputs.contains(&png));
}
