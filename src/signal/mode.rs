//! A video mode: the pixel clock, and the length of each part of a line and of a frame.

use serde::{Deserialize, Serialize};

use crate::base::Hertz;

/// The timing of the whole picture, not of one LVDS channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mode {
    /// Pixels per second, blanking included.
    pub pixel_clock: Hertz,
    /// The pixels of a line.
    pub h: AxisTiming,
    /// The lines of a frame.
    pub v: AxisTiming,
    /// The level of DE (data enable) during the picture.
    pub de_polarity: Polarity,
}

impl Mode {
    /// The timing generator counts in 13 bits.
    pub(crate) const MAX_TOTAL: u32 = 8191;

    /// Frames per second.
    pub fn refresh(&self) -> Hertz {
        Hertz(self.pixel_clock.0 / (f64::from(self.h.total()) * f64::from(self.v.total())))
    }
}

/// The parts of a line in pixels, or of a frame in lines, in the order in which they are sent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AxisTiming {
    /// The picture.
    pub active: u32,
    /// The front porch.
    pub front: u32,
    /// The sync pulse.
    pub sync: u32,
    /// The back porch.
    pub back: u32,
    /// The level of the sync during its pulse.
    pub polarity: Polarity,
}

impl AxisTiming {
    /// All four parts together.
    pub fn total(&self) -> u32 {
        self.parts().into_iter().fold(0, u32::saturating_add)
    }

    pub(crate) fn parts(&self) -> [u32; 4] {
        [self.active, self.front, self.sync, self.back]
    }

    /// Whether the timing generator can count it.
    pub(crate) fn is_countable(&self) -> bool {
        !self.parts().contains(&0) && self.total() <= Mode::MAX_TOTAL
    }
}

/// The level of a signal while it is asserted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Polarity {
    /// Active high.
    High,
    /// Active low.
    Low,
}

impl Polarity {
    pub(crate) fn from_level(is_high: bool) -> Self {
        if is_high { Self::High } else { Self::Low }
    }

    pub(crate) fn name(self) -> &'static str {
        if self == Self::High { "high" } else { "low" }
    }
}
