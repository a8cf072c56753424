//! The picture, a word of up to four pixels at a time. Nothing here knows which link carries it.
//!
//! [`TimingGenerator`] counts pixels and lines. [`Picture`] joins it to the [`Content`]: the
//! patterns, stored pictures or a user's [`PixelSource`], with the console and a solid colour laid over them.

pub mod align;
pub mod console;
mod content;
pub mod logo;
pub mod overlay;
pub mod patterns;
mod picture;
pub mod ramp;
pub mod slides;
pub mod source;
#[cfg(test)]
mod tests;
pub mod timing;

pub use content::{Content, Stored};
pub use picture::Picture;
pub use source::PixelSource;
pub use timing::TimingGenerator;
