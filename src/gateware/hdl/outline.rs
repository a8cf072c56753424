//! The [`Outline`] of a design: its blocks and their ports, as a RustHDL probe sees them.
//!
//! A probe cannot ask a block for its type. So a block that must be found in a user's design puts a
//! [`mark`] on one of its ports, or is recognised by its ports or its Verilog.

use rust_hdl::core::atom::{Atom, AtomKind};
use rust_hdl::prelude::*;

use super::port::Direction;

/// The blocks of a design and all their ports.
#[derive(Default)]
pub struct Outline {
    /// The ports of every block, in the order of their fields.
    pub ports: Vec<OutlinePort>,
    /// The Verilog text of each block that wraps an FPGA's cells.
    pub wrappers: Vec<String>,
    /// For each block that the probe is inside, its name and the interfaces that are open in it.
    open: Vec<(String, Vec<String>)>,
}

/// A port of one block in an [`Outline`].
pub struct OutlinePort {
    /// The path of the port's block, such as `video.lanes$0`. It is empty for the top block.
    pub block: String,
    /// The port's name, after those of the interfaces that hold it, as in `bus$ready`.
    pub name: String,
    pub direction: Direction,
    /// The port's width in bits.
    pub width: usize,
    /// True if every bit of the port's present value is 1.
    pub is_high: bool,
    pub constraints: Vec<PinConstraint>,
}

impl Outline {
    /// Reads `top` and every block inside it.
    pub fn of(top: &dyn Block) -> Self {
        let mut outline = Self::default();
        top.accept("top", &mut outline);
        outline
    }

    /// Returns the ports of the top block.
    pub fn top_ports(&self) -> impl Iterator<Item = &OutlinePort> {
        self.ports.iter().filter(|port| port.block.is_empty())
    }
}

impl OutlinePort {
    /// Returns what follows `prefix` in the port's [`mark`], if it has a mark that starts so.
    pub fn marked(&self, prefix: &str) -> Option<&str> {
        self.constraints.iter().find_map(|it| match &it.constraint {
            Constraint::Custom(text) => text.strip_prefix(prefix),
            _ => None,
        })
    }

    /// Returns the balls that the port's constraints name, each with the number of its bit.
    pub fn locations(&self) -> impl Iterator<Item = (usize, &str)> {
        self.constraints.iter().filter_map(|it| match &it.constraint {
            Constraint::Location(ball) => Some((it.index, ball.as_str())),
            _ => None,
        })
    }
}

/// Returns a constraint that only carries `text`, by which [`OutlinePort::marked`] finds a port.
pub fn mark(text: String) -> PinConstraint {
    PinConstraint { index: 0, constraint: Constraint::Custom(text) }
}

/// Returns a signal's path as its author wrote it: `waves[1].address` for `waves$1.address`.
pub fn as_written(path: &str) -> String {
    let part = |(index, part): (usize, &str)| match part.split('.').next() {
        _ if index == 0 => part.to_owned(),
        Some(number) if number.parse::<u32>().is_ok() => {
            format!("[{number}]{}", &part[number.len()..])
        }
        _ => format!(".{part}"),
    };
    path.split('$').enumerate().map(part).collect()
}

/// Returns whether every bit of a signal's present value is 1.
fn is_all_ones(atom: &dyn Atom) -> bool {
    let literal = format!("{:x}", atom.verilog());
    let digits = literal.split_once("'h").map_or("", |(_, digits)| digits);
    let ones: u32 = digits.chars().filter_map(|it| it.to_digit(16)).map(u32::count_ones).sum();
    ones as usize == atom.bits()
}

impl Probe for Outline {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        self.open.push((name.to_owned(), Vec::new()));
        if let Verilog::Wrapper(wrapper) = node.hdl() {
            self.wrappers.push(wrapper.code);
        }
    }

    fn visit_start_namespace(&mut self, name: &str, _node: &dyn Block) {
        if let Some((_, interfaces)) = self.open.last_mut() {
            interfaces.push(format!("{name}$"));
        }
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        let direction = match atom.kind() {
            AtomKind::InputParameter => Direction::Input,
            AtomKind::OutputParameter => Direction::Output,
            AtomKind::InOutParameter => Direction::Bidirectional,
            _ => return,
        };
        let Some((_, interfaces)) = self.open.last() else { return };
        let path: Vec<&str> = self.open[1..].iter().map(|(block, _)| block.as_str()).collect();
        self.ports.push(OutlinePort {
            block: path.join("."),
            name: interfaces.concat() + name,
            direction,
            width: atom.bits(),
            is_high: is_all_ones(atom),
            constraints: atom.constraints(),
        });
    }

    fn visit_end_namespace(&mut self, _name: &str, _node: &dyn Block) {
        if let Some((_, interfaces)) = self.open.last_mut() {
            interfaces.pop();
        }
    }

    fn visit_end_scope(&mut self, _name: &str, _node: &dyn Block) {
        self.open.pop();
    }
}
