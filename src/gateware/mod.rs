//! RustHDL blocks.

mod content;
pub mod control;
pub mod counting;
pub mod design;
pub mod ecp5;
pub mod edp;
pub mod export;
pub mod host;
pub mod ice40;
pub mod lvds;
pub mod picture;
mod primitive;
mod rewrite;
#[cfg(test)]
pub mod testing;
pub mod timebase;
pub mod verilog;

pub use content::Content;
pub use design::Design;

/// More passes than any chain of blocks needs; only a combinational loop uses them all.
const MOST_PASSES: usize = 1000;

/// Runs `block` on RustHDL's own simulator until its signals stop changing. False if they never do.
#[must_use]
pub fn settle(block: &mut impl rust_hdl::prelude::Block) -> bool {
    rust_hdl::prelude::simulate(block, MOST_PASSES)
}
