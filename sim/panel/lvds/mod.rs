//! The virtual LVDS panel.
//!
//! The pins' levels in each slot pass through the `cable` to the `receiver`, which uses the clock
//! lane to group slots into words. The `mapping` decodes a word into pixels and syncs, and the
//! `raster` finds lines and frames in them.

mod cable;
mod diagnosis;
mod mapping;
mod miswire;
mod panel;
mod raster;
mod receiver;
mod setup;
mod stall;
#[cfg(test)]
mod tests;
mod word;

pub use miswire::Miswire;
pub use panel::LvdsPanel;
