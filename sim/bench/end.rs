//! The traits through which the bench's loop talks to a panel, [`PanelModel`] and
//! [`CheckingPanel`], and the options of a run.

use super::device::{Lanes, Pins};
use crate::base::{MILLISECOND, Picoseconds, Result};
use crate::sim::panel::{LockLoss, Observation};

/// A model of a panel, which the bench connects to a device's pins.
pub trait PanelModel {
    /// Returns the levels that the panel drives on AUX and HPD at `time`, or `None` if it has no
    /// such pins.
    fn answer(&self, _time: Picoseconds) -> Option<[bool; 2]> {
        None
    }

    /// Takes the device's outputs after a cycle of the control clock.
    fn cycle(&mut self, time: Picoseconds, pins: Pins, lanes: Lanes);

    /// Takes the link's data after a tick of the link's clock.
    fn link(&mut self, time: Picoseconds, lanes: Lanes);

    /// Tells the panel the time, and the drive currents of an eDP link. The bench calls it every 10
    /// µs.
    fn advance(&mut self, _time: Picoseconds, _currents: u64) {}

    /// Returns whether the link's clocks are to run. They must not while lock is lost.
    fn wants_link(&self) -> bool;

    /// Returns the span for which the bench is to take the PLLs' lock away, if any.
    fn lock_loss(&self) -> Option<LockLoss> {
        None
    }
}

/// A panel model that knows when it has seen enough, and then gives a verdict.
pub trait CheckingPanel: PanelModel {
    /// Returns a few words on what the panel is waiting for, to show in a progress line.
    fn activity(&self) -> &'static str;

    /// Returns whether the panel has seen the frames that it was asked for, and the backlight.
    fn is_satisfied(&self, time: Picoseconds) -> bool;

    /// Returns whether running on would show nothing more. The verdict then says why.
    fn gives_up(&mut self, time: Picoseconds) -> bool;

    /// Returns whether the panel still waits for a power-down, `waited` after the button was
    /// released.
    fn awaits_power_down(&self, waited: Picoseconds) -> bool;

    /// Returns whether a loss of lock is still to come, or the design has yet to act on it.
    fn awaits_lock_loss(&self, time: Picoseconds) -> bool;

    /// Ends the run at `time`, and returns the verdict and the picture.
    fn finish(self, time: Picoseconds) -> Result<Observation>;
}

/// How far a run has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Progress<'a> {
    pub step: &'a str,
    /// The simulated time so far, or `None` until the simulation has begun.
    pub time: Option<Picoseconds>,
}

#[derive(Clone, Copy, Default)]
pub struct RunOptions {
    /// Run the link's clocks for as long as it is on, not only for the frames asked for.
    pub every_frame: bool,
    /// End an LVDS run once its verdict is sure to fail. An eDP run always ends then.
    pub fail_fast: bool,
    /// The design may not be relight's own, so its clocks must run from the moment that VDD comes
    /// on.
    pub is_foreign: bool,
}

/// Returns `time` in milliseconds, rounded to the nearest.
pub(super) fn milliseconds(time: Picoseconds) -> Picoseconds {
    (time + MILLISECOND / 2) / MILLISECOND
}
