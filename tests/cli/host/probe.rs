//! Tests of `relight probe`.

use predicates::str::contains;

use super::board::Board;

/// Returns an EDID with the B156HW01's maker and timing, followed by `extensions` blocks that are
/// filled with counting bytes.
pub fn edid(extensions: u8) -> Vec<u8> {
    let mut bytes = b"\x00\xff\xff\xff\xff\xff\xff\x00\x06\xaf".to_vec();
    bytes.resize(18, 0);
    bytes.extend([1, 3, 0x80]);
    bytes.resize(54, 1);
    bytes.extend(b"\xa0\x37\x80\xb4\x70\x38\x32\x40\x6c\x30\xaa\x00\x58\xc1\x10\x00\x00\x18");
    bytes.resize(126, 0);
    bytes.extend([extensions, 0]);
    for block in 0..extensions {
        bytes.push(0xff);
        bytes.extend((1..128).map(|offset| offset + block));
    }
    for block in bytes.chunks_mut(128) {
        block[127] = block[..127].iter().fold(0, |sum: u8, byte| sum.wrapping_sub(*byte));
    }
    bytes
}

/// Starts a simulated board whose panel's EEPROM holds these bytes.
fn board_with(eeprom: &[u8], options: &[&str]) -> Board {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), eeprom).unwrap();
    Board::start(&[&["--edid", file.path().to_str().unwrap()], options].concat())
}

#[test]
fn every_block_is_read_shown_and_saved_but_never_over_a_file() {
    let board = board_with(&edid(2), &[]);
    let shown = board.json("probe --json --save panel.bin");
    assert_eq!(shown["timings"][0]["pixel_clock_hz"], 142_400_000);
    assert_eq!(std::fs::read(board.file("panel.bin")).unwrap(), edid(2));
    board.run("probe --save tiny.toml").code(1).stderr(contains("already exists"));
    assert!(std::fs::read_to_string(board.file("tiny.toml")).unwrap().contains("Tiny"));
}

#[test]
fn the_edid_of_a_built_in_panel_is_recognised_as_show_recognises_it() {
    let board = board_with(include_bytes!("../../panels/edid/b101ew05.bin"), &[]);
    let probed = board.run("probe --save panel.bin").success();
    let probed = probed.stdout(contains("its EDID is that of the built-in b101ew05"));
    let show = crate::relight().arg("show").arg(board.file("panel.bin")).assert().success();
    show.stdout(probed.get_output().stdout.clone());
    assert!(board.json("probe --json")["connector"]["part"].is_string());
}

#[test]
fn the_build_without_video_powers_the_eeprom_only_for_the_read() {
    let mut board = Board::start(&["--no-video"]);
    assert_eq!(board.json("ctl --json")["power"], "off");
    board.run("ctl pattern red").code(1).stderr(contains("drives no video"));
    board.run("console").code(1).stderr(contains("drives no video"));
    board.run("probe").success().stdout(contains("Tiny")).stdout(contains("128x48"));
    board.wait_for_pin("panel_vdd_en", false);
    let changes: Vec<String> =
        board.power_history().into_iter().map(|(change, _)| change).collect();
    assert_eq!(changes, ["panel_vdd_en on", "panel_vdd_en off"]);
}

#[test]
fn an_absent_eeprom_and_stuck_lines_are_named_and_the_panel_stays_lit() {
    for (fault, cause) in [
        ("absent", "no EEPROM answers"),
        ("stuck-scl", "(SCL) is stuck low"),
        ("stuck-sda", "(SDA) is stuck low"),
    ] {
        let mut board = Board::start(&["--i2c-fault", fault]);
        board.run("probe --save panel.bin").code(1).stderr(contains(cause));
        assert!(!board.file("panel.bin").exists());
        board.wait_for_pin("backlight_en", true);
        board.run("ctl brightness 30").success();
        board.wait_for_pwm(30.0);
        assert!(board.power_history().iter().all(|(change, _)| change.ends_with(" on")));
    }
}

#[test]
fn a_blank_eeprom_is_refused_but_still_saved() {
    let board = board_with(&[0xff; 256], &[]);
    board.run("probe --save blank.bin").code(1).stdout("");
    assert_eq!(std::fs::read(board.file("blank.bin")).unwrap(), [0xff; 128]);
}

#[test]
fn a_promised_block_that_is_missing_is_a_warning() {
    let board = board_with(&edid(2)[..256], &[]);
    let run = board.run("probe").success();
    run.stdout(contains("1920x1080")).stderr(contains("block 2 of 2 cannot be read"));
}

#[test]
#[ignore = "needs yosys, nextpnr-ice40 and icestorm"]
fn the_build_without_video_needs_no_panel_and_has_no_pairs() {
    let folder = tempfile::tempdir().unwrap();
    let mut build = crate::relight();
    let run = build.args(["build", "--no-video", "--json", "--out"]).arg(folder.path()).assert();
    let report: serde_json::Value =
        serde_json::from_slice(&run.success().get_output().stdout).unwrap();
    let roles: Vec<&String> = report["pins"].as_object().unwrap().keys().collect();
    assert!(report["content"].is_null() && roles.iter().any(|role| *role == "ddc_sda"));
    assert!(!roles.iter().any(|role| role.starts_with("lvds")), "{roles:?}");
}

#[test]
fn a_board_with_gearboxes_is_probed_and_controlled() {
    for name in ["icepi-zero", "tang-nano-9k"] {
        let mut board = board_with(&edid(0), &["--board", name, "--png", "panel.png"]);
        assert_eq!(board.json("probe --json")["timings"][0]["h_active"], 1920);
        board.run("ctl pattern red").success();
        board.wait_for_picture(|_, _| [255, 0, 0]);
        board.run("ctl pattern address").success();
        board.wait_for_picture(|x, y| [x as u8, y as u8, ((x ^ y) >> 3) as u8]);
    }
}
