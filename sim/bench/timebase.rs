//! Chooses a slower control clock for simulating an LVDS design. With the real one, a power-up and
//! a power-down would take as long to run as a frame does.

use crate::base::Hertz;
use crate::gateware::top::Timebase;
use crate::plan::{Plan, TICK_ERROR};
use crate::signal::Backlight;

/// Returns the slowest clock, from `lowest` up, on which the design keeps time as it does on the
/// board: the PWM has the same frequency, and its duty cycle and the waits are as exact as the
/// planner assumes.
fn slow_clock(plan: &Plan, lowest: Hertz) -> Hertz {
    let Backlight { frequency, period: real, percent, .. } = plan.backlight;
    let keeps_time = |&period: &u32| {
        let millisecond = frequency.0 * f64::from(period) / 1e3;
        let duty = Backlight::duty_percent(percent, period);
        // A period of whole hundreds is built from other logic, so it must stay of its kind.
        period.is_multiple_of(100) == real.is_multiple_of(100)
            && millisecond.ceil() <= millisecond * (1.0 + TICK_ERROR)
            && duty - f64::from(percent) < 0.5
            && plan.panel.pwm.duty_percent.max.is_none_or(|max| duty <= max)
    };
    let shortest = ((lowest.0 / frequency.0).ceil() as u32).max(100);
    Hertz(frequency.0 * f64::from((shortest..real).find(keeps_time).unwrap_or(real)))
}

/// Returns a slow timebase for simulating `plan`. The design's oscillator must clock nothing but
/// its control logic.
pub fn for_lvds(plan: &Plan) -> Timebase {
    Timebase { oscillator: slow_clock(plan, Hertz(100e3)), division: 1 }
}
