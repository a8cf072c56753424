//! Fields that a block's constructor must set.
//!
//! RustHDL's `Constant` has no `Default`, which would force every constructor to list every field.
//! With these types a block derives `Default`, and its constructor names only what it sets. A field
//! that the constructor forgets shows to RustHDL as a signal that nothing drives, so the design is
//! refused.

use rust_hdl::core::atom::Atom;
use rust_hdl::prelude::*;

use super::optional::Optional;
use crate::base::{Error, Result};

/// A field for a child RustHDL block that has no sensible default, so the constructor of its parent
/// must set it.
pub struct Required<B>(Optional<B>);

/// A constant of a block, like a Verilog `localparam`.
pub type Parameter<T> = Required<Constant<T>>;

impl<T: Synth> Parameter<T> {
    pub fn new(value: T) -> Self {
        Constant::new(value).into()
    }

    /// Returns a constant for a RustHDL block with all its bits 0, such as a request struct that
    /// asks for nothing.
    pub fn zero() -> Self {
        Self::new(T::default())
    }

    pub fn val(&self) -> T {
        self.0.first().map(Constant::val).unwrap_or_default()
    }
}

/// Returns a number as an `N`-bit constant of a RustHDL block, like a Verilog `localparam`.
pub fn parameter<const N: usize>(value: impl Into<u64>) -> Parameter<Bits<N>> {
    Parameter::new(value.into().into())
}

impl<B> Default for Required<B> {
    fn default() -> Self {
        Self(Optional::default())
    }
}

impl<B> From<B> for Required<B> {
    fn from(block: B) -> Self {
        Self(Some(block).into())
    }
}

/// The type of the undriven placeholder signal that RustHDL sees in place of a [`Required`] child
/// block which its parent's constructor has not set.
#[derive(LogicStruct, Clone, Copy, Debug, Default, PartialEq)]
struct Unset {
    level: Bit,
}

/// Connects the signals of a user's `block`, as RustHDL's `connect_all` does. Fails if the block
/// holds one of relight's blocks that came from `Default` and not from `new`, on which
/// `connect_all` might panic.
pub fn connect(block: &mut (impl Block + ?Sized)) -> Result<()> {
    let mut finder = UnsetFinder::default();
    block.accept("top", &mut finder);
    if let Some(path) = finder.first {
        return Err(Error::design("the design has signals that nothing drives")
            .detail(format!("the first is {}", path.replace('$', ".")))
            .hint("make the block that holds it with `new`; its `Default` is only a placeholder"));
    }
    block.connect_all();
    Ok(())
}

/// A visitor of a RustHDL design that finds the path of the first [`Required`] child block which
/// its parent's constructor has not set.
#[derive(Default)]
struct UnsetFinder {
    scopes: Vec<String>,
    first: Option<String>,
}

impl Probe for UnsetFinder {
    fn visit_start_scope(&mut self, name: &str, _node: &dyn Block) {
        self.scopes.push(name.to_owned());
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        if self.first.is_none() && atom.descriptor().name == Unset::descriptor().name {
            self.first = Some(format!("{}.{name}", self.scopes.join(".")));
        }
    }

    fn visit_end_scope(&mut self, _name: &str, _node: &dyn Block) {
        self.scopes.pop();
    }
}

const UNSET: &str = "the constructor sets every required block";

forward_deref!([B] Required<B> => B, |this| this.0.first().expect(UNSET), this.0.first_mut().expect(UNSET));
forward_block!([B: Block] Required<B>, 0, |this, name, probe| {
    match this.0.first() {
        Some(block) => block.accept(name, probe),
        None => Signal::<Local, Unset>::default().accept(name, probe),
    }
});
