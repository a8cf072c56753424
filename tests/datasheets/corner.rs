//! Builds corner cases ([`Corner`]): a mode, a power schedule and a PWM with every quantity at one
//! end of its datasheet range, or just past it.

use std::time::Duration;

use relight::{AxisTiming, Hertz, Mode, Plan, PowerSchedule};

use crate::table::{Interval, Limit, Part, Quantity};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Minimum,
    Maximum,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Inside,
    Outside,
}

pub struct Corner {
    pub mode: Mode,
    pub power: PowerSchedule,
    /// The backlight PWM's frequency and its duty cycle in per cent for this corner case, if the
    /// panel's datasheet limits them.
    pub pwm: Option<(Hertz, u8)>,
    /// The datasheet limits that this corner case was pushed to. Each other limit has no bound at
    /// the tested end of its range (minimum or maximum), or follows from these.
    pub reached: Vec<Limit>,
}

/// The fraction by which a corner-case test sets the pixel clock inside or outside its datasheet
/// limit.
const CLOCK_STEP: f64 = 1e-3;
/// The fraction by which a corner-case test sets the backlight's PWM frequency inside or outside
/// its datasheet limit. It is coarse because a PWM period may be as few as 400 whole clock cycles.
const PWM_STEP: f64 = 5e-3;

struct Builder<'a> {
    table: &'a [Limit],
    channels: u32,
    end: End,
    side: Side,
    reached: Vec<Limit>,
}

impl Corner {
    pub fn new(plan: &Plan, table: &[Limit], channels: u32, end: End, side: Side) -> Self {
        let mut builder = Builder { table, channels, end, side, reached: Vec::new() };
        let (mut mode, mut power) = (plan.mode(), plan.power());
        builder.push_axis(&mut mode.h, Quantity::Horizontal, plan.pixels_per_word() as u32);
        builder.push_axis(&mut mode.v, Quantity::Vertical, 1);
        builder.push_clock(&mut mode);
        builder.push_waits(&mut power);
        let pwm = builder.push_pwm();
        Self { mode, power, pwm, reached: builder.reached }
    }
}

impl Builder<'_> {
    /// Returns 1 if this corner case's values must lie just above their datasheet limits, and -1 if
    /// just below.
    fn direction(&self) -> i32 {
        if (self.end == End::Minimum) == (self.side == Side::Inside) { 1 } else { -1 }
    }

    /// Returns the datasheet's minimum or maximum for `quantity`, whichever this corner case tests,
    /// in the simulated panel's units, and records the limit as reached. Returns `None` if there is
    /// no such limit, or if it is below `least`.
    fn reach(&mut self, quantity: Quantity, least: f64) -> Option<f64> {
        let limit = self.table.iter().find(|limit| limit.quantity == quantity)?;
        let value = if self.end == End::Minimum { limit.min } else { limit.max };
        let value = value.filter(|&value| value >= least)? * quantity.unit(self.channels).1;
        self.reached.push(*limit);
        Some(value)
    }

    /// Returns a corner case's value for a whole-number quantity: its datasheet limit if the case
    /// is to be inside the allowed range, or one past the limit if it is to be outside.
    fn count(&mut self, quantity: Quantity) -> Option<u32> {
        let past = if self.side == Side::Outside { self.direction() } else { 0 };
        self.reach(quantity, 1.0).map(|limit| (limit as u32).saturating_add_signed(past))
    }

    /// Moves the horizontal or vertical blanking to its datasheet limits for a corner case, keeping
    /// the total a multiple of `word` pixels.
    fn push_axis(&mut self, axis: &mut AxisTiming, quantity: fn(Part) -> Quantity, word: u32) {
        let period = self.count(quantity(Part::Period)).map(|period| period - axis.active);
        let blanking = self.count(quantity(Part::Blanking));
        let parts = [Part::FrontPorch, Part::SyncWidth, Part::BackPorch];
        if let [Some(front), Some(sync), Some(back)] = parts.map(|it| self.count(quantity(it))) {
            (axis.front, axis.sync, axis.back) = (front, sync, back);
        } else if let (Some(period), Some(blanking)) = (period, blanking) {
            // If the period's limit and the blanking's disagree, meet both or break both.
            let blanking =
                if self.direction() > 0 { period.max(blanking) } else { period.min(blanking) };
            (axis.front, axis.sync, axis.back) =
                (blanking - blanking / 3 * 2, blanking / 3, blanking / 3);
        }
        while !axis.total().is_multiple_of(word) {
            axis.front = axis.front.saturating_add_signed(self.direction());
        }
    }

    /// Moves a corner case's pixel clock to its datasheet limit or, if it has none, to the frame
    /// rate's limit.
    fn push_clock(&mut self, mode: &mut Mode) {
        let frame = f64::from(mode.h.total()) * f64::from(mode.v.total());
        let limit = self
            .reach(Quantity::Clock, 0.0)
            .or_else(|| self.reach(Quantity::FrameRate, 0.0).map(|rate| rate * frame));
        if let Some(limit) = limit {
            mode.pixel_clock = Hertz(limit * (1.0 + CLOCK_STEP * f64::from(self.direction())));
        }
    }

    /// Returns a corner case's backlight PWM frequency and duty cycle, at their datasheet limits.
    /// The duty cycle is pushed only to its minimum, because 100 % has no frequency and cannot be
    /// exceeded.
    fn push_pwm(&mut self) -> Option<(Hertz, u8)> {
        let frequency = self.reach(Quantity::PwmFrequency, 0.0)?;
        let percent = if self.end == End::Minimum { self.count(Quantity::PwmDuty)? } else { 99 };
        Some((Hertz(frequency * (1.0 + PWM_STEP * f64::from(self.direction()))), percent as u8))
    }

    /// Moves each wait of a corner case's power sequence to one millisecond (the power sequencer's
    /// step) from its datasheet limit. Limits under 2 ms are skipped, because no wait can be
    /// shorter than 1 ms.
    fn push_waits(&mut self, power: &mut PowerSchedule) {
        for (interval, wait) in [
            (Interval::OffTime, &mut power.off_time),
            (Interval::VddToVideo, &mut power.vdd_to_video),
            (Interval::VideoToSupply, &mut power.video_to_supply),
            (Interval::SupplyToPwm, &mut power.supply_to_pwm),
            (Interval::PwmToEnable, &mut power.pwm_to_enable),
            (Interval::EnableOffToPwmOff, &mut power.enable_off_to_pwm_off),
            (Interval::PwmOffToSupplyOff, &mut power.pwm_off_to_supply_off),
            (Interval::BacklightOffToVideoOff, &mut power.supply_off_to_video_off),
            (Interval::VideoOffToVddOff, &mut power.video_off_to_vdd_off),
        ] {
            if let Some(limit) = self.reach(Quantity::Power(interval), 2.0) {
                *wait = Duration::from_millis((limit as i32 + self.direction()) as u64);
            }
        }
    }
}
