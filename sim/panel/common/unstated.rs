//! Finds the limits that a panel's description leaves out, and supplies defaults for them.
//!
//! An EDID or a modeline gives one timing, and seldom says how far a signal may depart from it.

use crate::panel::{AxisLimits, Limit, Panel, Timing, TimingLimits};

/// The default lower limit of the pixel clock, as a multiple of the stated clock. It allows 50 Hz
/// in place of 60 Hz, as the B156HW01 does (section 6.4.1), with room for a PLL's coarse steps.
pub const SLOWEST_CLOCK: f64 = 0.82;
/// The default upper limit of the pixel clock, as a multiple of the stated clock. The B101EW05
/// allows 85 MHz where its EDID states 71.2 MHz (section 6.5.1).
pub const FASTEST_CLOCK: f64 = 1.19;
/// The default lower limit of the refresh rate, as a multiple of the stated rate. The panel
/// B101EW05 reaches it with its longest line and frame at its slowest clock.
pub const LOWEST_REFRESH: f64 = 0.5;
/// The fraction by which a clock may miss one that the panel lists, since no PLL makes it exactly.
const PLL_STEP: f64 = 0.02;

/// Returns the limits of `timing`, one of the panel's video modes. Where the panel does not bound
/// the slowest clock, the fastest clock or the length of a frame, a default limit is filled in.
pub fn with_usual_limits(panel: &Panel, timing: &Timing) -> TimingLimits {
    let mut limits = timing.limits;
    let TimingLimits { pixel_clock_hz: clock, refresh_hz: refresh, v, .. } = timing.limits;
    let stated = timing.pixel_clock_hz as f64;
    // The panel also takes the clock of any other timing that it lists for this size.
    let size = |timing: &Timing| (timing.h.active, timing.v.active);
    let others = panel.timings.iter().filter(|other| size(other) == size(timing));
    let others = others.map(|other| other.pixel_clock_hz as f64);
    if clock.min.or(refresh.min).is_none() {
        let listed = others.clone().map(|clock| clock * (1.0 - PLL_STEP));
        limits.pixel_clock_hz.min = Some(listed.fold(stated * SLOWEST_CLOCK, f64::min));
    }
    if clock.max.or(refresh.max).is_none() {
        let listed = others.map(|clock| clock * (1.0 + PLL_STEP));
        limits.pixel_clock_hz.max = Some(listed.fold(stated * FASTEST_CLOCK, f64::max));
    }
    if refresh.min.or(v.total.max).or(v.blanking.max).is_none() {
        limits.refresh_hz.min = Some(timing.refresh_hz() * LOWEST_REFRESH);
    }
    limits
}

/// Returns the names of the quantities (clock, blanking, power sequence, PWM) for which the panel
/// gives no limit at all. `pins` says which power pins the run can observe, in the order of
/// [`crate::base::Role::POWER`].
pub fn missing_limits(panel: &Panel, timing: &Timing, pins: [bool; 4]) -> Vec<&'static str> {
    let are_open = |limits: &[Limit]| limits.iter().all(|it| it.min.or(it.max).is_none());
    let has_none = |it: AxisLimits| are_open(&[it.total, it.blanking, it.front, it.sync, it.back]);
    let TimingLimits { pixel_clock_hz, refresh_hz, h, v } = timing.limits;
    let [_, _, sees_pwm, _] = pins;
    let missing = [
        ("clock", are_open(&[pixel_clock_hz, refresh_hz])),
        ("blanking", has_none(h) || has_none(v)),
        ("power sequence", panel.power.is_none() && pins.contains(&true)),
        ("PWM", are_open(&[panel.pwm.frequency_hz]) && sees_pwm),
    ];
    missing.into_iter().filter(|(_, is_missing)| *is_missing).map(|(name, _)| name).collect()
}
