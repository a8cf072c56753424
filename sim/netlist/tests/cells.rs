//! Tests the models of the FPGAs' cells. For the ECP5 and Gowin, yosys and nextpnr map plain
//! Verilog to the cells, and our models of the result must behave as Icarus does on the original
//! Verilog.

use std::fs;

use crate::sim::cosim::icarus::{self, Source};
use crate::sim::cosim::replay::{self, Change, Port};
use crate::sim::cosim::{Random, run};
use crate::sim::engine::yosys::{File, Importer, Instance, Module, Outcome};
use crate::sim::engine::{Bit, Netlist};
use crate::sim::netlist::models::Yosys;
use crate::sim::netlist::reader::Reader;
use crate::sim::netlist::{ecp5, gowin, ice40, parameters};
use crate::synth::{self, Tool};

/// A comparison of one design in relight's simulator and in Icarus Verilog. Its module `top` has a
/// `clock`, a 64-bit input `noise`, and an output `out` of `width` bits.
struct Trial {
    inputs: [Port; 2],
    outputs: [Port; 1],
    changes: Vec<Change>,
    expected: Vec<String>,
}

impl Trial {
    fn new(verilog: &str, width: usize) -> Self {
        let inputs = [Port::new("clock", 1), Port::new("noise", 64)];
        let outputs = [Port::new("out", width)];
        let changes = replay::clocked_noise(&inputs, 4000, &mut Random::seeded());
        let expected = icarus::replay(&Source::top(verilog.into()), &inputs, &outputs, &changes);
        assert!(expected.iter().collect::<std::collections::HashSet<_>>().len() > 500);
        Self { inputs, outputs, changes, expected }
    }

    fn run(
        &self,
        top: &Module,
        build: impl FnMut(&mut Importer, Instance) -> Outcome<()>,
    ) -> Vec<String> {
        let mut netlist = Netlist::default();
        for (name, bus) in Importer::new(&mut netlist).top(top, |_, _| Bit::ZERO, build).unwrap() {
            netlist.name(name.into(), bus);
        }
        self.inputs.iter().for_each(|port| port.join_input(&mut netlist));
        self.outputs.iter().for_each(|port| port.join_output(&mut netlist));
        replay::on_engine(&netlist, &self.inputs, &self.outputs, &self.changes)
    }
}

fn yosys() -> Yosys {
    Yosys::find(false, &|_| ()).unwrap()
}

#[test]
#[ignore = "needs yosys and iverilog"]
fn the_ice40s_block_ram_agrees_with_icarus_in_every_mode() {
    let ram = |mode: usize| {
        let rows: String =
            (0..16).map(|row| format!(".INIT_{row:X}(WORDS * {}), ", row + 1)).collect();
        format!(
            "SB_RAM40_4K #({rows} .READ_MODE({}), .WRITE_MODE({})) ram{mode}(.RDATA(out[{} +: 16]),
                .RCLK(clock), .WCLK(clock), .RADDR(noise[10:0]), .WADDR(noise[21:11]),
                .WDATA(noise[37:22]), .MASK(noise[53:38]), .RE(noise[54]), .RCLKE(noise[55]),
                .WE(noise[56]), .WCLKE(noise[57]));\n",
            mode / 4,
            mode % 4,
            16 * mode
        )
    };
    let verilog = format!(
        "module top(input clock, input [63:0] noise, output [255:0] out);
            localparam [255:0] WORDS = {{4{{64'h0123456789abcdef}}}} * 77;
            {}
        endmodule",
        (0..16).map(ram).collect::<String>()
    );
    let trial = Trial::new(&format!("{verilog}\n"), 256);
    let on_engine = |verilog: &str| {
        let file: File = serde_json::from_slice(&yosys().elaborate(verilog).unwrap()).unwrap();
        let top = &file.modules["top"];
        let cells = top.cells.values().filter(|cell| !cell.kind.starts_with('$'));
        let models = yosys().models("ice40", cells).unwrap();
        trial.run(top, |importer, instance| models.build(importer, &instance))
    };
    replay::assert_same(&trial.outputs, &on_engine(&verilog), &trial.expected);
    assert_ne!(on_engine(&verilog.replacen("WRITE_MODE(3)", "WRITE_MODE(2)", 1)), trial.expected);
}

#[test]
#[ignore = "needs yosys and iverilog"]
fn a_carry_passes_the_cell_that_taps_it_on_an_ice40() {
    let top = |body: &str| {
        format!(
            "module top(input clock, input [63:0] noise, output [15:0] out); {body} endmodule\n"
        )
    };
    let trial = Trial::new(&top("assign out = noise[15:0];"), 16);
    let tap = |bit: usize| {
        format!(
            "ICESTORM_LC #(.LUT_INIT(16'hff00), .CARRY_ENABLE(1'b1))
                tap{bit}(.I1(1'b1), .I3(noise[{bit}]), .COUT(out[{bit}]));"
        )
    };
    let json = yosys().elaborate(&top(&(0..16).map(tap).collect::<String>())).unwrap();
    let file: File = serde_json::from_slice(&json).unwrap();
    let top = &file.modules["top"];
    let models = yosys().models("ice40", top.cells.values()).unwrap();
    let seen = trial.run(top, |importer, instance| ice40::build(importer, instance, &models));
    replay::assert_same(&trial.outputs, &seen, &trial.expected);
    let plain = trial.run(top, |importer, instance| models.build(importer, &instance));
    assert_ne!(plain, trial.expected);
}

/// A test design in Verilog that makes synthesis use each kind of FPGA cell: a RAM of each width,
/// one with byte enables, a ROM, a RAM in LUTs, signed and unsigned products, sums and a wide
/// multiplexer. No word is read while it is written, and the addresses are few but far apart.
const CELLS: &str = r#"
module ram #(parameter W = 1, A = 14, LANES = 1, STYLE = "block")
    (input clock, input [63:0] noise, output reg [W-1:0] out = 0);
    (* ram_style = STYLE, no_rw_check *) reg [W-1:0] words [0:(1 << A) - 1];
    wire [A-1:0] from = {2{noise[6:0]}}, to = {2{noise[13:7]}};
    integer lane;
    always @(posedge clock) begin
        if (from != to) out <= words[from];
        for (lane = 0; lane < LANES; lane = lane + 1)
            if (noise[14 + lane]) words[to][lane * W / LANES +: W / LANES] <= noise[20 + lane * W / LANES +: W / LANES];
    end
endmodule

module top(input clock, input [63:0] noise, output [39:0] out);
    wire [35:0] r1, r2, r4, r9, r18, r36, bytes, small_ram;
    ram #(1, 14) ram1(clock, noise, r1[0]);
    ram #(2, 13) ram2(clock, noise, r2[1:0]);
    ram #(4, 12) ram4(clock, noise, r4[3:0]);
    ram #(9, 11) ram9(clock, noise, r9[8:0]);
    ram #(18, 10) ram18(clock, noise, r18[17:0]);
    ram #(36, 9) ram36(clock, noise, r36);
    ram #(36, 9, 4) ram_bytes(clock, noise, bytes);
    ram #(4, 4, 1, "distributed") ram_small(clock, noise, small_ram[3:0]);

    (* rom_style = "block" *) reg [8:0] rom [0:511];
    reg [8:0] constant = 0;
    integer word;
    initial for (word = 0; word < 512; word = word + 1) rom[word] = word * word / 7;
    always @(posedge clock) constant <= rom[noise[8:0]];

    wire [35:0] product = noise[17:0] * noise[35:18];
    wire [35:0] signed_product = $signed(noise[57:40]) * $signed(noise[20:3]);
    reg [35:0] sum = 0;
    always @(posedge clock) sum <= noise[63] ? sum + noise[40:5] : sum - noise[35:0];
    assign out = {small_ram[3:0], r36 ^ bytes ^ product ^ signed_product ^ sum}
        ^ {r1[0], r2[1:0], r4[3:0], r9[8:0], r18[17:0]} ^ {noise[noise[5:0]], constant};
endmodule
"#;

#[test]
#[ignore = "needs yosys, nextpnr-ecp5 and iverilog"]
fn the_ecp5s_cells_agree_with_the_verilog_that_they_were_made_from() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("top.v"), CELLS).unwrap();
    run(folder, "yosys", &["-q", "-p", "read_verilog top.v; synth_ecp5 -top top -json top.json"]);
    let arguments =
        "--25k --package CABGA381 --json top.json --write routed.json --timing-allow-fail";
    let arguments: Vec<&str> = arguments.split(' ').collect();
    let [_, placer] = Tool::synthesiser_and_placer(crate::board::Family::Ecp5);
    placer.run(folder, &arguments, "nextpnr.log", &[synth::ROUTED]).unwrap();

    let trial = Trial::new(CELLS, 40);
    let on_engine = |json: &str| {
        let file: File = serde_json::from_str(json).unwrap();
        let top = &file.modules["top"];
        parameters::check(top, ecp5::Ecp5.hard_blocks()).unwrap();
        let models = ecp5::models(top, &yosys()).unwrap();
        trial.run(top, |importer, instance| ecp5::build(importer, instance, &models))
    };
    let [synthesised, routed] =
        [synth::NETLIST, synth::ROUTED].map(|name| fs::read_to_string(folder.join(name)).unwrap());
    for used in ["DP16KD", "MULT18X18D", "TRELLIS_RAMW", "\"CCU2\"", "\"DPRAM\"", "\"FXA\": [ "] {
        assert!(routed.contains(used), "the netlist has no {used}");
    }
    for json in [&synthesised, &routed] {
        replay::assert_same(&trial.outputs, &on_engine(json), &trial.expected);
    }
    assert_ne!(on_engine(&routed.replace("\"SIGNEDA", "\"UNUSED")), trial.expected);
}

#[test]
#[ignore = "needs iverilog, and downloads the FPGA tools"]
fn gowins_cells_agree_with_the_verilog_that_they_were_made_from() {
    // A build uses no RAM in LUTs and no multiplier, so the products are made small.
    let verilog = CELLS
        .replace("\"distributed\"", "\"logic\"")
        .replace("[17:0] *", "[5:0] *")
        .replace("[57:40]", "[43:40]");
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("top.v"), &verilog).unwrap();
    let [synthesiser, placer] = Tool::synthesiser_and_placer(crate::board::Family::Gowin);
    let synthesis = synth::toolchain(crate::board::Family::Gowin).synthesis_command();
    let script = format!("read_verilog top.v; {synthesis}; write_json top.json");
    synthesiser.run(folder, &["-q", "-p", &script], "yosys.log", &[synth::NETLIST]).unwrap();
    // The package has too few pins, so the ports go on the die's sites.
    let bits = |port, width| (0..width).map(move |bit| format!("{port}[{bit}]"));
    let sites = (2..28).flat_map(|at| ["A", "B"].map(|half| format!("{at}{half}")));
    let sites = sites.flat_map(|site| ["IOT", "IOB"].map(|side| format!("{side}{site}")));
    let ports = bits("noise", 64).chain(bits("out", 40));
    let lines = ports.zip(sites).map(|(port, site)| format!("IO_LOC \"{port}\" {site};\n"));
    fs::write(folder.join("top.cst"), lines.collect::<String>() + "IO_LOC \"clock\" 52;\n")
        .unwrap();
    let arguments = "--device GW1NR-LV9QN88PC6/I5 --vopt family=GW1N-9C --vopt cst=top.cst \
                     --json top.json --write routed.json --timing-allow-fail";
    placer
        .run(folder, &arguments.split(' ').collect::<Vec<_>>(), "nextpnr.log", &[synth::ROUTED])
        .unwrap();

    let trial = Trial::new(&verilog, 40);
    let on_engine = |json: &str| {
        let file: File = serde_json::from_str(json).unwrap();
        let top = &file.modules["top"];
        let models = gowin::models(top, &yosys()).unwrap();
        trial.run(top, |importer, instance| gowin::cells::build(importer, instance, &models))
    };
    let packed = fs::read_to_string(folder.join(synth::ROUTED)).unwrap();
    for used in ["\"SP\"", "\"SDP\"", "\"DP\"", "\"ALU\"", "RAW_ALU_LUT", "\"X9\""] {
        assert!(packed.contains(used), "the netlist has no {used}");
    }
    let file: File = serde_json::from_str(&packed).unwrap();
    parameters::check(&file.modules["top"], gowin::Gowin.hard_blocks()).unwrap();
    replay::assert_same(&trial.outputs, &on_engine(&packed), &trial.expected);
    assert_ne!(on_engine(&packed.replace("RAW_ALU_LUT", "UNUSED")), trial.expected);
}
