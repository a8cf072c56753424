//! What the user has asked a design to show.

use std::sync::Arc;

use super::pixel::SourceFactory;
use crate::protocol::picture;
use crate::signal::{Pattern, PictureFormat};

/// What an FPGA design shows on the panel from power-up. Each picture source (test patterns, slide
/// show or user's pixel source) reads the field that concerns it.
#[derive(Clone, Default)]
pub struct Content {
    /// The test pattern that is shown if there are neither stored pictures nor a user's pixel
    /// source.
    pub pattern: Pattern,
    pub stored: Option<Stored>,
    /// Makes the user's pixel source, a RustHDL block that draws the picture in place of the test
    /// patterns.
    pub own: Option<SourceFactory>,
}

/// The pictures that go into the board's flash.
#[derive(Clone)]
pub struct Stored {
    pub format: PictureFormat,
    /// The encoded pictures, as written to the board's flash from the offset that `format` gives.
    /// The gateware does not depend on them.
    pub bytes: Arc<[u8]>,
    /// The number of pictures that are encoded for the flash in `bytes`, counting each frame of an
    /// animation.
    pub pictures: u32,
}

impl Content {
    /// Returns the serial protocol's number for the picture that is shown from power-up.
    pub fn first_picture(&self) -> u8 {
        let own = self.own.as_ref().map(|_| picture::OWN_PIXELS);
        own.or(self.stored.as_ref().map(|_| picture::STORED)).unwrap_or(self.pattern as u8)
    }
}

impl From<Pattern> for Content {
    fn from(pattern: Pattern) -> Self {
        Self { pattern, ..Self::default() }
    }
}

impl From<Stored> for Content {
    fn from(stored: Stored) -> Self {
        Self { stored: Some(stored), ..Self::default() }
    }
}

impl From<SourceFactory> for Content {
    fn from(factory: SourceFactory) -> Self {
        Self { own: Some(factory), ..Self::default() }
    }
}
