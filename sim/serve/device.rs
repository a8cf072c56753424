//! The designs that can be served. Their links run only for snapshots, outside simulated time.

use super::eeprom::{BusFault, Eeprom, Lines};
use crate::base::{Error, Hertz, Image, Picoseconds, Result};
use crate::gateware::top::Variant;
use crate::plan::Plan;
use crate::signal::{EdpFormat, Link, LvdsFormat};
use crate::sim::bench::edp::EdpEnd;
use crate::sim::bench::{
    Bench, Device, Input, Lanes, Output, PanelModel, Pins, RunOptions, design,
};
use crate::sim::flash::FlashFault;
use crate::sim::panel::edp::Misbehaviour;
use crate::sim::panel::lvds::LvdsPanel;
use crate::sim::panel::{LvdsPins, PowerPins, Setup};

/// Ticks of the link between two looks at the serial port: some milliseconds of work.
const TICKS_PER_TURN: u64 = 50_000;

/// The LVDS slots in four of the longest words.
const FOUR_WORDS_OF_SLOTS: u64 = 4 * 14;

pub struct Outputs {
    pub uart_tx: bool,
    pub released: Lines,
    pub control: PowerPins,
    /// The link's pairs are driven.
    pub video: bool,
}

/// What is wrong with a served board.
#[derive(Clone, Copy, Default)]
pub struct Faults<'a> {
    pub panel: &'a [Misbehaviour],
    pub flash: Option<FlashFault>,
}

pub enum SimulatedBoard {
    Lvds(Box<Lvds>),
    Edp(Box<Edp>),
}

impl SimulatedBoard {
    /// An eDP panel answers for its own `eeprom`, over AUX.
    pub fn new(plan: &Plan, variant: &Variant, eeprom: &Eeprom, faults: Faults) -> Result<Self> {
        let mut device = design::device(plan, variant)?;
        let stored = variant.stored();
        stored.into_iter().for_each(|stored| device.fit_flash(design::flash(stored, faults.flash)));
        Ok(match &plan.link {
            Link::Lvds(link) => {
                Self::Lvds(Box::new(Lvds::new(device, plan, link, stored.is_some())))
            }
            Link::Edp(link) => Self::Edp(Box::new(Edp {
                has_slides: stored.is_some(),
                ..Edp::new(device, plan, link, eeprom, faults.panel)?
            })),
        })
    }

    fn device(&mut self) -> &mut Device {
        match self {
            Self::Lvds(lvds) => &mut lvds.bench.device,
            Self::Edp(edp) => &mut edp.bench.device,
        }
    }

    pub fn control_clock(&mut self) -> Hertz {
        self.device().control_clock()
    }

    #[cfg(test)]
    pub fn press(&mut self, is_pressed: bool) {
        self.device().set(Input::Button, !is_pressed);
    }

    /// One cycle of the control clock.
    pub fn step(&mut self, uart_rx: bool, ddc: Lines) -> Outputs {
        for (input, level) in
            [(Input::UartRx, uart_rx), (Input::Scl, ddc.scl), (Input::Sda, ddc.sda)]
        {
            self.device().set(input, level);
        }
        let video = match self {
            Self::Lvds(lvds) => lvds.step(),
            Self::Edp(edp) => edp.step(),
        };
        let pins = self.device().pins();
        let released = Lines { scl: !pins.get(Output::PullScl), sda: !pins.get(Output::PullSda) };
        Outputs { uart_tx: pins.get(Output::UartTx), released, control: pins.control(), video }
    }

    /// Runs the link, outside simulated time, for at least four cycles of the word clock.
    pub fn run_a_few_words(&mut self) {
        match self {
            Self::Lvds(lvds) => {
                lvds.bench.run_link(FOUR_WORDS_OF_SLOTS);
                lvds.slots_past_rest += FOUR_WORDS_OF_SLOTS;
            }
            // A word lasts up to 22 link clocks, on a VGA panel.
            Self::Edp(edp) => edp.bench.run_link(128),
        }
    }

    /// Works a little on a snapshot, and gives it when it is done.
    pub fn draw(&mut self) -> Result<Option<Image>> {
        self.device().check()?;
        match self {
            Self::Lvds(lvds) => lvds.draw(),
            Self::Edp(edp) => Ok(edp.draw()),
        }
    }
}

/// The panel that is being drawn on, if any, and the slots that it has had.
#[derive(Default)]
struct Snapshot {
    panel: Option<LvdsPanel>,
    slots: u64,
}

impl PanelModel for Snapshot {
    fn cycle(&mut self, _time: Picoseconds, _pins: Pins, _lanes: Lanes) {}

    /// The time stands still, so the panel is given the slot's number in its place.
    fn link(&mut self, _time: Picoseconds, [legs, ..]: Lanes) {
        if let Some(panel) = &mut self.panel {
            panel.slot(self.slots, LvdsPins(legs));
            self.slots += 1;
        }
    }

    fn wants_link(&self) -> bool {
        false
    }
}

/// Between snapshots the raster rests late in the first line of vertical blanking, so that one
/// frame's worth of slots shows the panel a whole picture.
pub struct Lvds {
    bench: Bench<Snapshot>,
    plan: Plan,
    link: LvdsFormat,
    line_slots: u64,
    /// The raster has been brought to where it rests.
    is_resting: bool,
    /// The slots by which the raster has moved on from there, outside any snapshot.
    slots_past_rest: u64,
    /// Stored pictures hold the raster back at first, and change a frame after they are asked to. So a
    /// snapshot then starts anywhere, and waits for the second whole frame.
    has_slides: bool,
}

impl Lvds {
    fn new(device: Device, plan: &Plan, link: &LvdsFormat, has_slides: bool) -> Self {
        let line_slots = 7 * u64::from(plan.mode.h.total() / u32::from(link.channels));
        let bench = Bench::new(device, Snapshot::default());
        Self {
            bench,
            plan: plan.clone(),
            link: link.clone(),
            line_slots,
            is_resting: false,
            slots_past_rest: 0,
            has_slides,
        }
    }

    /// Returns whether the pairs are driven.
    fn step(&mut self) -> bool {
        if !self.is_resting && self.bench.has_started() {
            self.bench.run_link(self.line_slots * 3 / 4);
            self.is_resting = true;
        }
        self.bench.cycle();
        let video = self.bench.device.lanes()[0] != 0;
        if !video && (self.bench.end.panel.is_some() || self.slots_past_rest > 0) {
            // The design puts its raster back to the first blank line; this restores the column.
            let slots = std::mem::take(&mut self.bench.end).slots
                + std::mem::take(&mut self.slots_past_rest);
            self.bench.run_link(2 * self.line_slots - slots % self.line_slots);
        }
        video
    }

    fn draw(&mut self) -> Result<Option<Image>> {
        if self.bench.end.panel.is_none() {
            self.bench.end.panel =
                Some(LvdsPanel::new(design::setup(&self.plan).on(self.link.clone()))?);
        }
        let whole_frame = self.line_slots * u64::from(self.plan.mode.v.total());
        let frame_slots = whole_frame.saturating_sub(self.slots_past_rest);
        let left = if self.has_slides { u64::MAX } else { frame_slots - self.bench.end.slots };
        self.bench.run_link(TICKS_PER_TURN.min(left));
        let Snapshot { panel, slots } = &self.bench.end;
        let is_whole = match self.has_slides {
            true => panel.as_ref().is_some_and(|panel| panel.frames() >= 2),
            false => *slots >= frame_slots,
        };
        if !is_whole {
            return Ok(None);
        }
        self.slots_past_rest = 0;
        Ok(std::mem::take(&mut self.bench.end).panel.map(|panel| panel.picture().clone()))
    }
}

/// The lanes also run in simulated time, until the picture begins.
pub struct Edp {
    bench: Bench<EdpEnd>,
    /// The frames that will have begun when the snapshot under way is whole.
    snapshot_at: Option<u32>,
    /// True if the design has stored pictures, which change a frame after they are asked to.
    has_slides: bool,
}

impl Edp {
    fn new(
        device: Device,
        plan: &Plan,
        link: &EdpFormat,
        eeprom: &Eeprom,
        misbehaviours: &[Misbehaviour],
    ) -> Result<Self> {
        let edid = match eeprom.fault {
            None => eeprom.bytes().to_vec(),
            Some(BusFault::Absent) => Vec::new(),
            Some(_) => {
                return Err(Error::refused("an eDP panel's I2C bus is out of reach")
                    .detail("its EDID comes over AUX, so only an absent EEPROM can show")
                    .hint("try --misbehave"));
            }
        };
        let misbehaviours = misbehaviours.to_vec();
        let setup =
            Setup { frames: 0, edid, misbehaviours, ..design::setup(plan).on(link.clone()) };
        let mut end = EdpEnd::new(setup, RunOptions::default())?;
        end.thinning = 5;
        Ok(Self { bench: Bench::new(device, end), snapshot_at: None, has_slides: false })
    }

    /// Returns whether the panel has video.
    fn step(&mut self) -> bool {
        self.bench.cycle();
        let video = self.bench.end.panel.has_video();
        self.snapshot_at = self.snapshot_at.filter(|_| video);
        video
    }

    fn draw(&mut self) -> Option<Image> {
        // The frame under way began before the request.
        let due = self.bench.end.panel.frames_begun() + 2 + u32::from(self.has_slides);
        let whole_at = *self.snapshot_at.get_or_insert(due);
        self.bench.run_link(TICKS_PER_TURN);
        let panel = &self.bench.end.panel;
        self.snapshot_at
            .take_if(|_| panel.frames_begun() >= whole_at)
            .map(|_| panel.picture().clone())
    }
}
