//! The waits of the power sequence, and the backlight's PWM.

use std::time::Duration;

use crate::base::Hertz;

/// How long the power sequencer waits between its steps: whole milliseconds, up to 4095. A wait may
/// end up to a millisecond early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PowerSchedule {
    /// With everything off, before VDD comes on. It also runs after configuration.
    pub off_time: Duration,
    /// From VDD on to the link being driven.
    pub vdd_to_video: Duration,
    /// From then to the backlight's supply.
    pub video_to_supply: Duration,
    /// From then to the backlight's PWM.
    pub supply_to_pwm: Duration,
    /// From then to the backlight's enable.
    pub pwm_to_enable: Duration,
    /// On the way down: from the enable to the PWM.
    pub enable_off_to_pwm_off: Duration,
    /// From then to the backlight's supply.
    pub pwm_off_to_supply_off: Duration,
    /// From then to the link.
    pub supply_off_to_video_off: Duration,
    /// From then to VDD.
    pub video_off_to_vdd_off: Duration,
}

impl PowerSchedule {
    /// Each wait under the name that panel files give its limit.
    pub(crate) fn waits(&self) -> [(&'static str, Duration); 9] {
        [
            ("off_time", self.off_time),
            ("vdd_to_video", self.vdd_to_video),
            ("video_to_backlight_supply", self.video_to_supply),
            ("backlight_supply_to_pwm", self.supply_to_pwm),
            ("pwm_to_enable", self.pwm_to_enable),
            ("enable_off_to_pwm_off", self.enable_off_to_pwm_off),
            ("pwm_off_to_supply_off", self.pwm_off_to_supply_off),
            ("backlight_off_to_video_off", self.supply_off_to_video_off),
            ("video_off_to_vdd_off", self.video_off_to_vdd_off),
        ]
    }

    /// The sequencer counts in 12 bits.
    pub(crate) const LONGEST: Duration = Duration::from_millis(4095);
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Backlight {
    /// What the pin gives: the control clock over `period`.
    pub frequency: Hertz,
    /// In cycles of the control clock.
    pub period: u32,
    /// The duty cycle from power-up.
    pub percent: u8,
    /// The least duty cycle, other than 0, that the panel allows.
    pub min_percent: u8,
    pub max_percent: u8,
}

impl Backlight {
    /// The duty cycle at the pin, whose high time is rounded up to whole cycles.
    pub fn duty_percent(percent: u8, period: u32) -> f64 {
        100.0 * f64::from((u32::from(percent) * period).div_ceil(100)) / f64::from(period)
    }
}
