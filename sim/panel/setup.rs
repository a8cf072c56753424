//! What the virtual panel is told before it sees a pin.

use super::{Miswire, Picture, PlannedPower, Trace};
use crate::panel::{Axis, Cable, Mapping, Panel, Polarity, Timing};
use crate::units::Hertz;

/// What a design says that it sends. The panel checks every part of it against the pins.
#[derive(Clone, Debug, PartialEq)]
pub struct Signal {
    pub channels: u8,
    pub mapping: Mapping,
    pub mirror: bool,
    /// The faults of the cable that the design undoes.
    pub cable: Cable,
    pub pixel_clock: Hertz,
    pub h: Axis,
    pub v: Axis,
    pub de_polarity: Polarity,
    pub power: PlannedPower,
}

impl Signal {
    /// Link clocks a line.
    pub(super) fn line_clocks(&self) -> u64 {
        self.h.total().max(1) as u64 / u64::from(self.channels)
    }

    pub(super) fn frame_clocks(&self) -> u64 {
        self.line_clocks() * self.v.total().max(1) as u64
    }

    pub(super) fn refresh(&self) -> Hertz {
        Hertz(self.pixel_clock.0 / (self.h.total() * self.v.total()) as f64)
    }

    /// A pause in DE of more link clocks than this is vertical blanking. Where the mode leaves
    /// room, one line without DE is not: it is a line missing.
    pub(super) fn longest_gap_in_frame(&self) -> u64 {
        let blank_lines = self.v.total() - i64::from(self.v.active);
        self.line_clocks() * if blank_lines >= 3 { 2 } else { 1 }
    }
}

/// How a panel reads its pairs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Input {
    pub channels: u8,
    pub mapping: Mapping,
    pub mirror: bool,
    pub de_polarity: Polarity,
}

/// The picture that each frame should hold. The first after the pairs turn on is frame 0.
pub type Expected = Box<dyn Fn(u32) -> Picture>;

pub struct Setup {
    pub panel: Panel,
    /// The index in `panel.timings` whose size and limits apply.
    pub timing: usize,
    pub signal: Signal,
    /// False if the signal was planned for another panel. Then only the panel's limits count.
    pub is_planned_panel: bool,
    /// The faults of the virtual cable: those that the panel states and those that the signal undoes.
    pub cable: Cable,
    /// `None`: the pixels are not judged, and the verdict says so.
    pub expected: Option<Expected>,
    /// How many frames, from frame 0, `expected` knows. Later ones are timed, but not compared.
    pub known_frames: u32,
    /// Whole frames to see.
    pub frames: u32,
    /// Whether a run without a power-down fails.
    pub power_down: bool,
    /// Faults of the cable, besides those in `cable`.
    pub miswires: Vec<Miswire>,
    pub trace: Option<Trace>,
}

impl Setup {
    /// One frame and the power-up, through a sound cable.
    pub fn new(panel: Panel, timing: usize, signal: Signal) -> Self {
        let (stated, undone) = (&panel.link.cable, &signal.cable);
        let order = if stated.lane_order.is_empty() { undone } else { stated };
        let cable = Cable {
            swap_channels: stated.swap_channels || undone.swap_channels,
            inverted: [&stated.inverted[..], &undone.inverted].concat(),
            lane_order: order.lane_order.clone(),
        };
        Self {
            panel,
            timing,
            signal,
            is_planned_panel: true,
            cable,
            expected: None,
            known_frames: u32::MAX,
            frames: 1,
            power_down: false,
            miswires: Vec::new(),
            trace: None,
        }
    }

    pub(super) fn timing(&self) -> &Timing {
        &self.panel.timings[self.timing]
    }

    /// The panel reads its pairs as it says it does, whatever is sent. Only where it is silent is
    /// the signal taken at its word.
    pub(super) fn input(&self) -> Input {
        let (link, signal) = (&self.panel.link, &self.signal);
        Input {
            channels: link.channels.unwrap_or(signal.channels),
            mapping: link.mapping.unwrap_or(signal.mapping),
            mirror: self.stated_mirror().unwrap_or(signal.mirror),
            de_polarity: self.stated_de_polarity().unwrap_or(signal.de_polarity),
        }
    }

    /// A mapping fixes the order of the slots, unless the panel says that it mirrors them.
    fn stated_mirror(&self) -> Option<bool> {
        let link = &self.panel.link;
        (link.mirror || link.mapping.is_some()).then_some(link.mirror)
    }

    fn stated_de_polarity(&self) -> Option<Polarity> {
        self.timing().de_polarity.or(self.panel.link.de_only.then_some(Polarity::High))
    }

    /// What the panel leaves open and takes from the signal, so that a pass says nothing of it.
    pub(super) fn assumptions(&self) -> Vec<String> {
        let (link, timing, signal) = (&self.panel.link, self.timing(), &self.signal);
        let level = |name: &str, level: Polarity| format!("{name} active {}", level.name());
        let sync = |name, stated: Axis, sent: Axis| {
            let is_open = stated.polarity.is_none() && !link.de_only && self.is_planned_panel;
            sent.polarity.filter(|_| is_open).map(|sent| level(name, sent))
        };
        let channels = if signal.channels == 1 { "one channel" } else { "two channels" };
        let is_mirror_open = signal.mirror && self.stated_mirror().is_none();
        let assumed = [
            link.channels.is_none().then(|| channels.to_owned()),
            link.mapping.is_none().then(|| format!("the mapping {}", signal.mapping.name())),
            is_mirror_open.then(|| "mirrored slots".to_owned()),
            self.stated_de_polarity().is_none().then(|| level("DE", signal.de_polarity)),
            sync("HS", timing.h, signal.h),
            sync("VS", timing.v, signal.v),
        ];
        assumed.into_iter().flatten().collect()
    }
}

/// The level that a sync pulse must have: the panel's, unless it ignores the syncs or is silent.
pub fn sync_polarity(stated: &Axis, de_only: bool, planned: Option<&Axis>) -> Option<Polarity> {
    stated.polarity.filter(|_| !de_only).or(planned.and_then(|planned| planned.polarity))
}
