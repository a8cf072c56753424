//! A video mode: the pixel clock, and the length of each part of a line and of a frame.

use serde::{Deserialize, Serialize};

use crate::base::Hertz;

/// A video mode: a pixel clock with horizontal and vertical timing. Its figures are for the whole
/// picture, not for one LVDS channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mode {
    /// Pixels per second, blanking included.
    pub pixel_clock: Hertz,
    /// The horizontal timing, in pixels.
    pub h: AxisTiming,
    /// The vertical timing, in lines.
    pub v: AxisTiming,
    /// The level of DE (data enable) during the picture.
    pub de_polarity: Polarity,
}

impl Mode {
    /// The most pixels in a line, or lines in a frame, that the timing generator's 13-bit counters
    /// can count.
    pub(crate) const MAX_TOTAL: u32 = 8191;

    /// Returns the refresh rate, in frames per second.
    pub fn refresh(&self) -> Hertz {
        Hertz(self.pixel_clock.0 / (f64::from(self.h.total()) * f64::from(self.v.total())))
    }
}

/// The lengths of the four parts of a line (in pixels) or of a frame (in lines). The fields are in
/// the order in which the parts are sent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AxisTiming {
    /// The length of the visible picture, in pixels or lines.
    pub active: u32,
    /// The length of the front porch, between the picture and the sync pulse.
    pub front: u32,
    /// The length of the sync pulse, in pixels or lines.
    pub sync: u32,
    /// The length of the back porch, between the sync pulse and the next picture.
    pub back: u32,
    /// The level of the sync signal during its pulse.
    pub polarity: Polarity,
}

impl AxisTiming {
    /// Returns the length of a whole line or frame: the sum of the four parts.
    pub fn total(&self) -> u32 {
        self.parts().into_iter().fold(0, u32::saturating_add)
    }

    pub(crate) fn parts(&self) -> [u32; 4] {
        [self.active, self.front, self.sync, self.back]
    }

    /// Returns whether the timing generator can produce this timing: no part is empty, and the
    /// total fits its counters.
    pub(crate) fn is_countable(&self) -> bool {
        !self.parts().contains(&0) && self.total() <= Mode::MAX_TOTAL
    }
}

/// The level of a signal while it is asserted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Polarity {
    /// The signal is high while it is asserted (active high).
    High,
    /// The signal is low while it is asserted (active low).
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
