//! Tests of `relight check`, on the waveforms that Icarus and Verilator write for a transmitter in
//! plain Verilog.

mod faults;
mod fst;
mod wave;

use std::process::Command;

use assert_cmd::assert::{Assert, OutputAssertExt};
use predicates::prelude::*;
use predicates::str::contains;

use crate::small::{Small, json, row};

const CHECK: &str = "check wave.vcd --panel panel.toml";

/// The testbench `transmitter.v`, an LVDS transmitter in plain Verilog, compiled by a simulator in
/// a temporary folder.
struct Transmitter {
    folder: Small,
    /// The command that runs the compiled simulation, with its first arguments.
    program: Vec<std::ffi::OsString>,
}

impl Transmitter {
    /// Runs `compiler` with `options` on the testbench `transmitter.v` in a new folder, and returns
    /// the folder.
    fn compile(compiler: &str, options: &str) -> Small {
        let folder = Small::new();
        folder.write("transmitter.v", include_str!("check/transmitter.v"));
        let mut command = Command::new(compiler);
        command.args(options.split(' ')).arg("transmitter.v").current_dir(folder.path(""));
        command.assert().success();
        folder
    }

    fn icarus() -> Self {
        Self {
            folder: Self::compile("iverilog", "-o sim"),
            program: vec!["vvp".into(), "sim".into()],
        }
    }

    /// Compiles the testbench `transmitter.v` with Verilator. `trace` is `--trace` for a VCD, or
    /// `--trace-fst`.
    fn verilator(trace: &str) -> Self {
        let folder = Self::compile("verilator", &format!("--binary {trace}"));
        Self { program: vec![folder.path("obj_dir/Vtransmitter").into()], folder }
    }

    /// Runs the compiled Verilog testbench, which writes `wave.vcd`. `plusargs` are split at
    /// spaces.
    fn simulate(&self, plusargs: &str) {
        let mut simulation = Command::new(&self.program[0]);
        simulation.args(&self.program[1..]).args(plusargs.split_whitespace());
        simulation.current_dir(self.folder.path("")).assert().success();
    }

    /// Runs the compiled Verilog testbench with `plusargs`, and then `relight check` with `options`
    /// on its waveform.
    fn check(&self, plusargs: &str, options: &str) -> Assert {
        self.simulate(plusargs);
        self.folder.run(&format!("{CHECK} {options}"))
    }
}

#[test]
#[ignore = "needs iverilog and verilator"]
fn a_sound_waveform_passes_from_either_simulator() {
    for transmitter in [Transmitter::icarus(), Transmitter::verilator("--trace")] {
        // A slot is 13,605 ps.
        let run = transmitter.check("+skew=6000", "--expect address --json --png seen.png");
        let verdict = json(run.success());
        for (name, measured) in [
            ("skew of data to clock", "up to 6000 ps"),
            ("horizontal total", "420 px"),
            ("vertical sync", "4 lines"),
            ("pixels", "0 of 25600 wrong"),
            ("VDD to video", "2 ms"),
        ] {
            assert_eq!(row(&verdict, name)["measured"], measured);
        }
        assert_eq!(crate::read_png(&transmitter.folder.path("seen.png")).0, [320, 80]);
    }
}

#[test]
#[ignore = "needs verilator"]
fn each_fault_is_named() {
    let transmitter = Transmitter::verilator("--trace");
    for (plusarg, cause) in [
        ("+exchange", "lanes d0 and d1 of each channel are exchanged"),
        ("+invert", "pair d2 of each channel is inverted"),
        ("+mirror", "the bit order of the data lanes is mirrored"),
        ("+swap", "the channels are swapped"),
        ("+early", "the clock lane is a slot off: it comes early"),
        ("+line=360", "horizontal blanking of 40 px is below the panel's minimum of 60 px"),
        ("+unpowered", "the pairs are driven before VDD is on"),
        ("+de_only", "HS does not pulse"),
    ] {
        let run = transmitter.check(plusarg, "--expect address").code(1);
        run.stderr(contains(format!("rejects the signal: {cause}")).and(contains("build").not()));
    }
    // This comparison is here to spare `fst` a second compilation with Verilator.
    let writes_fst = Transmitter::verilator("--trace-fst");
    for (plusarg, code) in [("+skew=6000", 0), ("+exchange", 1)] {
        let from_vcd = transmitter.check(plusarg, fst::AS_JSON).code(code);
        fst::assert_same_verdict(&writes_fst, plusarg, &from_vcd);
    }
    transmitter.check("+last=150", "").code(1).stderr(contains("less than a whole frame"));

    let folder = transmitter.folder.with("[link]", "[link]\nde_only = true");
    Transmitter { folder, ..transmitter }.check("+de_only", "").success();
}

#[test]
#[ignore = "needs iverilog"]
fn signals_of_other_names_are_listed_and_can_be_named() {
    let transmitter = Transmitter::icarus();
    transmitter.check("", "").success();
    let folder = transmitter.folder;
    let renamed = folder.read("wave.vcd").replace("lvds1_", "b_").replace("panel_vdd_en", "rail");
    folder.write("wave.vcd", renamed);
    let missing = "no signal for lvds1_d0_p, lvds1_d1_p, lvds1_d2_p, lvds1_clk_p";
    folder.run(CHECK).code(1).stderr(contains(missing).and(contains("transmitter.even[3:0]")));

    let named = "--signal lvds1_d0_p=even[0] --signal lvds1_d1=transmitter.even[1] \
                 --signal lvds1_d2_p=b_d2_p --signal lvds1_clk_p=even[3] --expect address";
    folder.run(&format!("{CHECK} {named}")).success().stdout(contains("has no power pins"));
}

/// Returns a VCD that declares the positive wire of each pair of two 18-bit LVDS channels, with
/// `changes` after its header.
fn waveform(changes: &str) -> String {
    let names = ["lvds0", "lvds1"]
        .map(|channel| ["d0", "d1", "d2", "clk"].map(|lane| format!("{channel}_{lane}_p")));
    let variables: String = ('a'..)
        .zip(names.concat())
        .map(|(code, name)| format!("$var wire 1 {code} {name} $end\n"))
        .collect();
    format!(
        "$timescale 1ns $end\n$scope module top $end\n{variables}$upscope $end\n$enddefinitions $end\n{changes}"
    )
}

#[test]
fn a_file_that_cannot_be_judged_says_why() {
    let whole = waveform("#0\n0d\n#10\n1d\n");
    let clock: String =
        (0..500).map(|n| format!("#{}\n1d\n#{}\n0d\n", 70 * n, 70 * n + 40)).collect();
    let folder = Small::new();
    for (file, why) in [
        (String::new(), "it ends before `$enddefinitions`"),
        ("\u{89}PNG\r\n".into(), "is damaged, or not a VCD"),
        (whole[..90].into(), "is damaged, or not a VCD"),
        (whole.replace("$timescale 1ns $end", ""), "it has no `$timescale`"),
        (waveform("#10\n1d\n#5\n0d\n"), "time goes back, to #5"),
        (waveform("#10\n?d\n"), "is damaged, or not a VCD or an FST\n  line 14"),
        (whole.replace("lvds0_d1_p", "lane_one"), "top.lane_one"),
        (whole.clone(), "lvds0_clk_p never carries a steady clock"),
        (waveform(&clock), "still x, z or without a clock at its end: lvds0_d0, lvds0_d1"),
    ] {
        folder.write("wave.vcd", file);
        folder.run(CHECK).code(1).stdout("").stderr(contains(why).and(contains("hint: ")));
    }
    folder.run(&format!("{CHECK} --signal lvds0_d9_p=a")).code(2).stderr(contains("is no role"));
    folder
        .run(&format!("{CHECK} --signal lvds0_d0_p=nil"))
        .code(1)
        .stderr(contains("no signal `nil`"));
    folder.run("check wave.vcd --panel b160hw02").code(1).stderr(contains("eDP"));
    folder.run(&format!("{CHECK} --png wave.vcd")).code(1).stderr(contains("wave.vcd"));
    assert!(folder.read("wave.vcd").starts_with("$timescale"));
}
