//! Tests of `--picture`, with each command that takes it or uses its results.

mod folders;
mod looks;
pub mod send;

use std::fs;

use predicates::prelude::*;
use predicates::str::contains;
use serde_json::json;

use crate::host::board::{Board, HEIGHT, WIDTH};
use crate::read_png;
use crate::small::{Small, json, row};

const QUARTERS: [[u8; 3]; 4] = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255; 3]];

fn sample(name: &str) -> String {
    format!("{}/tests/pictures/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// Returns a test folder with a small panel's file and copies of some sample pictures in it.
fn small() -> Small {
    let small = Small::new();
    for name in ["plain.png", "grey.jpg", "animated.gif"] {
        fs::copy(sample(name), small.path(name)).unwrap();
    }
    small
}

#[test]
fn plan_gives_the_stored_size_and_how_many_fit() {
    let small = small();
    small
        .run("plan -v")
        .success()
        .stdout(contains("960x540 in 4x4 blocks").and(contains("room for 27 pictures")));
    small
        .run("plan -v --picture plain.png animated.gif")
        .success()
        .stdout(contains("4 of 27 that fit"));
    let pictures = &json(small.run("plan --json --panel b101ew05").success())["pictures"];
    assert_eq!((&pictures["width"], &pictures["height"]), (&json!(640), &json!(400)));
    assert_eq!(pictures["console_fits"], true);
    let on_edp = &json(small.run("plan --json --panel b160hw02").success())["pictures"];
    assert_eq!((&on_edp["width"], &on_edp["console_fits"]), (&json!(960), &json!(true)));
    let left_out = "not in a build with pictures: it needs 24 block RAMs, and only 16";
    small.run("plan -v --picture plain.png").success().stdout(contains(left_out));
    small.run("plan -v --panel b101ew05").success().stdout(contains("console").not());
}

#[test]
fn the_panel_shows_the_picture_and_direct_draws_the_same() {
    let small = small();
    let sim = "sim --panel panel.toml --picture plain.png";
    let verdict = json(small.run(&format!("{sim} --json --png pins.png")).success());
    assert_eq!(row(&verdict, "flash timing")["verdict"], "pass");
    let ([width, _], pixels) = read_png(&small.path("pins.png"));
    let at = |x: u32, y: u32| pixels[(y * width + x) as usize];
    assert_eq!([at(120, 20), at(200, 20), at(120, 60), at(200, 60)], QUARTERS);
    assert_eq!([at(0, 0), at(79, 40), at(240, 40)], [[0; 3]; 3]);
    small.run(&format!("{sim} --direct --png direct.png")).success();
    assert_eq!(read_png(&small.path("direct.png")).1, pixels);
    small.run(&format!("{sim} --fit cover --direct --png direct.png")).success();
    assert_eq!(read_png(&small.path("direct.png")).1[0], QUARTERS[0]);
}

#[test]
fn what_cannot_be_shown_is_refused_before_anything_is_written() {
    let small = small();
    let before = fs::read(small.path("plain.png")).unwrap();
    for (words, code, why) in [
        (format!("build --picture {}", "plain.png ".repeat(28)), 1, "room for 27 pictures"),
        ("build --picture absent.png".into(), 1, "cannot read the picture absent.png"),
        ("build --picture panel.toml".into(), 1, "not a picture that relight can read"),
        ("build --picture plain.png --board board.toml".into(), 1, "flash_cs"),
        ("build --picture plain.png --pattern bars".into(), 2, "--pattern"),
        ("build --picture plain.png --no-video".into(), 2, "--no-video"),
        ("build --picture plain.png --interval -1".into(), 2, "expected 0 to 86400"),
        ("build --fit cover".into(), 2, "--picture"),
        ("build --picture plain.png --background 12345".into(), 2, "hex digits such as"),
        ("sim --panel panel.toml --picture plain.png --png plain.png".into(), 1, "plain.png"),
    ] {
        small.run(&words).code(code).stderr(contains(why));
    }
    assert!(!small.path("build").exists() && fs::read(small.path("plain.png")).unwrap() == before);
}

fn served(options: &[&str]) -> Board {
    let (first, second) = (sample("plain.png"), sample("animated.gif"));
    let usual =
        ["--png", "panel.png", "--interval", "0", "--fit", "cover", "--picture", &first, &second];
    let mut board = Board::start(&[&usual, options].concat());
    board.wait_for_pin("backlight_en", true);
    board
}

#[test]
fn ctl_steps_through_the_pictures() {
    let mut board = served(&[]);
    let shown = |board: &Board, words: &str| {
        board.json(&format!("ctl {words} --json"))["pictures"]["shown"].clone()
    };
    assert_eq!(shown(&board, "picture next"), 2);
    board.wait_for_picture(|_, _| QUARTERS[0]);
    assert_eq!(
        ["picture next", "picture previous", "picture 1"].map(|it| shown(&board, it)),
        [1, 2, 1]
    );
    board.run("ctl picture 3").code(1).stderr(contains("holds 2 pictures"));
    board.run("ctl pattern blue").success();
    board.wait_for_picture(|_, _| QUARTERS[2]);
    assert_eq!(board.json("ctl pattern pictures --json")["pattern"], "pictures");
    let png = board.file("panel.png");
    board.wait_for(|event| {
        event["snapshot"].is_string() && read_png(&png).1[WIDTH * HEIGHT - 1] == QUARTERS[3]
    });
    board
        .run("ctl")
        .success()
        .stdout(contains("picture     1 of 2").and(contains("console     16x3")));
    board.run("ctl pattern console").success();
    board.wait_for_picture(|_, _| [0; 3]);
    Board::lit().run("ctl picture 1").code(1).stderr(contains("no stored pictures"));
}

#[test]
fn ctl_says_why_a_flash_gives_no_picture() {
    for (fault, why) in [("erased", "the flash is erased there"), ("absent", "no flash answers")] {
        let board = served(&["--flash-fault", fault]);
        board.run("ctl picture 1").code(1).stderr(contains(why));
        board
            .run("ctl status")
            .success()
            .stdout(contains("the test card stands in").and(contains(why)));
    }
}

#[test]
#[ignore = "needs the FPGA tools"]
fn new_pictures_need_no_tools_but_new_options_do() {
    let small = small();
    let build = |options: &str| {
        small.run(&format!("build --minimal --panel panel.toml --json {options}")).success()
    };
    let bytes = |name: &str| fs::read(small.path(name)).unwrap();
    build("--picture grey.jpg").stderr(contains("placing"));
    let (bitstream, image) = (bytes("build/top.bin"), bytes("build/flash.bin"));
    assert!(
        image.starts_with(&bitstream)
            && image[bitstream.len()..0x30000].iter().all(|&it| it == 0xff)
    );

    let report = json(
        build("--picture plain.png animated.gif --interval 3 --fit cover")
            .stderr(contains("placing").not()),
    );
    assert_eq!(
        (&report["pictures"]["stored"], &report["pins"]["flash_sck"]),
        (&json!(4), &json!("P12"))
    );
    assert!(bytes("build/top.bin") == bitstream && bytes("build/flash.bin") != image);
    small.run("verify --netlist --png seen.png").success();
    assert_eq!(read_png(&small.path("seen.png")).1[0], QUARTERS[0]);

    build("--picture plain.png --brightness 50").stderr(contains("placing"));
    build("--pattern bars");
    assert!(!small.path("build/flash.bin").exists());
}
