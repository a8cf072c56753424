//! The constants that the reader and the writer of panel files share: the format's version, and the
//! key of each limit.

use crate::panel::description::{Limit, PowerLimits, TimingLimits};

/// The version of the panel file format that relight writes, and the newest that it reads.
pub(super) const FORMAT: i64 = 1;

/// The TOML key of a min/typ/max limit in a panel file, and an accessor for the field of `T` that
/// holds that limit.
pub(super) type LimitKey<T> = (&'static str, fn(&mut T) -> &mut Limit);

pub(super) const TIMING_LIMITS: [LimitKey<TimingLimits>; 12] = [
    ("pixel_clock_hz", |limits| &mut limits.pixel_clock_hz),
    ("refresh_hz", |limits| &mut limits.refresh_hz),
    ("h_total", |limits| &mut limits.h.total),
    ("h_blanking", |limits| &mut limits.h.blanking),
    ("h_front", |limits| &mut limits.h.front),
    ("h_sync", |limits| &mut limits.h.sync),
    ("h_back", |limits| &mut limits.h.back),
    ("v_total", |limits| &mut limits.v.total),
    ("v_blanking", |limits| &mut limits.v.blanking),
    ("v_front", |limits| &mut limits.v.front),
    ("v_sync", |limits| &mut limits.v.sync),
    ("v_back", |limits| &mut limits.v.back),
];

pub(super) const POWER_LIMITS: [LimitKey<PowerLimits>; 12] = [
    ("vdd_rise", |power| &mut power.vdd_rise),
    ("vdd_to_video", |power| &mut power.vdd_to_video),
    ("video_to_backlight_supply", |power| &mut power.video_to_backlight_supply),
    ("backlight_supply_rise", |power| &mut power.backlight_supply_rise),
    ("backlight_supply_to_pwm", |power| &mut power.backlight_supply_to_pwm),
    ("pwm_to_enable", |power| &mut power.pwm_to_enable),
    ("enable_off_to_pwm_off", |power| &mut power.enable_off_to_pwm_off),
    ("pwm_off_to_supply_off", |power| &mut power.pwm_off_to_supply_off),
    ("backlight_off_to_video_off", |power| &mut power.backlight_off_to_video_off),
    ("video_off_to_vdd_off", |power| &mut power.video_off_to_vdd_off),
    ("vdd_fall", |power| &mut power.vdd_fall),
    ("off_time", |power| &mut power.off_time),
];

/// Returns the limit of each interval of the power sequence with its TOML key, in the order in
/// which the intervals happen.
pub fn power_intervals(mut power: PowerLimits) -> [(&'static str, Limit); 12] {
    POWER_LIMITS.map(|(key, field)| (key, *field(&mut power)))
}
