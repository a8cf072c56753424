//! Tests of the boards with true LVDS drivers: those with an ECP5 or a Gowin FPGA.

use super::{assert_refused_on, edited};
use crate::base::{Pair, Role};
use crate::board::description::{Board, Family};
use crate::board::family::{ecp5, gowin};
use crate::board::source::built_in_text;

/// Each board's LVDS pairs, from its maker's pin table. A row reads: balls | header pins | the p
/// leg's site | bank.
const PAIRS: [(&str, &[&str]); 4] = [
    (
        "ulx3s-25f",
        &[
            "H18/H17 | J2.14 GP18/J2.13 GN18 | R11A | 2",
            "F17/G18 | J2.16 GP19/J2.15 GN19 | R8A | 2",
            "D18/E17 | J2.18 GP20/J2.17 GN20 | R5A | 2",
            "C18/D17 | J2.24 GP21/J2.23 GN21 | R2A | 2",
            "L16/L17 | J2.12 GP17/J2.11 GN17 | R29A | 3",
            "N16/M17 | J2.10 GP16/J2.9 GN16 | R32A | 3",
            "N17/P16 | J2.8 GP15/J2.7 GN15 | R35A | 3",
            "U18/U17 | J2.6 GP14/J2.5 GN14 | R47A | 3",
            "A4/A5 | J1.26 GP8/J1.25 GN8 | L2A | 7",
            "C4/B4 | J1.30 GP10/J1.29 GN10 | L5A | 7",
        ],
    ),
    (
        "tang-nano-9k",
        &[
            "25/26 | J5.5/J5.6 | B8A | 2",
            "27/28 | J5.7/J5.8 | B11A | 2",
            "29/30 | J5.9/J5.10 | B13A | 2",
            "33/34 | J5.11/J5.12 | B23A | 2",
            "41/42 | J5.15/J5.16 | B41A | 2",
            "31/32 | J6.21/J6.22 | B15A | 2",
            "37/38 | J5.2/J5.1 | B31A | 2",
            "39/40 | J5.4/J5.13 | B33A | 2",
        ],
    ),
    (
        "icepi-zero",
        &[
            "G1/H2 | 26 GPIO7/24 GPIO8 | L20A | 7",
            "J1/J2 | 21 GPIO9/22 GPIO25 | L23A | 7",
            "L1/L2 | 18 GPIO24/19 GPIO10 | L26A | 6",
            "P1/R1 | 8 GPIO14/7 GPIO4 | L35A | 6",
            "N4/P3 | 12 GPIO18/13 GPIO27 | L38A | 6",
        ],
    ),
    (
        "ecp5-5g-evn",
        &[
            "A4/A5 | J32.6/J32.5 | L11A | 7",
            "C4/B4 | J32.14/J32.13 | L14A | 7",
            "E4/D5 | J32.22/J32.21 | L17A | 7",
            "F4/E3 | J32.30/J32.29 | L20A | 7",
            "A2/B1 | J32.38/J32.37 | L35A | 7",
            "C1/D1 | J33.10/J33.9 | L38A | 7",
            "H4/G5 | J33.18/J33.17 | L41A | 7",
            "G3/F3 | J33.26/J33.25 | L44A | 7",
            "J4/J5 | J40.7/J40.8 | L50A | 6",
            "M4/N5 | J40.13/J40.14 | L83A | 6",
        ],
    ),
];

/// Each board's name, its oscillator in MHz, and the balls of its on-board parts in this order:
/// oscillator, button, UART input, UART output, LEDs.
const ON_BOARD: [(&str, f64, &str); 4] = [
    ("ulx3s-25f", 25.0, "G2 D6 M1 L4 B2 C2 C1 D2 D1 E2 E1 H3"),
    ("tang-nano-9k", 27.0, "52 3 18 17 10 11 13 14 15 16"),
    ("icepi-zero", 50.0, "M1 C4 K16 K15 E13 D14 E12 C13 D13"),
    ("ecp5-5g-evn", 12.0, "A10 P4 P2 P3 A13 A12 B19 A18 B18 C17 A17 B17"),
];

fn pairs_of(board: &Board) -> Vec<String> {
    let sites = if board.family == Family::Gowin { gowin::SITES } else { ecp5::SITES };
    let row = |pair: Pair| {
        let [p, n] = pair.legs().map(|leg| board.pins.get(&leg));
        let (p, n) = p.zip(n)?;
        let site = sites.site(board, &p.ball).unwrap();
        // The Tang Nano is printed with its FPGA's pin numbers, so they come first.
        let [plus, minus] = [p, n].map(|pin| {
            pin.header.clone().unwrap().replace(&format!("{} (", pin.ball), "").replace(')', "")
        });
        Some(format!("{}/{} | {plus}/{minus} | {site} | {}", p.ball, n.ball, site.bank))
    };
    Pair::all().filter_map(row).collect()
}

#[test]
fn every_pair_is_where_its_maker_says() {
    for (name, stated) in PAIRS {
        let board = Board::load(name).unwrap();
        let [all, of_one] = [2, 1].map(|channels| pairs_of(&board.for_channels(channels)));
        assert_eq!([all.len(), of_one.len()], [stated.len(), 5], "{name}");
        for pair in all.iter().chain(&of_one) {
            assert!(stated.contains(&pair.as_str()), "{name}: {pair}");
        }
    }
}

#[test]
fn so_are_the_parts_on_the_board() {
    for (name, mhz, stated) in ON_BOARD {
        let board = Board::load(name).unwrap();
        let roles =
            [Role::Clock, Role::Button, Role::UartRx, Role::UartTx].into_iter().chain(Role::leds());
        let balls: Vec<&str> = roles.filter_map(|role| board.ball(&role.to_string())).collect();
        assert_eq!((board.oscillator.mhz(), balls.join(" ").as_str()), (mhz, stated));
    }
}

#[test]
fn the_ulx3s_files_differ_only_in_the_size() {
    for size in ["25", "45", "85"] {
        let sized =
            |text: String, unit| text.replace(&format!("12{unit}"), &format!("{size}{unit}"));
        let text = ["f\"", "F\"", "K*", "k\""]
            .into_iter()
            .fold(built_in_text("ulx3s-12f").unwrap().into(), sized);
        assert_eq!(Some(text.as_str()), built_in_text(&format!("ulx3s-{size}f")));
    }
}

#[test]
fn a_pair_must_be_one_true_pair_the_right_way_round() {
    let ulx3s = |edits: &[_], words: &[_]| assert_refused_on("ulx3s-12f", edits, words);
    // GP0 is on the top side, and E3 on the Icepi is a C pad.
    ulx3s(&[("\"C18\"", "\"B11\""), ("\"D17\"", "\"C11\"")], &["lvds0_d0", "T29A", "no true LVDS"]);
    assert_refused_on("icepi-zero", &[("\"G1\"", "\"G3\"")], &["L14C", "F1/G2"]);
    ulx3s(&[("\"D17\"", "\"B11\"")], &["not one pair", "the other leg of C18 is D17"]);
    ulx3s(&[("\"C18\"", "@"), ("\"D17\"", "\"C18\""), ("@", "\"D17\"")], &["--invert lvds0_d0"]);
    ulx3s(&[("\"C18\"", "\"A1\"")], &["no I/O ball of the 12k"]);
    assert_refused_on(
        "tang-nano-9k",
        &[("\"25\"", "\"69\""), ("\"26\"", "\"68\"")],
        &["no true LVDS"],
    );
}

#[test]
fn a_gowins_pairs_must_share_a_side_a_word_clock_and_a_bank_with_a_plain_output() {
    let nano = |edits: &[_], words: &[_]| assert_refused_on("tang-nano-9k", edits, words);
    nano(&[("\"25\"", "\"35\""), ("\"26\"", "\"36\"")], &["pin 35", "no clock network"]);
    nano(&[("\"25\"", "\"54\""), ("\"26\"", "\"53\"")], &["right and the bottom side"]);
    nano(&[("tie_high", "#")], &["bank 2", "1.2 V", "tie_high"]);
}

#[test]
fn each_bank_must_have_a_supply_that_suits_its_pins() {
    let nano = |edits: &[_], words: &[_]| assert_refused_on("tang-nano-9k", edits, words);
    nano(&[("\n3 = {", "\n2 = {")], &["bank 2, at 1.8 V", "2.5 or 3.3 V"]);
    nano(&[("\"63\"", "\"86\"")], &["panel_vdd_en is in bank 3, at 1.8 V"]);
    nano(&[("volts = 1.8", "volts = 5")], &["bank 3 is at 5 V"]);
    nano(&[("\n3 = {", "\n9 = {")], &["[banks] has 9"]);
    nano(&[("active_low = true", "volts = 2.5")], &["[leds] states another"]);
    assert!(edited("tang-nano-9k", &[("\n3 = {", "\n2 = { volts = 2.5 }\n3 = {")]).is_ok());
}

#[test]
fn the_new_keys_are_checked() {
    let ulx3s = |edits: &[_], words: &[_]| assert_refused_on("ulx3s-12f", edits, words);
    ulx3s(&[("speed = 6", "speed = 9")], &["no speed grade 9"]);
    ulx3s(&[("\"12k\"", "\"13k\"")], &["13k", "um5g-85k"]);
    ulx3s(&[("0403:6015", "6015")], &["`usb_id`"]);
    ulx3s(
        &[("[one_channel]", "[one_channel]\nled0 = { ball = \"B11\" }")],
        &["[one_channel] has led0"],
    );
    ulx3s(&[("[\"lvds0_d3_p\"", "[\"lvds0_d4_p\"")], &["`lvds0_d4_p` is not a pin role"]);
    ulx3s(&[("Go by", "\nGo by")], &["several lines"]);
    assert_refused_on("ecp5-5g-evn", &[("um5g-85k", "85k")], &["no SERDES"]);
    assert_refused_on("tang-nano-9k", &[("gw1nr-9c", "gw2ar-18c")], &["only in a bank at 2.5 V"]);
    assert_refused_on(
        "alchitry-cu",
        &[("[pins]", "[banks]\n1 = { volts = 1.8 }\n[pins]")],
        &["[banks] is not"],
    );
}
