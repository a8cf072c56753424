//! Tests of board files in general, and of the iCE40's rules for pins.

mod true_lvds;

use std::fs::File;

use rust_hdl_bsp_alchitry_cu::pins as package;

use super::*;
use crate::base::{Result, Role};

fn cu_with(edits: &[(&str, &str)]) -> Result<Board> {
    edited("alchitry-cu", edits)
}

#[track_caller]
fn edited(name: &str, edits: &[(&str, &str)]) -> Result<Board> {
    let mut text = built_in_text(name).unwrap().to_owned();
    for (old, new) in edits {
        assert!(text.contains(old), "{old}");
        text = text.replace(old, new);
    }
    file::parse(&text, "mine.toml")
}

#[track_caller]
fn assert_refused(edits: &[(&str, &str)], words: &[&str]) {
    assert_refused_on("alchitry-cu", edits, words)
}

#[track_caller]
fn assert_refused_on(name: &str, edits: &[(&str, &str)], words: &[&str]) {
    let message = edited(name, edits).unwrap_err().to_string();
    for word in words.iter().chain(&["mine.toml", "\nhint: "]) {
        assert!(message.contains(word), "no {word:?} in:\n{message}");
    }
}

#[test]
fn the_cu_agrees_with_its_rust_hdl_board_package() {
    use rust_hdl::prelude::{Atom, Constraint, PinConstraint};
    let balls = |constraints: Vec<PinConstraint>| -> Vec<String> {
        let ball = |pin: PinConstraint| match pin.constraint {
            Constraint::Location(ball) => Some(ball),
            _ => None,
        };
        constraints.into_iter().filter_map(ball).collect()
    };
    let cu = Board::load("Alchitry-Cu").unwrap();
    assert_eq!(cu.oscillator.0, package::CLOCK_SPEED_100MHZ as f64);
    assert_eq!(balls(package::clock().constraints()), [cu.pins[&Role::Clock].ball.clone()]);
    let leds: Vec<String> = (0..8).map(|led| cu.pins[&Role::Led(led)].ball.clone()).collect();
    assert_eq!(balls(package::leds().constraints()), leds);
    let on_header: Vec<&Pin> = cu.pins.values().filter(|pin| pin.header.is_some()).collect();
    assert_eq!(on_header.len(), 26);
    for pin in on_header {
        assert_eq!(package::map_alchitry_pin_to_cu_pad(pin.header.as_ref().unwrap()), pin.ball);
    }
}

#[test]
fn built_in_boards_carry_their_own_names() {
    for name in built_in_names() {
        assert_eq!(Board::load(name).unwrap().name, name);
    }
}

#[test]
fn only_the_breakout_board_has_pairs_split_across_tiles() {
    assert!(Board::load("alchitry-cu").unwrap().warnings.is_empty());
    assert!(Board::load("alchitry-cu-v2").unwrap().warnings.is_empty());
    let warnings = Board::load("ice40-hx8k-breakout").unwrap().warnings;
    assert!(matches!(&warnings[..], [only] if only.text().contains("tiles")), "{warnings:?}");
}

#[test]
fn banks_are_numbered_as_in_the_data_sheet() {
    let cu = Board::load("alchitry-cu").unwrap();
    let banks = ["panel_vdd_en", "led0", "clock", "lvds0_d0_p"]
        .map(|role| cu.family.ratings().bank(&cu, cu.ball(role).unwrap()));
    assert_eq!(banks, [0, 1, 2, 3].map(Some));
}

#[test]
fn a_pair_split_across_tiles_or_banks_is_a_warning() {
    let tiles = cu_with(&[("\"H3\"", "\"m1\"")]).unwrap().warnings;
    assert!(
        matches!(&tiles[..], [w] if w.to_string().contains("lvds0_d0 are split across I/O tiles"))
    );
    let banks = cu_with(&[("\"H3\"", "\"A12\"")]).unwrap().warnings;
    assert!(
        matches!(&banks[..], [w] if w.to_string().contains("lvds0_d0 are split across I/O banks"))
    );
}

#[test]
fn unknown_and_repeated_balls_are_refused() {
    assert_refused(&[("\"H3\"", "\"A43\"")], &["lvds0_d0_n", "A43", "HX8K-CB132"]);
    assert_refused(&[("\"H3\"", "\"H\"")], &["ball H,"]);
    assert_refused(&[("\"H3\"", "\"H3\\nset_io x\"")], &["H3\\nSET_IO"]);
    assert_refused(&[("\"H3\"", "\"h1\"")], &["H1 is used twice", "lvds0_d0_n", "lvds0_d0_p"]);
    assert_refused(&[("\"A43\"", "\"A47\"")], &["header pin A47", "ground"]);
}

#[test]
fn a_control_pin_in_the_tile_of_a_leg_is_refused() {
    let edits = [("\"H3\"", "\"M1\""), ("ball = \"A5\"", "ball = \"H3\"")];
    assert_refused(&edits, &["panel_vdd_en", "lvds0_d0_p", "tile (0, 16)"]);
}

#[test]
fn an_input_on_the_ball_of_the_last_free_pll_is_refused_but_an_output_is_not() {
    assert_refused(&[("\"P8\"", "\"A6\"")], &["PLL", "button on ball A6", "move button"]);
    assert!(cu_with(&[("\"J11\"", "\"A6\"")]).is_ok());
    assert!(cu_with(&[("\"P8\"", "\"A6\""), ("\"P7\"", "\"P8\"")]).is_ok());
}

#[test]
fn missing_and_misspelt_roles_are_refused() {
    assert_refused(&[("backlight_en =", "# ")], &["missing backlight_en"]);
    assert_refused(&[("lvds0_clk_", "# ")], &["missing lvds0_clk_p, lvds0_clk_n"]);
    assert_refused(&[("lvds1_d3_n", "# "), ("uart_tx", "# ")], &["uart_tx, lvds1_d3_n"]);
    assert_refused(&[("button =", "buton =")], &["did you mean `button`"]);
    let optional =
        ["lvds1_", "lvds0_d3", "uart_", "ddc_", "led", "button", "flash_"].map(|role| (role, "# "));
    assert_eq!(cu_with(&optional).unwrap().pins.len(), 13);
}

#[test]
fn a_bad_file_is_refused_with_its_line_or_its_value() {
    assert_refused(&[("format = 1", "format = 2\nnew = true")], &["format 2", "newer"]);
    assert_refused(&[("format = 1", "")], &["format = 1"]);
    assert_refused(&[("title", "titel")], &["line 4", "did you mean `title`"]);
    assert_refused(&[("100_000_000", "100")], &["10 to 133 MHz"]);
    assert_refused(&[("100_000_000", "nan")], &["10 to 133 MHz"]);
    assert_refused(&[("\"hx8k\"", "\"up5k\"")], &["up5k", "hx8k ct256"]);
    assert_refused(&[("\"ice40_generic\"", "\"--bulk-erase\"")], &["`loader`"]);
    assert_refused(&[("title = \"", "title = \"\\u001b[2J")], &["`title`"]);
}

#[test]
fn bad_syntax_and_a_bad_format_are_explained_as_in_a_panel_file() {
    for (line, words) in [
        ("format = 1\nName = “Mine”", "Name = “Mine”\nhint: write text in straight quotes"),
        ("format = 1\nformat = 1", "line 3: not valid TOML: duplicate key"),
        ("format = 2", "mine.toml, line 2: this file has format 2, from a newer relight"),
        ("format = 0", "not 0\nhint: write `format = 1`"),
    ] {
        let error = file::parse_pasted(&format!("My board\n{line}"), "mine.toml").unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_jtag_cable_in_the_wrong_place_is_sent_to_the_programmer_key() {
    for flags in ["colorlight -c ft232", "-b colorlight --cable=ft232", "-cft232"] {
        assert_refused(&[("ice40_generic", flags)], &["programmer = \"ft232\""]);
    }
    assert_refused(&[("loader =", "jtag_cable =")], &["did you mean `programmer`"]);
    assert_refused(&[("loader =", "programmer = \"--bulk-erase\"\nloader =")], &["`programmer`"]);
}

#[test]
#[ignore = "needs IceStorm's chip database (Debian: fpga-icestorm-chipdb)"]
fn the_ball_table_agrees_with_the_chip_database() {
    for line in family::ice40::pins::BALLS.lines().filter(|line| !line.starts_with('#')) {
        let words: Vec<&str> = line.split(' ').collect();
        let (die, suffix) = match words[0] {
            "hx1k" => ("1k", ""),
            "hx4k" => ("8k", ":4k"),
            _ => ("8k", ""),
        };
        let path = format!("/usr/share/fpga-icestorm/chipdb/chipdb-{die}.txt");
        let lines = std::io::BufRead::lines(std::io::BufReader::new(File::open(path).unwrap()));
        let heading = format!(".pins {}{suffix}", words[1]);
        let section = lines.map(|line| line.unwrap()).skip_while(|line| *line != heading).skip(1);
        let balls = section.take_while(|line| !line.is_empty());
        let balls: Vec<String> = balls.map(|l| l.replacen(' ', ":", 1).replace(' ', ",")).collect();
        assert_eq!(balls, words[2..], "{heading}");
    }
}
