//! Tests whether `verify` runs the bitstream or a netlist: with and without IceStorm, and on a
//! folder from an earlier release.
#![cfg(unix)]

use std::path::Path;

use predicates::str::contains;
use serde_json::Value;

use crate::relight;
use crate::small::Small;

const BUILD: &str = "build --minimal --panel panel.toml --board board.toml";

/// Runs relight with the arguments `words` in the test folder `small`, with nothing on PATH but
/// `programs`.
fn only_with(programs: &[&Path], small: &Small, words: &str) -> assert_cmd::assert::Assert {
    let bin = tempfile::tempdir().unwrap();
    for program in programs {
        std::os::unix::fs::symlink(program, bin.path().join(program.file_name().unwrap())).unwrap();
    }
    let mut relight = relight();
    relight.current_dir(small.path("")).env("PATH", bin.path()).args(words.split(' ')).assert()
}

/// Removes the routed netlist from the test folder's build, so that it is as older releases of
/// relight wrote it.
fn forget_routing(small: &Small) {
    let mut report: Value = serde_json::from_str(&small.read("build/report.json")).unwrap();
    report.as_object_mut().unwrap().remove("routed_crc").unwrap();
    small.write("build/report.json", report.to_string());
    std::fs::remove_file(small.path("build/routed.json")).unwrap();
}

#[test]
#[ignore = "needs the FPGA tools"]
fn the_verdict_says_what_ran_and_a_changed_file_is_refused() {
    let (small, yosys) = (Small::new(), which::which("yosys").unwrap());
    small.run(BUILD).success();
    small.run("verify").success().stdout(contains("ran top.bin itself"));
    only_with(&[&yosys], &small, "verify").success().stdout(contains("ran nextpnr's routed"));

    for name in ["build/routed.json", "build/top.bin"] {
        let built = std::fs::read(small.path(name)).unwrap();
        small.write(name, [&built[..], b" "].concat());
        small.run("verify --netlist").code(1).stderr(contains(format!("{name} is not the one")));
        small.write(name, built);
    }

    forget_routing(&small);
    small.run("verify --quick").success().stdout(contains("ran top.bin itself"));
    small.run("verify --netlist").code(1).stderr(contains("kept no routed netlist"));
    only_with(&[&yosys], &small, "verify").code(1).stderr(contains("iceunpack, icebox_vlog"));
}

#[test]
#[ignore = "needs Python, and downloads the FPGA tools"]
fn python_alone_builds_and_verifies_both_links() {
    // A version manager's `python3` is a script that needs the rest of PATH.
    let ask = ["-c", "import sys; print(sys.executable)"];
    let python = std::process::Command::new("python3").args(ask).output().unwrap().stdout;
    let python = String::from_utf8(python).unwrap();
    let small = Small::new();
    small.write("edp.toml", crate::edp::SMALL);
    for build in [BUILD, "build --minimal --panel edp.toml"] {
        let run = |words| only_with(&[Path::new(python.trim())], &small, words).success();
        run(build);
        run("verify").stdout(contains("routed netlist")).stdout(contains("PASS"));
    }
}

#[test]
#[ignore = "needs yosys and nextpnr-ecp5"]
fn an_ecp5_folder_without_a_routed_netlist_runs_its_synthesised_one() {
    let small = Small::new();
    small.write("edp.toml", crate::edp::SMALL);
    small.run("build --minimal --netlist --panel edp.toml").success();
    forget_routing(&small);
    small.run("verify").success().stdout(contains("ran the synthesised netlist"));
}
