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
/// The length of a burst of the serial clock, in pixel clocks. With [`RunOptions::has_bursts`]
/// there is one in each millisecond, which is the power sequence's unit of time. The word clock's
/// logic thus meets each step of the sequence, for a small part of the cost of running throughout.
const BURST_PIXELS: f64 = 64.0;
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
    burst_length: Picoseconds,
    /// The time at which the serial clock's next burst is due.
    next_burst: Picoseconds,
    /// The time at which the present burst ends, or the end of time if there is none.
    burst_end: Picoseconds,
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
            burst_length: (1e12 * BURST_PIXELS / setup.claim.pixel_clock.0) as Picoseconds,
            next_burst: setup.power.kept_off_until + MILLISECOND / 2,
            burst_end: Picoseconds::MAX,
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

    /// Starts or ends a burst of the serial clock if that is due at `time`, and returns whether
    /// one is under way.
    fn is_in_burst(&mut self, time: Picoseconds) -> bool {
        if self.options.has_bursts && time >= self.next_burst {
            self.next_burst += MILLISECOND;
            self.burst_end = time.saturating_add(self.burst_length);
        }
        if time >= self.burst_end || self.is_driven() {
            self.burst_end = Picoseconds::MAX;
        }
        self.burst_end != Picoseconds::MAX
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
        let runs = self.is_in_burst(time)
            || is_settling
            || ((self.control.panel_vdd_en || !self.has_vdd_pin) && is_wanted);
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
        if legs != self.legs.0 || time >= self.burst_end {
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
        let mut note = format!("the serial clock was idle for {idle} ms while the pairs were off");
        if self.options.has_bursts {
            note += &format!(
                ", but for {BURST_PIXELS} pixels in each millisecond; a fault of the word clock's \
                 logic that takes longer to show then is missed"
            );
        }
        self.notes.push(note);
        let mut observation = self.panel.finish(time)?;
        observation
            .verdict
            .notes
            .extend(self.notes.into_iter().map(|text| Note::coverage(text).routine()));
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{Hertz, Role};
    use crate::plan::testing::{hurried, tiny_plan};
    use crate::signal::Mapping;
    use crate::sim::bench::{Bench, Device, LinkClocks, Pinout, design};
    use crate::sim::engine::Netlist;
    use crate::sim::engine::netlist::constant;
    use crate::sim::panel::Outcome;

    #[test]
    fn a_leg_that_the_links_clock_drives_for_a_millisecond_before_vdd_is_seen() {
        let mut netlist = Netlist::default();
        let oscillator = Pinout::input(&mut netlist, Role::Clock).unwrap();
        let microseconds = netlist.wire("microseconds", &constant(0, 24));
        let next = netlist.add(&microseconds, &constant(1, 24));
        let counted = netlist.register(oscillator, &next, &[]);
        netlist.drive(&microseconds, &counted);
        // The leg is high from 3.1 to 4.1 ms, behind as many registers as four words have clocks.
        let mut leg = vec![netlist.equal(&counted[10..], &constant(3, 14))];
        let serial_clock = Pinout::link_clock(&mut netlist);
        for _ in 0..28 {
            leg = netlist.register(serial_clock, &leg, &[]);
        }

        let plan = hurried(tiny_plan(2, Mapping::Vesa24));
        let mut pinout = Pinout::new(Hertz(1e6));
        pinout.clocks = LinkClocks::Lvds { serial: plan.phy.pll.output };
        pinout.outputs.insert(plan.link.legs()[0], leg[0]);
        let options = RunOptions { fail_fast: true, has_bursts: true, ..RunOptions::default() };
        let end = LvdsEnd::new(design::setup(&plan).into_lvds(), options).unwrap();
        let seen = Bench::new(Device::new(netlist, &pinout).unwrap(), end).run(&mut |_| ());
        let verdict = seen.unwrap().verdict;
        assert_eq!(verdict.row("driven without VDD").unwrap().verdict, Outcome::Fail, "{verdict}");
    }
}
