//! Ports and blocks whose number depends on the design.

use std::ops::{Deref, DerefMut};

use rust_hdl::prelude::*;

/// None or one of `B`.
///
/// `#[hdl_gen]` has no `if` that runs as the design is built, but it does unroll loops. So
/// `for i in 0..self.x.len()` over an `Optional` reads "if there is an `x`".
pub struct Optional<B>(Vec<B>);

impl<B: Default> Optional<B> {
    pub fn when(is_wanted: bool) -> Self {
        is_wanted.then(B::default).into()
    }
}

impl<B> Default for Optional<B> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<B> From<Option<B>> for Optional<B> {
    fn from(block: Option<B>) -> Self {
        Self(block.into_iter().collect())
    }
}

impl<B> Deref for Optional<B> {
    type Target = [B];

    fn deref(&self) -> &[B] {
        &self.0
    }
}

impl<B> DerefMut for Optional<B> {
    fn deref_mut(&mut self) -> &mut [B] {
        &mut self.0
    }
}

impl<B> Logic for Optional<B> {
    fn update(&mut self) {}
}

impl<B: Block> Block for Optional<B> {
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

/// `count` signals or blocks, each at its default.
pub fn several<B: Default>(count: usize) -> Vec<B> {
    (0..count).map(|_| B::default()).collect()
}
