//! [`Film`] records every frame and every pulse of the backlight that a virtual LVDS panel gets.

use crate::base::{Image, Picoseconds};
use crate::plan::Plan;
use crate::sim::bench::end::CheckingPanel;
use crate::sim::bench::lvds::LvdsEnd;
use crate::sim::bench::{Lanes, PanelModel, Pins, RunOptions, design};
use crate::sim::panel::{Outcome, PowerPins};

/// A run of equal frames.
pub struct Scene {
    pub picture: Image,
    /// The time at which the first of them had been shown whole.
    pub from: Picoseconds,
    /// The time at which the last of them had.
    pub until: Picoseconds,
}

/// A virtual panel whose link never stops.
pub struct Film {
    end: LvdsEnd,
    frames: u32,
    pub scenes: Vec<Scene>,
    pins: PowerPins,
    /// The times at which the PWM last rose and last fell.
    edges: [Option<Picoseconds>; 2],
    /// The time at which each period of the PWM ended, and its duty cycle in per cent.
    pub duties: Vec<(Picoseconds, u64)>,
    /// The number of times that a power pin other than the PWM has changed.
    pub power_steps: u32,
}

impl Film {
    pub fn new(plan: &Plan) -> Self {
        let options = RunOptions { every_frame: true, ..RunOptions::default() };
        Self {
            end: LvdsEnd::new(design::setup(plan).into_lvds(), options).unwrap(),
            frames: 0,
            scenes: Vec::new(),
            pins: PowerPins::default(),
            edges: [None; 2],
            duties: Vec::new(),
            power_steps: 0,
        }
    }

    pub fn is_lit(&self) -> bool {
        self.pins.backlight_en
    }

    /// Returns the names of the verdict's rows that fail.
    pub fn failures(self, time: Picoseconds) -> Vec<String> {
        let rows = self.end.finish(time).unwrap().verdict.rows;
        rows.into_iter().filter(|row| row.verdict == Outcome::Fail).map(|row| row.name).collect()
    }

    fn note_pins(&mut self, time: Picoseconds, pins: PowerPins) {
        let before = std::mem::replace(&mut self.pins, pins);
        self.power_steps +=
            u32::from(PowerPins { backlight_pwm: pins.backlight_pwm, ..before } != pins);
        if pins.backlight_pwm == before.backlight_pwm {
            return;
        }
        if let (true, [Some(rose), Some(fell)]) = (pins.backlight_pwm, self.edges) {
            let period = time - rose;
            self.duties.push((time, (100 * (fell - rose) + period / 2) / period));
        }
        self.edges[usize::from(!pins.backlight_pwm)] = Some(time);
    }
}

impl PanelModel for Film {
    #[inline(always)]
    fn cycle(&mut self, time: Picoseconds, pins: Pins, lanes: Lanes) {
        if pins.control() != self.pins {
            self.note_pins(time, pins.control());
        }
        self.end.cycle(time, pins, lanes);
    }

    #[inline(always)]
    fn link(&mut self, time: Picoseconds, lanes: Lanes) {
        self.end.link(time, lanes);
    }

    fn advance(&mut self, time: Picoseconds, currents: u64) {
        self.end.advance(time, currents);
        let frames = self.end.panel.frames();
        assert!(frames <= self.frames + 1, "a frame has been missed");
        if std::mem::replace(&mut self.frames, frames) == frames {
            return;
        }
        let picture = self.end.panel.picture();
        match self.scenes.last_mut().filter(|scene| scene.picture == *picture) {
            Some(scene) => scene.until = time,
            None => self.scenes.push(Scene { picture: picture.clone(), from: time, until: time }),
        }
    }

    #[inline(always)]
    fn wants_link(&self) -> bool {
        self.end.wants_link()
    }
}
