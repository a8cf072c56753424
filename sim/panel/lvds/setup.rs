//! Decides how a virtual LVDS panel decodes its pairs: as its description says or, where that is
//! silent, as the design claims.

use crate::base::Pair;
use crate::panel::Axis;
use crate::signal::{Cable, LvdsFormat, Mapping, Polarity};
use crate::sim::panel::setup::{Claim, Setup};

/// The format in which a virtual LVDS panel decodes its pairs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PanelInput {
    pub channels: u8,
    pub mapping: Mapping,
    pub mirror: bool,
    pub de_polarity: Polarity,
}

impl Claim<LvdsFormat> {
    /// Returns the length of a video line, blanking included, in periods of the LVDS clock.
    pub(super) fn line_clocks(&self) -> u64 {
        self.h.total().max(1) as u64 / u64::from(self.link.channels)
    }

    pub(super) fn frame_clocks(&self) -> u64 {
        self.line_clocks() * self.v.total().max(1) as u64
    }

    /// Returns the longest pause in DE (data enable), in periods of the LVDS clock, that is not
    /// taken for vertical blanking. If the mode has three or more blank lines, a single line
    /// without DE counts as a missing line, not as the end of the frame.
    pub(super) fn longest_gap_in_frame(&self) -> u64 {
        let blank_lines = self.v.total() - i64::from(self.v.active);
        self.line_clocks() * if blank_lines >= 3 { 2 } else { 1 }
    }
}

impl Setup<LvdsFormat> {
    /// Returns the format in which the virtual LVDS panel decodes its pairs. The panel's
    /// description decides, whatever is sent, and the format that the design claims to send only
    /// fills its gaps.
    pub(super) fn input(&self) -> PanelInput {
        let (link, claim) = (&self.panel.link, &self.claim);
        PanelInput {
            channels: link.channels.unwrap_or(claim.link.channels),
            mapping: link.mapping.unwrap_or(claim.link.mapping),
            mirror: self.stated_mirror().unwrap_or(claim.link.mirror),
            de_polarity: self.stated_de_polarity().unwrap_or(claim.de_polarity),
        }
    }

    /// Returns the differential pairs that the virtual LVDS panel reads.
    pub(crate) fn pairs(&self) -> Vec<Pair> {
        let PanelInput { channels, mapping, .. } = self.input();
        LvdsFormat { channels, mapping, ..self.claim.link.clone() }.pairs()
    }

    /// Returns the faults that the virtual LVDS cable is assumed to have only because the design
    /// compensates for them. There are none if the user has listed the cable's wiring mistakes for
    /// the simulation.
    pub(super) fn assumed_cable(&self) -> Cable {
        if !self.miswires.is_empty() {
            return Cable::default();
        }
        let (stated, mut undone) = (&self.cable, self.claim.link.cable.clone());
        undone.swap_channels &= !stated.swap_channels;
        undone.inverted.retain(|pair| !stated.inverted.contains(pair));
        undone.lane_order.retain(|_| stated.lane_order.is_empty());
        undone
    }

    /// Returns the most LVDS clock periods for which DE (data enable) may stay low: the longest
    /// vertical blanking that the panel allows, or else a whole frame.
    pub(super) fn longest_blanking(&self) -> u64 {
        let (timing, claim) = (self.timing(), &self.claim);
        let (limits, active) = (timing.limits, f64::from(timing.v.active));
        let by_total = limits.v.total.max.map(|total| total - active);
        let lines = by_total.into_iter().chain(limits.v.blanking.max).reduce(f64::min);
        let line = limits.h.total.max.unwrap_or(0.0) / f64::from(claim.link.channels);
        let line = line.max(claim.line_clocks() as f64);
        // The horizontal blanking of the frame's last line comes first.
        ((lines.unwrap_or(claim.v.total() as f64) + 1.0) * line) as u64
    }

    /// Returns whether the panel expects the seven bits of each LVDS lane in reverse order
    /// (mirrored), or `None` if it does not say. A panel that states a bit mapping, and no
    /// mirroring, expects the normal order.
    fn stated_mirror(&self) -> Option<bool> {
        let link = &self.panel.link;
        (link.mirror || link.mapping.is_some()).then_some(link.mirror)
    }

    fn stated_de_polarity(&self) -> Option<Polarity> {
        self.timing().de_polarity.or(self.panel.link.de_only.then_some(Polarity::High))
    }

    /// Lists the LVDS settings, such as the bit mapping, that the panel's description does not
    /// state, and that the virtual panel therefore takes from the design. A passing verdict does
    /// not confirm them.
    pub(super) fn assumptions(&self) -> Vec<String> {
        let (link, timing, claim) = (&self.panel.link, self.timing(), &self.claim);
        let level = |name: &str, level: Polarity| format!("{name} active {}", level.name());
        let sync = |name, stated: Axis, sent: Axis| {
            let is_open = stated.polarity.is_none() && !link.de_only && self.is_planned_panel;
            sent.polarity.filter(|_| is_open).map(|sent| level(name, sent))
        };
        let channels = if claim.link.channels == 1 { "one channel" } else { "two channels" };
        let is_mirror_open = claim.link.mirror && self.stated_mirror().is_none();
        let assumed = [
            link.channels.is_none().then(|| channels.to_owned()),
            link.mapping.is_none().then(|| format!("the mapping {}", claim.link.mapping.name())),
            is_mirror_open.then(|| "mirrored slots".to_owned()),
            self.stated_de_polarity().is_none().then(|| level("DE", claim.de_polarity)),
            sync("HS", timing.h, claim.h),
            sync("VS", timing.v, claim.v),
        ];
        assumed.into_iter().flatten().collect()
    }
}
