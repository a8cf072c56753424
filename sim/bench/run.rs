//! The [`Bench`], whose loop drives a device's clocks and inputs and feeds its pins to a panel.

use super::device::{ClockEdges, Device, Input};
use super::end::{CheckingPanel, PanelModel, Progress};
use crate::base::{MICROSECOND, MILLISECOND, Picoseconds, Result, interrupt};
use crate::sim::panel::Observation;

/// The interval of simulated time at which the bench tells its panel model the time.
const STEP: Picoseconds = 10 * MICROSECOND;
/// The time for which the simulation holds the board's button down to power the panel off. It is
/// longer than the design needs to recognise a long press.
const PRESS: Picoseconds = 1200 * MILLISECOND;

/// The number of ticks of the link's clock that are simulated in each cycle of the control clock
/// while the link starts up. Any real board has more, and so gives the design more time.
const START_UP_TICKS: u64 = 14;

pub struct Bench<E> {
    pub device: Device,
    pub end: E,
    now: Picoseconds,
    next_step: Picoseconds,
    is_locked: bool,
    /// The number of control cycles that the link's start-up takes, each time that the PLLs lock.
    start_up_cycles: u32,
}

impl<E> Bench<E> {
    #[inline(always)]
    pub fn now(&self) -> Picoseconds {
        self.now
    }

    /// Returns this bench, as it is now, with another panel on its pins.
    pub fn with_end<F>(self, end: F) -> Bench<F> {
        let Self { device, now, next_step, is_locked, start_up_cycles, .. } = self;
        Bench { device, end, now, next_step, is_locked, start_up_cycles }
    }
}

impl<E: PanelModel> Bench<E> {
    pub fn new(device: Device, end: E) -> Self {
        let start_up_cycles = device.start_up.cycles;
        Self { device, end, now: 0, next_step: 0, is_locked: false, start_up_cycles }
    }

    /// Runs the simulation up to and including the next cycle of the control clock.
    #[inline(always)]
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
            self.step(time);
        }
        if self.is_locked && !self.has_started() {
            self.device.start_up.cycles -= 1;
            self.run_link(START_UP_TICKS);
        }
    }

    /// Updates the simulated PLLs' lock signal, and tells the flash and the panel model the time.
    fn step(&mut self, time: Picoseconds) {
        let due = std::mem::replace(&mut self.next_step, (time / STEP + 1) * STEP);
        self.is_locked = time >= self.device.start_up.lock;
        if let Some(loss) = self.end.lock_loss() {
            // Lock is low for at least one cycle, however short the loss is.
            if loss.from <= time && due < loss.until {
                (self.is_locked, self.device.start_up.cycles) = (false, self.start_up_cycles);
                self.next_step = self.next_step.min(loss.until);
            } else if time < loss.from {
                self.next_step = self.next_step.min(loss.from);
            }
        }
        self.device.set(Input::PllLocked, self.is_locked);
        if let Some(chip) = self.device.flash() {
            chip.advance(time);
        }
        self.end.advance(time, self.device.currents());
    }

    /// Returns whether the design has had the link's clock for as long as its start-up takes.
    #[inline]
    pub fn has_started(&self) -> bool {
        self.device.start_up.cycles == 0
    }

    /// Runs the link's clocks alone for `ticks` ticks, while simulated time stands still.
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
        let due = |clock: &Option<(ClockEdges, _)>| match clock {
            Some((edges, _)) => edges.due(),
            None => end,
        };
        loop {
            let (link, word) = (due(&self.device.link), due(&self.device.word));
            if link >= end && word >= end {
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

    #[inline(always)]
    fn delay_link(&mut self, by: i64) {
        if let Some((link, _)) = &mut self.device.link {
            link.delay += by;
        }
        if let Some((word, _)) = &mut self.device.word {
            word.delay += by;
        }
    }
}

impl<J: CheckingPanel> Bench<J> {
    /// Runs until the panel has a verdict, and returns that with the picture. If the panel waits
    /// for a power-down, the bench holds the button to start one. The run also lasts until the
    /// design has acted on any loss of lock.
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
            let waited = released_at.map(|release| self.now.saturating_sub(release));
            let powers_down = waited.is_some_and(|waited| self.end.awaits_power_down(waited));
            let is_over = match released_at {
                Some(_) => !powers_down && !self.end.awaits_lock_loss(self.now),
                None => self.end.gives_up(self.now),
            };
            if is_over {
                let mut observation = self.end.finish(self.now)?;
                observation.verdict.prepend(self.device.flash_rows());
                return Ok(observation);
            }
            let is_pressed = powers_down && released_at.is_some_and(|release| self.now < release);
            self.device.set(Input::Button, !is_pressed);
        }
    }
}
