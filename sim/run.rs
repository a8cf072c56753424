//! The RustHDL design into the virtual panel: power-up, frames, power-down.

use std::cell::RefCell;
use std::time::Duration;

use super::direct::Frames;
use super::panel::{Expected, Observation, Picture, PlannedPower, Setup, Signal, VirtualPanel};
use super::reference;
use super::rig::{Rig, Step};
use crate::error::Result;
use crate::gateware::Content;
use crate::plan::{LvdsLink, Plan};
use crate::units::Picoseconds;

const LONG_PRESS: Duration = Duration::from_millis(1024);

/// Long enough to measure several periods of the slowest PWM.
const TIME_LIT: Duration = Duration::from_millis(150);

/// How often progress is reported, in steps.
const PROGRESS_STEPS: u64 = 1 << 16;

/// What the virtual panel should expect of this design.
pub fn setup(plan: &Plan, link: &LvdsLink, content: &Content) -> Result<Setup> {
    let signal = Signal {
        channels: link.channels,
        mapping: link.mapping,
        mirror: link.mirror,
        cable: link.cable.clone(),
        pixel_clock: plan.mode.pixel_clock,
        h: plan.mode.h.as_axis(),
        v: plan.mode.v.as_axis(),
        de_polarity: plan.mode.de_polarity,
        power: planned_power(plan),
    };
    let mut setup = Setup::new(plan.panel.clone(), plan.timing, signal);
    setup.expected = Some(expected(plan, content)?);
    setup.power_down = plan.board.pins.contains_key("button");
    Ok(setup)
}

pub fn planned_power(plan: &Plan) -> PlannedPower {
    let wait_ms = |name: &str| {
        let (_, wait) = plan.power.waits().into_iter().find(|(known, _)| *known == name)?;
        Some(wait.as_millis() as f64)
    };
    PlannedPower::new(Some(plan.backlight.percent.into()), Some(plan.backlight.frequency), wait_ms)
}

/// A pattern's software model, or what a user's source gives before any link.
pub fn expected(plan: &Plan, content: &Content) -> Result<Expected> {
    let (width, height, bits) =
        (plan.mode.h.active, plan.mode.v.active, plan.link.bits_per_colour());
    if let Some(pattern) = content.pattern() {
        return Ok(Box::new(move |frame| reference::picture(pattern, width, height, bits, frame)));
    }
    let mut frames = Frames::of_plan(plan, content)?;
    let first = frames.next_frame()?;
    let latest = RefCell::new((frames, 0, first.clone()));
    Ok(Box::new(move |wanted| {
        // Frames are asked for in order, but for frame 0 when a fault is diagnosed.
        let (frames, number, picture) = &mut *latest.borrow_mut();
        while *number < wanted {
            *picture = frames.next_frame().unwrap_or_else(|_| Picture::black(width, height, bits));
            *number += 1;
        }
        if wanted == 0 { first.clone() } else { picture.clone() }
    }))
}

/// Runs until the panel has seen all that `setup` asks for. `progress` gets the share done.
pub fn run(
    plan: &Plan,
    mut rig: Rig,
    setup: Setup,
    mut progress: impl FnMut(f64),
) -> Result<Observation> {
    let frame_slots = 7.0 * f64::from(plan.mode.h.total()) * f64::from(plan.mode.v.total())
        / f64::from(setup.signal.channels);
    let all_slots = frame_slots * (f64::from(setup.frames) + 0.05);
    let power_down = setup.power_down;
    let press_at = press_time(plan, setup.frames);
    let mut panel = VirtualPanel::new(setup)?;
    let deadline = panel.deadline().saturating_add(press_at + picoseconds(LONG_PRESS));
    let (mut control, mut legs) = (rig.control_pins(), rig.lvds_pins());
    let (mut steps, mut slots, mut has_seen_video) = (0u64, 0u64, false);
    panel.control(0, control);

    while rig.now() < deadline {
        steps += 1;
        if steps.is_multiple_of(PROGRESS_STEPS) {
            progress((slots as f64 / all_slots).min(1.0));
        }
        if rig.step() == Step::Slot {
            slots += 1;
            legs = rig.lvds_pins();
            panel.slot(rig.now(), legs);
            continue;
        }
        if rig.control_pins() != control {
            control = rig.control_pins();
            panel.control(rig.now(), control);
        }
        let was_stopped = has_seen_video || slots == 0;
        let has_just_seen_video = !has_seen_video && slots > 0 && panel.has_seen_video();
        if has_just_seen_video || (was_stopped && rig.lvds_pins() != legs) {
            legs = rig.lvds_pins();
            panel.hold(rig.now(), legs);
        }
        has_seen_video |= has_just_seen_video;
        rig.run_serial_clock(rig.top.control.video_on.val() && !has_seen_video);
        rig.press_button(power_down && rig.now() >= press_at);
        if has_seen_video
            && panel.has_seen_backlight(rig.now())
            && (!power_down || panel.is_powered_down())
        {
            break;
        }
    }
    let mut observation = panel.finish(rig.now())?;
    observation.verdict.notes.push(
        "this is the RustHDL design with a slower oscillator, and the serial clock runs only for the \
         frames judged; `relight verify` runs the bitstream"
            .to_owned(),
    );
    Ok(observation)
}

/// When to start the long press, so that it ends once the frames and the backlight have been seen.
fn press_time(plan: &Plan, frames: u32) -> Picoseconds {
    let power = &plan.power;
    let lighting = power.video_to_supply + power.supply_to_pwm + power.pwm_to_enable;
    let video = Duration::from_secs_f64((f64::from(frames) + 2.0) / plan.mode.refresh().0);
    let end = power.off_time + power.vdd_to_video + lighting.max(video) + TIME_LIT;
    picoseconds(end.saturating_sub(LONG_PRESS))
}

fn picoseconds(time: Duration) -> Picoseconds {
    time.as_nanos() as Picoseconds * 1000
}
