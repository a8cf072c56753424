//! What the FPGA tools must be told of a design: its pins, its clocks and the paths between them.

use std::time::Duration;

use rust_hdl::core::atom::{Atom, AtomKind};
use rust_hdl::prelude::*;

use crate::base::{Hertz, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
    Bidirectional,
    /// An output that a cell drives by itself, as a pad does its n leg: a pin, but no port of the Verilog.
    Implied,
}

/// A port of the top module that is a pin.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    /// Also its name in the Verilog.
    pub role: Role,
    pub direction: Direction,
    /// Its name in RustHDL.
    pub signal: String,
}

impl Port {
    /// The ports of `top` that are pins: each that is named for a role, those of `leds` in order,
    /// and those of `legs`, which have the roles given.
    pub fn all_of(top: &impl Block, legs: &[Role]) -> Vec<Self> {
        let mut finder = PortFinder { legs, depth: 0, ports: Vec::new() };
        top.accept("top", &mut finder);
        finder.ports
    }
}

struct PortFinder<'a> {
    legs: &'a [Role],
    depth: usize,
    ports: Vec<Port>,
}

impl PortFinder<'_> {
    fn role(&self, signal: &str) -> Option<Role> {
        match signal.split_once('$').unwrap_or((signal, "")) {
            ("legs", index) => self.legs.get(index.parse::<usize>().ok()?).copied(),
            ("leds", index) => Role::leds().nth(index.parse().ok()?),
            (name, _) => Role::from_name(name),
        }
    }
}

impl Probe for PortFinder<'_> {
    fn visit_start_scope(&mut self, _name: &str, _node: &dyn Block) {
        self.depth += 1;
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        let direction = match atom.kind() {
            _ if self.depth > 1 => return,
            AtomKind::InputParameter => Direction::Input,
            AtomKind::OutputParameter => Direction::Output,
            AtomKind::InOutParameter => Direction::Bidirectional,
            _ => return,
        };
        let port = self.role(name).map(|role| Port { role, direction, signal: name.to_owned() });
        self.ports.extend(port);
    }

    fn visit_end_scope(&mut self, _name: &str, _node: &dyn Block) {
        self.depth -= 1;
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ClockSpec {
    /// Its name in the report.
    pub name: &'static str,
    /// A net of the top module that carries it.
    pub net: &'static str,
    pub frequency: Hertz,
}

/// The longest that a path from one named clock to another may take.
#[derive(Clone, Debug, PartialEq)]
pub struct Crossing {
    pub from: &'static str,
    pub to: &'static str,
    pub budget: Duration,
}

impl Crossing {
    /// In place of a clock: a path's end at a pad. Such paths are held only to a budget that names it.
    pub const PINS: &str = "pins";

    /// For a path into synchronisers: within one period of the slower `clock`, the bits of a value
    /// arrive at most one of its cycles apart.
    pub fn within(from: &'static str, to: &'static str, clock: Hertz) -> Self {
        Self { from, to, budget: Duration::from_secs_f64(1.0 / clock.0) }
    }
}
