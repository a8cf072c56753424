//! Tests of `relight sim`: whole frames through the serialiser, compared with the datasheets'
//! timing tables.

use std::ops::RangeInclusive;

use predicates::str::contains;
use serde_json::Value;

use crate::relight;

/// A panel's timing table as its datasheet prints it. The clock and the horizontal total are those
/// of one LVDS channel.
struct Datasheet {
    panel: &'static str,
    channels: f64,
    size: [u32; 2],
    clock_mhz: RangeInclusive<f64>,
    h_total: RangeInclusive<f64>,
    v_total: RangeInclusive<f64>,
}

const NO_MAXIMUM: f64 = f64::INFINITY;

fn assert_lights(sheet: Datasheet) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("seen.png");
    let arguments =
        ["sim", "--panel", sheet.panel, "--minimal", "--pattern", "address", "--json", "--png"];
    let output = relight().args(arguments).arg(&path).assert().success();
    let verdict: Value = serde_json::from_slice(&output.get_output().stdout).unwrap();
    let rows = verdict["rows"].as_array().unwrap();
    assert!(rows.iter().all(|row| row["verdict"] == "pass"), "{verdict:#}");
    let value = |name: &str| {
        rows.iter().find(|row| row["name"] == name).unwrap()["value"].as_f64().unwrap()
    };

    assert!(sheet.clock_mhz.contains(&(value("pixel clock") / 1e6 / sheet.channels)));
    assert!(sheet.h_total.contains(&(value("horizontal total") / sheet.channels)));
    assert!(sheet.v_total.contains(&value("vertical total")));
    assert!((59.7..=60.3).contains(&value("refresh rate")));
    assert!((0.0..=50.0).contains(&value("VDD to video")));
    assert!(value("video to backlight supply") >= 200.0);
    assert!(value("backlight off to video off") >= 200.0);

    let (size, pixels) = crate::read_png(&path);
    assert_eq!(size, sheet.size);
    for (index, pixel) in (0..).zip(pixels) {
        let (x, y) = (index % size[0], index / size[0]);
        assert_eq!(
            pixel.map(|level| u32::from(level >> 2)),
            [x % 64, y % 64, ((x ^ y) >> 3) % 64],
            "at {x},{y}"
        );
    }
}

#[test]
fn the_b156hw01_gets_a_whole_frame_inside_its_datasheet() {
    assert_lights(Datasheet {
        panel: "b156hw01",
        channels: 2.0,
        size: [1920, 1080],
        clock_mhz: 0.0..=85.0,
        h_total: 990.0..=NO_MAXIMUM,
        v_total: 1088.0..=NO_MAXIMUM,
    });
}

#[test]
fn the_b156hw03_gets_a_whole_frame_inside_its_datasheet() {
    assert_lights(Datasheet {
        panel: "b156hw03",
        channels: 2.0,
        size: [1920, 1080],
        clock_mhz: 0.0..=85.0,
        h_total: 990.0..=NO_MAXIMUM,
        v_total: 1088.0..=NO_MAXIMUM,
    });
}

#[test]
fn the_b101ew05_gets_a_whole_frame_inside_its_datasheet() {
    assert_lights(Datasheet {
        panel: "b101ew05",
        channels: 1.0,
        size: [1280, 800],
        clock_mhz: 64.0..=85.0,
        h_total: 1320.0..=2047.0,
        v_total: 808.0..=1023.0,
    });
}

#[test]
fn an_unknown_pattern_is_refused_with_the_known_ones() {
    relight().args(["sim", "--pattern", "plaid"]).assert().code(2).stderr(contains("test-card"));
}

#[test]
fn a_png_never_replaces_a_file_of_another_kind() {
    let notes = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&notes, "my notes").unwrap();
    for mode in [&["sim"][..], &["sim", "--direct"]] {
        relight()
            .args(mode)
            .arg("--png")
            .arg(notes.path())
            .assert()
            .code(1)
            .stderr(contains("other than a PNG"));
    }
    assert_eq!(std::fs::read(&notes).unwrap(), b"my notes");
}

#[test]
fn direct_draws_the_frame_asked_for() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("third.png");
    let arguments =
        ["sim", "--panel", "-", "--pattern", "moving", "--direct", "--frames", "3", "--png"];
    let vga = "Modeline \"vga\" 25.175 640 656 752 800 480 490 492 525";
    relight().args(arguments).arg(&path).write_stdin(vga).assert().success();
    // Frame 2: the white band has moved 8 pixels, and is 64 wide.
    let line = &crate::read_png(&path).1[200 * 640..];
    assert_eq!([7, 8, 71, 72].map(|x| line[x] == [255; 3]), [false, true, true, false]);
}
