//! What a design says that it does with the power pins. The panel holds the pins to it.

use crate::base::Hertz;

/// Whatever is `None` is not known, and is held only to the panel's own limits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PlannedPower {
    /// The backlight's duty cycle from power-up.
    pub duty_percent: Option<f64>,
    pub pwm: Option<Hertz>,
    /// Like the next two, in milliseconds.
    pub off_time: Option<f64>,
    /// The wait after each step on the way up, from VDD.
    pub up: [Option<f64>; 4],
    /// The wait before each step on the way down, from VDD.
    pub down: [Option<f64>; 4],
}

impl PlannedPower {
    /// `wait_ms` gives a wait from the name that panel files have for its limit.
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

    /// All the waits together.
    pub(super) fn total_ms(&self) -> f64 {
        self.up.into_iter().chain(self.down).chain([self.off_time]).flatten().sum()
    }
}
