//! Connections to ports whose names are known only at run time, such as those of a user's block.
//!
//! `#[hdl_gen]` can name only the fields of a known type. [`Wires`] adds plain connections to a
//! block's syntax tree by name, and [`Driven`] holds a child whose inputs they drive. The wires
//! exist in the Verilog and in the engine, but not in RustHDL's own simulator.

use rust_hdl::core::ast::{VerilogExpression, VerilogLiteral, VerilogStatement};
use rust_hdl::core::atom::{Atom, AtomKind};
use rust_hdl::prelude::*;

/// One bit of a RustHDL signal, identified by the signal's name and the bit's position.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SignalBit {
    /// The signal's name in the syntax tree of the block that uses it, such as `child$bus$ready`.
    pub signal: String,
    /// The position of the bit within its signal, from 0 for the lowest.
    pub bit: usize,
}

impl SignalBit {
    pub fn new(signal: impl Into<String>, bit: usize) -> Self {
        Self { signal: signal.into(), bit }
    }

    /// Returns this bit of a port of the block `child`, renamed as the parent block sees it:
    /// `child$port`.
    pub fn of_child(&self, child: &str) -> Self {
        Self::new(format!("{child}${}", self.signal), self.bit)
    }
}

/// A list of one-bit connections (wires) between named signals inside a RustHDL block. Where a wire
/// drives a signal, that signal's other bits are 0 unless other wires drive them.
#[derive(Default)]
pub struct Wires {
    statements: Vec<VerilogStatement>,
    /// The names of the signals that this list of one-bit connections drives.
    targets: Vec<String>,
}

impl Wires {
    /// Adds a connection that drives the bit `target` from the bit `source`.
    pub fn join(&mut self, target: SignalBit, source: SignalBit) {
        let whole = Box::new(VerilogExpression::Signal(source.signal));
        self.drive(target, VerilogExpression::Index(whole, Box::new(literal(source.bit))));
    }

    /// Adds a connection that holds the bit `target` at a constant `level`.
    pub fn tie(&mut self, target: SignalBit, level: bool) {
        self.drive(target, literal(level));
    }

    fn drive(&mut self, SignalBit { signal, bit }: SignalBit, replacement: VerilogExpression) {
        let base = VerilogExpression::Signal(signal.clone());
        if !self.targets.contains(&signal) {
            self.statements.push(VerilogStatement::Assignment(base.clone(), literal(0u32)));
            self.targets.push(signal);
        }
        let offset = literal(bit);
        self.statements.push(VerilogStatement::SliceAssignment {
            base,
            width: 1,
            offset,
            replacement,
        });
    }

    /// Returns a block's body: the statements that `#[hdl_gen]` made, if `body` has any, and then
    /// the assignments that make these one-bit connections.
    pub fn after(&self, body: Verilog) -> Verilog {
        let earlier = if let Verilog::Combinatorial(earlier) = body { earlier } else { Vec::new() };
        Verilog::Combinatorial([earlier, self.statements.clone()].concat())
    }
}

fn literal(value: impl Into<VerilogLiteral>) -> VerilogExpression {
    VerilogExpression::Literal(value.into())
}

/// A child block whose inputs all count as driven in RustHDL's checks. Its parent must drive them
/// by name with [`Wires`], and cannot mark them as driven, since a probe (RustHDL's visitor) cannot
/// change what it visits.
pub struct Driven<B>(pub B);

forward_block!([B: Block] Driven<B>, 0, |this, name, probe| {
    this.0.accept(name, &mut InputsDriven { probe, depth: 0 });
});

/// A RustHDL probe (a visitor of blocks) that passes all it visits on to another probe, but shows
/// the outermost block's inputs as driven.
struct InputsDriven<'a> {
    probe: &'a mut dyn Probe,
    /// The number of nested blocks that this visitor has entered: 1 in the outermost block.
    depth: usize,
}

impl Probe for InputsDriven<'_> {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        self.depth += 1;
        self.probe.visit_start_scope(name, node);
    }

    fn visit_start_namespace(&mut self, name: &str, node: &dyn Block) {
        self.probe.visit_start_namespace(name, node);
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        match (self.depth, atom.kind()) {
            (1, AtomKind::InputParameter) => self.probe.visit_atom(name, &DrivenInput(atom)),
            _ => self.probe.visit_atom(name, atom),
        }
    }

    fn visit_end_namespace(&mut self, name: &str, node: &dyn Block) {
        self.probe.visit_end_namespace(name, node);
    }

    fn visit_end_scope(&mut self, name: &str, node: &dyn Block) {
        self.depth -= 1;
        self.probe.visit_end_scope(name, node);
    }
}

/// A view of a RustHDL input signal that always reports itself as connected, so that it passes the
/// check for undriven signals. It is otherwise the same as the signal.
struct DrivenInput<'a>(&'a dyn Atom);

/// Implements methods of `Atom`, RustHDL's trait for a signal, by passing each call on to the
/// signal that is wrapped.
macro_rules! forward_atom {
    ($($method:ident -> $result:ty),*) => {
        $(fn $method(&self) -> $result {
            self.0.$method()
        })*
    };
}

impl Atom for DrivenInput<'_> {
    fn connected(&self) -> bool {
        true
    }

    forward_atom!(
        bits -> usize, changed -> bool, kind -> AtomKind, descriptor -> TypeDescriptor,
        vcd -> VCDValue, id -> usize, verilog -> VerilogLiteral, constraints -> Vec<PinConstraint>
    );
}

/// Implements `Logic` for a block that has [`Wires`] in the field `$wires`, and the rest of its
/// logic in an inherent `#[hdl_gen] fn update`.
macro_rules! logic_with_wires {
    ($block:ty, $wires:ident) => {
        impl Logic for $block {
            fn update(&mut self) {
                <$block>::update(self);
            }

            fn connect(&mut self) {
                <$block>::connect(self);
            }

            fn hdl(&self) -> Verilog {
                self.$wires.after(<$block>::hdl(self))
            }
        }
    };
}
