//! Gets the behaviour of an FPGA's cells from yosys's own simulation models, so that it does not
//! rest on our reading of the data sheets. [`Yosys`] runs the tool, and [`Models`] holds the
//! result.

use std::collections::HashMap;
use std::path::Path;

use serde_json::{Map, Value, json};

use crate::base::process::ScratchDir;
use crate::base::{Error, Result};
use crate::sim::engine::yosys::{Cell, File, Importer, Instance, Outcome};
use crate::synth::Tool;

/// The yosys program, with a scratch folder for its files so that nothing is written in the build's
/// folder.
pub struct Yosys {
    tool: Tool,
    scratch: ScratchDir,
}

/// yosys's models of the cells in a netlist: one for each combination of cell type and parameters
/// that occurs there.
pub struct Models {
    file: File,
    /// The name of the yosys module that models each [`variant`] of a cell (a cell type with its
    /// parameters), keyed by the variant's JSON text.
    names: HashMap<String, String>,
}

/// Returns a cell's type and parameters as JSON, without its connections. nextpnr leaves parameters
/// on flip-flops and pads that yosys's models lack, so those cells keep only the parameters that
/// affect their logic.
fn variant(cell: &Cell) -> Value {
    let matters = |name: &str| match cell.kind.as_str() {
        "TRELLIS_FF" => name != "SD",
        "SB_IO" => matches!(name, "PIN_TYPE" | "NEG_TRIGGER"),
        _ => true,
    };
    let parameters = cell.parameters.clone().into_iter().filter(|(name, _)| matters(name));
    json!({"type": cell.kind, "parameters": parameters.collect::<Map<_, _>>(), "connections": {}})
}

impl Yosys {
    pub fn find(may_install: bool, progress: crate::synth::Progress) -> Result<Self> {
        let tool = Tool::yosys(may_install, progress)?;
        let parent = std::env::temp_dir();
        let scratch = ScratchDir::new(&parent, "relight-verify-");
        Ok(Self {
            tool,
            scratch: scratch.map_err(|cause| Error::io("make a folder in", &parent, cause))?,
        })
    }

    pub fn folder(&self) -> &Path {
        self.scratch.path()
    }

    /// Converts Verilog to a netlist in yosys's JSON format, without optimising it.
    pub fn elaborate(&self, verilog: &str) -> Result<Vec<u8>> {
        self.run(("in.v", verilog), "read_verilog -noopt in.v; proc -noopt; tribuf")
    }

    /// Elaborates yosys's simulation model for each of `cells`. `family` is yosys's name for the
    /// FPGA family, such as `ice40`.
    pub fn models<'a>(
        &self,
        family: &str,
        cells: impl Iterator<Item = &'a Cell>,
    ) -> Result<Models> {
        let mut variants: Vec<Value> = cells.map(variant).collect();
        variants.sort_by_cached_key(Value::to_string);
        variants.dedup();
        let numbered =
            variants.iter().cloned().enumerate().map(|(number, it)| (format!("cell{number}"), it));
        let catalogue =
            json!({"modules": {"catalogue": {"cells": numbered.collect::<Map<_, _>>()}}});
        // `proc` would take an undriven `z` for any value, so `tribuf` comes first.
        let script = format!(
            "read_json in.json; \
             read_verilog -defer -nowb -DNO_ICE40_DEFAULT_ASSIGNMENTS +/{family}/cells_sim.v; \
             hierarchy -top catalogue; tribuf; proc; memory_collect; opt_clean -purge * catalogue %d"
        );
        let json = self.run(("in.json", &catalogue.to_string()), &script)?;
        let file: File = serde_json::from_slice(&json).map_err(|cause| {
            Error::tool("cannot make sense of what yosys wrote")
                .because(cause)
                .hint("relight is tested with yosys 0.23 and 0.71")
        })?;
        let name = |(number, variant): (usize, &Value)| {
            let cell = file.modules.get("catalogue")?.cells.get(&format!("cell{number}"))?;
            Some((variant.to_string(), cell.kind.clone()))
        };
        Ok(Models { names: variants.iter().enumerate().filter_map(name).collect(), file })
    }

    /// Writes `text` to the file `name`, runs a yosys script, and returns the resulting design as
    /// JSON.
    fn run(&self, (name, text): (&str, &str), script: &str) -> Result<Vec<u8>> {
        let [input, output] = [name, "out.json"].map(|name| self.folder().join(name));
        std::fs::write(&input, text).map_err(|cause| Error::io("write", &input, cause))?;
        let script = format!("{script}; write_json out.json");
        self.tool.run(self.folder(), &["-q", "-p", &script], "yosys.log", &["out.json"])?;
        std::fs::read(&output).map_err(|cause| Error::io("read", &output, cause))
    }
}

impl Models {
    /// Adds one cell of an FPGA's netlist to the simulator, from yosys's model of it.
    pub fn build(&self, importer: &mut Importer, instance: &Instance) -> Outcome<()> {
        let name = self.names.get(&variant(instance.cell).to_string());
        importer.instantiate(&self.file, name.unwrap_or(&instance.cell.kind), instance)
    }
}
