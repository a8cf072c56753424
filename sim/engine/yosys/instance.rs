//! One cell of a netlist, with its connections.

use std::collections::BTreeMap;

use super::json::Cell;
use crate::sim::engine::netlist::{Bit, Bus};

/// A result whose error says why a netlist cannot be run.
pub type Outcome<T> = Result<T, String>;

/// A cell of a yosys netlist, with the bits that each of its ports is connected to.
pub struct Instance<'a> {
    pub cell: &'a Cell,
    pub(super) ports: BTreeMap<&'a str, Bus>,
}

impl Instance<'_> {
    /// Returns the bits on the port `name`, or none if it is not connected.
    pub fn port(&self, name: &str) -> &[Bit] {
        self.ports.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn pin(&self, name: &str) -> Option<Bit> {
        self.port(name).first().copied()
    }

    pub fn connect(&mut self, name: &'static str, bus: Bus) {
        self.ports.insert(name, bus);
    }
}
