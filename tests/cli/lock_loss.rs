//! Tests, with `--lose-lock`, that the panel is powered down in time whenever the FPGA's PLL loses
//! lock.

use predicates::str::contains;
use serde_json::Value;

use crate::relight;
use crate::small::{Small, json, row};

/// One board of each FPGA family: iCE40, ECP5 and Gowin.
const BOARDS: [&str; 3] = ["board.toml", "ulx3s-12f", "tang-nano-9k"];

/// Returns a test folder with a small panel that has the power-down limits of the LVDS panels'
/// datasheets. Its backlight is on within 45 ms of the start.
fn strict_panel() -> Small {
    let limits = "off_time = { min = 2, max = 20 }\nvideo_off_to_vdd_off = { min = 0.5, max = 50 }\n\
                  backlight_off_to_video_off = { min = 200 }";
    Small::new().with("off_time = { min = 2, max = 8 }", limits)
}

fn milliseconds(verdict: &Value, what: &str) -> f64 {
    row(verdict, &format!("lock lost to {what} off"))["value"].as_f64().unwrap()
}

#[track_caller]
fn assert_keeps_the_limits(verdict: &Value) {
    assert!(milliseconds(verdict, "VDD") <= 50.0, "{verdict:#}");
    assert!(milliseconds(verdict, "video") < 0.1 && milliseconds(verdict, "backlight") < 0.1);
    assert_eq!(row(verdict, "pixels")["verdict"], "pass");
}

#[test]
#[ignore = "takes fifteen runs for each family"]
fn every_family_keeps_the_limit_whenever_lock_is_lost() {
    let small = strict_panel();
    for board in BOARDS {
        let mut were_on = [0; 3];
        // The power-up steps are a few milliseconds apart. Lock is lost either for good or for only
        // a microsecond.
        for (time, until) in (1..60).step_by(4).zip(["", "..{}.001ms"].into_iter().cycle()) {
            let span = format!("{time}ms{}", until.replace("{}", &time.to_string()));
            let options = format!("--panel panel.toml --board {board} --lose-lock {span} --json");
            let verdict = json(small.run(&format!("sim --minimal {options}")).success());
            assert_keeps_the_limits(&verdict);
            for (count, what) in were_on.iter_mut().zip(["VDD", "video", "backlight"]) {
                *count += u32::from(milliseconds(&verdict, what) > 0.0);
            }
        }
        let [vdd, video, backlight] = were_on;
        assert!(
            15 > vdd && vdd > video && video > backlight && backlight > 0,
            "{board}: {were_on:?}"
        );
    }
}

#[test]
fn a_loss_of_lock_during_the_power_down_cuts_it_short() {
    // The button's long press ends the backlight about a second after it was lit.
    let options = "--panel panel.toml --board alchitry-cu --lose-lock 1200ms --json";
    let verdict = json(strict_panel().run(&format!("sim --minimal {options}")).success());
    assert_keeps_the_limits(&verdict);
    assert!(milliseconds(&verdict, "video") > 0.0 && milliseconds(&verdict, "backlight") == 0.0);
}

#[test]
fn an_edp_panel_is_powered_down_and_trained_again() {
    let small = Small::new();
    small.write("edp.toml", crate::edp::SMALL);
    let verdict =
        json(small.run("sim --minimal --panel edp.toml --lose-lock 40ms --json").success());
    assert_keeps_the_limits(&verdict);
    assert!(milliseconds(&verdict, "video") > 0.0, "{verdict:#}");
}

#[test]
fn a_time_without_a_unit_or_out_of_order_is_refused() {
    for span in ["900", "2ms..1ms", "1min"] {
        Small::new().sim(&format!("--lose-lock {span}")).code(2).stderr(contains("such as 900ms"));
    }
}

#[test]
#[ignore = "needs the FPGA tools"]
fn each_familys_build_keeps_the_limit() {
    let small = strict_panel();
    for board in BOARDS {
        small.run(&format!("build --minimal --panel panel.toml --board {board}")).success();
        let verdict = json(small.run("verify --lose-lock 60ms --json").success());
        assert_keeps_the_limits(&verdict);
        assert!(milliseconds(&verdict, "backlight") > 0.0 && milliseconds(&verdict, "VDD") > 0.5);
    }
}

#[test]
#[ignore = "needs the FPGA tools"]
fn a_bitstream_without_the_fault_path_fails() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/released/19fc342/build");
    let run = relight().args(["verify", folder, "--lose-lock", "900ms"]).assert().code(1);
    run.stderr(contains("VDD stays on without video: lock lost to VDD off of 310 ms"))
        .stderr(contains("the link is driven without a clock"))
        .stderr(contains("the backlight stays lit without video"));
}
