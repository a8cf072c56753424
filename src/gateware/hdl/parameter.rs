//! Fields that a block's constructor must set.
//!
//! RustHDL's `Constant` has no `Default`, which would force every constructor to list every field.
//! With these types a block derives `Default`, and its constructor names only what it sets. A field that
//! the constructor forgets shows to RustHDL as a signal that nothing drives, so the design is refused.

use rust_hdl::prelude::*;

use super::optional::Optional;

/// A block that has no sensible default, so the constructor of its parent must set it.
pub struct Required<B>(Optional<B>);

/// A constant of a block, like a Verilog `localparam`.
pub type Parameter<T> = Required<Constant<T>>;

impl<T: Synth> Parameter<T> {
    pub fn new(value: T) -> Self {
        Constant::new(value).into()
    }

    /// Returns a parameter whose bits are all 0, such as a request that asks for nothing.
    pub fn zero() -> Self {
        Self::new(T::default())
    }

    pub fn val(&self) -> T {
        self.0.first().map(Constant::val).unwrap_or_default()
    }
}

/// Returns a number as a parameter of `N` bits.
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

const UNSET: &str = "the constructor sets every required block";

forward_deref!([B] Required<B> => B, |this| this.0.first().expect(UNSET), this.0.first_mut().expect(UNSET));
forward_block!([B: Block] Required<B>, 0, |this, name, probe| {
    match this.0.first() {
        Some(block) => block.accept(name, probe),
        None => Signal::<Local, Bit>::default().accept(name, probe),
    }
});
