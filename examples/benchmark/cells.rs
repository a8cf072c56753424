//! Shares the cells of a flattened iCE40 netlist out among the blocks that they came from.
//!
//! A flip-flop remembers its lines in the Verilog. A LUT does not, and is counted with the nearest
//! flip-flop or RAM that it feeds.

use std::collections::{HashMap, HashSet, VecDeque};

use anyhow::{Context, Result};
use serde_json::Value;

/// Each row of the benchmark's table of FPGA cells by block, with the paths of its instances in the
/// Verilog. A cell goes to the row that has the longest prefix of the cell's own path.
const BLOCKS: [(&str, &[&str]); 9] = [
    ("serialiser, all pairs", &["display$link$video_path$0$phy"]),
    (
        "serialiser, word clock and strobes",
        &["display$link$video_path$0$phy$serialiser$load_timing"],
    ),
    ("timing generator", &["display$picture$0$counter"]),
    ("patterns, solid colour and mixer", &["display$picture"]),
    ("console", &["display$picture$0$sources$2"]),
    ("power sequencer", &["display$power$sequencer"]),
    ("backlight PWM", &["display$power$pwm"]),
    ("serial port and EDID reader", &["host", "display$link$ddc"]),
    ("dividers, button, LEDs", &[""]),
];

#[derive(Clone, Copy, Default)]
pub struct Count {
    pub luts: i64,
    pub flip_flops: i64,
    /// The logic cells. A flip-flop shares its cell with a LUT that feeds nothing else.
    pub cells: i64,
}

pub fn block_names() -> impl Iterator<Item = &'static str> {
    BLOCKS.iter().map(|(name, _)| *name)
}

struct Cell<'a> {
    name: &'a str,
    json: &'a Value,
}

impl Cell<'_> {
    fn is(&self, kind: &str) -> bool {
        self.json["type"].as_str().is_some_and(|own| own.starts_with(kind))
    }

    fn nets(&self, direction: &str) -> Vec<u64> {
        let ports = self.json["connections"].as_object().into_iter().flatten();
        let ports = ports.filter(|(port, _)| self.json["port_directions"][port] == direction);
        ports.filter_map(|(_, nets)| nets.as_array()).flatten().filter_map(Value::as_u64).collect()
    }

    /// Returns the index in [`BLOCKS`] of the design block that this FPGA cell is counted under.
    /// `instances` holds the Verilog's instances by the numbers of their first lines.
    fn block(&self, instances: &HashMap<usize, Instance>) -> usize {
        let sources = self.json["attributes"]["src"].as_str().unwrap_or_default().split('|');
        let lines =
            sources.filter_map(|at| at.strip_prefix("top.v:")?.split('.').next()?.parse().ok());
        let around: Vec<&Instance> = lines.filter_map(|line| instances.get(&line)).collect();
        // Equal blocks share a module, so only the names of the instances tell where a cell is.
        let (mut names, mut module) = (Vec::new(), "top");
        while let Some(instance) = around.iter().find(|instance| instance.parent == module) {
            names.push(instance.name);
            module = instance.module;
        }
        let path = if names.is_empty() { self.name.replace('.', "$") } else { names.join("$") };
        let fit = |starts: &[&str]| {
            starts.iter().filter(|start| path.starts_with(**start)).map(|start| start.len()).max()
        };
        (0..BLOCKS.len()).max_by_key(|&block| fit(BLOCKS[block].1)).unwrap_or_default()
    }
}

/// An instance of one of the design's Verilog modules inside the module `parent`.
struct Instance<'a> {
    parent: &'a str,
    module: &'a str,
    name: &'a str,
}

/// Returns the instances in `verilog`, by the numbers of their first lines.
fn instances(verilog: &str) -> HashMap<usize, Instance<'_>> {
    let (mut found, mut parent) = (HashMap::new(), "");
    for (line, number) in verilog.lines().zip(1..) {
        match line.split('(').next().unwrap_or(line).trim().split_once(' ') {
            Some(("module", name)) => parent = name,
            Some((module, name)) if module.starts_with("top$") => {
                found.insert(number, Instance { parent, module, name });
            }
            _ => {}
        }
    }
    found
}

/// Returns the cells of each block in yosys's `netlist`, in the order of [`block_names`].
pub fn count(netlist: &Value, verilog: &str) -> Result<Vec<Count>> {
    let instances = instances(verilog);
    let cells =
        netlist["modules"]["top"]["cells"].as_object().context("the netlist has no cells")?;
    let cells: Vec<Cell> = cells.iter().map(|(name, json)| Cell { name, json }).collect();
    let mut readers: HashMap<u64, Vec<&Cell>> = HashMap::new();
    for cell in &cells {
        for net in cell.nets("input") {
            readers.entry(net).or_default().push(cell);
        }
    }
    let fed_by = |cell: &Cell| {
        cell.nets("output")
            .iter()
            .filter_map(|net| readers.get(net))
            .flatten()
            .copied()
            .collect::<Vec<_>>()
    };
    let nearest_register = |lut: &Cell| {
        let (mut queue, mut seen) = (VecDeque::from(fed_by(lut)), HashSet::new());
        while let Some(cell) = queue.pop_front() {
            if !cell.is("SB_LUT4") && !cell.is("SB_CARRY") {
                return cell.block(&instances);
            }
            queue.extend(fed_by(cell).into_iter().filter(|next| seen.insert(next.name)));
        }
        BLOCKS.len() - 1
    };

    let mut counts = vec![Count::default(); BLOCKS.len()];
    for cell in &cells {
        if cell.is("SB_DFF") {
            let count = &mut counts[cell.block(&instances)];
            count.flip_flops += 1;
            count.cells += 1;
        } else if cell.is("SB_LUT4") {
            let output = &cell.json["connections"]["O"];
            let shares = matches!(fed_by(cell)[..], [only] if only.is("SB_DFF") && only.json["connections"]["D"] == *output);
            let count = &mut counts[nearest_register(cell)];
            count.luts += 1;
            count.cells += i64::from(!shares);
        }
    }
    Ok(counts)
}
