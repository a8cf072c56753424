//! Tests which files a build writes in its folder, and which it leaves alone.

use std::os::unix::fs::symlink;

use predicates::prelude::*;
use predicates::str::contains;
use serde_json::json;

use super::stand_ins::Machine;

#[test]
fn a_build_writes_its_files_and_names_the_next_step() {
    let machine = Machine::with_tools();
    let run = machine.synth().args(["--pattern", "address"]).assert().success();
    run.stdout(contains("Built build/top.bin").and(contains("relight verify build")))
        .stderr(contains("synthesising").and(contains("placing")));
    let files = "nextpnr.log pack.log report.json routed.json top.bin top.pcf top.v yosys.log";
    assert_eq!(machine.list("build").join(" "), format!(".relight-files {files}"));

    let report = machine.report();
    assert_eq!(report["format"], 1);
    assert_eq!(report["mode"]["h_active"], 1920);
    assert_eq!(report["link"]["channels"], 2);
    assert_eq!(report["pins"]["clock"], "P7");
    assert_eq!(report["cells"], json!({"logic": 321, "ram": 2}));
    assert_eq!(report["content"], json!({"pattern": "address"}));
    assert_eq!(report["tools"]["nextpnr-ice40"], "nextpnr 0.0 (stand-in)");
    assert!(machine.read("build/top.pcf").contains("set_io clock P7\n"));
}

#[test]
fn the_report_repeats_the_plan_and_lists_only_pins_in_use() {
    let machine = Machine::with_tools();
    let printed = machine.synth().args(["--panel", "b101ew05", "--json"]).output().unwrap().stdout;
    let report = machine.report();
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&printed).unwrap(), report);
    let plan = crate::relight().args(["plan", "--json", "--panel", "b101ew05"]).output().unwrap();
    let plan: serde_json::Value = serde_json::from_slice(&plan.stdout).unwrap();
    for key in ["mode", "link", "notes"] {
        assert_eq!(report[key], plan[key], "{key}");
    }
    let roles = report["pins"].as_object().unwrap().keys();
    assert_eq!(roles.filter(|role| role.starts_with("lvds")).count(), 8);
}

#[test]
fn the_folder_may_have_any_name_and_leaves_no_trace_in_the_files() {
    let machine = Machine::with_tools();
    let odd = "écran de l'atelier/$(a b)";
    machine.synth().assert().success();
    let run = machine.synth().args(["--out", odd]).assert().success();
    run.stdout(contains(r"relight verify 'écran de l'\''atelier/$(a b)'"));
    for name in ["top.v", "top.pcf", "report.json", "top.bin"] {
        assert_eq!(machine.read(&format!("{odd}/{name}")), machine.read(&format!("build/{name}")));
    }
}

#[test]
fn building_again_replaces_our_files_and_keeps_the_others() {
    let machine = Machine::with_tools();
    let others = ["build/notes.txt", "build/top.json", "build/top.asc", "build/old/top.bin"];
    for name in others {
        machine.write(name, "mine");
    }
    machine.synth().args(["--panel", "b101ew05"]).assert().success();
    machine.synth().assert().success();
    assert_eq!(machine.report()["mode"]["h_active"], 1920);
    for name in others {
        assert_eq!(machine.read(name), "mine");
    }
}

#[test]
fn a_file_of_the_earlier_build_does_not_outlive_it() {
    let machine = Machine::with_tools();
    machine.synth().arg("--netlist").assert().success();
    assert!(machine.read("build/top.json").contains("netnames"));
    machine.synth().assert().success();
    assert!(!machine.path("build/top.json").exists());
}

#[test]
fn a_users_file_with_one_of_our_names_stops_the_build() {
    for name in ["top.v", "top.pcf", "top.bin", "report.json", "yosys.log", ".relight-files"] {
        let machine = Machine::with_tools();
        machine.write(&format!("build/{name}"), "mine");
        let run = machine.synth().assert().code(1);
        run.stderr(contains(format!("{name} was not written by relight")));
        assert_eq!(machine.read(&format!("build/{name}")), "mine");
        assert_eq!(machine.list("build"), [name]);
    }
}

#[test]
fn a_file_of_ours_that_the_user_has_edited_is_theirs() {
    let machine = Machine::after_a_build();
    let edited = machine.read("build/top.v") + "// mine";
    machine.write("build/top.v", &edited);
    machine.synth().assert().code(1).stderr(contains("top.v has changed since relight wrote it"));
    assert_eq!(machine.read("build/top.v"), edited);
    assert!(machine.path("build/top.bin").exists());
}

#[test]
fn links_are_neither_followed_nor_replaced() {
    for (name, target) in [("top.v", "mine"), ("top.bin", "none"), (".relight-files", "none")] {
        let machine = Machine::with_tools();
        machine.write("build/mine", "mine");
        let link = machine.path("build").join(name);
        symlink(target, &link).unwrap();
        machine.synth().assert().code(1).stderr(contains(name));
        assert!(link.is_symlink() && !machine.path("build/none").exists());
        assert_eq!(machine.read("build/mine"), "mine");
    }
}

#[test]
fn a_file_given_as_the_folder_is_refused() {
    let machine = Machine::with_tools();
    machine.write("build", "mine");
    machine.synth().assert().code(1).stderr(contains("build is a file, not a folder"));
    assert_eq!(machine.read("build"), "mine");
}

#[test]
fn a_refused_plan_keeps_the_earlier_bitstream_and_says_what_it_is() {
    let machine = Machine::with_tools();
    machine.synth().args(["--channels", "1"]).assert().code(1).stderr(contains("note:").not());
    assert!(!machine.path("build").exists());
    machine.synth().args(["--panel", "b101ew05"]).assert().success();
    let run = machine.synth().args(["--channels", "1"]).assert().code(1);
    run.stderr(contains("top.bin is unchanged and not from this build").and(contains("B101EW05")));
    assert!(machine.path("build/top.bin").exists());
    assert_eq!(machine.report()["mode"]["h_active"], 1280);
}

#[test]
fn a_build_that_is_killed_leaves_no_bitstream_and_does_not_block_the_next() {
    let machine = Machine::after_a_build();
    machine.before_synthesis("eval \"$FIRST\"");
    let mut doomed = machine.synth();
    doomed.env("FIRST", "kill -9 $PPID").env("TMPDIR", machine.path("")).assert().interrupted();
    assert_eq!(machine.list("build"), [".relight-files", "top.pcf", "top.v"]);
    machine.synth().assert().success();
}

#[test]
fn two_builds_in_one_folder_take_turns() {
    let machine = Machine::with_tools();
    machine.before_synthesis(
        r#"/bin/mkdir "$HOME/busy" || exit; /bin/sleep 0.5; /bin/rmdir "$HOME/busy""#,
    );
    std::thread::scope(|scope| {
        for panel in ["b101ew05", "b156hw01"] {
            let machine = &machine;
            scope.spawn(move || machine.synth().args(["--panel", panel]).assert().success());
        }
    });
    let two_channels = machine.report()["link"]["channels"] == 2;
    assert_eq!(machine.read("build/top.v").contains("lvds1_d0_p"), two_channels);
}

#[test]
fn a_build_that_waited_for_another_keeps_that_ones_bitstream_for_its_pictures() {
    let machine = Machine::with_tools();
    machine.before_synthesis(r#"echo >> "$HOME/runs"; /bin/sleep 1"#);
    let path = |from, to| format!(r#"{{"from": "{from}", "to": "{to}", "path": []}}"#);
    let (word, serial) = ("posedge clock_word", "posedge clock_serial");
    let paths = [path(word, serial), path(word, "<async>"), path("<async>", word)];
    let paths = paths.join(",") + "," + &path(word, "posedge clock_control");
    let picture = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/test-card.png");
    std::thread::scope(|scope| {
        for _ in 0..3 {
            let mut build = machine.synth();
            build.env("PATHS", &paths).args(["--panel", "b101ew05", "--picture", picture]);
            scope.spawn(move || build.assert().success());
        }
    });
    assert_eq!(machine.read("runs"), "\n");
}

#[test]
fn a_build_warns_if_a_default_takes_the_place_of_another_panel_or_board() {
    let machine = Machine::with_tools();
    let warnings = |words: &str| {
        let run = machine.synth().arg("--json").args(words.split_whitespace()).assert().success();
        let said = String::from_utf8_lossy(&run.get_output().stderr).into_owned();
        let warnings = said.lines().filter(|line| line.starts_with("Warning: The build in"));
        warnings.map(str::to_owned).collect::<Vec<_>>()
    };
    let named = "--panel b101ew05 --board alchitry-cu-v2";
    assert_eq!(warnings(named), [""; 0]);
    let [panel, board] = &warnings("")[..] else { panic!("not two warnings") };
    assert!(panel.contains("for B101EW05") && panel.contains("B156HW01"), "{panel}");
    assert!(panel.ends_with("--panel b101ew05.") && board.ends_with("--board alchitry-cu-v2."));
    assert_eq!(machine.report()["panel"]["name"], "B156HW01");
    assert_eq!(warnings(""), [""; 0]);
    assert_eq!(warnings(named), [""; 0]);
    let [board] = &warnings("--panel b156hw01")[..] else { panic!("not one warning") };
    assert!(board.contains("no --board"), "{board}");

    // A file of the user's may well have the default panel's name.
    let toml = crate::relight().args(["show", "b156hw01", "--toml"]).output().unwrap().stdout;
    machine.write("mine.toml", &String::from_utf8(toml).unwrap().replace("jeida-18", "vesa-24"));
    assert_eq!(warnings("--panel mine.toml"), [""; 0]);
    assert_eq!(warnings("").len(), 1);
}
