//! A [`Plan`](crate::Plan) as a design. This is the only gateware that sees a plan.
//!
//! [`Display`](display::Display) holds the power control, the picture and the link. [`Top`] wraps
//! it with a board's pins, its serial port and its flash, and is the top level of every bitstream
//! that relight builds. [`ExportedCore`](core::ExportedCore) wraps it with ports for another
//! design's pixels. [`Design`] is a top level's Verilog, with all that the tools must be told about
//! it.
//!
//! The library's users get the exported core as the block in `library`, and `user_top` puts a top
//! level around their design.

mod board;
pub mod brightness;
mod builder;
pub mod core;
mod description;
mod design;
pub mod display;
pub mod export;
mod header;
mod library;
pub mod own_balls;
pub mod picture;
mod stand_ins;
#[cfg(test)]
mod tests;
mod user_top;
mod variant;

pub use board::Top;
pub use builder::{DesignBuilder, Timebase};
pub use design::Design;
pub use library::{Display, Pins};
pub use variant::Variant;
