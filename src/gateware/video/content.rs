//! What a design shows.

use std::sync::Arc;

use super::source::SourceFactory;
use crate::signal::{Pattern, PictureFormat};

/// With `minimal`, a design has no host control, and no pattern but one.
#[derive(Clone)]
pub enum Content {
    BuiltIn {
        pattern: Pattern,
        minimal: bool,
    },
    Own {
        factory: SourceFactory,
        minimal: bool,
    },
    /// Pictures from the flash, with the test card behind them.
    Stored {
        stored: Stored,
        minimal: bool,
    },
    /// For reading the EDID of a panel that is not yet known.
    NoVideo,
}

#[derive(Clone)]
pub struct Stored {
    pub format: PictureFormat,
    /// The flash's contents from the format's offset on, and how many pictures they hold. The design
    /// does not depend on these.
    pub bytes: Arc<[u8]>,
    pub pictures: u32,
}

impl Default for Content {
    fn default() -> Self {
        Self::BuiltIn { pattern: Pattern::default(), minimal: false }
    }
}

impl Content {
    /// The pattern shown from power-up.
    pub fn pattern(&self) -> Option<Pattern> {
        match self {
            Self::BuiltIn { pattern, .. } => Some(*pattern),
            Self::Own { .. } | Self::Stored { .. } | Self::NoVideo => None,
        }
    }

    pub fn stored(&self) -> Option<&Stored> {
        let Self::Stored { stored, .. } = self else { return None };
        Some(stored)
    }

    pub fn has_video(&self) -> bool {
        !matches!(self, Self::NoVideo)
    }

    pub fn is_minimal(&self) -> bool {
        matches!(
            self,
            Self::BuiltIn { minimal: true, .. }
                | Self::Own { minimal: true, .. }
                | Self::Stored { minimal: true, .. }
        )
    }

    pub fn has_every_pattern(&self) -> bool {
        matches!(self, Self::BuiltIn { minimal: false, .. } | Self::Stored { minimal: false, .. })
    }
}
