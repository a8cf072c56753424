//! The [`Scope`] of a block: the names that it can use, and the values that it has assigned so far.

use std::collections::{BTreeMap, HashMap};

use crate::gateware::hdl::LoopVariables;
use crate::sim::engine::netlist::{Bus, constant};

/// A result whose error says why the logic simulator cannot compile a hardware block.
pub type Outcome<T> = Result<T, String>;

#[derive(Clone)]
pub struct Signal {
    pub bus: Bus,
    pub is_signed: bool,
}

#[derive(Default)]
pub struct Scope {
    /// The wires and constants that the block can use, by their names in Verilog.
    declared: HashMap<String, Signal>,
    /// The value last assigned to each signal of the RustHDL block being compiled. As with
    /// Verilog's blocking assignments, a later statement reads this value and not the signal's
    /// wire.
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

    /// Returns the Verilog name for a name in the syntax tree, such as `lanes$3$d` for
    /// `lanes[2*i+1]$d$next`.
    pub fn resolve(&self, written: &str) -> Outcome<String> {
        let name = written.replace("::", "$").replace('.', "$");
        self.loops.substitute(name.trim_start_matches('$').trim_end_matches("$next"))
    }

    /// Returns the value, at this point in the RustHDL block being compiled, of the signal,
    /// constant or loop variable that its syntax tree calls `written`.
    pub fn read(&self, written: &str) -> Outcome<Signal> {
        if let Some(value) = self.loops.value(written) {
            return Ok(Signal { bus: constant(value as u64, 32), is_signed: true });
        }
        let name = self.resolve(written)?;
        let Signal { bus, is_signed } = self.declared(&name)?;
        Ok(Signal { bus: self.assigned.get(&name).unwrap_or(bus).clone(), is_signed: *is_signed })
    }
}
