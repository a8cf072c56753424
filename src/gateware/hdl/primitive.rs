//! An FPGA's own cell: Verilog text for synthesis, and a RustHDL model for simulation.

use std::ops::{Deref, DerefMut};

use rust_hdl::core::atom::Atom;
use rust_hdl::prelude::*;

/// Has the ports of `M`, and behaves as `M` does in both simulators. `sim::cosim` holds each model
/// to its text.
pub struct Primitive<M> {
    model: M,
    verilog: Verilog,
}

impl<M> Primitive<M> {
    /// `code` instantiates cells, which drive the outputs as wires.
    pub fn wrapping(model: M, code: String) -> Self {
        Self { model, verilog: wrapper(code) }
    }

    /// `code` assigns the outputs as registers.
    pub fn assigning(model: M, code: String) -> Self {
        Self { model, verilog: Verilog::Custom(code) }
    }
}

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
        // To RustHDL's own probes this namespace is empty. The engine reads the model from it.
        probe.visit_start_namespace("model", &self.model);
        probe.visit_end_namespace("model", &self.model);
        self.model.accept(name, &mut Ports { probe, depth: 0 });
        probe.visit_end_scope(name, self);
    }
}

/// Passes on a block's own ports and nothing else of it.
struct Ports<'a> {
    probe: &'a mut dyn Probe,
    depth: usize,
}

impl Probe for Ports<'_> {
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
