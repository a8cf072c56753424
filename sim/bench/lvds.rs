//! [`LvdsEnd`] puts the virtual LVDS panel on the bench. It decides when the serial clock must run,
//! and when the panel has seen enough.

use super::device::{LOCK, Lanes, Pins};
use super::end::{CheckingPanel, PanelModel, RunOptions, milliseconds};
use crate::base::{MICROSECOND, MILLISECOND, Note, Picoseconds, Result};
use crate::signal::LvdsFormat;
use crate::sim::panel::lvds::LvdsPanel;
use crate::sim::panel::{LockLoss, LvdsPins, Observation, PowerPins, Setup};

/// The time for which the serial clock runs after the PLL has locked, so that its domains settle.
const SETTLING: Picoseconds = 50 * MICROSECOND;
/// The limit on a run's simulated time, whatever a build's report states. It is longer than any
/// power sequence that the gateware can count.
const LONGEST: Picoseconds = 40_000 * MILLISECOND;

pub struct LvdsEnd {
    pub panel: LvdsPanel,
    options: RunOptions,
    power_down: bool,
    lock_loss: Option<LockLoss>,
    has_vdd_pin: bool,
    control: PowerPins,
    legs: LvdsPins,
    runs: bool,
    decided_at: Picoseconds,
    /// The time for which the serial clock has been stopped: first while the pairs were off, then
    /// while they were driven.
    skipped: [Picoseconds; 2],
    notes: Vec<String>,
}

impl LvdsEnd {
    pub fn new(setup: Setup<LvdsFormat>, options: RunOptions) -> Result<Self> {
        Ok(Self {
            options,
            power_down: setup.power.needs_power_down,
            lock_loss: setup.power.lock_loss,
            has_vdd_pin: setup.power.pins[0],
            panel: LvdsPanel::new(setup)?,
            control: PowerPins::default(),
            legs: LvdsPins::default(),
            runs: false,
            decided_at: 0,
            skipped: [0; 2],
            notes: Vec::new(),
        })
    }

    fn is_driven(&self) -> bool {
        self.legs.0 != 0
    }

    fn deadline(&self) -> Picoseconds {
        self.panel.deadline().min(LONGEST)
    }

    /// Records `legs`, the present levels of the LVDS link's pins, and starts or stops the
    /// simulated serial clock according to whether the run needs it at `time`.
    fn decide(&mut self, time: Picoseconds, legs: LvdsPins) {
        let waited = time - std::mem::replace(&mut self.decided_at, time);
        if !self.runs {
            self.skipped[usize::from(self.is_driven())] += waited;
        }
        let has_moved = std::mem::replace(&mut self.legs, legs) != legs;
        let RunOptions { every_frame, is_foreign, .. } = self.options;
        let is_wanted = match self.is_driven() {
            true => every_frame || !self.panel.has_seen_video(),
            false => every_frame || is_foreign,
        };
        let mut locks = [LOCK].into_iter().chain(self.lock_loss.map(|loss| loss.until));
        let is_settling = locks.any(|lock| (lock..lock + SETTLING).contains(&time));
        let runs = is_settling || ((self.control.panel_vdd_en || !self.has_vdd_pin) && is_wanted);
        let runs = runs && !self.lock_loss.is_some_and(|loss| loss.covers(time));
        let ran = std::mem::replace(&mut self.runs, runs);
        if (ran && !runs) || (!ran && has_moved) {
            self.panel.hold(time, legs);
        }
    }
}

impl PanelModel for LvdsEnd {
    #[inline(always)]
    fn cycle(&mut self, time: Picoseconds, pins: Pins, [legs, ..]: Lanes) {
        if pins.control() != self.control {
            self.control = pins.control();
            self.panel.control(time, self.control);
        }
        if legs != self.legs.0 {
            self.decide(time, LvdsPins(legs));
        }
    }

    #[inline(always)]
    fn link(&mut self, time: Picoseconds, [legs, ..]: Lanes) {
        self.legs = LvdsPins(legs);
        self.panel.slot(time, self.legs);
    }

    fn advance(&mut self, time: Picoseconds, _currents: u64) {
        self.decide(time, self.legs);
    }

    #[inline(always)]
    fn wants_link(&self) -> bool {
        self.runs
    }

    fn lock_loss(&self) -> Option<LockLoss> {
        self.lock_loss
    }
}

impl CheckingPanel for LvdsEnd {
    fn activity(&self) -> &'static str {
        match (self.is_driven(), self.runs) {
            (true, true) => "receiving video",
            (true, false) => "waiting for the backlight",
            (false, _) => "powering up",
        }
    }

    fn is_satisfied(&self, time: Picoseconds) -> bool {
        self.panel.has_seen_video() && self.panel.has_seen_backlight(time)
    }

    fn gives_up(&mut self, time: Picoseconds) -> bool {
        let at = milliseconds(time);
        if self.options.fail_fast && self.panel.has_failed() {
            self.notes.push(format!("stopped at {at} ms, once the failure was certain"));
        } else if time >= self.deadline() {
            self.notes.push(format!("gave up at {at} ms: the power sequence did not finish"));
        }
        !self.notes.is_empty()
    }

    fn awaits_power_down(&self, waited: Picoseconds) -> bool {
        self.power_down && !self.panel.is_powered_down() && waited < self.deadline()
    }

    fn awaits_lock_loss(&self, time: Picoseconds) -> bool {
        self.panel.awaits_lock_loss(time)
    }

    fn finish(mut self, time: Picoseconds) -> Result<Observation> {
        let [idle, paused] = self.skipped.map(milliseconds);
        self.notes
            .push(format!("the serial clock was idle for {idle} ms while the pairs were off"));
        let mut observation = self.panel.finish(time)?;
        observation.verdict.notes.extend(self.notes.into_iter().map(Note::coverage));
        if paused > 0 {
            observation.verdict.add_not_judged(
                format!("the later {paused} ms of video"),
                format!(
                    "the serial clock was stopped for {paused} ms of video, which was not judged"
                ),
            );
        }
        Ok(observation)
    }
}
