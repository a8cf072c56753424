//! Tests of how the commands take their options from `relight.toml`.

use predicates::prelude::*;
use predicates::str::contains;
use serde_json::Value;

use crate::small::{Small, json};

const FILE: &str = "relight.toml";

fn with_options(lines: &str) -> Small {
    let small = Small::new();
    small.write(FILE, format!("format = 1\n{lines}"));
    small
}

fn plan(small: &Small, flags: &str) -> Value {
    json(small.run(&format!("plan --json {flags}")).success())
}

#[test]
fn the_file_gives_the_same_plan_as_its_flags_and_is_named() {
    let flags = "--panel b156hw03 --board ulx3s-25f --refresh 50.5 --swap-channels \
                 --invert clk,lvds1_d2 --lane-order 1,0,2,clk --pwm 0.3kHz --brightness 40";
    let small = Small::new();
    let by_flags = plan(&small, flags);
    assert_ne!(by_flags, plan(&small, ""));
    small.run("plan").stderr("");
    small.write(
        FILE,
        "format = 1\npanel = 'b156hw03'\nBoard = \"ulx3s-25f\"\nrefresh = 50.5\nmirror = false\n\
         swap_channels = true\ninvert = ['clk', 'lvds1_d2']\nlane-order = '1,0,2,clk'\n\
         pwm = '0.3kHz'\nbrightness = 40 # per cent\n",
    );
    assert_eq!(plan(&small, ""), by_flags);
    small.run("plan").stderr(contains("Using relight.toml: --panel b156hw03 --board ulx3s-25f"));
}

#[test]
fn every_command_takes_the_options_that_it_has() {
    let small = with_options(
        "panel = 'panel.toml'\nboard = 'board.toml'\npattern = 'red'\nport = 'no-such-port'\n",
    );
    let named = || contains("Using relight.toml");
    for command in ["show", "plan", "wiring", "boards", "verilog --out core.v"] {
        small.run(command).success().stderr(named()).stdout(contains("B156HW01").not());
    }
    small.run("sim --direct --png red.png").success().stderr(named());
    let (_, pixels) = crate::read_png(&small.path("red.png"));
    assert!(pixels.iter().all(|&pixel| pixel == [255, 0, 0]));
    small.run("check missing.vcd").code(1).stderr(named().and(contains("missing.vcd")));
    for command in ["ctl status", "-v ctl power on", "probe", "console"] {
        small.run(command).code(1).stderr(contains("no-such-port comes from line 5"));
    }
    small.run("boards").stdout(contains("tang-nano-9k"));
    for command in ["panels", "boards alchitry-cu", "completions bash", "plan --help"] {
        small.run(command).success().stderr("");
    }
}

#[test]
fn a_flag_overrides_the_file_and_unset_leaves_a_key_out() {
    let small = with_options("board = 'ulx3s-25f'\nbrightness = 40\nmirror = true\ninvert = 'all'");
    let changed = plan(&small, "--brightness 70 --invert lvds0_d1 --unset mirror");
    assert_eq!(
        (&changed["backlight"]["percent"], &changed["link"]["mirror"]),
        (&70.into(), &false.into())
    );
    assert_eq!(changed["link"]["cable"]["inverted"].as_array().unwrap().len(), 1);
    small
        .run("plan --brightness 70")
        .stdout(contains("ULX3S").and(contains("build --brightness 70\n")));
    assert_eq!(plan(&small, "--unset all"), plan(&Small::new(), ""));
    small.run("plan --unset all").stderr("").stdout(contains("build --unset all\n"));
}

#[test]
fn what_is_stated_of_one_panel_does_not_silence_the_warning_for_another() {
    let small = with_options("panel = 'B156XW02 V6'\nlvds = true\nbrightness = 40\n");
    let warning = || contains("Warning: Guessed LVDS");
    small.run("plan").success().stderr(warning().not());
    small.run("plan --panel B156XTN04.2").success().stderr(warning().and(contains("Left out")));
    assert_eq!(plan(&small, "--panel B156XTN04.2")["backlight"]["percent"], 40);
}

#[test]
fn another_spelling_of_the_files_panel_or_board_keeps_what_is_stated_of_it() {
    for (stored, typed, is_same) in [
        ("LP156WH4 (TL)(N1)", "lp156wh4-tln1", true),
        ("LP156WH4 (TL)(Z9)", "lp156wh4tlz9", true),
        ("b101ew05", "auo,b101ew05", true),
        ("panel.toml", "./panel.toml", true),
        ("LP156WH4 (TL)(N1)", "LP156WH4-TLN2", false),
        ("LP156WH4 (TL)(N1)", "LP156WH4", false),
        ("missing.toml", "panel.toml", false),
    ] {
        let small = with_options(&format!("panel = '{stored}'\nmirror = true\n"));
        let mirror = &plan(&small, &format!("--panel {typed}"))["link"]["mirror"];
        assert_eq!(*mirror, is_same, "{stored} and {typed}");
    }
    for (stored, typed, is_same) in [
        ("ulx3s-25f", "ULX3S-25F", true),
        ("board.toml", "./board.toml", true),
        ("ulx3s-25f", "ulx3s-45f", false),
    ] {
        let small = with_options(&format!("board = '{stored}'\nprogrammer = 'ft232'\n"));
        let run = small.run(&format!("flash missing --board {typed}")).code(1);
        run.stderr(contains(if is_same { "Using relight.toml: --programmer" } else { "Left out" }));
    }
}

#[test]
fn a_typed_choice_of_content_replaces_the_files() {
    let small = with_options("panel = 'panel.toml'\npicture = 'missing.png'\nfit = 'cover'\n");
    let draw = "sim --direct --png seen.png";
    small.run(draw).code(1).stderr(contains("--picture missing.png comes from line 3"));
    small.run(&format!("{draw} --pattern bars")).success();
    small.run("sim --no-video").code(1).stderr(contains("nothing to judge"));
    small.write(FILE, "panel = 'b101ew05'\npattern = 'bars'\n");
    small
        .run(&format!("{draw} --picture seen.png"))
        .code(1)
        .stderr(contains("an input of this run"));
}

#[test]
fn a_mistake_gets_its_line_its_cause_and_its_cure() {
    for (line, cause, cure) in [
        ("pannel = 'b101ew05'", "unknown key `pannel`", "nearest known key is `panel`"),
        ("hologram = true", "unknown key `hologram`", "hint: remove it, or write one of those"),
        ("panel = LP156WH4", "panel = LP156WH4", "with text in quotes"),
        ("panel = “LP156WH4”", "not valid TOML", "straight quotes"),
        (r#"picture = "C:\Users\me""#, "not valid TOML", "single quotes"),
        (r#"picture = "C:\temp""#, "control character", "single quotes"),
        ("format = 1", "duplicate key", "keep only one"),
        ("[panel]", "must be a number, or some text", "what would follow --panel"),
        ("panel = ''", "must be a number, or some text", "remove the line"),
        ("panel = '-'", "standard input", "save that text in a file"),
        ("board = ['a', 'b']", "must be one value", "without the square brackets"),
        ("cable = 'stok'", "must be one of stock", "if you meant \"stock\""),
        ("brightness = 140", "cannot be 140", "--help` explains"),
        ("invert = ['d1', 'd9']", "name a pair", "--invert takes"),
        ("mirror = 'yes'", "must be true or false", "write `mirror = true`"),
        ("pattern = 'bars'\npicture = 'a.png'", "the `picture` of line 4", "keep one"),
    ] {
        let run = with_options(&format!("\n{line}\n")).run("plan").code(1).stdout("");
        run.stderr(contains("relight.toml, line 3: ").and(contains(cause)).and(contains(cure)));
    }
    // These values are judged only when they are used.
    for (line, cure) in [
        ("board = 'tang-nano-9'", "tang-nano-9k"),
        ("panel = 'LP165WH4-TLN1'", "if you meant LP156WH4-TLN1"),
        ("channels = 1", "drop --channels 1"),
    ] {
        let run = with_options(&format!("\n{line}\n")).run("plan").code(1);
        run.stderr(contains("comes from line 3 of relight.toml").and(contains(cure)));
    }
}

#[test]
fn a_newer_format_is_refused_before_its_keys_are_judged() {
    let small = Small::new();
    small.write(FILE, "format = 2\nhologram = true\n");
    small.run("plan").code(1).stderr(contains("from a newer relight").and(contains("update")));
}

#[test]
fn text_that_holds_no_option_is_not_passed_over_in_silence() {
    let small = Small::new();
    small.write(FILE, "--panel b101ew05\n");
    small.run("plan").code(1).stderr(contains("relight.toml, line 1: "));
    small.write(FILE, "# Nothing is chosen yet.\n");
    small.run("plan").success().stderr("");
}

#[test]
fn no_output_replaces_the_file() {
    let small = with_options("panel = 'b101ew05'\n");
    for command in ["show --force --out", "wiring --svg", "verilog --out"] {
        small.run(&format!("{command} {FILE}")).code(1);
        assert_eq!(small.read(FILE), "format = 1\npanel = 'b101ew05'\n");
    }
}
