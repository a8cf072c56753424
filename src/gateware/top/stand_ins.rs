//! Lets a simulator run an exported core without the vendor's models of the FPGA's cells.
//!
//! Each family has a stand-in `relight_CELL` for each of its cells, and the core instantiates
//! either the cell or its stand-in, as a macro says. Stand-ins with the cells' real names would
//! hide the real cells from the rest of the user's design.

/// Defines `RELIGHT_STAND_INS` in Verilator, so that the file lints by itself, and
/// `RELIGHT_PLL_MODEL` wherever delays work. yosys defines `YOSYS`, other synthesisers define
/// `SYNTHESIS`, and Verilator defines `VERILATOR_TIMING` if it is given `--timing` or `--binary`.
const MACROS: &str = "\
`ifndef RELIGHT_VENDOR_CELLS
`ifdef VERILATOR
`define RELIGHT_STAND_INS
`endif
`endif
`ifdef YOSYS
`elsif SYNTHESIS
`elsif VERILATOR_TIMING
`define RELIGHT_PLL_MODEL
`elsif VERILATOR
`else
`define RELIGHT_PLL_MODEL
`endif
";

/// Returns the Verilog `modules`, followed by those of `stand_ins` (simulation models of the FPGA's
/// cells) that they need, with the macros that choose between a cell and its stand-in.
pub fn attach(modules: &str, stand_ins: &str) -> String {
    let stand_ins: Vec<&str> = stand_ins.split_inclusive("endmodule\n").collect();
    let cells: Vec<&str> = stand_ins.iter().filter_map(|it| name(it)).collect();
    let choose = |word: &str| match cells.contains(&word.trim()) {
        true => format!("`ifdef RELIGHT_STAND_INS relight_{word}`else {word}`endif "),
        false => word.to_owned(),
    };
    let modules: String = modules.split_inclusive([' ', '\n']).map(choose).collect();
    // Verilator takes a module that nothing instantiates for a second top level. A stand-in's own
    // parts come before it, so one pass from the end finds them.
    let mut needed = String::new();
    for stand_in in stand_ins.into_iter().rev() {
        let Some(instance) = name(stand_in).map(|name| format!(" relight_{name} ")) else {
            continue;
        };
        if modules.contains(&instance) || needed.contains(&instance) {
            needed.insert_str(0, &format!("\n{}\n", stand_in.trim()));
        }
    }
    format!(
        "{MACROS}\n{modules}\n// Stand-ins for the FPGA's cells, for simulation only.\n\
         `ifdef RELIGHT_STAND_INS\n{needed}`endif\n"
    )
}

/// Returns the name, less its prefix `relight_`, of the Verilog module that `stand_in`, a
/// simulation model of an FPGA cell, declares.
fn name(stand_in: &str) -> Option<&str> {
    let declaration = stand_in.lines().find_map(|line| line.strip_prefix("module relight_"))?;
    declaration.split([' ', '(']).next()
}
