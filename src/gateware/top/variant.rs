//! The three kinds of bitstream that relight builds for a plan.

use crate::gateware::source::{Content, Stored};

/// The kind of bitstream: how much it holds besides the panel's link and power sequence.
#[derive(Clone)]
pub enum Variant {
    /// The design has a serial port, and every picture source (test patterns, text console and so
    /// on) that it has room for.
    Full(Content),
    /// The design shows the given pattern, stored pictures or user's pixel source and nothing else,
    /// and has no serial port.
    Minimal(Content),
    /// The design drives no video. It is for reading the EDID of a panel that is not yet known.
    NoVideo,
}

impl Default for Variant {
    fn default() -> Self {
        Self::Full(Content::default())
    }
}

impl Variant {
    pub fn minimal(content: impl Into<Content>) -> Self {
        Self::Minimal(content.into())
    }

    /// Returns what the FPGA design shows on the panel from power-up, or `None` if it has no video.
    pub fn content(&self) -> Option<&Content> {
        match self {
            Self::Full(content) | Self::Minimal(content) => Some(content),
            Self::NoVideo => None,
        }
    }

    /// Returns the pictures that go into the flash, if the design shows any.
    pub fn stored(&self) -> Option<&Stored> {
        self.content()?.stored.as_ref()
    }

    pub fn is_minimal(&self) -> bool {
        matches!(self, Self::Minimal(_))
    }
}
