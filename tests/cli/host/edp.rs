//! Tests of `ctl` and `probe` on an eDP link.

use predicates::str::contains;

use super::board::{Board, edp_panel};
use super::probe::edid;

/// Starts a simulated board with the tiny eDP panel, at 8 bits per colour.
fn board(options: &[&str]) -> Board {
    Board::start_with(&edp_panel(), &[&["--bits", "8"], options].concat())
}

#[test]
fn ctl_changes_the_picture_and_reports_video() {
    let mut board = board(&["--png", "panel.png"]);
    board.wait_for_pin("backlight_en", true);
    let link = &board.json("ctl --json colour 20a0ff")["link"];
    assert_eq!((&link["video"], &link["lanes_locked"]), (&true.into(), &0b11.into()));
    board.wait_for_picture(|_, _| [0x20, 0xa0, 0xff]);
}

#[test]
fn ctl_says_where_training_stopped_and_why() {
    let board = board(&["--misbehave", "dead-lane"]);
    let has_failed = (0..200).any(|_| board.json("ctl --json status")["link"]["fault"].is_string());
    assert!(has_failed);
    let report = "stopped at clock recovery: the panel recovers no clock (lanes with a clock: 0;";
    board.run("ctl status").success().stdout(contains(report)).stdout(contains("check the lanes"));
}

#[test]
fn probe_reads_the_edid_over_aux_while_training_fails() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), edid(0)).unwrap();
    let board = board(&["--edid", file.path().to_str().unwrap(), "--misbehave", "slow-link"]);
    board.run("probe --save panel.bin").success();
    assert_eq!(std::fs::read(board.file("panel.bin")).unwrap(), edid(0));
}

#[test]
fn probe_reads_every_segment_from_a_difficult_panel_with_a_build_without_video() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), edid(2)).unwrap();
    let options = ["--no-video", "--board", "ecp5-5g-evn", "--misbehave", "late,fast-aux"];
    let board = Board::start(&[&options[..], &["--edid", file.path().to_str().unwrap()]].concat());
    board.run("probe --save panel.bin").success();
    assert_eq!(std::fs::read(board.file("panel.bin")).unwrap(), edid(2));
}

#[test]
fn ctl_says_what_the_panel_offers_and_whether_it_takes_the_stream() {
    let mut sound = board(&["--misbehave", "needs-pre-emphasis,aux-backlight"]);
    sound.wait_for_pin("backlight_en", true);
    let expected = serde_json::json!({
        "rates_gbps": [2.7], "lanes": 2, "command": null, "swing": [0, 1], "pre_emphasis": [1, 2],
        "receiving": true, "aux_backlight": true,
    });
    assert!((0..20).any(|_| sound.json("ctl --json status")["dpcd"] == expected));
    sound.run("ctl power off").success();
    assert!(sound.json("ctl --json status")["dpcd"].is_null());

    let mut black = board(&["--rate", "1.62", "--misbehave", "rejects-stream,basic"]);
    black.wait_for_pin("backlight_en", true);
    black
        .run("ctl status")
        .success()
        .stdout(contains("offers      2 lanes at 2.7 Gb/s"))
        .stdout(contains("this build has 2 lanes at 1.62 Gb/s"))
        .stdout(contains("build --panel PANEL --rate 2.7 --lanes 2`"))
        .stdout(contains("does not receive the stream"));
}

#[test]
fn probe_gives_the_command_for_the_panels_own_link() {
    for (habits, offer, options) in [
        ("slow-link,one-lane", "1 lane at 1.62 Gb/s", "--rate 1.62 --lanes 1`"),
        (
            "rate-table,one-lane",
            "1 lane at 1.62, 2.16, 2.43, 2.7, 3.24, 4.32, 5.4 Gb/s",
            "--rate 2.7 --lanes 1`",
        ),
    ] {
        let board = Board::start(&["--no-video", "--board", "ecp5-5g-evn", "--misbehave", habits]);
        let probe = board.run("probe --save panel.bin").success();
        probe
            .stdout(contains(offer))
            .stdout(contains("build --panel panel.bin"))
            .stdout(contains(options));
    }
}
