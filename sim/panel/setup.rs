//! The configuration of a virtual panel: the [`Setup`] of a run, and the design's [`Claim`] of what
//! it sends.

use super::common::timing::TimingJudge;
use super::common::{Expected, PlannedPower, PowerView, Trace, unstated};
use super::edp::Misbehaviour;
use super::lvds::Miswire;
use crate::base::{Error, Hertz, Picoseconds, Result};
use crate::panel::{Axis, Panel, Timing};
use crate::signal::{Cable, Link, Mode, Polarity};

/// The signal that a design claims to send, on a link whose format has type `L`. The virtual panel
/// checks every part of the claim.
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

/// Everything that a virtual panel is given before a run: the panel's description, the design's
/// claim, and what to check.
pub struct Setup<L = Link> {
    pub panel: Panel,
    /// The index in `panel.timings` of the video timing whose size and limits the virtual panel
    /// applies.
    pub timing: usize,
    pub claim: Claim<L>,
    /// True if relight planned the video signal for the panel that is being simulated. If not, the
    /// signal is checked only against the panel's limits, and not against the planned values.
    pub is_planned_panel: bool,
    /// True if the video signal comes from the user's own design, so that the hints of a failing
    /// verdict must not suggest relight's command-line flags as a cure.
    pub is_users_transmitter: bool,
    /// The picture that each frame should show on the virtual panel. With `None` the pixels are not
    /// judged, and the verdict says so.
    pub expected: Option<Expected>,
    /// The number of frames, from frame 0, for which the virtual panel knows which picture to
    /// expect. Later frames have their timing checked, but not their pixels.
    pub known_frames: u32,
    /// The number of whole frames that the virtual panel must receive. On eDP it must receive that
    /// many after each link training.
    pub frames: u32,
    pub power: PowerView,
    pub trace: Option<Trace>,
    /// The faults of the virtual LVDS cable that the panel's description states.
    pub cable: Cable,
    /// Further wiring mistakes to put in the virtual LVDS cable.
    pub miswires: Vec<Miswire>,
    /// The ways in which the virtual eDP panel is to misbehave, to test how the design copes.
    pub misbehaviours: Vec<Misbehaviour>,
    /// The EDID that the virtual eDP panel serves over AUX. Empty if it has none.
    pub edid: Vec<u8>,
}

impl Setup {
    /// Returns the default setup of a virtual panel: check the power-up and one frame, with a
    /// well-behaved panel and no cable faults beyond those that the panel's description states.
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

    /// Replaces the panel that the signal was planned for with `other`. Fails if that panel takes
    /// the other kind of link, or is too large to simulate.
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
    /// Converts a virtual panel's setup to one for a specific kind of link, replacing the link
    /// format that the design claims to send with `link`.
    pub fn with_link<M>(self, link: M) -> Setup<M> {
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
        // Our own plan fixes the clock, and the planner warns of its guesses, so it needs no
        // default limits.
        let limits = match self.is_planned_panel {
            true => self.timing().limits,
            false => unstated::with_usual_limits(&self.panel, self.timing()),
        };
        TimingJudge { stated: self.timing(), limits, de_only: self.panel.link.de_only, plan }
    }

    /// Returns the names of the quantities that this run observes, but for which the panel gives no
    /// limit.
    pub fn missing_limits(&self) -> Vec<&'static str> {
        unstated::missing_limits(&self.panel, self.timing(), self.power.pins)
    }
}

#[cfg(test)]
impl Setup {
    pub fn into_lvds(self) -> Setup<crate::signal::LvdsFormat> {
        let Link::Lvds(format) = self.claim.link.clone() else { panic!("it is for eDP") };
        self.with_link(format)
    }

    pub fn into_edp(self) -> Setup<crate::signal::EdpFormat> {
        let Link::Edp(format) = self.claim.link.clone() else { panic!("it is for LVDS") };
        self.with_link(format)
    }
}
