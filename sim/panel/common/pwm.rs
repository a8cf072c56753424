//! Measures the backlight's PWM.

use super::min_max::MinMax;
use super::planned::PlannedPower;
use super::row::{Row, Unit};
use crate::base::Picoseconds;
use crate::panel::PwmLimits;

const PERIODS_WANTED: u32 = 2;
/// How long the PWM pin must keep one level to count as steady: two periods at 100 Hz, the slowest
/// PWM that panels accept.
const STEADY_AFTER: Picoseconds = 20_000_000_000;

#[derive(Default)]
pub struct PwmMeter {
    rises: u32,
    last_rise: Picoseconds,
    last_fall: Picoseconds,
    periods: u32,
    frequency: MinMax,
    duty: MinMax,
    /// The level of the backlight's PWM pin, once it has not changed for [`STEADY_AFTER`] with the
    /// backlight enabled.
    steady: Option<bool>,
}

impl PwmMeter {
    pub fn edge(&mut self, time: Picoseconds, high: bool) {
        if !high {
            self.last_fall = time;
            return;
        }
        // The sequencer may open its gate in the middle of the first pulse.
        if self.rises >= 2 {
            let period = (time - self.last_rise) as f64;
            self.frequency.add(1e12 / period);
            self.duty.add(100.0 * (self.last_fall - self.last_rise) as f64 / period);
            self.periods += 1;
        }
        self.rises = self.rises.saturating_add(1);
        self.last_rise = time;
    }

    /// Starts a new train of pulses, so that the pause while the backlight had no supply is not
    /// measured as a period.
    pub fn restart(&mut self) {
        self.rises = 0;
    }

    /// Records that the backlight's PWM pin is still at `level` at `time`. `enabled` is the time at
    /// which the backlight was enabled.
    pub fn record_level(&mut self, time: Picoseconds, level: bool, enabled: Picoseconds) {
        if self.is_steady(time, enabled) {
            self.steady = Some(level);
        }
    }

    fn is_steady(&self, time: Picoseconds, enabled: Picoseconds) -> bool {
        time >= enabled.max(self.last_rise).max(self.last_fall) + STEADY_AFTER
    }

    pub fn is_measured(&self, time: Picoseconds, enabled: Picoseconds) -> bool {
        self.periods >= PERIODS_WANTED || self.is_steady(time, enabled)
    }

    /// Returns the longest PWM period measured, in milliseconds, or 0 if none has been measured.
    pub fn longest_period_ms(&self) -> f64 {
        1e3 / self.frequency.min
    }

    pub fn rows(&self, limits: PwmLimits, planned: &PlannedPower) -> [Row; 2] {
        let (planned_hertz, planned_duty) = (planned.pwm.map(|pwm| pwm.0), planned.duty_percent);
        let (frequency, duty) = ("PWM frequency", "PWM duty cycle");
        match self.steady {
            Some(high) if self.periods == 0 => {
                // Held low is off, which any panel allows.
                let (level, percent, limit) = match high {
                    true => ("steady high", 100.0, limits.duty_percent),
                    false => ("steady low", 0.0, Default::default()),
                };
                [
                    Row::check(frequency, level, "", None),
                    Row::quantity(duty, Unit::Percent, MinMax::of(percent), limit, planned_duty),
                ]
            }
            _ => [
                Row::quantity(
                    frequency,
                    Unit::Hertz,
                    self.frequency,
                    limits.frequency_hz,
                    planned_hertz,
                ),
                Row::quantity(duty, Unit::Percent, self.duty, limits.duty_percent, planned_duty),
            ],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pause_between_two_lightings_is_no_period() {
        const MS: Picoseconds = 1_000_000_000;
        let mut meter = PwmMeter::default();
        for start in [0, 900] {
            for period in start..start + 5 {
                meter.edge(period * MS, true);
                meter.edge(period * MS + MS / 2, false);
            }
            meter.restart();
        }
        assert_eq!(
            meter.rows(PwmLimits::default(), &PlannedPower::default())[0].measured,
            "1.00 kHz"
        );
    }
}
