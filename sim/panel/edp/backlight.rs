//! The DPCD registers of a backlight that takes its enable and its brightness over AUX, and has no
//! pins for them. Their addresses are as in Linux's `drm_dp.h`.

use super::misbehaviour::Misbehaviour::{AuxBacklight, Basic};
use super::sink::Sink;

const CONTROL: usize = 0x720;
const MODE: usize = 0x721;
const BRIGHTNESS: usize = 0x722;
const BIT_COUNT: usize = 0x724;

impl Sink {
    /// Fills in the backlight's capability registers, if it is controlled over AUX. A `Basic`
    /// panel's brightness has one byte.
    pub(super) fn offer_backlight(&mut self) {
        if self.does(AuxBacklight) {
            let (adjustment, bits) = if self.does(Basic) { (0x02, 7) } else { (0x06, 10) };
            self.dpcd[0x700..0x703].copy_from_slice(&[0x02, 0x05, adjustment]);
            self.dpcd[BIT_COUNT] = bits;
        }
    }

    pub(super) fn backlight_written(&mut self) {
        if !self.does(AuxBacklight) {
            self.breach("the source sets a backlight that the panel does not offer over AUX");
        } else if self.aux_enable() == Some(true) && self.dpcd[MODE] & 3 != 2 {
            self.breach("the source enables the backlight before it sets a brightness");
        }
        self.was_lit |= self.aux_enable() == Some(true);
    }

    /// Returns whether the backlight has been enabled over AUX, or `None` if a pin enables it.
    pub fn aux_enable(&self) -> Option<bool> {
        self.does(AuxBacklight).then(|| self.dpcd[CONTROL] & 1 == 1)
    }

    pub fn aux_percent(&self) -> f64 {
        let (high, low) = (f64::from(self.dpcd[BRIGHTNESS]), f64::from(self.dpcd[BRIGHTNESS + 1]));
        let level = if self.dpcd[0x702] & 4 == 0 { high } else { 256.0 * high + low };
        100.0 * level / (f64::from(self.dpcd[BIT_COUNT]).exp2() - 1.0)
    }
}
