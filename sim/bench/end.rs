//! The panel's end of a device's pins, as the run loop sees it.

use super::device::{Lanes, Pins};
use crate::base::{MILLISECOND, Picoseconds, Result};
use crate::sim::panel::{LockLoss, Observation};

/// The panel's end of a device's pins.
pub trait PanelModel {
    /// The levels that it drives back at `time`: AUX and HPD.
    fn answer(&self, _time: Picoseconds) -> Option<[bool; 2]> {
        None
    }

    /// After each cycle of the control clock.
    fn cycle(&mut self, time: Picoseconds, pins: Pins, lanes: Lanes);

    /// After each tick of the link.
    fn link(&mut self, time: Picoseconds, lanes: Lanes);

    /// Called every 10 µs, with the currents of an eDP link's drivers.
    fn advance(&mut self, _time: Picoseconds, _currents: u64) {}

    /// Returns whether the link's clocks are to run. They must not while lock is lost.
    fn wants_link(&self) -> bool;

    /// Returns the span for which the bench is to take the PLLs' lock away, if any.
    fn lock_loss(&self) -> Option<LockLoss> {
        None
    }
}

/// An end that knows when it has seen enough, and gives a verdict.
pub trait CheckingPanel: PanelModel {
    /// What is going on, for a progress line.
    fn activity(&self) -> &'static str;

    /// It has seen the frames that it was asked for, and the backlight.
    fn is_satisfied(&self, time: Picoseconds) -> bool;

    /// Nothing more is to be learnt. Its verdict will say why.
    fn gives_up(&mut self, time: Picoseconds) -> bool;

    /// Whether it still waits for a power-down, this long after the button's press has ended.
    fn awaits_power_down(&self, waited: Picoseconds) -> bool;

    /// Returns whether a loss of lock is still to come, or the design has yet to act on it.
    fn awaits_lock_loss(&self, time: Picoseconds) -> bool;

    fn finish(self, time: Picoseconds) -> Result<Observation>;
}

/// How far a run has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Progress<'a> {
    pub step: &'a str,
    /// Simulated time, once the simulation runs.
    pub time: Option<Picoseconds>,
}

#[derive(Clone, Copy, Default)]
pub struct RunOptions {
    /// Run the link's clocks for as long as it is on, not only for the frames asked for.
    pub every_frame: bool,
    /// End an LVDS run once its verdict is sure to fail. An eDP run always ends then.
    pub fail_fast: bool,
    /// The design is not known to be ours, so it may need its clocks from when VDD comes on.
    pub is_foreign: bool,
}

/// To the nearest.
pub(super) fn milliseconds(time: Picoseconds) -> Picoseconds {
    (time + MILLISECOND / 2) / MILLISECOND
}
