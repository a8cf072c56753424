//! Good and bad streams from a software transmitter, into the virtual panel.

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

/// The verdict fails, and the cause that it gives first holds these words.
#[track_caller]
fn assert_blames(verdict: &Verdict, words: &str) {
    let is_blamed = verdict.causes.first().is_some_and(|cause| cause.contains(words));
    assert!(!verdict.passed && is_blamed, "{verdict}\nwanted {words:?} in {:#?}", verdict.causes);
}
