//! [`Primitive`], an FPGA's own cell: Verilog text for synthesis, and a RustHDL model for
//! simulation.

use std::ops::{Deref, DerefMut};

use rust_hdl::core::atom::Atom;
use rust_hdl::prelude::*;

/// A block whose Verilog is given as text, and whose ports and simulated behaviour are those of the
/// model `M`. The tests in `sim::cosim` check that each model agrees with its text.
pub struct Primitive<M> {
    model: M,
    verilog: Verilog,
}

impl<M> Primitive<M> {
    /// Returns a block that simulates as `model` and synthesises as the Verilog `code`. Its outputs
    /// are wires, for code that instantiates FPGA cells.
    pub fn wrapping(model: M, code: String) -> Self {
        Self { model, verilog: wrapper(code) }
    }

    /// Returns a block that simulates as `model` and synthesises as the Verilog `code`. Its outputs
    /// are `reg`s, for code that assigns to them.
    pub fn assigning(model: M, code: String) -> Self {
        Self { model, verilog: Verilog::Custom(code) }
    }
}

/// Returns the body for a RustHDL block that is written as the Verilog text `code`, with the
/// block's outputs as wires.
pub fn wrapper(code: String) -> Verilog {
    Verilog::Wrapper(Wrapper { code, cores: String::new() })
}

impl<M> Deref for Primitive<M> {
    type Target = M;

    fn deref(&self) -> &M {
        &self.model
    }
}

impl<M> DerefMut for Primitive<M> {
    fn deref_mut(&mut self) -> &mut M {
        &mut self.model
    }
}

impl<M> Logic for Primitive<M> {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        self.verilog.clone()
    }
}

impl<M: Block> Block for Primitive<M> {
    fn connect_all(&mut self) {
        self.model.connect_all();
    }

    fn update_all(&mut self) {
        self.model.update_all();
    }

    fn has_changed(&self) -> bool {
        self.model.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        // The engine reads the model from this namespace's node. Other probes find it empty.
        probe.visit_start_namespace("model", &self.model);
        probe.visit_end_namespace("model", &self.model);
        self.model.accept(name, &mut PortsOnly { probe, depth: 0 });
        probe.visit_end_scope(name, self);
    }
}

/// A RustHDL `Probe` (design visitor) that shows another probe a block's own ports, and hides the
/// rest of the block.
struct PortsOnly<'a> {
    probe: &'a mut dyn Probe,
    /// The number of nested RustHDL blocks that the visitor is inside: 1 in the block whose ports
    /// it passes on.
    depth: usize,
}

impl Probe for PortsOnly<'_> {
    fn visit_start_scope(&mut self, _name: &str, _node: &dyn Block) {
        self.depth += 1;
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        if self.depth == 1 && atom.kind().is_parameter() {
            self.probe.visit_atom(name, atom);
        }
    }

    fn visit_end_scope(&mut self, _name: &str, _node: &dyn Block) {
        self.depth -= 1;
    }
}
