//! The virtual eDP panel.
//!
//! The `sink` answers on AUX and holds the DPCD, for `training` and a `backlight`. The `lanes` decode 8b/10b and descramble, and the
//! `stream` finds lines, pixels and the main stream attributes (`msa`) in the symbols.

mod backlight;
mod coding;
mod lanes;
mod level;
mod misbehaviour;
mod msa;
mod panel;
mod rows;
mod sink;
mod stream;
#[cfg(test)]
mod tests;
mod training;
mod wire;

pub use level::LaneLevel;
pub use misbehaviour::Misbehaviour;
pub use panel::{EdpPanel, SourcePins};
