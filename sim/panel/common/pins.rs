//! The levels of a board's power pins and LVDS pins, which are all that a virtual LVDS panel sees
//! of a design.

use crate::base::{Pair, Role};

/// The four power and backlight pins, all active high.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PowerPins {
    /// The pin that switches on the panel's logic supply (VDD).
    pub panel_vdd_en: bool,
    /// The pin that switches on the backlight's supply.
    pub backlight_supply_en: bool,
    /// The pin whose duty cycle sets the backlight's brightness.
    pub backlight_pwm: bool,
    /// The pin that enables the backlight.
    pub backlight_en: bool,
}

impl PowerPins {
    /// Unpacks the four pin levels from the low bits of `bits`. From bit 0 up, they are in the
    /// order of [`Role::POWER`], as in [`Self::levels`].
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

/// The levels of the board's LVDS pins during one slot (one bit time). An undriven pin reads low.
///
/// A pair's p leg is bit `2 * (5 * channel + lane)`, and its n leg is the next bit up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LvdsPins(pub u32);

impl LvdsPins {
    /// Returns the index of the bit that holds `pair`'s p leg, in the packed levels of a board's
    /// LVDS pins.
    pub fn position(pair: Pair) -> u32 {
        2 * (5 * u32::from(pair.channel) + pair.lane as u32)
    }

    /// Returns the role (channel, lane and leg) of each LVDS pin, in the order of their bits in the
    /// packed pin levels, from bit 0 up.
    pub fn roles() -> impl Iterator<Item = Role> {
        Pair::all().flat_map(Pair::legs)
    }
}
