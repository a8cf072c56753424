//! Converts a lane's voltage, a [`LaneLevel`], to DisplayPort's levels of swing and pre-emphasis.

use std::ops::RangeInclusive;

/// The range of each swing level, in millivolts peak to peak, from section 5.1.2 of the B160HW02's
/// datasheet.
const SWINGS_MV: [RangeInclusive<i32>; 4] = [340..=460, 510..=680, 690..=920, 1020..=1380];
/// The nominal pre-emphasis of each level, in decibels. The panel accepts a fifth more or less.
const PRE_EMPHASES_DB: [f64; 4] = [0.0, 3.5, 6.0, 9.5];

/// A lane's peak-to-peak voltage in millivolts: for the first bit after a transition, and for the
/// equal bits that follow it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LaneLevel {
    pub first_mv: i32,
    pub later_mv: i32,
}

impl LaneLevel {
    /// Returns the level of swing and the level of pre-emphasis, each from 0 to 3, or `None` if
    /// either lies between two levels.
    pub(super) fn steps(self) -> Option<[u8; 2]> {
        let swing = SWINGS_MV.iter().position(|range| range.contains(&self.later_mv))?;
        let decibels = 20.0 * (f64::from(self.first_mv) / f64::from(self.later_mv)).log10();
        let pre_emphasis =
            PRE_EMPHASES_DB.iter().position(|due| (decibels - due).abs() <= due / 5.0)?;
        Some([swing as u8, pre_emphasis as u8])
    }
}
