//! The same commands on an eDP link.

use predicates::str::contains;

use super::board::{Board, PANEL};
use super::probe::edid;

fn board(options: &[&str]) -> Board {
    let lvds = "kind = \"lvds\"\nchannels = 1\nmapping = \"vesa-24\"";
    let panel =
        PANEL.replace(lvds, "kind = \"edp\"\nlanes = 2").replace("10_000_000", "20_000_000");
    Board::start_with(&panel, &[&["--bits", "8"], options].concat())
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
