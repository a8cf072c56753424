//! Tests of `send` and `pictures` against the simulated board of `sim --serve`.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::path::Path;
use std::process::Stdio;

use predicates::prelude::*;
use predicates::str::contains;
use serde_json::{Value, json};

use super::sample;
use crate::host::board::Board;
use crate::relight;
use crate::small::Small;

/// Colours that the encoder stores exactly.
const COLOURS: [(&str, [u8; 3]); 3] =
    [("red", [255, 0, 0]), ("green", [0, 255, 0]), ("blue", [0, 0, 255])];

/// Starts a board with `--slides`, in a folder that has a picture of each of [`COLOURS`].
pub fn board(options: &[&str]) -> Board {
    let mut board = Board::start(&[&["--slides", "--png", "panel.png"], options].concat());
    for (name, colour) in COLOURS {
        let picture = image::RgbImage::from_pixel(64, 24, colour.into());
        picture.save(board.file(&format!("{name}.png"))).unwrap();
    }
    board.wait_for_pin("backlight_en", true);
    board
}

fn wait_for(board: &mut Board, name: &str) {
    let (_, colour) = COLOURS.into_iter().find(|it| it.0 == name).unwrap();
    board.wait_for_picture(|_, _| colour);
}

/// Returns the names in the board's list of pictures.
pub fn names(board: &Board) -> Vec<Value> {
    let list = board.json("pictures list --json");
    list["pictures"].as_array().unwrap().iter().map(|it| it["name"].clone()).collect()
}

#[test]
fn each_send_replaces_the_last_and_the_picture_outlasts_a_restart() {
    let folder = tempfile::tempdir().unwrap();
    let image = folder.path().join("flash.img");
    let mut first = board(&["--flash-image", image.to_str().unwrap()]);
    first.run("ctl").success().stdout(contains("send FILE`"));
    first.run("send red.png").success().stdout(contains("Stored red.png as picture 1 of 1."));
    wait_for(&mut first, "red");

    first.run("ctl pattern bars").success();
    let mut send = assert_cmd::Command::from_std(first.command("send -"));
    send.write_stdin(fs::read(first.file("blue.png")).unwrap()).assert().success();
    wait_for(&mut first, "blue");
    assert_eq!(names(&first), ["standard input"]);

    let before = fs::read(&image).unwrap();
    first.run("send blue.png").success().stdout(contains("already has blue.png"));
    assert!(fs::read(&image).unwrap() == before);
    assert!(before[..0x3_0000].iter().all(|&byte| byte == 0xff));
    assert!(first.seen.iter().all(|event| event["flash_fault"].is_null()));
    drop(first);
    wait_for(&mut board(&["--flash-image", image.to_str().unwrap()]), "blue");
}

#[test]
fn a_picture_that_is_spoilt_in_the_flash_is_written_again() {
    let folder = tempfile::tempdir().unwrap();
    let image = folder.path().join("flash.img");
    let options = ["--flash-image", image.to_str().unwrap()];
    board(&options).run("send red.png").success();
    // The first picture that is sent goes to the start of the area's second block.
    let mut bytes = fs::read(&image).unwrap();
    bytes[0x4_0000..][..100].fill(0xff);
    fs::write(&image, bytes).unwrap();
    let mut board = board(&options);
    board.run("send red.png").success().stdout(contains("Stored red.png"));
    wait_for(&mut board, "red");
}

#[test]
fn pictures_are_added_listed_removed_and_cleared() {
    let mut board = board(&["--picture", &sample("animated.gif"), "--interval", "0"]);
    fs::write(board.file("relight.toml"), "interval = 0\nfit = \"cover\"\n").unwrap();
    // Here `--port` follows the verb.
    let mut add = relight();
    add.current_dir(board.file("")).args(["pictures", "add", "green.png", "red.png"]);
    add.args(["--port", &board.port]).assert().success().stderr(contains("--interval 0"));
    wait_for(&mut board, "green");
    let added = board.json("pictures add red.png blue.png --interval 30 --json");
    assert_eq!(
        added["stored"],
        json!([{"number": 3, "already_there": true}, {"number": 4, "already_there": false}])
    );
    wait_for(&mut board, "red");
    let list = board.json("pictures list --json");
    assert_eq!(
        (&list["shown"], &list["width"], &list["height"]),
        (&json!(3), &json!(64), &json!(24))
    );
    assert_eq!(
        list["pictures"][0],
        json!({"number": 1, "name": "animated.gif", "frames": 3, "seconds": null, "sent": false, "playing": true})
    );
    board.run("pictures").success().stdout(contains("  3  red.png (30 s, on the panel now)\n"));

    board.run("pictures remove 1 9").code(1).stderr(contains("there is no picture 9"));
    board.run("pictures remove 0").code(2).stderr(contains("number from 1"));
    board.run("pictures remove 3 1").success().stdout(contains("Removed 2 pictures"));
    wait_for(&mut board, "blue");
    assert_eq!(names(&board), ["green.png", "blue.png"]);
    board.run("pictures clear").success().stdout(contains("holds no pictures"));
    assert_eq!(board.json("ctl --json")["pictures"]["flash"], "empty");
}

#[test]
fn a_send_works_with_the_panel_off_and_beside_a_console() {
    let mut board = board(&[]);
    let mut console = board.command("console").stdin(Stdio::piped()).spawn().unwrap();
    write!(console.stdin.as_mut().unwrap(), "\x1b[41m{}", " ".repeat(16 * 3)).unwrap();
    board.wait_for_picture(|_, _| [0xaa, 0, 0]);
    // The second of two senders waits for the first.
    let mut other = board.command("pictures add red.png").stdout(Stdio::null()).spawn().unwrap();
    board.run("pictures add green.png").success();
    assert!(other.wait().unwrap().success());
    assert_eq!(names(&board).len(), 2);

    board.run("ctl power off").success();
    board.run("send blue.png").success().stderr(contains("the panel is off"));
    board.run("ctl power on").success();
    wait_for(&mut board, "blue");
    drop(console.stdin.take());
    assert!(console.wait().unwrap().success());
}

#[test]
fn a_full_store_says_how_to_make_room() {
    let mut file = relight().args(["boards", "alchitry-cu"]).output().unwrap().stdout;
    file = String::from_utf8(file).unwrap().replace("4_194_304", "327_680").into();
    let small = Small::new();
    small.write("small.toml", file);
    let board = board(&["--board", small.path("small.toml").to_str().unwrap()]);
    // Of 32 sectors, the mark, the journal and two directories take five.
    fs::create_dir(board.file("many")).unwrap();
    for level in 0..28 {
        let picture = image::RgbImage::from_pixel(8, 3, [9 * level, 0, 0].into());
        picture.save(board.file(&format!("many/{level}.png"))).unwrap();
    }
    board.run("send many").code(1).stderr(contains("flash is full").and(contains("give fewer")));
    fs::remove_file(board.file("many/27.png")).unwrap();
    fs::write(board.file("many/notes.txt"), "no picture").unwrap();
    let sent = board.json("send many --json");
    assert_eq!(sent["skipped"][0]["reason"], "file that is not a picture");
    board.run("send blue.png green.png").code(1).stderr(
        contains("it holds 27 pictures")
            .and(contains("pictures remove NUMBER`"))
            .and(contains("stays until")),
    );
    board.run("pictures remove 1 2").success();
    board.run("send blue.png green.png").success();
}

/// Starts a stand-in for a board of release 8eaf5c9 with stored pictures, and returns its port. It
/// answers one request with the description that such a board gave.
fn released_board() -> String {
    const REPLY: &[u8] =
        b"\x80RL\x01\x09\x0f\x0a\0\0\x80\0\x30\0\xa0\0\x40\0\x80\x96\x98\0\x04Tiny\x64";
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = format!("tcp:{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        let mut next = || {
            let mut byte = [0];
            stream.read_exact(&mut byte).map(|()| byte[0]).unwrap()
        };
        let tag = match [next(), next(), next()] {
            [.., 0x7d] => next() ^ 0x20,
            [.., tag] => tag,
        };
        let mut frame = [&[tag], REPLY].concat();
        frame.extend(crc::Crc::<u16>::new(&crc::CRC_16_IBM_SDLC).checksum(&frame).to_le_bytes());
        let escaped = frame.into_iter().flat_map(|byte| match byte {
            0x7d | 0x7e => vec![0x7d, byte ^ 0x20],
            _ => vec![byte],
        });
        stream.write_all(&[vec![0x7e], escaped.collect(), vec![0x7e]].concat()).unwrap();
        stream.read_to_end(&mut Vec::new())
    });
    port
}

#[test]
fn an_old_board_a_build_without_pictures_and_a_missing_board_each_get_their_own_message() {
    let send = |port: &str| relight().args(["send", &sample("plain.png"), "--port", port]).assert();
    send(&released_board()).code(1).stderr(contains("too old").and(contains("build --slides`")));
    send(&Board::start(&[]).port)
        .code(1)
        .stderr(contains("does not show pictures").and(contains("build --slides`")));
    send("/no/such/port").code(1).stderr(contains("/no/such/port").and(contains("hint:")));
    let no_such_board = Small::new();
    no_such_board
        .run("pictures list --board board.toml")
        .code(1)
        .stderr(contains("no board found").and(contains("plug the board in")));
}

#[test]
fn a_bad_file_a_protected_flash_and_empty_input_change_nothing() {
    let board = board(&["--picture", &sample("plain.png"), "--flash-fault", "protected"]);
    board.run("send red.png").code(1).stderr(contains("write-protected"));
    board.run("send red.png tiny.toml").code(1).stderr(contains("tiny.toml"));
    board.run("send *.jpg").code(1).stderr(contains("leave the quotes off: *.jpg"));
    board.run("send -").code(1).stderr(contains("standard input is empty"));
    board.run("send - -").code(1).stderr(contains("give - once"));
    assert_eq!(names(&board), ["plain.png"]);
}

#[test]
fn slides_goes_with_neither_a_pattern_nor_a_design_without_a_serial_port() {
    let small = Small::new();
    for other in ["--minimal", "--pattern bars", "--no-video"] {
        small.run(&format!("sim --slides {other}")).code(2).stderr(contains("cannot be used with"));
    }
    small.run("plan --fit cover").code(2).stderr(contains("--slides"));
    small.run("init --slides --fit cover --panel panel.toml").success();
    small.run("sim --direct --png slides.png").success().stderr(contains("--slides"));
    small.run("sim --direct --png card.png --pattern test-card").success();
    assert!(
        fs::read(small.path("slides.png")).unwrap() == fs::read(small.path("card.png")).unwrap()
    );
}

#[test]
#[ignore = "runs cargo"]
fn the_clock_example_puts_its_picture_on_a_board() {
    let board = board(&[]);
    let mut clock = assert_cmd::Command::new(env!("CARGO"));
    clock
        .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")))
        .env("RELIGHT", env!("CARGO_BIN_EXE_relight"));
    clock
        .args(["run", "--example", "clock", "--", "--once", "--port", &board.port])
        .assert()
        .success();
    assert_eq!(names(&board), ["standard input"]);
}

/// Builds a design with `--slides`, and has `verify` send it a picture, whose quarters must be
/// seen.
fn verify_sends_a_picture(small: &Small, board: &str) {
    fs::copy(sample("plain.png"), small.path("plain.png")).unwrap();
    small.run(&format!("build --slides --panel panel.toml --board {board}")).success();
    let verdict =
        crate::small::json(small.run("verify --send plain.png --png seen.png --json").success());
    assert_eq!(crate::small::row(&verdict, "picture sent")["verdict"], "pass");
    let ([width, height], pixels) = crate::read_png(&small.path("seen.png"));
    // The picture is twice as wide as it is high, and is centred.
    let at = |[x, y]: [u32; 2]| {
        pixels[(y * height / 4 * width + width / 2 + x * height / 2 - height) as usize]
    };
    assert_eq!([[1, 1], [3, 1], [1, 3], [3, 3]].map(at), super::QUARTERS, "{board}");
}

#[test]
#[ignore = "needs the FPGA tools"]
fn verify_sends_a_picture_to_an_ice40_and_fails_if_another_is_expected() {
    let small = Small::new();
    verify_sends_a_picture(&small, "alchitry-cu");
    small.run("verify --netlist -v").success().stdout(contains("picture sent"));
    small.run("verify --netlist --expect test-card").success();
    small
        .run("verify --netlist --send plain.png --expect test-card")
        .code(1)
        .stderr(contains("pixel"));
    // A report that misplaces the area's end makes the flash's model object to the journal.
    let report = small.read("build/report.json");
    small.write(
        "build/report.json",
        report.replace("\"writable_end\": 4194304", "\"writable_end\": 4128768"),
    );
    small.run("verify --netlist").code(1).stderr(contains("the flash's command 20h"));
}

#[test]
#[ignore = "needs the FPGA tools"]
fn verify_sends_a_picture_to_an_ecp5_and_a_gowin() {
    for board in ["ulx3s-25f", "tang-nano-9k"] {
        let small = Small::new()
            .with("off_time = { min = 2, max = 8 }", "off_time = { min = 2, max = 20 }");
        verify_sends_a_picture(&small, board);
    }
}

#[test]
#[ignore = "needs the FPGA tools"]
fn with_the_writer_the_cus_serial_clock_still_closes_and_an_800p_panel_keeps_its_console() {
    for (panel, rams) in [("b156hw01", 16), ("b101ew05", 32)] {
        let report = crate::small::json(
            Small::new().run(&format!("build --slides --panel {panel} --json")).success(),
        );
        let serial = report["clocks"].as_array().unwrap().iter().find(|it| it["name"] == "serial");
        assert!(serial.unwrap()["achieved_mhz"].as_f64().unwrap() >= 275.0, "{serial:?}");
        assert_eq!(report["cells"]["ram"], rams);
    }
}
