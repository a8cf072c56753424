//! A lane's voltage, as DisplayPort's levels of swing and pre-emphasis.

use std::ops::RangeInclusive;

/// The B160HW02's datasheet, section 5.1.2.
const SWINGS_MV: [RangeInclusive<i32>; 4] = [340..=460, 510..=680, 690..=920, 1020..=1380];
/// We allow a fifth more or less.
const PRE_EMPHASES_DB: [f64; 4] = [0.0, 3.5, 6.0, 9.5];

/// Peak to peak: the first bit after a change, and those that follow it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LaneLevel {
    pub first_mv: i32,
    pub later_mv: i32,
}

impl LaneLevel {
    /// Its swing and its pre-emphasis. `None` if it lies between two levels.
    pub(super) fn steps(self) -> Option<[u8; 2]> {
        let swing = SWINGS_MV.iter().position(|range| range.contains(&self.later_mv))?;
        let decibels = 20.0 * (f64::from(self.first_mv) / f64::from(self.later_mv)).log10();
        let pre_emphasis =
            PRE_EMPHASES_DB.iter().position(|due| (decibels - due).abs() <= due / 5.0)?;
        Some([swing as u8, pre_emphasis as u8])
    }
}
