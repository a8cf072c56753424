//! The power sequence and PWM that a design claims to produce. The virtual panel checks the pins
//! against them.

use crate::base::Hertz;

/// The planned waits of the power sequence and the planned PWM. A field that is `None` is unknown,
/// so that quantity is checked only against the panel's own limits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PlannedPower {
    /// The backlight's duty cycle from power-up.
    pub duty_percent: Option<f64>,
    pub pwm: Option<Hertz>,
    /// The planned time with everything off before VDD comes on, in milliseconds.
    pub off_time: Option<f64>,
    /// The planned waits of a power-up in milliseconds: those that follow VDD, the video, the
    /// backlight's supply and the PWM coming on.
    pub up: [Option<f64>; 4],
    /// The planned waits of a power-down in milliseconds: those that precede VDD, the video, the
    /// backlight's supply and the PWM going off.
    pub down: [Option<f64>; 4],
}

impl PlannedPower {
    /// Builds the planned sequence. `wait_ms` looks up a wait in milliseconds by the key that panel
    /// files use for its limit.
    pub fn new(
        duty_percent: Option<f64>,
        pwm: Option<Hertz>,
        wait_ms: impl Fn(&str) -> Option<f64>,
    ) -> Self {
        let up = [
            "vdd_to_video",
            "video_to_backlight_supply",
            "backlight_supply_to_pwm",
            "pwm_to_enable",
        ];
        let down = [
            "video_off_to_vdd_off",
            "backlight_off_to_video_off",
            "pwm_off_to_supply_off",
            "enable_off_to_pwm_off",
        ];
        let (off_time, up, down) = (wait_ms("off_time"), up.map(&wait_ms), down.map(&wait_ms));
        Self { duty_percent, pwm, off_time, up, down }
    }

    /// Returns the sum of all the known waits, in milliseconds.
    pub(super) fn total_ms(&self) -> f64 {
        self.up.into_iter().chain(self.down).chain([self.off_time]).flatten().sum()
    }
}
