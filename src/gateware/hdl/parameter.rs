//! Fields that a block's constructor must set.
//!
//! RustHDL's `Constant` has no `Default`, which would force every constructor to list every field.
//! With these a block derives `Default`, and its constructor names only what it sets. One that it
//! forgets shows to RustHDL as a signal that nothing drives, so the design is refused.

use std::ops::{Deref, DerefMut};

use rust_hdl::prelude::*;

/// A block that has no sensible default.
pub struct Required<B>(Option<B>);

/// A constant, as a Verilog `localparam` is.
pub type Parameter<T> = Required<Constant<T>>;

impl<T: Synth> Parameter<T> {
    pub fn new(value: T) -> Self {
        Constant::new(value).into()
    }

    pub fn val(&self) -> T {
        self.0.as_ref().map(Constant::val).unwrap_or_default()
    }
}

/// A number as a parameter of `N` bits.
pub fn parameter<const N: usize>(value: impl Into<u64>) -> Parameter<Bits<N>> {
    Parameter::new(value.into().into())
}

impl<B> Default for Required<B> {
    fn default() -> Self {
        Self(None)
    }
}

impl<B> From<B> for Required<B> {
    fn from(block: B) -> Self {
        Self(Some(block))
    }
}

impl<B> Deref for Required<B> {
    type Target = B;

    fn deref(&self) -> &B {
        self.0.as_ref().expect("the constructor sets it")
    }
}

impl<B> DerefMut for Required<B> {
    fn deref_mut(&mut self) -> &mut B {
        self.0.as_mut().expect("the constructor sets it")
    }
}

impl<B> Logic for Required<B> {
    fn update(&mut self) {}
}

impl<B: Block> Block for Required<B> {
    fn connect_all(&mut self) {
        self.0.iter_mut().for_each(B::connect_all);
    }

    fn update_all(&mut self) {
        self.0.iter_mut().for_each(B::update_all);
    }

    fn has_changed(&self) -> bool {
        self.0.as_ref().is_some_and(B::has_changed)
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        match &self.0 {
            Some(block) => block.accept(name, probe),
            None => Signal::<Local, Bit>::default().accept(name, probe),
        }
    }
}
