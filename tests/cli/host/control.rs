//! Tests of `relight ctl`.

use predicates::str::contains;
use serde_json::json;

use super::board::Board;
use crate::relight;

/// The framed request that turns the panel off, written out from docs/protocol.md.
const POWER_OFF: &[u8] = b"\x7e\x01\x05\x00\xa8\xe2\x7e";

#[test]
fn status_tells_the_panel_mode_lock_and_power() {
    let board = Board::lit();
    let status = board.json("ctl status --json");
    assert_eq!((&status["panel"], &status["power"]), (&json!("Tiny"), &json!("on")));
    assert_eq!((&status["locked"], &status["pattern"]), (&json!(true), &json!("test-card")));
    assert_eq!(status["console"], json!({"columns": 16, "rows": 3}));
    board.run("ctl").success().stdout(contains("mode        128x48 at"));
}

#[test]
fn a_pattern_and_a_colour_reach_the_pixels() {
    let mut board = Board::lit();
    board.run("ctl pattern address").success();
    board.wait_for_picture(|x, y| [x as u8, y as u8, ((x ^ y) >> 3) as u8]);
    let status = board.json("ctl colour 7e7d13 --json");
    assert_eq!((&status["pattern"], &status["colour"]), (&json!("colour"), &json!("7e7d13")));
    board.wait_for_picture(|_, _| [0x7e, 0x7d, 0x13]);
    board.run("ctl pattern own").code(1).stderr(contains("no pixels of your own"));
    board.run("ctl pattern green").success();
    board.wait_for_picture(|_, _| [0, 255, 0]);
}

#[test]
fn brightness_sets_the_duty_cycle_but_not_below_the_panels_minimum() {
    let mut board = Board::lit();
    board.run("ctl brightness 10").success();
    let hertz = board.wait_for_pwm(10.0)["hz"].as_f64().unwrap();
    assert!((900.0..=1100.0).contains(&hertz), "{hertz}");
    board.run("ctl brightness 9").code(1).stderr(contains("at least 10 %"));
    board.run("ctl brightness 101").code(2);
    assert_eq!(board.json("ctl --json")["brightness"], 10);
    for steady in [100, 0] {
        board.run(&format!("ctl brightness {steady}")).success();
        assert!(board.wait_for_pwm(steady.into())["hz"].is_null());
    }
}

#[test]
fn power_goes_through_the_sequence_even_if_asked_back_at_once() {
    let mut board = Board::lit();
    board.run("ctl pattern red").success();
    assert_eq!(board.json("ctl power off --json")["power"], "off");
    board.wait_for_pin("panel_vdd_en", false);
    board.wait_for_picture(|_, _| [0; 3]);
    assert_eq!(board.json("ctl power on --json")["power"], "on");
    board.wait_for_pin("backlight_en", true);
    board.wait_for_picture(|_, _| [255, 0, 0]);
    board.inject(&[POWER_OFF, b"\x7e\x02\x05\x01\x45\x1c\x7e"].concat());
    board.wait_for_pin("backlight_en", true);

    // Each step, and the least time since the one before that the panel's file allows.
    let cycle = [
        ("panel_vdd_en on", 15.0),
        ("video on", 2.0),
        ("backlight_supply_en on", 6.0),
        ("backlight_pwm on", 2.0),
        ("backlight_en on", 2.0),
        ("backlight_en off", 0.0),
        ("backlight_pwm off", 2.0),
        ("backlight_supply_en off", 2.0),
        ("video off", 6.0),
        ("panel_vdd_en off", 2.0),
    ];
    let history = board.power_history();
    assert_eq!(history.len(), 25, "{history:?}");
    let mut before = 0.0;
    for ((change, time), (step, least)) in history.iter().zip(cycle.iter().cycle()) {
        assert!(change == step && time - before >= *least, "{step} in {history:?}");
        before = *time;
    }
}

#[test]
fn garbage_and_cut_frames_change_nothing_and_the_next_command_works() {
    let mut board = Board::lit();
    let mut random = 1u32;
    let mut garbage = || {
        random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (random >> 24) as u8
    };
    board.inject(&[(); 1500].map(|()| garbage()));
    board.inject(b"AT+CGMM\r\n\x7e\x01\x05\x00\x00\x00\x7e");
    for cut in [3, POWER_OFF.len() - 1] {
        board.inject(&POWER_OFF[..cut]);
        assert_eq!(board.json("ctl --json")["power"], "on");
    }
    board.run("ctl colour 1,2,3").success();
    board.wait_for_picture(|_, _| [1, 2, 3]);
    board.run("ctl brightness 50").success();
    board.wait_for_pwm(50.0);
    assert!(board.power_history().iter().all(|(change, _)| change.ends_with(" on")));

    board.inject(POWER_OFF);
    board.wait_for_pin("backlight_en", false);
}

#[test]
#[cfg(unix)]
fn a_port_that_never_answers_times_out() {
    let size = portable_pty::PtySize::default();
    let terminal = portable_pty::native_pty_system().openpty(size).unwrap();
    let port = terminal.master.tty_name().unwrap();
    let mut command = relight();
    command.args(["ctl", "--timeout", "0.3", "--port"]).arg(port);
    command.assert().code(1).stderr(contains("nothing came back in 0.3 s"));
}

#[test]
fn a_file_that_is_no_serial_port_is_not_written_to() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for subcommand in ["ctl", "probe", "console"] {
        let run = relight().args([subcommand, "--port"]).arg(file.path()).assert();
        run.code(1).stderr(contains("cannot open the serial port"));
    }
    assert_eq!(std::fs::read(file.path()).unwrap(), b"");
}

#[test]
fn brightness_keeps_to_the_panels_maximum() {
    let panel = super::board::PANEL.replace("min = 10, max = 100", "min = 10, max = 90");
    let board = Board::start_with(&panel, &[]);
    board.run("ctl brightness 91%").code(1).stderr(contains("at most 90 %"));
    let status = board.json("ctl brightness 90% --json");
    assert_eq!((&status["brightness"], &status["max_brightness"]), (&90.into(), &90.into()));
}

#[test]
fn a_board_served_on_tcp_answers_one_client_after_another() {
    let mut board = Board::start(&["--tcp"]);
    assert!(board.port.starts_with("tcp:127.0.0.1:"), "{}", board.port);
    board.wait_for_pin("backlight_en", true);
    board.run("ctl brightness 50").success();
    board.wait_for_pwm(50.0);
    assert_eq!(board.json("ctl --json")["brightness"], 50);
    board.unplug();
    board.run("ctl").code(1).stderr(contains(&board.port));
}
