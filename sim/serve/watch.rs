//! Turns the levels of the panel's power and backlight pins into a log of [`Change`]s.

use crate::base::Hertz;
use crate::sim::panel::PowerPins;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    /// A pin has gone high or low. The name is the pin's role, or `video` for the link starting or
    /// stopping.
    Level(&'static str, bool),
    /// The backlight's PWM has a new duty cycle or frequency. `frequency` is `None` if the pin is
    /// at a steady level.
    Pwm { percent: f64, frequency: Option<Hertz> },
}

/// Watches the power pins in each cycle of the control clock, and reports their changes.
pub struct PowerPinLogger {
    clock: Hertz,
    /// The number of control clock cycles without an edge after which the PWM pin counts as steady.
    pub steady_after: u64,
    levels: [bool; 4],
    pwm: bool,
    rose: Option<u64>,
    last_edge: u64,
    /// The backlight PWM's high time and period as last reported, in cycles of the simulated
    /// control clock. A steady level has a period of 1.
    reported: (u64, u64),
}

impl PowerPinLogger {
    pub fn new(clock: Hertz, pwm: Hertz) -> Self {
        let steady_after = (1.5 * clock.0 / pwm.0) as u64;
        Self {
            clock,
            steady_after,
            levels: [false; 4],
            pwm: false,
            rose: None,
            last_edge: 0,
            reported: (0, 1),
        }
    }

    /// Takes the levels of the panel's power and backlight pins in clock cycle `now`, and appends
    /// each change to `changes` with the cycle in which it began. A change of the PWM is reported
    /// one period late, once it has been measured.
    pub fn step(
        &mut self,
        now: u64,
        pins: PowerPins,
        video: bool,
        changes: &mut Vec<(u64, Change)>,
    ) {
        const NAMES: [&str; 4] = ["panel_vdd_en", "video", "backlight_supply_en", "backlight_en"];
        let levels = [pins.panel_vdd_en, video, pins.backlight_supply_en, pins.backlight_en];
        let changed = (0..4).filter(|&pin| levels[pin] != self.levels[pin]);
        changes.extend(changed.map(|pin| (now, Change::Level(NAMES[pin], levels[pin]))));
        self.levels = levels;

        let mut measured = None;
        if pins.backlight_pwm != self.pwm {
            if pins.backlight_pwm {
                measured =
                    self.rose.replace(now).map(|rose| (rose, (self.last_edge - rose, now - rose)));
            }
            (self.pwm, self.last_edge) = (pins.backlight_pwm, now);
        } else if now - self.last_edge == self.steady_after {
            (self.rose, measured) = (None, Some((self.last_edge, (u64::from(self.pwm), 1))));
        }
        if let Some((since, (high, period))) = measured.filter(|(_, shape)| *shape != self.reported)
        {
            self.reported = (high, period);
            let percent = 100.0 * high as f64 / period as f64;
            let frequency = (period > 1).then_some(Hertz(self.clock.0 / period as f64));
            changes.push((since, Change::Pwm { percent, frequency }));
        }
    }
}
