//! Runs `verilator --lint-only -Wall`, with no waivers, on the Verilog that relight writes.
#![cfg(unix)]

use std::collections::BTreeSet;
use std::process::Command;

use regex::{Captures, Regex};

use crate::build::stand_ins::Machine;
use crate::relight;

/// The Verilator lint warnings that are no fault of the logic: several modules in one file, bits
/// and ports that a design has no use for, and a signal that has the name of an instance above it.
const TOLERATED: [&str; 5] = ["DECLFILENAME", "UNUSED", "UNUSEDSIGNAL", "UNUSEDPARAM", "VARHIDDEN"];

/// The FPGAs' cells. Verilator has no models of them, and yosys lacks models of many.
const CELLS: &str = "SB_DFF SB_DFFN SB_GB SB_IO SB_LUT4 SB_PLL40_CORE SB_RAM40_4K BB CLKDIVF DCCA \
    DCUA ECLKBRIDGECS ECLKSYNCB EHXPLLL EXTREFB OBZ ODDR71B ODDRX1F USRMCLK CLKDIV DHCEN IOBUF \
    ODDR OVIDEO TLVDS_TBUF rPLL";

/// The command-line options that select each design to lint: LVDS on each FPGA family, and eDP.
const TARGETS: [[&str; 2]; 4] = [
    ["--board", "alchitry-cu"],
    ["--board", "ulx3s-12f"],
    ["--board", "tang-nano-9k"],
    ["--panel", "b156han04.4"],
];

/// Returns `verilog` with a wire in place of each instance of an FPGA primitive in `CELLS` that has
/// no stand-in model, so that Verilator can lint it.
fn without_cells(verilog: &str) -> String {
    let cells = CELLS.replace(' ', "|");
    let instance = Regex::new(&format!(r"(?m)(^|\*\)|;) *({cells}) [^;]*;")).unwrap();
    let mut count = 0;
    let wire = |found: &Captures| {
        count += 1;
        format!("{} wire cell${count};", &found[1])
    };
    instance.replace_all(verilog, wire).into_owned()
}

/// Returns the kinds of warning that module `top` of `verilog` gets, but for the tolerated ones.
fn warnings(verilog: &str, top: &str) -> BTreeSet<String> {
    let folder = tempfile::tempdir().unwrap();
    let unwaived: Vec<_> = verilog.lines().filter(|line| !line.contains("lint_off")).collect();
    let text = without_cells(&unwaived.join("\n")) + "\n";
    std::fs::write(folder.path().join("design.v"), text).unwrap();
    let mut verilator = Command::new("verilator");
    verilator.args(["--lint-only", "-Wall", "-Wno-fatal", "--top-module", top, "design.v"]);
    // The outputs of the cells that were taken out have no driver.
    verilator.arg("-Wno-UNDRIVEN");
    let output = verilator.current_dir(folder.path()).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{printed}");
    let found = printed.lines().filter_map(|line| line.strip_prefix("%Warning-")?.split_once(':'));
    let found = found.filter(|(kind, _)| !TOLERATED.contains(kind));
    found.inspect(|(kind, text)| println!("{kind}:{text}")).map(|it| it.0.to_owned()).collect()
}

/// Returns the `top.v` that `relight build` gives to yosys.
fn top(options: &[&str]) -> String {
    let machine = Machine::with_tools();
    let keep = r#"[ "$1" = -V ] && { echo "Yosys 1.0"; exit; }; /bin/cp top.v "$HOME"; exit 1"#;
    machine.set_tool("yosys", keep);
    let others = "nextpnr-ecp5 ecppack ecpunpack nextpnr-himbaechel gowin_pack gowin_unpack";
    others.split(' ').for_each(|tool| machine.set_tool(tool, "echo nextpnr 1.0"));
    let mut build = relight();
    build.current_dir(machine.path("")).env("PATH", machine.path("bin"));
    build.env("HOME", machine.path("")).args(["build", "--no-install"]).args(options);
    let printed = build.output().unwrap().stderr;
    assert!(machine.path("top.v").exists(), "{}", String::from_utf8_lossy(&printed));
    machine.read("top.v")
}

#[test]
fn the_default_design_has_at_most_7500_lines() {
    let lines = top(&[]).lines().count();
    assert!(lines <= 7500, "top.v has {lines} lines");
}

#[test]
#[ignore = "needs verilator"]
fn every_familys_design_has_no_width_case_latch_or_loop_warning() {
    let picture = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/plasma.png");
    for target in TARGETS {
        assert_eq!(warnings(&top(&target), "top"), [].into(), "{target:?}");
        let with_picture = top(&[&target[..], &["--picture", picture]].concat());
        assert_eq!(warnings(&with_picture, "top"), [].into(), "{target:?} with a picture");
    }
}

#[test]
#[ignore = "needs verilator"]
fn every_familys_core_has_no_width_case_latch_or_loop_warning() {
    for target in TARGETS {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("relight_core.v");
        relight().args(["verilog", "--out"]).arg(&path).args(target).assert().success();
        let core = std::fs::read_to_string(&path).unwrap();
        assert_eq!(warnings(&core, "relight_core"), [].into(), "{target:?}");
    }
}

#[test]
#[ignore = "needs verilator"]
fn each_kind_of_warning_is_found_in_spite_of_a_waiver() {
    let faulty = "/* verilator lint_off WIDTH */
        module top(input wire [1:0] a, output wire [1:0] sum, output reg held, picked,
                output wire b);
            assign sum = a + 3'd1;
            always @* if (a[0]) held = a[1];
            always @* begin picked = 1'b0; case (a) 2'd1: picked = 1'b1; endcase end
            wire [1:0] ring;
            assign ring = {ring[0] ^ a[1], ring[1] & a[0]};
            assign b = ring[1];
        endmodule";
    let found = warnings(faulty, "top");
    for kind in ["WIDTH", "LATCH", "CASEINCOMPLETE", "UNOPTFLAT"] {
        assert!(found.iter().any(|it| it.starts_with(kind)), "no {kind} in {found:?}");
    }
}
