//! Ports and blocks whose number depends on the design.

use rust_hdl::prelude::*;

/// A port or a block that some designs lack.
///
/// `#[hdl_gen]` has no `if` that runs as the design is built, but it does unroll loops. So
/// `for i in 0..self.x.len()` over an `Optional` means "if there is an `x`".
pub struct Optional<B>(Vec<B>);

impl<B: Default> Optional<B> {
    /// Returns an optional port or block that holds a default `B` if `is_wanted`, and is empty
    /// otherwise.
    pub fn when(is_wanted: bool) -> Self {
        is_wanted.then(B::default).into()
    }

    /// Returns an optional port or block that holds a new `B` if this one holds a `B`, and is empty
    /// otherwise. A parent block uses it to mirror a child's optional port.
    pub fn like(&self) -> Self {
        Self::when(!self.is_empty())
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

forward_deref!([B] Optional<B> => [B], |this| &this.0, &mut this.0);
forward_block!([B: Block] Optional<B>, 0);

/// Returns `count` signals or blocks, each at its default.
pub fn several<B: Default>(count: usize) -> Vec<B> {
    (0..count).map(|_| B::default()).collect()
}
