//! Tests of the planner, and the helpers that they share.

mod families;
mod links;
mod modes;
mod pictures;
mod power;
mod properties;

use super::*;
use crate::panel::{self, Axis, Limit, Timing};

fn cu() -> Board {
    Board::load("alchitry-cu").unwrap()
}

fn built_in(name: &str) -> Panel {
    panel::built_in(name).unwrap()
}

/// Returns a panel that is known only by one timing. `h` and `v` each give the active size, front
/// porch, sync and back porch.
fn bare(mhz: f64, h: [i32; 4], v: [i32; 4]) -> Panel {
    let axis = |[active, front, sync, back]: [i32; 4]| Axis {
        active: active as u32,
        front,
        sync,
        back,
        polarity: None,
    };
    let pixel_clock_hz = (mhz * 1e6).round() as u64;
    let timing = Timing { pixel_clock_hz, h: axis(h), v: axis(v), ..Timing::default() };
    Panel { name: "bare".into(), timings: vec![timing], ..Panel::default() }
}

/// Returns a panel with VESA's timing for 1024x768 at 60 Hz.
fn xga() -> Panel {
    bare(65.0, [1024, 24, 136, 160], [768, 3, 6, 29])
}

fn between(min: f64, max: f64) -> Limit {
    Limit { min: Some(min), typ: None, max: Some(max) }
}

fn at_least(min: f64) -> Limit {
    Limit { min: Some(min), ..Limit::default() }
}

fn with(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn planned(panel: &Panel, change: impl FnOnce(&mut Options)) -> Plan {
    Plan::new(panel, &cu(), &with(change)).unwrap()
}

#[track_caller]
fn assert_refused(panel: &Panel, change: impl FnOnce(&mut Options), words: &[&str]) {
    let message = Plan::new(panel, &cu(), &with(change)).unwrap_err().to_string();
    for word in words.iter().chain(&["\nhint: "]) {
        assert!(message.contains(word), "no {word:?} in:\n{message}");
    }
}

fn noted(plan: &Plan, words: &[&str]) -> bool {
    plan.notes.iter().any(|note| words.iter().all(|word| note.to_string().contains(word)))
}

#[track_caller]
fn assert_noted(plan: &Plan, words: &[&str]) {
    assert!(noted(plan, words), "no note with {words:?} in {:#?}", plan.notes);
}
