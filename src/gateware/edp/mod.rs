//! A DisplayPort source, up to the 10-bit codes that an FPGA family serialises.
//!
//! [`EdpVideo`] writes the picture into a line buffer on the word clock. [`MainLink`] reads it on
//! the link clock: schedule, packer, framer, scrambler, encoder. [`Manager`] trains the link over
//! AUX on the control clock.

mod blanking;
pub mod channel;
pub mod dpcd;
pub mod edid;
pub mod encoder;
pub mod framer;
pub mod hot_plug;
pub mod line_writer;
mod main_link;
mod manager;
pub mod manchester;
pub mod packer;
pub mod schedule;
pub mod scrambler;
pub mod status;
pub mod symbols;
#[cfg(test)]
mod tests;
pub mod trainer;
mod video;

pub use main_link::MainLink;
pub use manager::Manager;
pub use status::LinkStatus;
pub use symbols::{Codes, LinkMode};
pub use video::EdpVideo;
