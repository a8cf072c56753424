//! The run loop.

use super::device::{ClockEdges, Device, Input};
use super::end::{End, Judge, Progress};
use crate::base::{MICROSECOND, MILLISECOND, Picoseconds, Result, interrupt};
use crate::sim::panel::Observation;

/// How often a panel is told the time.
const STEP: Picoseconds = 10 * MICROSECOND;
/// Longer than the button's long press.
const PRESS: Picoseconds = 1200 * MILLISECOND;

/// Of the link, in each control cycle of a start-up. Any board has more, and so more time.
const START_UP_TICKS: u64 = 14;

pub struct Bench<E> {
    pub device: Device,
    pub end: E,
    now: Picoseconds,
    next_step: Picoseconds,
    is_locked: bool,
}

impl<E: End> Bench<E> {
    pub fn new(device: Device, end: E) -> Self {
        Self { device, end, now: 0, next_step: 0, is_locked: false }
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
        self.device.tick_oscillator();
        self.end.cycle(time, self.device.pins(), self.device.lanes());
        if time >= self.next_step {
            self.next_step = (time / STEP + 1) * STEP;
            self.is_locked = time >= self.device.start_up.lock;
            self.device.set(Input::PllLocked, self.is_locked);
            self.end.advance(time, self.device.currents());
        }
        if self.is_locked && !self.has_started() {
            self.device.start_up.cycles -= 1;
            self.run_link(START_UP_TICKS);
        }
    }

    /// Whether the design has had the link's clock for as long as its start-up takes.
    #[inline]
    pub fn has_started(&self) -> bool {
        self.device.start_up.cycles == 0
    }

    /// Runs the link alone for so many ticks, outside simulated time.
    pub fn run_link(&mut self, ticks: u64) {
        let Some((link, _)) = self.device.link else { return };
        let duration = (ticks as f64 * link.period) as i64;
        // Half a tick short, so that rounding never adds one.
        self.run_link_to(
            link.due() + (duration - (link.period / 2.0) as i64).max(0) as Picoseconds,
        );
        self.delay_link(-duration);
    }

    fn run_link_to(&mut self, end: Picoseconds) {
        let due = |clock: &Option<(ClockEdges, _)>| clock.as_ref().map_or(end, |it| it.0.due());
        loop {
            let (link, word) = (due(&self.device.link), due(&self.device.word));
            if link.min(word) >= end {
                return;
            }
            if word < link {
                self.device.tick_word();
            } else {
                self.device.tick_link();
                self.end.link(link, self.device.lanes());
            }
        }
    }

    #[inline]
    fn delay_link(&mut self, by: i64) {
        for (edges, _) in self.device.link.iter_mut().chain(&mut self.device.word) {
            edges.delay += by;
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
            interrupt::check()?;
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
                let mut observation = self.end.finish(self.now)?;
                observation.verdict.prepend(self.device.flash_rows());
                return Ok(observation);
            }
            self.device.set(Input::Button, released_at.is_none_or(|release| self.now >= release));
        }
    }
}
