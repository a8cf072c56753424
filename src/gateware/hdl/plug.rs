//! A block of any type behind a known set of ports, so that a design need not name its type.
//!
//! `#[hdl_gen]` turns a path of fields into a Verilog name, so the path must be the same from inside
//! and outside. The block keeps its ports `P` in a field `port: Socket<P>`, and writes
//! `self.port.x`. Its parent holds it as a `Plug<P>`, and writes `self.child.port.x`.

use std::any::Any;
use std::ops::{Deref, DerefMut};

use rust_hdl::core::atom::Atom;
use rust_hdl::prelude::*;

/// Makes the signals of `P`, which derives `LogicBlock`, ports of the block that holds it. Unlike
/// a `LogicInterface`, they may include a `Vec`.
#[derive(Default)]
pub struct Socket<P> {
    pub port: P,
}

pub trait Pluggable<P>: Block + Any {
    /// The block's field `port`.
    fn socket(&self) -> &Socket<P>;
    fn socket_mut(&mut self) -> &mut Socket<P>;
}

/// Implements [`Pluggable`] for a block with a field `port: Socket<P>`.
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

pub struct Plug<P>(Box<dyn Pluggable<P>>);

impl<P: 'static> Plug<P> {
    pub fn new(block: impl Pluggable<P>) -> Self {
        Self(Box::new(block))
    }

    /// The block itself, for a testbench that knows its type.
    #[cfg(test)]
    pub fn inner<B: Any>(&mut self) -> &mut B {
        (&mut *self.0 as &mut dyn Any).downcast_mut().expect("a block of that type")
    }
}

impl<P: 'static> Deref for Plug<P> {
    type Target = Socket<P>;

    fn deref(&self) -> &Socket<P> {
        self.0.socket()
    }
}

impl<P: 'static> DerefMut for Plug<P> {
    fn deref_mut(&mut self) -> &mut Socket<P> {
        self.0.socket_mut()
    }
}

impl<P: 'static> Logic for Plug<P> {
    fn update(&mut self) {}
}

impl<P: 'static> Block for Plug<P> {
    fn connect_all(&mut self) {
        self.0.connect_all();
    }

    fn update_all(&mut self) {
        self.0.update_all();
    }

    fn has_changed(&self) -> bool {
        self.0.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.accept(name, probe);
    }
}

impl<P> Deref for Socket<P> {
    type Target = P;

    fn deref(&self) -> &P {
        &self.port
    }
}

impl<P> DerefMut for Socket<P> {
    fn deref_mut(&mut self) -> &mut P {
        &mut self.port
    }
}

impl<P> Logic for Socket<P> {
    fn update(&mut self) {}
}

impl<P: Block> Block for Socket<P> {
    fn connect_all(&mut self) {
        self.port.connect_all();
    }

    fn update_all(&mut self) {
        self.port.update_all();
    }

    fn has_changed(&self) -> bool {
        self.port.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_namespace(name, self);
        self.port.accept(name, &mut SignalsOnly(probe));
        probe.visit_end_namespace(name, self);
    }
}

struct SignalsOnly<'a>(&'a mut dyn Probe);

impl Probe for SignalsOnly<'_> {
    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        self.0.visit_atom(name, atom);
    }
}
