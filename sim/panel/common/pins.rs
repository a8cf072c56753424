//! All that a panel can see of a design.

use crate::base::{Pair, Role};

/// The four power and backlight pins, all active high.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PowerPins {
    /// Switches the panel's logic supply.
    pub panel_vdd_en: bool,
    /// Switches the backlight's supply.
    pub backlight_supply_en: bool,
    /// Sets the brightness.
    pub backlight_pwm: bool,
    /// Lights the backlight.
    pub backlight_en: bool,
}

impl PowerPins {
    /// Bit 0 is the first of [`Role::POWER`], which is also the order of [`Self::levels`].
    pub(crate) fn from_bits(bits: u32) -> Self {
        Self {
            panel_vdd_en: bits & 1 != 0,
            backlight_supply_en: bits & 2 != 0,
            backlight_pwm: bits & 4 != 0,
            backlight_en: bits & 8 != 0,
        }
    }

    pub(crate) fn bits(self) -> u32 {
        self.levels().iter().rev().fold(0, |bits, &high| bits << 1 | u32::from(high))
    }

    pub(crate) fn levels(self) -> [bool; 4] {
        [self.panel_vdd_en, self.backlight_supply_en, self.backlight_pwm, self.backlight_en]
    }
}

/// The board's LVDS legs during one slot. An undriven leg reads low.
///
/// A pair's p leg is bit `2 * (5 * channel + lane)`, and its n leg the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LvdsPins(pub u32);

impl LvdsPins {
    /// The bit of the pair's p leg.
    pub fn position(pair: Pair) -> u32 {
        2 * (5 * u32::from(pair.channel) + pair.lane as u32)
    }

    /// The role of each bit.
    pub fn roles() -> impl Iterator<Item = Role> {
        Pair::all().flat_map(Pair::legs)
    }
}
