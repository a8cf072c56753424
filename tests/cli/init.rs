//! Tests of `relight init`, with flags and on a terminal.

use predicates::prelude::*;
use predicates::str::contains;

use crate::relight;
use crate::small::{Small, json};

const FILE: &str = "relight.toml";

/// Returns the lines of the file that are not comments.
fn options(small: &Small) -> Vec<String> {
    let text = small.read(FILE);
    text.lines().filter(|it| !it.is_empty() && !it.starts_with('#')).map(str::to_owned).collect()
}

#[test]
fn the_help_does_not_offer_the_standard_input_that_the_file_cannot_hold() {
    for flag in ["-h", "--help"] {
        let help = Small::new().run(&format!("init {flag}")).success();
        let help = String::from_utf8_lossy(&help.get_output().stdout).into_owned();
        assert!(
            help.contains("The label on the panel's back") && !help.contains(" - for"),
            "{help}"
        );
        assert!(help.find("--panel <") < help.find("--board <"), "{help}");
    }
}

#[test]
fn the_file_is_short_and_commented_and_holds_what_was_given() {
    let small = Small::new();
    let mut init = relight();
    init.current_dir(small.path("")).args(["init", "--panel", "LP156WH4 (TL)(N1)"]);
    let run = init.args(["--board", "tang-nano-9k", "--cable", "stock"]).assert().success();
    run.stdout(contains("on the Tang Nano 9K: 1366x768").and(contains("relight wiring\n")));
    let panel = "panel = \"LP156WH4 (TL)(N1)\"";
    assert_eq!(
        options(&small),
        ["format = 1", panel, "board = \"tang-nano-9k\"", "cable = \"stock\""]
    );
    assert!(small.read(FILE).starts_with("# ") && small.read(FILE).lines().count() < 20);
    small.run("wiring").success().stdout(contains("Tang Nano 9K").and(contains("cable pin")));
}

#[test]
fn every_kind_of_option_and_any_text_survives_the_file() {
    let small = Small::new();
    let name = if cfg!(windows) { "-it's #1.toml" } else { "-it's \"#1\" \\.toml" };
    small.write(name, small.read("panel.toml"));
    let flags = "--board board.toml --mirror --invert d1,clk --brightness 40 --pwm 5,5kHz";
    let run = |command: &str| {
        let mut relight = relight();
        relight.current_dir(small.path("")).args(command.split(' ')).arg(format!("--panel={name}"));
        relight.args(flags.split(' ')).assert().success()
    };
    let by_flags = json(run("plan --json"));
    run("init");
    assert_eq!(json(small.run("plan --json").success()), by_flags);
    small.run("show").success();
}

#[test]
fn an_existing_file_is_replaced_only_with_force() {
    let small = Small::new();
    small.write(FILE, "my notes");
    small.run("init --panel b101ew05").code(1).stderr(contains("--force"));
    assert_eq!(small.read(FILE), "my notes");
    small.run("init --panel b101ew05 --force").success();
    assert_eq!(options(&small), ["format = 1", "panel = \"b101ew05\""]);
}

#[test]
fn options_that_cannot_work_write_no_file() {
    let small = Small::new();
    for (flags, cause) in [
        ("--panel nothing", "no panel in the catalogue"),
        ("--panel -", "standard input"),
        ("--panel LP156WH4-TPA1 --board alchitry-cu", "(eDP) panel"),
        ("--panel LP156WH4-TPA1 --cable stock", "stock"),
    ] {
        small.run(&format!("init {flags}")).code(1).stderr(contains(cause));
        assert!(!small.path(FILE).exists(), "{flags}");
    }
}

#[test]
fn without_a_terminal_nothing_is_asked_and_a_missing_panel_is_a_warning() {
    let small = Small::new();
    small.run("init").success().stderr(contains("Warning: relight.toml names no panel"));
    assert_eq!(options(&small), ["format = 1"]);
}

/// Runs the shell `script` on a terminal in the test's folder, with `keys` typed ahead. Returns
/// whether it succeeded, and what the terminal showed. `$0` is the program under test.
#[cfg(unix)]
fn on_terminal(small: &Small, script: &str, keys: &str) -> (bool, String) {
    use std::io::{Read, Write};

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    let terminal = native_pty_system().openpty(PtySize::default()).unwrap();
    let mut command = CommandBuilder::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_relight")]);
    command.cwd(small.path(""));
    let mut child = terminal.slave.spawn_command(command).unwrap();
    drop(terminal.slave);
    let mut keyboard = terminal.master.take_writer().unwrap();
    // The Ctrl-D ends a run that asks more questions than the test expects.
    keyboard.write_all(format!("{keys}\x04").as_bytes()).unwrap();
    let mut shown = String::new();
    terminal.master.try_clone_reader().unwrap().read_to_string(&mut shown).unwrap();
    (child.wait().unwrap().success(), shown)
}

#[test]
#[cfg(unix)]
fn on_a_terminal_it_asks_for_what_is_missing_until_the_answer_works() {
    let small = Small::new();
    let keys = "LP165WH4\nLP156WH4 TLN1\ntang\ntang-nano-9k\nperhaps\n\n";
    let (succeeded, shown) = on_terminal(&small, "\"$0\" init", keys);
    assert!(succeeded && shown.contains("if you meant LP156WH4"), "{shown}");
    let answers = ["panel = \"LP156WH4 TLN1\"", "board = \"tang-nano-9k\"", "cable = \"stock\""];
    assert_eq!(options(&small)[1..], answers);

    let (succeeded, shown) = on_terminal(&small, "\"$0\" init --panel N156BGE-E31", "\n");
    assert!(!succeeded && shown.contains("Replace it? [y/N]"), "{shown}");
    let (succeeded, shown) = on_terminal(&small, "\"$0\" init --panel N156BGE-E31", "y\n");
    assert!(!succeeded && shown.contains("was not written"), "{shown}");
    assert_eq!(options(&small)[1..], answers);

    // An eDP panel has one board to offer, and no stock cable to ask about.
    let (succeeded, shown) = on_terminal(&small, "\"$0\" init --panel N156BGE-E31", "y\n\n");
    assert!(succeeded && !shown.contains("label, such as"), "{shown}");
    assert_eq!(options(&small)[1..], ["panel = \"N156BGE-E31\"", "board = \"ecp5-5g-evn\""]);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs unshare, and user namespaces"]
fn on_a_terminal_it_offers_the_board_on_usb_if_that_can_drive_the_panel() {
    let small = Small::new();
    crate::flash::write_usb_devices(&small.path("sys"), &["ULX3S FPGA 85K v3.0.8"]);
    for (panel, board) in [("b101ew05", "ulx3s-85f"), ("b160hw02", "ecp5-5g-evn")] {
        let init = format!("mount --bind sys /sys/bus && \"$0\" init --force --panel {panel}");
        let (succeeded, shown) =
            on_terminal(&small, &format!("unshare -rm sh -c '{init}' \"$0\""), "\nn\n");
        assert!(succeeded && shown.contains("Found the ULX3S"), "{shown}");
        assert_eq!(options(&small)[2..], [format!("board = \"{board}\"")]);
    }
}
