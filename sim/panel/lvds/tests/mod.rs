//! Tests that send correct and faulty streams from a software transmitter to the virtual LVDS
//! panel.

mod link;
mod power;
mod trace;
mod transmitter;

use crate::sim::panel::common::{Outcome, Verdict};

#[track_caller]
fn assert_passes(verdict: &Verdict) {
    assert!(verdict.passed, "{verdict}\n{:?}", verdict.causes);
    assert!(verdict.rows.iter().all(|row| row.verdict != Outcome::Fail));
}

/// Asserts that the verdict fails, and that its first cause contains `words`.
#[track_caller]
fn assert_blames(verdict: &Verdict, words: &str) {
    let is_blamed = verdict.causes.first().is_some_and(|cause| cause.contains(words));
    assert!(!verdict.passed && is_blamed, "{verdict}\nwanted {words:?} in {:#?}", verdict.causes);
}
