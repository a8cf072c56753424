//! The waits of the power sequence, and the backlight's PWM.

use std::time::Duration;

use crate::base::Hertz;

/// How long the power sequencer waits between its steps. Each wait is a whole number of
/// milliseconds, up to 4095, and may end up to one millisecond early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PowerSchedule {
    /// How long everything stays off before VDD comes on. This wait also runs after the FPGA is
    /// configured.
    pub off_time: Duration,
    /// The wait from VDD coming on to the link being driven.
    pub vdd_to_video: Duration,
    /// The wait from the link being driven to the backlight's supply coming on.
    pub video_to_supply: Duration,
    /// The wait from the backlight's supply coming on to its PWM starting.
    pub supply_to_pwm: Duration,
    /// The wait from the backlight's PWM starting to its enable pin going high.
    pub pwm_to_enable: Duration,
    /// In a power-down, the wait from the backlight's enable going low to its PWM stopping.
    pub enable_off_to_pwm_off: Duration,
    /// In a power-down, the wait from the backlight's PWM stopping to its supply going off.
    pub pwm_off_to_supply_off: Duration,
    /// In a power-down, the wait from the backlight's supply going off to the video stopping.
    pub supply_off_to_video_off: Duration,
    /// In a power-down, the wait from the video stopping to VDD going off.
    pub video_off_to_vdd_off: Duration,
}

impl PowerSchedule {
    /// Returns each wait of the panel's power sequence, paired with the key that panel files use
    /// for its limit.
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

    /// The longest wait that the sequencer's 12-bit millisecond counter can time.
    pub(crate) const LONGEST: Duration = Duration::from_millis(4095);
}

/// The planned settings of the backlight's PWM.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Backlight {
    /// The real PWM frequency at the pin: the control clock divided by `period`.
    pub frequency: Hertz,
    /// The PWM period, in cycles of the control clock.
    pub period: u32,
    /// The PWM duty cycle that the backlight starts with at power-up, in per cent.
    pub percent: u8,
    /// The lowest duty cycle other than 0 that the panel allows, in per cent.
    pub min_percent: u8,
    pub max_percent: u8,
}

impl Backlight {
    /// Returns the real duty cycle at the pin, in per cent, for a requested `percent` and a
    /// `period` in clock cycles. The two differ because the high time is rounded up to whole
    /// cycles.
    pub fn duty_percent(percent: u8, period: u32) -> f64 {
        100.0 * f64::from((u32::from(percent) * period).div_ceil(100)) / f64::from(period)
    }
}
