//! Running emitted Verilog in Icarus Verilog, with yosys's models of the FPGA's primitives.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use super::replay::{Change, Port};
use super::{COPY_CELLS, run};
use crate::gateware::hdl;

/// A Verilog model of the ECP5's clock buffer `DCCA`, for which yosys has none.
const ECP5_BUFFER: &str =
    "module DCCA(input CLKI, CE, output CLKO); assign CLKO = CLKI; endmodule\n";

pub struct Source {
    pub text: String,
    pub module: String,
    /// The ports of the module under test whose names in its Verilog differ from their names in
    /// RustHDL.
    pub ports: Vec<hdl::Port>,
}

impl Source {
    pub fn top(text: String) -> Self {
        Self { text, module: "top".into(), ports: Vec::new() }
    }
}

/// Runs `source` in Icarus, after yosys has elaborated it, and applies each of `changes` to its
/// inputs, which start at 0. Returns the outputs after each change, in hexadecimal with spaces
/// between. An undriven output reads 0.
pub fn replay(
    source: &Source,
    inputs: &[Port],
    outputs: &[Port],
    changes: &[Change],
) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("top.v"), &source.text).unwrap();
    elaborate(folder, source, inputs, outputs);
    let [cells, flat] =
        ["cells.v", "flat.v"].map(|name| fs::read_to_string(folder.join(name)).unwrap());
    // In yosys's model a block RAM reads x until its first clock.
    let cells = cells.replace("[15:0] RDATA_I;", "[15:0] RDATA_I = 0;") + ECP5_BUFFER;
    // A clock that settles from x to 0 at time 0 has a falling edge in Verilog, but not in an FPGA.
    let edges = regex::Regex::new(r"always @ ?\((?:pos|neg)edge [^)]*\)").unwrap();
    let design = edges.replace_all(&(cells + &flat), "$0 if ($$time > 0)").into_owned();
    play(&(design + &player(source, inputs, outputs)), changes)
}

/// Applies each of `changes` to `source` in Icarus and returns the outputs after each, like
/// [`replay`], but runs the Verilog as written, without yosys. It must use no FPGA cells.
pub fn replay_as_written(
    source: &Source,
    inputs: &[Port],
    outputs: &[Port],
    changes: &[Change],
) -> Vec<String> {
    play(&(source.text.clone() + &player(source, inputs, outputs)), changes)
}

/// Runs the module `bench` of the Verilog `text` in Icarus, with `changes` in the file
/// `changes.txt`. Returns the rest of each printed line that starts with `= `.
pub fn play(text: &str, changes: &[Change]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let lines: String =
        changes.iter().map(|(index, value)| format!("{index} {value:x}\n")).collect();
    fs::write(folder.join("changes.txt"), lines).unwrap();
    fs::write(folder.join("bench.v"), text).unwrap();
    let options =
        ["-g2012", "-DNO_ICE40_DEFAULT_ASSIGNMENTS", "-s", "bench", "-o", "bench.vvp", "bench.v"];
    run(folder, "iverilog", &options);
    let printed = run(folder, "vvp", &["-n", "bench.vvp"]);
    printed.lines().filter_map(|line| line.strip_prefix("= ")).map(str::to_owned).collect()
}

/// Has yosys read `top.v` in `folder` as it does for synthesis, and write the flattened design to
/// `flat.v`. That is the logic that reaches the FPGA, and flattening lets a test bench drive and
/// watch signals inside the design.
fn elaborate(
    folder: &Path,
    Source { module, ports, .. }: &Source,
    inputs: &[Port],
    outputs: &[Port],
) {
    let expose = |flag: &str, ports: &[Port]| -> String {
        let buried = ports.iter().filter(|port| port.name.contains('.'));
        buried.map(|port| format!("expose {flag} w:{}; ", port.name)).collect()
    };
    let implied = ports.iter().filter(|port| port.direction == hdl::Direction::Implied);
    let implied: String = implied.map(|port| format!("expose w:{}; ", port.role)).collect();
    let expose = expose("-input", inputs) + &expose("", outputs) + &implied;
    // To cut a primitive off from its output, yosys must know its ports.
    let ports =
        if expose.is_empty() { "" } else { "read_verilog -lib -nowb +/ice40/cells_sim.v; " };
    // The ECP5's SERDES and PLL have no model at all. Memories, and registers with no initial
    // value, start at 0 as they do in the FPGA.
    let script = format!(
        "{ports}read_verilog top.v; delete t:DCUA t:EHXPLLL; hierarchy -top {module}; proc; \
         flatten; {expose} opt_expr -keepdc -fine; opt_clean -purge; memory_collect; \
         setundef -zero -params t:$mem_v2; zinit -all; write_verilog -noattr flat.v; {COPY_CELLS}"
    );
    run(folder, "yosys", &["-q", "-p", &script]);
}

fn player(source: &Source, inputs: &[Port], outputs: &[Port]) -> String {
    let (mut nets, mut cases) = (String::new(), String::new());
    for (index, Port { name, bits }) in inputs.iter().enumerate() {
        writeln!(nets, "reg [{}:0] \\{name}  = 0;", bits - 1).unwrap();
        writeln!(cases, "{index}: \\{name}  = bench_value;").unwrap();
    }
    for Port { name, bits } in outputs {
        writeln!(nets, "tri0 [{}:0] \\{name} ;", bits - 1).unwrap();
    }
    let Source { module, ports, .. } = source;
    let link = |Port { name, .. }: &Port| {
        let role = ports
            .iter()
            .find(|port| port.signal == *name)
            .map_or(name.clone(), |port| port.role.to_string());
        format!(".\\{role} (\\{name} )")
    };
    let links = inputs.iter().chain(outputs).map(link).collect::<Vec<_>>().join(", ");
    let formats = " %0h".repeat(outputs.len());
    let values: String = outputs.iter().map(|port| format!(", \\{} ", port.name)).collect();
    format!(
        r#"module bench;
            {nets}
            {module} block({links});
            integer bench_file, bench_index;
            reg [127:0] bench_value;
            initial begin
                bench_file = $fopen("changes.txt", "r");
                #1 while ($fscanf(bench_file, "%d %h\n", bench_index, bench_value) == 2) begin
                    case (bench_index) {cases} endcase
                    #1 $display("={formats}"{values});
                end
            end
        endmodule
        "#
    )
}
