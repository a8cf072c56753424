//! A DisplayPort source, up to the 10-bit codes that a PHY serialises.
//!
//! [`LineWriter`] writes the picture into a line buffer on the word clock. [`MainLink`] reads it on
//! the link clock: schedule, packer, framer, scrambler, 8b/10b encoder. [`LinkManager`] trains the
//! link, and serves a backlight that has no pins, over AUX on the control clock.

pub mod aux_channel;
pub mod backlight;
mod blanking;
pub mod dpcd;
pub mod drive;
pub mod edid;
pub mod encoder;
pub mod framer;
pub mod hot_plug;
pub mod lender;
mod line_writer;
mod main_link;
mod manager;
pub mod manchester;
pub mod packer;
pub mod schedule;
pub mod scrambler;
pub mod symbols;
#[cfg(test)]
mod tests;
pub mod trainer;

pub use line_writer::LineWriter;
pub use main_link::MainLink;
pub use manager::LinkManager;
pub use symbols::LinkMode;
