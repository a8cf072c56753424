//! One step of RustHDL's own simulator.

use rust_hdl::prelude::*;

/// More passes than any chain of blocks needs; only a combinational loop uses them all.
const MOST_PASSES: usize = 1000;

/// Runs `block` on RustHDL's own simulator until its signals stop changing. False if they never do.
#[must_use]
pub fn settle(block: &mut impl Block) -> bool {
    simulate(block, MOST_PASSES)
}
