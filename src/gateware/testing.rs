//! Runs a block on the engine, for testbenches.

use rust_hdl::core::atom::AtomKind;
use rust_hdl::prelude::{Block, TypeDescriptor, TypeKind};

use crate::sim::engine::{Engine, netlist, tree};

/// A RustHDL block compiled for relight's own netlist simulator, for a testbench that RustHDL's own
/// simulator would make slow.
///
/// Ports have their names in Verilog, such as `no_video$0`. Each field of a struct is a port of its
/// own, such as `request.start`. An input keeps the value that it had after its last `update_all`
/// until it is set.
pub struct Compiled(Engine);

/// Returns the name, the lowest bit and the width of each field of the RustHDL port `name`. A port
/// that is not a struct is one field.
fn fields(name: &str, descriptor: &TypeDescriptor, bits: usize) -> Vec<(String, usize, usize)> {
    let TypeKind::Composite(fields) = &descriptor.kind else { return vec![(name.into(), 0, bits)] };
    let mut lowest = 0;
    let field = |field: &rust_hdl::prelude::TypeField| {
        let TypeKind::Bits(width) = field.kind.kind else { panic!("{name} has a nested field") };
        lowest += width;
        (format!("{name}.{}", field.fieldname), lowest - width, width)
    };
    fields.iter().map(AsRef::as_ref).map(field).collect()
}

impl Compiled {
    pub fn new(block: &impl Block) -> Self {
        let (mut netlist, _) = tree::read(block);
        tree::visit_signals(block, 1, &mut |port, atom| {
            let Some(bus) = netlist.signal(port) else { return };
            let is_input = match atom.kind() {
                AtomKind::InputParameter => true,
                AtomKind::OutputParameter => false,
                _ => return,
            };
            let values = tree::bits_of(&atom.verilog());
            for (name, lowest, width) in fields(port, &atom.descriptor(), bus.len()) {
                let field = &bus[lowest..lowest + width];
                if is_input {
                    let value = values.get(lowest..values.len().min(lowest + width));
                    let value = value.and_then(netlist::value_of).unwrap_or(0);
                    let input = netlist.input(&name, width, value);
                    netlist.drive(field, &input);
                } else {
                    netlist.output(&name, field);
                }
            }
        });
        Self(Engine::new(&netlist).unwrap())
    }

    pub fn set(&mut self, input: &str, value: impl Into<u64>) {
        self.0.set(self.0.input(input).expect(input), value.into());
    }

    pub fn get(&self, output: &str) -> usize {
        self.0.get(self.0.output(output).expect(output)) as usize
    }

    pub fn is_high(&self, output: &str) -> bool {
        self.get(output) != 0
    }

    /// Simulates one cycle of the block's input named `clock`.
    pub fn cycle(&mut self) {
        self.pulse("clock");
    }

    /// Simulates one cycle of the block's clock input with this name.
    pub fn pulse(&mut self, clock: &str) {
        self.0.pulse(self.0.input(clock).expect(clock));
    }
}
