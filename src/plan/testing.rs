//! Plans for tests: those of the built-in panels, and ones small enough to run many frames.

use std::time::Duration;

use super::link_kind::default_board;
use super::options::Options;
use super::outcome::Plan;
use crate::base::Hertz;
use crate::board::Board;
use crate::panel::{self, Axis, Timing};
use crate::signal::{
    AxisTiming, EdpFormat, Link, LvdsFormat, Mapping, Mode, Polarity, PowerSchedule,
};

/// Returns the plan for the built-in panel `name` on its default board.
pub fn for_built_in(name: &str) -> Plan {
    let panel = panel::built_in(name).expect("a built-in panel");
    let board = Board::load(default_board(&panel, &Options::default())).unwrap();
    Plan::new(&panel, &board, &Options::default()).unwrap()
}

pub fn axis_timing([active, front, sync, back]: [u32; 4]) -> AxisTiming {
    AxisTiming { active, front, sync, back, polarity: Polarity::High }
}

pub fn mode(h: [u32; 4], v: [u32; 4]) -> Mode {
    Mode {
        pixel_clock: Hertz(1e6),
        h: axis_timing(h),
        v: axis_timing(v),
        de_polarity: Polarity::High,
    }
}

/// Returns a built-in panel's plan with other horizontal and vertical timings, each given as
/// active, front porch, sync and back porch. Only the mode changes.
pub fn resized(name: &str, h: [u32; 4], v: [u32; 4]) -> Plan {
    let mut plan = for_built_in(name);
    plan.mode.h = AxisTiming { polarity: plan.mode.h.polarity, ..axis_timing(h) };
    plan.mode.v = AxisTiming { polarity: plan.mode.v.polarity, ..axis_timing(v) };
    plan
}

/// Returns the plan for an LVDS panel of 40x12 pixels, with the B156HW03's power limits.
pub fn tiny_plan(channels: u8, mapping: Mapping) -> Plan {
    let mut panel = crate::panel::built_in("b156hw03").unwrap();
    let axis = |active, front, sync, back| Axis { active, front, sync, back, polarity: None };
    let (h, v) = (axis(640, 16, 96, 48), axis(480, 10, 2, 33));
    panel.timings = vec![Timing { pixel_clock_hz: 25_175_000, h, v, ..Timing::default() }];
    (panel.link.channels, panel.link.mapping) = (Some(channels), Some(mapping));
    let board = Board::load("alchitry-cu").unwrap();
    let mut plan = Plan::new(&panel, &board, &Options::default()).unwrap();
    // The PLL cannot run slowly enough to plan so small a panel at 60 Hz.
    (plan.mode.h, plan.mode.v) = (axis_timing([40, 6, 4, 6]), axis_timing([12, 2, 2, 3]));
    let timing = &mut plan.panel.timings[0];
    (timing.h, timing.v) = (axis(40, 6, 4, 6), axis(12, 2, 2, 3));
    plan
}

/// Returns `plan` with every wait of its power sequence cut to 2 ms, for tests of the link alone.
pub fn hurried(mut plan: Plan) -> Plan {
    plan.power = even_schedule(Duration::from_millis(2));
    plan
}

pub fn even_schedule(wait: Duration) -> PowerSchedule {
    PowerSchedule {
        off_time: wait,
        vdd_to_video: wait,
        video_to_supply: wait,
        supply_to_pwm: wait,
        pwm_to_enable: wait,
        enable_off_to_pwm_off: wait,
        pwm_off_to_supply_off: wait,
        supply_off_to_video_off: wait,
        video_off_to_vdd_off: wait,
    }
}

impl Plan {
    pub(crate) fn lvds_mut(&mut self) -> &mut LvdsFormat {
        let Link::Lvds(format) = &mut self.link else { panic!("the plan is for eDP") };
        format
    }

    pub(crate) fn edp(&self) -> &EdpFormat {
        let Link::Edp(format) = &self.link else { panic!("the plan is for LVDS") };
        format
    }
}

/// A power schedule whose waits are all different, so that a test notices one used in another's
/// place.
pub const UNEVEN_SCHEDULE: PowerSchedule = PowerSchedule {
    off_time: Duration::from_millis(11),
    vdd_to_video: Duration::from_millis(5),
    video_to_supply: Duration::from_millis(9),
    supply_to_pwm: Duration::from_millis(3),
    pwm_to_enable: Duration::from_millis(6),
    enable_off_to_pwm_off: Duration::from_millis(2),
    pwm_off_to_supply_off: Duration::from_millis(7),
    supply_off_to_video_off: Duration::from_millis(8),
    video_off_to_vdd_off: Duration::from_millis(4),
};
