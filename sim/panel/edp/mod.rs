//! The virtual eDP panel, [`EdpPanel`].
//!
//! `sink` answers on AUX and holds the DPCD registers, which `training` and `backlight` act on.
//! `lanes` decodes 8b/10b and descrambles. `stream` finds lines, pixels and the main stream
//! attributes (`msa`) in the symbols, and `rows` makes the verdict.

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
