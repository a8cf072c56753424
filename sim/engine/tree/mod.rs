//! Reads a RustHDL block's syntax tree into a netlist, with the meaning that its Verilog has.
//!
//! A block that is Verilog text is understood if it is one of RustHDL's flip-flops or memories, or
//! if it brings a RustHDL model of itself, which is a namespace whose node has a body. Any other
//! such block is reported as [`Opaque`].

mod expression;
mod literal;
mod scope;
mod signals;
mod statement;
mod widgets;

use rust_hdl::core::atom::{Atom, AtomKind, is_atom_signed};
use rust_hdl::prelude::{Block, Probe, TypeDescriptor, TypeKind, Verilog};

use self::scope::{Scope, Signal};
use super::netlist::{Netlist, constant, resized};

pub use self::literal::bits_of;
pub use self::signals::visit_signals;

/// A block that the engine cannot compile. Its outputs keep their initial values unless the caller
/// drives them.
pub struct Opaque {
    /// The block's path in the design, such as `clocks.pll`.
    pub path: String,
    pub reason: String,
}

/// Returns the netlist of `block`, and the blocks within it that could not be compiled. The netlist
/// has no inputs or outputs yet; [`Netlist::signal`] finds each signal by its path.
pub fn read(block: &dyn Block) -> (Netlist, Vec<Opaque>) {
    let mut reader = Reader::default();
    block.accept("", &mut reader);
    (reader.netlist, reader.opaque)
}

#[derive(Default)]
struct Reader {
    netlist: Netlist,
    opaque: Vec<Opaque>,
    /// The nested RustHDL blocks that are being read into the netlist, outermost first. `None` is a
    /// block of Verilog text whose RustHDL model has been read in its place.
    open: Vec<Option<Frame>>,
}

struct Frame {
    name: String,
    /// The prefix of the paths of this block's signals. It ends in a dot, except that the top
    /// level's is empty.
    path: String,
    namespaces: Vec<String>,
    body: Verilog,
    scope: Scope,
}

impl Reader {
    /// Returns the RustHDL block that is being read into the netlist, and then its parent. Returns
    /// nothing within a block of Verilog text whose RustHDL model has been read in its place.
    fn frames(&mut self) -> impl Iterator<Item = &mut Frame> {
        let is_replaced = matches!(self.open.last(), Some(None));
        self.open.iter_mut().rev().flatten().take(if is_replaced { 0 } else { 2 })
    }

    /// Declares the variants of each enum within a signal's type as constants.
    fn add_labels(&mut self, descriptor: &TypeDescriptor) {
        match &descriptor.kind {
            TypeKind::Enum(labels) => {
                for frame in self.frames() {
                    for (number, label) in (0..).zip(labels) {
                        let value = Signal { bus: constant(number, 32), is_signed: true };
                        frame.scope.declare(label.replace("::", "$"), value);
                    }
                }
            }
            TypeKind::Composite(fields) => fields.iter().for_each(|it| self.add_labels(&it.kind)),
            TypeKind::Bits(_) | TypeKind::Signed(_) => {}
        }
    }
}

impl Probe for Reader {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        let parent = self.open.iter().flatten().last();
        let path = parent.map_or(String::new(), |parent| format!("{}{name}.", parent.path));
        let (namespaces, scope) = Default::default();
        self.open.push(Some(Frame {
            name: name.into(),
            path,
            namespaces,
            body: node.hdl(),
            scope,
        }));
    }

    fn visit_start_namespace(&mut self, name: &str, node: &dyn Block) {
        if !matches!(node.hdl(), Verilog::Empty)
            && let Some(replaced) = self.open.last_mut().and_then(Option::take)
        {
            node.accept(&replaced.name, self);
        }
        self.frames().take(1).for_each(|frame| frame.namespaces.push(format!("{name}$")));
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        let Some(Some(frame)) = self.open.last_mut() else { return };
        let name = frame.namespaces.concat() + name;
        let (path, in_parent) = (format!("{}{name}", frame.path), format!("{}${name}", frame.name));
        let mut bus = bits_of(&atom.verilog());
        if atom.kind() != AtomKind::Constant {
            bus = self.netlist.wire(&path, &resized(&bus, atom.bits(), false));
            self.netlist.name(path, bus.clone());
        }
        let signal = Signal { bus, is_signed: is_atom_signed(atom) };
        let names = [name].into_iter().chain(atom.kind().is_parameter().then_some(in_parent));
        self.frames()
            .zip(names)
            .for_each(|(frame, name)| frame.scope.declare(name, signal.clone()));
        self.add_labels(&atom.descriptor());
    }

    fn visit_end_namespace(&mut self, _name: &str, _node: &dyn Block) {
        self.frames().take(1).for_each(|frame| drop(frame.namespaces.pop()));
    }

    fn visit_end_scope(&mut self, _name: &str, _node: &dyn Block) {
        let Some(Some(Frame { path, body, mut scope, .. })) = self.open.pop() else { return };
        let outcome = match &body {
            Verilog::Combinatorial(block) => scope.process(&mut self.netlist, block),
            Verilog::Custom(text) => widgets::build(&mut self.netlist, &scope, text),
            Verilog::Wrapper(_) | Verilog::Blackbox(_) => Err(widgets::OWN_TEXT.to_owned()),
            Verilog::Empty => Err("its `update` has no `#[hdl_gen]`".to_owned()),
        };
        let path = path.trim_end_matches('.').to_owned();
        self.opaque.extend(outcome.err().map(|reason| Opaque { path, reason }));
    }
}
