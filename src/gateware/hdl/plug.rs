//! A block of any type behind a known set of ports, so that a design need not name its type.
//!
//! `#[hdl_gen]` turns a path of fields into a Verilog name, so the path must be the same from
//! inside and outside. The block keeps its ports `P` in a field `port: Socket<P>`, and writes
//! `self.port.x`. Its parent holds it as a `Plug<P>`, and writes `self.child.port.x`.

use std::any::Any;

use rust_hdl::core::atom::Atom;
use rust_hdl::prelude::*;

/// A field of a RustHDL block that turns the signals of `P`, a struct that derives `LogicBlock`,
/// into ports of that block. Unlike the signals of a `LogicInterface`, they may include a `Vec`.
#[derive(Default)]
pub struct Socket<P> {
    pub port: P,
}

/// A RustHDL block that has the set of ports `P`, and so can be held in a [`Plug`], a box that
/// hides the block's type.
pub trait Pluggable<P>: Block + Any {
    /// Returns the RustHDL block's set of ports `P`, which it keeps in its field `port`.
    fn socket(&self) -> &Socket<P>;
    fn socket_mut(&mut self) -> &mut Socket<P>;
}

/// Implements [`Pluggable`] for a RustHDL block that keeps its ports in a field `port: Socket<P>`,
/// so that a parent can hold the block without naming its type.
macro_rules! pluggable {
    ($block:ty, $ports:ty) => {
        impl $crate::gateware::hdl::Pluggable<$ports> for $block {
            fn socket(&self) -> &$crate::gateware::hdl::Socket<$ports> {
                &self.port
            }

            fn socket_mut(&mut self) -> &mut $crate::gateware::hdl::Socket<$ports> {
                &mut self.port
            }
        }
    };
}

/// Implements RustHDL's `Logic`, with an empty `update`, for structs that only list a block's ports
/// for use in a [`Socket`].
macro_rules! only_ports {
    ($($ports:ty),*) => {
        $(impl Logic for $ports {
            fn update(&mut self) {}
        })*
    };
}

/// A box for any RustHDL block that has the set of ports `P`, so that its parent need not name the
/// block's type.
pub struct Plug<P>(Box<dyn Pluggable<P>>);

impl<P: 'static> Plug<P> {
    pub fn new(block: impl Pluggable<P>) -> Self {
        Self(Box::new(block))
    }

    /// Returns the boxed RustHDL block as its concrete type `B`, for a testbench that knows that
    /// type.
    #[cfg(test)]
    pub fn inner<B: Any>(&mut self) -> &mut B {
        (&mut *self.0 as &mut dyn Any).downcast_mut().expect("a block of that type")
    }

    /// Returns the boxed RustHDL block as its concrete type `B` for reading, for a testbench that
    /// knows that type.
    #[cfg(test)]
    pub fn peek<B: Any>(&self) -> &B {
        (&*self.0 as &dyn Any).downcast_ref().expect("a block of that type")
    }
}

forward_deref!([P: 'static] Plug<P> => Socket<P>, |this| this.0.socket(), this.0.socket_mut());
forward_block!([P: 'static] Plug<P>, 0);

forward_deref!([P] Socket<P> => P, |this| &this.port, &mut this.port);
forward_block!([P: Block] Socket<P>, port, |this, name, probe| {
    probe.visit_start_namespace(name, this);
    this.port.accept(name, &mut WithoutScope(probe));
    probe.visit_end_namespace(name, this);
});

/// A RustHDL `Probe` (design visitor) that passes a block's signals on to another probe but hides
/// the block's scope, so that the signals appear to belong to its parent.
struct WithoutScope<'a>(&'a mut dyn Probe);

impl Probe for WithoutScope<'_> {
    fn visit_start_namespace(&mut self, name: &str, node: &dyn Block) {
        self.0.visit_start_namespace(name, node);
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        self.0.visit_atom(name, atom);
    }

    fn visit_end_namespace(&mut self, name: &str, node: &dyn Block) {
        self.0.visit_end_namespace(name, node);
    }
}
