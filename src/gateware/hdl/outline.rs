//! The [`Outline`] of a design: its blocks and their ports, as a RustHDL probe sees them.
//!
//! A probe cannot ask a block for its type. So a block that must be found in a user's design puts a
//! [`mark`] on one of its ports, or is recognised by its ports or its Verilog.

use rust_hdl::core::atom::{Atom, AtomKind};
use rust_hdl::prelude::*;

use super::port::Direction;

/// A summary of a RustHDL design: the ports of all its blocks, and the Verilog of the blocks that
/// wrap FPGA cells.
#[derive(Default)]
pub struct Outline {
    /// The ports of every block in a RustHDL design, in the order in which the blocks' structs
    /// declare them.
    pub ports: Vec<OutlinePort>,
    /// The Verilog text of each block in a RustHDL design that wraps an FPGA's primitive cells.
    pub wrappers: Vec<String>,
    /// The position of a walk over a RustHDL design: for each enclosing block, its name and the
    /// names of the interfaces (groups of signals) that the walk has entered in it.
    open: Vec<(String, Vec<String>)>,
}

/// A port of one block in a RustHDL design, as the design's summary, an [`Outline`], records it.
pub struct OutlinePort {
    /// The path, in the design's hierarchy, of the RustHDL block that has this port, such as
    /// `video.lanes$0`. It is empty for the top block.
    pub block: String,
    /// The port's name, prefixed with the names of the RustHDL interfaces that hold it, as in
    /// `bus$ready`.
    pub name: String,
    pub direction: Direction,
    /// The port's width in bits.
    pub width: usize,
    /// True if every bit of the RustHDL port's simulated value was 1 when the design was inspected.
    pub is_high: bool,
    pub constraints: Vec<PinConstraint>,
}

impl Outline {
    /// Lists the ports and the wrapped Verilog of the RustHDL block `top` and of every block inside
    /// it.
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
    /// Returns what follows `prefix` in the port's [`mark`], a text label that is attached as a
    /// custom RustHDL constraint. Returns `None` if the port has no label that starts so.
    pub fn marked(&self, prefix: &str) -> Option<&str> {
        self.constraints.iter().find_map(|it| match &it.constraint {
            Constraint::Custom(text) => text.strip_prefix(prefix),
            _ => None,
        })
    }

    /// Returns the FPGA balls that the port's location constraints name, each with the index of the
    /// port's bit that is on it.
    pub fn locations(&self) -> impl Iterator<Item = (usize, &str)> {
        self.constraints.iter().filter_map(|it| match &it.constraint {
            Constraint::Location(ball) => Some((it.index, ball.as_str())),
            _ => None,
        })
    }
}

/// Returns a RustHDL pin constraint that only labels a port with `text`, so that
/// [`OutlinePort::marked`] can find the port in a design.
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
