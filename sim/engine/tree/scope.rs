//! The names that a block can use, and the values that it has given them so far.

use std::collections::{BTreeMap, HashMap};

use evalexpr::{ContextWithMutableVariables, HashMapContext};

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
    /// The variables of the loops that are being unrolled.
    pub indices: Vec<(String, usize)>,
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
        let mut rest = name.trim_start_matches('$').trim_end_matches("$next");
        let mut resolved = String::new();
        while let Some((before, inside)) = rest.split_once('[') {
            let (index, after) = inside.split_once(']').unwrap_or((inside, ""));
            resolved += &format!("{before}${}", self.index(index)?);
            rest = after;
        }
        Ok(resolved + rest)
    }

    fn index(&self, text: &str) -> Outcome<i64> {
        let mut context = HashMapContext::new();
        for (name, value) in &self.indices {
            context.set_value(name.clone(), (*value as i64).into()).map_err(|it| it.to_string())?;
        }
        evalexpr::eval_int_with_context(text, &context)
            .map_err(|_| format!("its index `{text}` is not made of numbers and loop variables"))
    }

    /// The present value of a signal, a constant or a loop's variable.
    pub fn read(&self, written: &str) -> Outcome<Signal> {
        if let Some((_, value)) = self.indices.iter().rfind(|(name, _)| name == written) {
            return Ok(Signal { bus: constant(*value as u64, 32), is_signed: true });
        }
        let name = self.resolve(written)?;
        let Signal { bus, is_signed } = self.declared(&name)?;
        Ok(Signal { bus: self.assigned.get(&name).unwrap_or(bus).clone(), is_signed: *is_signed })
    }
}
