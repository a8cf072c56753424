//! The names that a block can use, and the values that it has given them so far.

use std::collections::{BTreeMap, HashMap};

use crate::gateware::hdl::LoopVariables;
use crate::sim::engine::netlist::{Bus, constant};

/// Why a block cannot be compiled.
pub type Outcome<T> = Result<T, String>;

#[derive(Clone)]
pub struct Signal {
    pub bus: Bus,
    pub is_signed: bool,
}

#[derive(Default)]
pub struct Scope {
    /// Wires and constants, by their names in Verilog.
    declared: HashMap<String, Signal>,
    /// As with Verilog's blocking assignments, a later statement reads these and not the wires.
    pub assigned: BTreeMap<String, Bus>,
    pub loops: LoopVariables,
}

impl Scope {
    pub fn declare(&mut self, name: String, signal: Signal) {
        self.declared.insert(name, signal);
    }

    pub fn declared(&self, name: &str) -> Outcome<&Signal> {
        let unknown =
            || format!("it uses `{}`, which is none of its signals", name.replace('$', "."));
        self.declared.get(name).ok_or_else(unknown)
    }

    /// The name in Verilog of a name in the tree, such as `lanes$3$d` for `lanes[2*i+1]$d$next`.
    pub fn resolve(&self, written: &str) -> Outcome<String> {
        let name = written.replace("::", "$").replace('.', "$");
        self.loops.substitute(name.trim_start_matches('$').trim_end_matches("$next"))
    }

    /// The present value of a signal, a constant or a loop's variable.
    pub fn read(&self, written: &str) -> Outcome<Signal> {
        if let Some(value) = self.loops.value(written) {
            return Ok(Signal { bus: constant(value as u64, 32), is_signed: true });
        }
        let name = self.resolve(written)?;
        let Signal { bus, is_signed } = self.declared(&name)?;
        Ok(Signal { bus: self.assigned.get(&name).unwrap_or(bus).clone(), is_signed: *is_signed })
    }
}
