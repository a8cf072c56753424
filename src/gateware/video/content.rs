//! What a design shows.

use super::source::SourceFactory;
use crate::signal::Pattern;

/// With `minimal`, a design shows one picture and has no host control.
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
    /// For reading the EDID of a panel that is not yet known.
    NoVideo,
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
            Self::Own { .. } | Self::NoVideo => None,
        }
    }

    pub fn has_video(&self) -> bool {
        !matches!(self, Self::NoVideo)
    }

    pub fn is_minimal(&self) -> bool {
        matches!(self, Self::BuiltIn { minimal: true, .. } | Self::Own { minimal: true, .. })
    }

    /// Whether the design holds every pattern.
    pub fn is_switchable(&self) -> bool {
        matches!(self, Self::BuiltIn { minimal: false, .. })
    }
}
