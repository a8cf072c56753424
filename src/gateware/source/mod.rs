//! The sources: everything that can give the colours of a picture.
//!
//! Every source sits behind one [`SourcePort`], and knows nothing of the link or of the other
//! sources. To add one, write a file with its block and a function like those of [`SOURCES`], and
//! give it a row there.

pub mod colour;
pub mod console;
mod content;
pub mod external;
pub mod patterns;
mod pixel;
mod port;
pub mod selector;
pub mod slides;
#[cfg(test)]
mod tests;
pub mod user;

use crate::base::Result;

pub use content::{Content, Stored};
pub use pixel::{MAX_LATENCY, Pixel, PixelSource, Screen, SourceFactory};
pub use port::{PINS_IN, PINS_OUT, Source, SourcePort, SourceRequest};

/// Builds one kind of picture source, such as the test patterns or the slide show, or returns
/// `None` if the design is not to have it.
pub type SourceBuilder = fn(&SourceRequest) -> Result<Option<Source>>;

/// Every kind of picture source. The first one that a design has is its default, which is shown for
/// any picture number that no other source has.
pub const SOURCES: &[SourceBuilder] =
    &[patterns::source, user::source, slides::source, colour::source, console::source];

/// Builds the picture sources (test patterns, slide show and so on) that `request` calls for, out
/// of the given `kinds`.
pub fn build(kinds: &[SourceBuilder], request: &SourceRequest) -> Result<Vec<Source>> {
    kinds.iter().filter_map(|kind| kind(request).transpose()).collect()
}
