//! A power schedule as a signal.

use std::time::Duration;

use rust_hdl::prelude::*;

use crate::base::{Error, Result};
use crate::signal::PowerSchedule;

/// The waits of a [`PowerSchedule`] in milliseconds, under the same names.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct PowerWaits {
    pub off_time: Bits<12>,
    pub vdd_to_video: Bits<12>,
    pub video_to_supply: Bits<12>,
    pub supply_to_pwm: Bits<12>,
    pub pwm_to_enable: Bits<12>,
    pub enable_off_to_pwm_off: Bits<12>,
    pub pwm_off_to_supply_off: Bits<12>,
    pub supply_off_to_video_off: Bits<12>,
    pub video_off_to_vdd_off: Bits<12>,
    /// The time in milliseconds from a loss of PLL lock until the backlight's supply falls.
    pub fault_to_supply_off: Bits<12>,
}

impl PowerWaits {
    /// Converts `schedule`. Fails unless every wait is a whole number of milliseconds, up to 4095.
    pub fn new(schedule: &PowerSchedule) -> Result<Self> {
        let is_countable = |wait: Duration| {
            wait <= PowerSchedule::LONGEST && wait.subsec_nanos().is_multiple_of(1_000_000)
        };
        if let Some((name, wait)) = schedule.waits().into_iter().find(|it| !is_countable(it.1)) {
            return Err(Error::design("the power sequencer cannot count this schedule")
                .detail(format!("{name} is {wait:?}; a wait is whole milliseconds, up to 4095"))
                .hint("round it to a wait that the panel allows"));
        }
        let ticks = |wait: Duration| (wait.as_millis() as u32).to_bits();
        let before_vdd = schedule.video_off_to_vdd_off.saturating_sub(Duration::from_millis(1));
        Ok(Self {
            off_time: ticks(schedule.off_time),
            vdd_to_video: ticks(schedule.vdd_to_video),
            video_to_supply: ticks(schedule.video_to_supply),
            supply_to_pwm: ticks(schedule.supply_to_pwm),
            pwm_to_enable: ticks(schedule.pwm_to_enable),
            enable_off_to_pwm_off: ticks(schedule.enable_off_to_pwm_off),
            pwm_off_to_supply_off: ticks(schedule.pwm_off_to_supply_off),
            supply_off_to_video_off: ticks(schedule.supply_off_to_video_off),
            video_off_to_vdd_off: ticks(schedule.video_off_to_vdd_off),
            fault_to_supply_off: ticks(schedule.pwm_off_to_supply_off.min(before_vdd)),
        })
    }

    /// Returns the longest of the waits in the panel's power sequence, in milliseconds.
    pub fn longest(&self) -> u32 {
        let waits = [
            self.off_time,
            self.vdd_to_video,
            self.video_to_supply,
            self.supply_to_pwm,
            self.pwm_to_enable,
            self.enable_off_to_pwm_off,
            self.pwm_off_to_supply_off,
            self.supply_off_to_video_off,
            self.video_off_to_vdd_off,
        ];
        waits.into_iter().map(Bits::to_u32).fold(0, u32::max)
    }
}
