//! Writes a RustHDL block as Verilog-2005 that people and linters can read.
//!
//! [`emit`] works from RustHDL's syntax tree, in these steps:
//!
//! | module | step |
//! |---|---|
//! | `check` | runs RustHDL's own checks of the design |
//! | `hierarchy` | copies the blocks and their signals into a tree |
//! | `elaboration` | unrolls each block's `update`, and gives each net a `driver` of its own |
//! | `widths`, `expression`, `number` | make every width explicit, and fold the constants |
//! | `nets` | removes needless intermediate values |
//! | `module`, `printer`, `names` | write the text |
//!
//! Each real block is a module, and blocks with the same text share one. A flip-flop is a `reg` of
//! its parent, with the name of its field. `sim::cosim` checks the text's meaning in Icarus
//! Verilog.

mod check;
mod driver;
mod elaboration;
mod expression;
mod hierarchy;
mod module;
mod names;
mod nets;
mod number;
mod printer;
#[cfg(test)]
mod tests;
mod widths;

use rust_hdl::prelude::{Block, Verilog};

use self::hierarchy::Instance;
use self::module::TopPorts;
use super::port::Port;
use crate::base::{Error, Result};

pub use self::check::check;

/// Returns the Verilog of the RustHDL `block`, on which `connect_all` must have run. The first
/// module is the top one, and is called `module`; the other modules' names start with that name and
/// `$`. Each of the top module's `ports` is named for its pin's role, such as `uart_rx`.
pub fn emit(block: &impl Block, module: &str, ports: &[Port]) -> Result<String> {
    emit_renaming(block, module, ports, &[])
}

/// Returns the Verilog of the RustHDL `block` as [`emit`] does, with new names for top-level ports
/// that are not FPGA pins. Each entry of `renamed` is a port's name in RustHDL and its name in the
/// Verilog.
pub fn emit_renaming(
    block: &impl Block,
    module: &str,
    pins: &[Port],
    renamed: &[(&str, &str)],
) -> Result<String> {
    check(block)?;
    write(&Instance::read(block, module), TopPorts { pins, renamed })
}

fn write(top: &Instance, ports: TopPorts) -> Result<String> {
    let mut library = Library::default();
    library.add_cores(top);
    library.add(top, vec![&top.name], Some(ports))?;
    Ok(library.text())
}

/// The character on each side of a Verilog module's index in generated text. The index stands in
/// for the module's name until all modules are known and can be named.
const PLACEHOLDER: char = '\0';

/// The distinct modules of a design.
#[derive(Default)]
struct Library<'a> {
    /// The design's distinct Verilog modules, each after those that it instantiates.
    modules: Vec<Module<'a>>,
    /// The distinct Verilog texts that RustHDL's black-box and wrapper blocks supply to declare the
    /// external modules that they instantiate.
    cores: Vec<&'a str>,
    /// The number of RustHDL blocks that have been visited so far while collecting the design's
    /// Verilog modules.
    visited: usize,
}

struct Module<'a> {
    /// The Verilog module's text after its name, from the port list to `endmodule`.
    text: String,
    /// The hierarchical path of each instance of this Verilog module, as block names from the top
    /// block down.
    instances: Vec<Vec<&'a str>>,
    /// The Verilog module's sort key in the output: the number of blocks that a walk from the
    /// design's top meets before the module's first instance.
    rank: usize,
}

impl<'a> Library<'a> {
    /// Adds to the design's Verilog modules those of `block`, which is at `path` in the hierarchy,
    /// and of the blocks inside it. Returns the name, or the placeholder for the name, of the
    /// module of `block`.
    fn add(
        &mut self,
        block: &'a Instance,
        path: Vec<&'a str>,
        pins: Option<TopPorts>,
    ) -> Result<String> {
        let rank = self.visited;
        self.visited += 1;
        if let Verilog::Blackbox(core) = &block.body {
            return Ok(core.name.clone());
        }
        let mut children = Vec::new();
        for child in &block.children {
            // A wrapper's children are only its model for simulation.
            let is_omitted =
                matches!(block.body, Verilog::Wrapper(_)) || module::is_register(block, child);
            let path = [&path[..], &[&child.name]].concat();
            children.push(if is_omitted { None } else { Some(self.add(child, path, None)?) });
        }
        let text = module::text(block, &children, pins).map_err(|reason| {
            Error::design(format!("block `{}` cannot be written as Verilog", path.join(".")))
                .detail(reason)
                .hint("in `update`, use only the block's own fields, loop variables and literals")
        })?;
        let index = self.modules.iter().position(|it| it.text == text).unwrap_or_else(|| {
            self.modules.push(Module { text, instances: Vec::new(), rank });
            self.modules.len() - 1
        });
        self.modules[index].instances.push(path);
        Ok(format!("{PLACEHOLDER}{index}{PLACEHOLDER}"))
    }

    /// Collects the Verilog declarations of external modules that `block` and the blocks inside it
    /// supply, if they are RustHDL black boxes or wrappers.
    fn add_cores(&mut self, block: &'a Instance) {
        let text = match &block.body {
            Verilog::Blackbox(core) => core.code.trim(),
            Verilog::Wrapper(wrapper) => wrapper.cores.trim(),
            _ => "",
        };
        if !text.is_empty() && !self.cores.contains(&text) {
            self.cores.push(text);
        }
        block.children.iter().for_each(|child| self.add_cores(child));
    }

    /// Returns the design's whole Verilog text: its modules from the top down, and then the
    /// declarations of the external modules that they instantiate.
    fn text(&self) -> String {
        let instances: Vec<_> = self.modules.iter().map(|it| &it.instances[..]).collect();
        let names = names::module_names(&instances);
        let mut texts = std::collections::BTreeMap::new();
        for (module, name) in self.modules.iter().zip(&names) {
            let mut text = match &module.instances[..] {
                [first, _, ..] => {
                    format!(
                        "// Used {} times, first as {}.\n",
                        module.instances.len(),
                        first.join(".")
                    )
                }
                _ => String::new(),
            };
            text += &format!("module {name}");
            for (index, piece) in module.text.split(PLACEHOLDER).enumerate() {
                let child = piece.parse().ok().filter(|_| index % 2 == 1);
                text +=
                    child.and_then(|child: usize| names.get(child)).map_or(piece, String::as_str);
            }
            texts.insert(module.rank, text);
        }
        let cores = self.cores.iter().map(|text| format!("{text}\n"));
        texts.into_values().chain(cores).collect::<Vec<_>>().join("\n")
    }
}
