//! One cell of a netlist, with its connections.

use std::collections::BTreeMap;

use super::json::Cell;
use crate::sim::engine::netlist::{Bit, Bus};

/// Why a netlist cannot be run.
pub type Outcome<T> = Result<T, String>;

/// A cell, with what its ports are connected to.
pub struct Instance<'a> {
    pub cell: &'a Cell,
    pub(super) ports: BTreeMap<&'a str, Bus>,
}

impl Instance<'_> {
    /// Empty if it is not connected.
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
