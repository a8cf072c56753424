//! Times Verilator on a build's Verilog, for one frame of the serial clock and nothing else.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result};

use crate::measure::{relight, timed};
use crate::{Build, table};

/// The Verilog wrapper in which Verilator runs a build's design. It replaces the PLL by a stub that
/// passes in the LVDS serial clock, and leaves the oscillator standing still.
const TOP: &str = r#"
module SB_PLL40_CORE #(parameter FEEDBACK_PATH = "", DIVR = 0, DIVF = 0, DIVQ = 0, FILTER_RANGE = 0)
    (input REFERENCECLK, RESETB, BYPASS, output PLLOUTGLOBAL, LOCK);
    assign {PLLOUTGLOBAL, LOCK} = {peer.serial, 1'b1};
endmodule

module peer(input serial, input oscillator, output [19:0] seen);
    tri0 [19:0] legs;
    assign seen = legs;
    top block(.clock(oscillator)LEGS);
endmodule
"#;

/// The C++ program that clocks the design, which is quicker than Verilator's own scheduler. It
/// fails unless the LVDS legs have moved.
const MAIN: &str = r#"
#include "Vpeer.h"
int main() {
    Vpeer peer;
    long changes = 0;
    for (long slot = 0; slot < SLOTS; slot++) {
        unsigned legs = peer.seen;
        peer.serial = !peer.serial;
        peer.eval();
        changes += legs != peer.seen;
    }
    return changes < SLOTS / 4;
}
"#;

pub fn compare(build: &Build, panel: &str) -> Result<()> {
    eprintln!("running Verilator");
    let Build { folder, report, .. } = build;
    let pins = report["pins"].as_object().context("no pins in the report")?;
    let legs: Vec<_> = pins.keys().filter(|role| role.starts_with("lvds")).collect();
    let links = legs.iter().enumerate().map(|(bit, role)| format!(", .{role}(legs[{bit}])"));
    let total = |axis: &str| -> u64 {
        let part = |name| report["mode"][format!("{axis}_{name}")].as_u64();
        ["active", "front", "sync", "back"].into_iter().filter_map(part).sum()
    };
    let channels = if pins.contains_key("lvds1_clk_p") { 2 } else { 1 };
    let slots = 7 * total("h") * total("v") / channels;
    // The power sequence is skipped: it starts at its last step.
    let verilog = fs::read_to_string(folder.join("top.v"))?;
    let (before, after) = verilog.split_once("initial steps = 5'd0;").context("no sequencer")?;
    fs::write(folder.join("lit.v"), format!("{before}initial steps = 5'h1f;{after}"))?;
    fs::write(folder.join("peer.v"), TOP.replace("LEGS", &links.collect::<String>()))?;
    fs::write(folder.join("main.cpp"), MAIN.replace("SLOTS", &slots.to_string()))?;

    let run = |program: &str, words: &[&str]| {
        timed(Command::new(program).args(words).current_dir(folder))
    };
    run("yosys", &["-q", "-p", "write_file cells.v +/ice40/cells_sim.v"])?;
    // The design leaves this input open, and Verilator cannot test an input for z.
    let cells = fs::read_to_string(folder.join("cells.v"))?;
    fs::write(folder.join("cells.v"), cells.replace("CLOCK_ENABLE === 1'bz", "1'b1"))?;
    let options = "--cc --exe --build -j 2 -O3 --no-timing -Wno-fatal -Wno-lint --timescale 1ps/1ps \
                   -DNO_ICE40_DEFAULT_ASSIGNMENTS --top-module peer peer.v lit.v -v cells.v main.cpp";
    let (compiling, _) = run("verilator", &options.split(' ').collect::<Vec<_>>())?;
    let (running, _) = timed(&mut Command::new(folder.join("obj_dir/Vpeer")))?;
    let ours = relight(|command| command.args(["sim", "--panel", panel]))?.wall_seconds;
    let rows = [
        format!("Verilator: the frame alone | {compiling:.1} s | {running:.1} s"),
        format!(
            "`relight sim`: with the power sequence and the virtual panel | included | {ours:.1} s"
        ),
    ];
    table("One frame beside Verilator", "simulator | compiling | running", rows);
    Ok(())
}
