//! What a virtual panel is told before it sees a pin.

use super::common::timing::TimingJudge;
use super::common::{Expected, PlannedPower, PowerView, Trace, unstated};
use super::edp::Misbehaviour;
use super::lvds::Miswire;
use crate::base::{Error, Hertz, Picoseconds, Result};
use crate::panel::{Axis, Panel, Timing};
use crate::signal::{Cable, Link, Mode, Polarity};

/// What a design says that it sends, on a link of format `L`. The panel checks every part of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Claim<L = Link> {
    pub link: L,
    pub pixel_clock: Hertz,
    pub h: Axis,
    pub v: Axis,
    pub de_polarity: Polarity,
    pub power: PlannedPower,
}

impl<L> Claim<L> {
    pub fn frame_seconds(&self) -> f64 {
        (self.h.total() * self.v.total()) as f64 / self.pixel_clock.0
    }

    pub fn line_time(&self) -> Picoseconds {
        (1e12 * self.h.total() as f64 / self.pixel_clock.0) as Picoseconds
    }
}

pub struct Setup<L = Link> {
    pub panel: Panel,
    /// The index in `panel.timings` whose size and limits apply.
    pub timing: usize,
    pub claim: Claim<L>,
    /// False if the signal was not planned for this panel. Then only the panel's limits count.
    pub is_planned_panel: bool,
    /// The transmitter is the user's own, so no flag of relight's cures its faults.
    pub is_users_transmitter: bool,
    /// `None`: the pixels are not judged, and the verdict says so.
    pub expected: Option<Expected>,
    /// How many frames, from frame 0, `expected` knows. Later ones are timed, but not compared.
    pub known_frames: u32,
    /// Whole frames to see; on eDP, after each training.
    pub frames: u32,
    pub power: PowerView,
    pub trace: Option<Trace>,
    /// LVDS: the faults of the virtual cable that the panel's description states.
    pub cable: Cable,
    /// LVDS: other faults of the cable.
    pub miswires: Vec<Miswire>,
    /// eDP: what makes this panel difficult.
    pub misbehaviours: Vec<Misbehaviour>,
    /// eDP: the EEPROM behind AUX. Empty if there is none.
    pub edid: Vec<u8>,
}

impl Setup {
    /// One frame and the power-up, of a well-behaved panel through a sound cable.
    pub fn new(panel: Panel, timing: usize, claim: Claim) -> Self {
        Self {
            cable: panel.link.cable.clone(),
            panel,
            timing,
            claim,
            is_planned_panel: true,
            is_users_transmitter: false,
            expected: None,
            known_frames: u32::MAX,
            frames: 1,
            power: PowerView::default(),
            trace: None,
            miswires: Vec::new(),
            misbehaviours: Vec::new(),
            edid: Vec::new(),
        }
    }

    /// Puts another panel in the place of the one that the signal was planned for.
    pub fn replace_panel(&mut self, other: Panel, timing: usize) -> Result<()> {
        let sent = self.claim.link.kind();
        if let Some(takes) = other.link.kind.filter(|&takes| takes != sent) {
            let (sent, takes) = (sent.title(), takes.title());
            return Err(Error::refused(format!("{} cannot receive {sent}", other.name))
                .detail(format!("it is an {takes} panel"))
                .hint(format!("name an {sent} panel")));
        }
        let (width, height) = (other.timings[timing].h.active, other.timings[timing].v.active);
        if width.max(height) > Mode::MAX_TOTAL {
            return Err(Error::refused(format!("{} is too large to simulate", other.name))
                .detail(format!("it is {width}x{height}; a side is at most 8191 pixels"))
                .hint("check the active size in its file"));
        }
        (self.panel, self.timing, self.is_planned_panel) = (other, timing, false);
        Ok(())
    }
}

impl<L> Setup<L> {
    /// For the panel of one kind of link, which is `link`.
    pub fn on<M>(self, link: M) -> Setup<M> {
        let Claim { pixel_clock, h, v, de_polarity, power, .. } = self.claim;
        Setup {
            claim: Claim { link, pixel_clock, h, v, de_polarity, power },
            panel: self.panel,
            timing: self.timing,
            is_planned_panel: self.is_planned_panel,
            is_users_transmitter: self.is_users_transmitter,
            expected: self.expected,
            known_frames: self.known_frames,
            frames: self.frames,
            power: self.power,
            trace: self.trace,
            cable: self.cable,
            miswires: self.miswires,
            misbehaviours: self.misbehaviours,
            edid: self.edid,
        }
    }

    pub fn timing(&self) -> &Timing {
        &self.panel.timings[self.timing]
    }

    pub fn timing_judge(&self) -> TimingJudge<'_> {
        let Claim { pixel_clock, h, v, .. } = self.claim;
        let plan = self.is_planned_panel.then_some((pixel_clock, [h, v]));
        // A plan's own figures bound its clock, and the planner warns of what it had to guess.
        let limits = match self.is_planned_panel {
            true => self.timing().limits,
            false => unstated::with_usual_limits(&self.panel, self.timing()),
        };
        TimingJudge { stated: self.timing(), limits, de_only: self.panel.link.de_only, plan }
    }

    /// Names each thing that this run sees, and for which the panel gives no limit.
    pub fn missing_limits(&self) -> Vec<&'static str> {
        unstated::missing_limits(&self.panel, self.timing(), self.power.pins)
    }
}

#[cfg(test)]
impl Setup {
    pub fn into_lvds(self) -> Setup<crate::signal::LvdsFormat> {
        let Link::Lvds(format) = self.claim.link.clone() else { panic!("it is for eDP") };
        self.on(format)
    }

    pub fn into_edp(self) -> Setup<crate::signal::EdpFormat> {
        let Link::Edp(format) = self.claim.link.clone() else { panic!("it is for LVDS") };
        self.on(format)
    }
}
