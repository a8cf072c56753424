//! Runs one step of RustHDL's own simulator.

use rust_hdl::prelude::*;

/// The limit on the passes that RustHDL's simulator makes over a block until its signals stop
/// changing. It is more than any chain of blocks needs, so only a combinational loop reaches it.
const MAX_PASSES: usize = 1000;

/// Runs `block` on RustHDL's own simulator until its signals stop changing. Returns false if they
/// never do.
#[must_use]
pub fn settle(block: &mut impl Block) -> bool {
    simulate(block, MAX_PASSES)
}
