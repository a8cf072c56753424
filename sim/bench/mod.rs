//! The one run loop: clocks any [`Device`] into a virtual panel, from power-up to power-down.
//!
//! The control clock always runs. The link's clocks cost far more, so they run only while the panel
//! asks for them.

pub mod design;
mod device;
pub mod edp;
mod edp_trace;
pub mod lvds;
pub mod sources;
#[cfg(test)]
pub mod tests;
pub mod timebase;

pub use self::device::{Device, Input, Lanes, LinkClocks, Output, Pinout, Pins};
use self::{edp::EdpEnd, lvds::LvdsEnd};
use super::panel::{Expected, Observation};
use crate::error::Result;
use crate::units::{MICROSECOND, MILLISECOND, Picoseconds};

/// How often a panel is told the time.
const STEP: Picoseconds = 10 * MICROSECOND;
/// The longest that an iCE40's PLL takes.
pub const LOCK: Picoseconds = 50 * MICROSECOND;
/// Longer than the button's long press.
const PRESS: Picoseconds = 1200 * MILLISECOND;

/// The panel's end of a device's pins.
pub trait End {
    /// The levels that it drives back at `time`: AUX and HPD.
    fn answer(&self, _time: Picoseconds) -> Option<[bool; 2]> {
        None
    }

    /// After each cycle of the control clock.
    fn cycle(&mut self, time: Picoseconds, pins: Pins, lanes: Lanes);

    /// After each beat of the link.
    fn link(&mut self, time: Picoseconds, lanes: Lanes);

    /// Called every [`STEP`].
    fn advance(&mut self, _time: Picoseconds) {}

    fn wants_link(&self) -> bool;
}

/// An end that knows when it has seen enough, and gives a verdict.
pub trait Judge: End {
    /// What is going on, for a progress line.
    fn activity(&self) -> &'static str;

    /// It has seen the frames that it was asked for, and the backlight.
    fn is_satisfied(&self, time: Picoseconds) -> bool;

    /// Nothing more is to be learnt. Its verdict will say why.
    fn gives_up(&mut self, time: Picoseconds) -> bool;

    /// Whether it still waits for a power-down, this long after the button's press has ended.
    fn awaits_power_down(&self, waited: Picoseconds) -> bool;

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

/// Either kind of virtual panel, before a run.
pub enum Setup {
    Lvds(Box<super::panel::Setup>),
    Edp(Box<super::edp::panel::Setup>),
}

impl Setup {
    /// `expected` knows the first `known_frames`.
    pub fn expect(&mut self, expected: Expected, known_frames: u32) {
        let expected = Some(expected);
        match self {
            Self::Lvds(setup) => (setup.expected, setup.known_frames) = (expected, known_frames),
            Self::Edp(setup) => (setup.expected, setup.known_frames) = (expected, known_frames),
        }
    }

    pub fn ask_for_frames(&mut self, frames: u32) {
        match self {
            Self::Lvds(setup) => setup.frames = frames,
            Self::Edp(setup) => setup.frames = frames,
        }
    }

    pub fn ask_for_power_down(&mut self) {
        match self {
            Self::Lvds(setup) => setup.power_down = true,
            Self::Edp(setup) => setup.power_down = true,
        }
    }

    /// Makes the panel, which fails on a miswire or a VCD that cannot be, and then the device.
    pub fn judge(
        self,
        options: RunOptions,
        device: impl FnOnce(&mut dyn FnMut(Progress)) -> Result<Device>,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Observation> {
        match self {
            Self::Lvds(setup) => {
                let end = LvdsEnd::new(*setup, options)?;
                Bench::new(device(progress)?, end).run(progress)
            }
            Self::Edp(setup) => {
                let end = EdpEnd::new(*setup, options)?;
                Bench::new(device(progress)?, end).run(progress)
            }
        }
    }
}

pub struct Bench<E> {
    pub device: Device,
    pub end: E,
    now: Picoseconds,
    next_step: Picoseconds,
}

impl<E: End> Bench<E> {
    pub fn new(device: Device, end: E) -> Self {
        Self { device, end, now: 0, next_step: 0 }
    }

    #[cfg(test)]
    pub fn now(&self) -> Picoseconds {
        self.now
    }

    /// Runs up to and through the next cycle of the control clock.
    #[inline]
    pub fn cycle(&mut self) {
        let time = self.device.oscillator.0.due();
        if self.end.wants_link() {
            self.run_link_to(time);
        } else {
            self.delay_link((time - self.now) as i64);
        }
        self.now = time;
        if let Some([aux, hpd]) = self.end.answer(time) {
            self.device.set(Input::Aux, aux);
            self.device.set(Input::Hpd, hpd);
        }
        self.device.oscillator_beat();
        self.end.cycle(time, self.device.pins(), self.device.lanes());
        if time >= self.next_step {
            self.next_step = (time / STEP + 1) * STEP;
            self.device.set(Input::PllLocked, time >= LOCK);
            self.end.advance(time);
        }
    }

    /// Runs the link alone for so many beats, outside simulated time.
    pub fn run_link(&mut self, beats: u64) {
        let Some((link, _)) = self.device.link else { return };
        let duration = (beats as f64 * link.period) as i64;
        // Half a beat short, so that rounding never adds one.
        self.run_link_to(
            link.due() + (duration - (link.period / 2.0) as i64).max(0) as Picoseconds,
        );
        self.delay_link(-duration);
    }

    fn run_link_to(&mut self, end: Picoseconds) {
        let due = |clock: &Option<(device::Beat, _)>| clock.as_ref().map_or(end, |it| it.0.due());
        loop {
            let (link, word) = (due(&self.device.link), due(&self.device.word));
            if link.min(word) >= end {
                return;
            }
            if word < link {
                self.device.word_beat();
            } else {
                self.device.link_beat();
                self.end.link(link, self.device.lanes());
            }
        }
    }

    #[inline]
    fn delay_link(&mut self, by: i64) {
        for (beat, _) in self.device.link.iter_mut().chain(&mut self.device.word) {
            beat.delay += by;
        }
    }
}

impl<J: Judge> Bench<J> {
    /// Powers the panel up and, if it waits for that, holds the button until it is down again.
    pub fn run(mut self, progress: &mut dyn FnMut(Progress)) -> Result<Observation> {
        let mut released_at = None;
        loop {
            let until = (self.now / MILLISECOND + 1) * MILLISECOND;
            while self.now < until {
                self.cycle();
            }
            crate::interrupt::check()?;
            self.device.check()?;
            let step = if released_at.is_some() { "powering down" } else { self.end.activity() };
            progress(Progress { step, time: Some(self.now) });
            if released_at.is_none() && self.end.is_satisfied(self.now) {
                released_at = Some(self.now + PRESS);
            }
            let is_over = match released_at {
                Some(release) => !self.end.awaits_power_down(self.now.saturating_sub(release)),
                None => self.end.gives_up(self.now),
            };
            if is_over {
                return self.end.finish(self.now);
            }
            self.device.set(Input::Button, released_at.is_none_or(|release| self.now >= release));
        }
    }
}

/// To the nearest.
fn milliseconds(time: Picoseconds) -> Picoseconds {
    (time + MILLISECOND / 2) / MILLISECOND
}
