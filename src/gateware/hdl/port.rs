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
    /// An output that an I/O cell drives by itself, as an LVDS driver does the negative leg of its
    /// pair. It is a pin of the FPGA, but no port of the Verilog.
    Implied,
}

/// A port of the top module that is a pin of the FPGA.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    /// The pin's purpose. The role's name is also the port's name in the Verilog.
    pub role: Role,
    pub direction: Direction,
    /// The port's name in RustHDL, such as `uart$0$rx`.
    pub signal: String,
}

/// The name of a top block's field that is a `Vec` of ports, and the pin role (the FPGA pin's
/// purpose) of each of its elements.
pub type RoleList<'a> = (&'a str, &'a [Role]);

impl Port {
    /// Returns the ports of the block `top` that are FPGA pins, each with its role (the pin's
    /// purpose).
    ///
    /// An element of a `Vec` that `lists` names has the role that is listed for it, and an element
    /// of the field `leds` is the LED of that index. Any other port has the role that its fields
    /// spell, so `uart[0].rx` is `uart_rx`.
    pub fn all_of(top: &impl Block, lists: &[RoleList]) -> Vec<Self> {
        let mut finder = PortFinder { lists, depth: 0, groups: Vec::new(), ports: Vec::new() };
        top.accept("top", &mut finder);
        finder.ports
    }
}

struct PortFinder<'a> {
    lists: &'a [RoleList<'a>],
    depth: usize,
    /// The names of the RustHDL interfaces that the walk over a design's ports is inside, each
    /// followed by `$`.
    groups: Vec<String>,
    ports: Vec<Port>,
}

impl PortFinder<'_> {
    fn role(&self, signal: &str) -> Option<Role> {
        let (field, index) = signal.split_once('$').unwrap_or((signal, ""));
        if let Some((_, roles)) = self.lists.iter().find(|(name, _)| *name == field) {
            return roles.get(index.parse::<usize>().ok()?).copied();
        }
        if field == "leds" {
            return Role::leds().nth(index.parse().ok()?);
        }
        let words = signal.split('$').filter(|word| word.parse::<usize>().is_err());
        Role::from_name(&words.collect::<Vec<_>>().join("_"))
    }
}

impl Probe for PortFinder<'_> {
    fn visit_start_scope(&mut self, _name: &str, _node: &dyn Block) {
        self.depth += 1;
    }

    fn visit_start_namespace(&mut self, name: &str, _node: &dyn Block) {
        self.groups.push(format!("{name}$"));
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        let direction = match atom.kind() {
            _ if self.depth > 1 => return,
            AtomKind::InputParameter => Direction::Input,
            AtomKind::OutputParameter => Direction::Output,
            AtomKind::InOutParameter => Direction::Bidirectional,
            _ => return,
        };
        let signal = self.groups.concat() + name;
        self.ports.extend(self.role(&signal).map(|role| Port { role, direction, signal }));
    }

    fn visit_end_namespace(&mut self, _name: &str, _node: &dyn Block) {
        self.groups.pop();
    }

    fn visit_end_scope(&mut self, _name: &str, _node: &dyn Block) {
        self.depth -= 1;
    }
}

/// A clock of the FPGA design, with the names that the timing constraints and the build's report
/// give it.
#[derive(Clone, Debug, PartialEq)]
pub struct ClockSpec {
    /// The clock's name in the build's report, such as `word`.
    pub name: &'static str,
    /// The name of a net in the top Verilog module that carries this clock.
    pub net: &'static str,
    pub frequency: Hertz,
}

/// A timing limit for a clock-domain crossing: the longest that a path from one named clock to
/// another may take.
#[derive(Clone, Debug, PartialEq)]
pub struct Crossing {
    pub from: &'static str,
    pub to: &'static str,
    pub budget: Duration,
}

impl Crossing {
    /// Stands for a clock's name in the timing limit of a clock-domain crossing, where a path ends
    /// at an FPGA pad. The build checks such a path only if such a limit names it.
    pub const PINS: &str = "pins";

    /// Returns a timing limit that gives paths from the clock `from` to the clock `to` one period
    /// of `clock`. That is enough for a handshake, whose value has two periods of the receiver's
    /// clock to settle.
    pub fn within(from: &'static str, to: &'static str, clock: Hertz) -> Self {
        Self { from, to, budget: Duration::from_secs_f64(1.0 / clock.0) }
    }
}
