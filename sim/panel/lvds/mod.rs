//! The virtual LVDS panel.
//!
//! Each slot goes through the `cable` to the `receiver`, which frames words on the clock lane. The
//! `mapping` turns a word into pixels and syncs, and the `raster` finds lines and frames in those.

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
