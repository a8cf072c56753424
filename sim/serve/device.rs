//! The simulated board that `sim --serve` runs, for either link. To save time, its video link runs
//! only to take a snapshot of the picture, and simulated time stands still meanwhile.

use super::eeprom::{BusFault, Eeprom, Lines};
use crate::base::{Error, Hertz, Image, Result};
use crate::gateware::top::Variant;
use crate::plan::Plan;
use crate::signal::{EdpFormat, Link, LvdsFormat};
use crate::sim::bench::edp::EdpEnd;
use crate::sim::bench::{Bench, Camera, Device, HostLine, Input, Output, RunOptions, design};
use crate::sim::flash::FlashChip;
use crate::sim::panel::edp::Misbehaviour;
use crate::sim::panel::lvds::LvdsPanel;
use crate::sim::panel::{PowerPins, Setup};

/// The number of simulation steps for which the simulated board's video link runs between two polls
/// of its serial port. They take some milliseconds to compute.
const TICKS_PER_TURN: u64 = 50_000;

/// The number of LVDS bit periods in four of the serialiser's parallel words, at the longest word
/// of 14 bits per lane.
const FOUR_WORDS_OF_SLOTS: u64 = 4 * 14;

/// The simulated board's outputs in one cycle of the control clock.
pub struct Outputs {
    /// The command of a request whose last byte the serial chip has just begun to send.
    pub command: Option<u8>,
    /// The I2C lines that the FPGA does not pull low.
    pub released: Lines,
    pub control: PowerPins,
    /// True while the link carries video: its LVDS pairs are driven, or its eDP panel receives
    /// frames.
    pub video: bool,
}

pub struct SimulatedBoard {
    link: LinkBench,
    pub line: HostLine,
}

enum LinkBench {
    Lvds(Box<Lvds>),
    Edp(Box<Edp>),
}

impl SimulatedBoard {
    /// Builds the simulated board for `plan`, with the `flash` that a design with stored pictures
    /// needs. `eeprom` and `misbehaviours` are used only on eDP, where the virtual panel serves the
    /// EEPROM's bytes over AUX.
    pub fn new(
        plan: &Plan,
        variant: &Variant,
        eeprom: &Eeprom,
        misbehaviours: &[Misbehaviour],
        flash: Option<FlashChip>,
    ) -> Result<Self> {
        let (mut device, has_slides) = (design::device(plan, variant)?, flash.is_some());
        flash.into_iter().for_each(|chip| device.fit_flash(chip));
        let line = HostLine::new(&device);
        let link = match &plan.link {
            Link::Lvds(link) => {
                LinkBench::Lvds(Box::new(Lvds::new(device, plan, link, has_slides)))
            }
            Link::Edp(link) => LinkBench::Edp(Box::new(Edp {
                has_slides,
                ..Edp::new(device, plan, link, eeprom, misbehaviours)?
            })),
        };
        Ok(Self { link, line })
    }

    fn device(&mut self) -> &mut Device {
        match &mut self.link {
            LinkBench::Lvds(lvds) => &mut lvds.bench.device,
            LinkBench::Edp(edp) => &mut edp.bench.device,
        }
    }

    pub fn control_clock(&mut self) -> Hertz {
        self.device().control_clock()
    }

    pub fn flash(&mut self) -> Option<&mut FlashChip> {
        self.device().flash()
    }

    #[cfg(test)]
    pub fn press(&mut self, is_pressed: bool) {
        self.device().set(Input::Button, !is_pressed);
    }

    /// Runs the simulated board and its serial chip for one cycle of the control clock, with these
    /// levels on the DDC pins, and returns the board's outputs.
    pub fn step(&mut self, ddc: Lines) -> Outputs {
        self.device().set(Input::Scl, ddc.scl);
        self.device().set(Input::Sda, ddc.sda);
        let (command, video) = match &mut self.link {
            LinkBench::Lvds(lvds) => (self.line.step(&mut lvds.bench), lvds.step()),
            LinkBench::Edp(edp) => (self.line.step(&mut edp.bench), edp.step()),
        };
        let pins = self.device().pins();
        let released = Lines { scl: !pins.get(Output::PullScl), sda: !pins.get(Output::PullSda) };
        Outputs { command, released, control: pins.control(), video }
    }

    /// Runs the simulated board's video link, outside simulated time, for at least four cycles of
    /// the word clock, which feeds the serialisers.
    pub fn run_a_few_words(&mut self) {
        match &mut self.link {
            LinkBench::Lvds(lvds) => {
                lvds.bench.run_link(FOUR_WORDS_OF_SLOTS);
                lvds.slots_past_rest += FOUR_WORDS_OF_SLOTS;
            }
            // A word lasts up to 22 link clocks, on a VGA panel.
            LinkBench::Edp(edp) => edp.bench.run_link(128),
        }
    }

    /// Drops any snapshot that is under way. Only a design with stored pictures may do that, since
    /// its snapshots can start anywhere in a frame.
    pub fn abandon_snapshot(&mut self) {
        match &mut self.link {
            LinkBench::Lvds(lvds) if lvds.has_slides => lvds.bench.end.panel = None,
            LinkBench::Edp(edp) if edp.has_slides => edp.snapshot_at = None,
            _ => {}
        }
    }

    /// Runs the simulated board's video link for a short while towards a snapshot of the virtual
    /// panel's picture. Returns the picture once it is complete.
    pub fn draw(&mut self) -> Result<Option<Image>> {
        self.device().check()?;
        match &mut self.link {
            LinkBench::Lvds(lvds) => lvds.draw(),
            LinkBench::Edp(edp) => Ok(edp.draw()),
        }
    }
}

/// A simulated LVDS board, whose video link runs only to capture a picture. Between captures its
/// raster rests late in the first line of vertical blanking, so that running the link for one frame
/// shows the virtual panel a whole picture.
pub struct Lvds {
    bench: Bench<Camera>,
    plan: Plan,
    link: LvdsFormat,
    line_slots: u64,
    /// True once the simulated board's raster has been run into the first line of vertical
    /// blanking, where it rests between captures of the picture.
    is_resting: bool,
    /// The number of LVDS bit periods that the simulated link has run since its raster left the
    /// position where it rests between captures of the picture. Those of a capture do not count.
    slots_past_rest: u64,
    /// True if the design shows pictures stored in flash. They delay the raster's start, and change
    /// one frame after a request, so a capture of the virtual panel's picture then starts anywhere
    /// in a frame and waits for the second whole one.
    has_slides: bool,
}

impl Lvds {
    fn new(device: Device, plan: &Plan, link: &LvdsFormat, has_slides: bool) -> Self {
        let line_slots = 7 * u64::from(plan.mode.h.total() / u32::from(link.channels));
        let bench = Bench::new(device, Camera::default());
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

    /// Runs the simulated board for one cycle of its control clock, and returns true if the LVDS
    /// pairs are driven.
    fn step(&mut self) -> bool {
        if !self.is_resting && self.bench.has_started() {
            self.bench.run_link(self.line_slots * 3 / 4);
            self.is_resting = true;
        }
        self.bench.cycle();
        let video = self.bench.device.lanes()[0] != 0;
        if !video && (self.bench.end.panel.is_some() || self.slots_past_rest > 0) {
            // With video off, the design resets its raster to the first blank line but keeps the
            // column. Run on to the resting column.
            let slots = std::mem::take(&mut self.bench.end).slots
                + std::mem::take(&mut self.slots_past_rest);
            self.bench.run_link(2 * self.line_slots - slots % self.line_slots);
        }
        video
    }

    fn draw(&mut self) -> Result<Option<Image>> {
        if self.bench.end.panel.is_none() {
            self.bench.end.panel =
                Some(LvdsPanel::new(design::setup(&self.plan).with_link(self.link.clone()))?);
        }
        let whole_frame = self.line_slots * u64::from(self.plan.mode.v.total());
        let frame_slots = whole_frame.saturating_sub(self.slots_past_rest);
        let left = if self.has_slides { u64::MAX } else { frame_slots - self.bench.end.slots };
        self.bench.run_link(TICKS_PER_TURN.min(left));
        let Camera { panel, slots } = &self.bench.end;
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

/// A simulated eDP board. Its lanes run in simulated time for link training, and after that only to
/// capture the virtual panel's picture.
pub struct Edp {
    bench: Bench<EdpEnd>,
    /// The number of frames that the virtual eDP panel will have begun when the capture of its
    /// picture is complete. `None` if no capture is in progress.
    snapshot_at: Option<u32>,
    /// True if the simulated design shows pictures stored in flash. The picture then changes one
    /// frame after the request to change it.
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
            Setup { frames: 0, edid, misbehaviours, ..design::setup(plan).with_link(link.clone()) };
        let mut end = EdpEnd::new(setup, RunOptions::default())?;
        end.thinning = 5;
        Ok(Self { bench: Bench::new(device, end), snapshot_at: None, has_slides: false })
    }

    /// Runs the simulated eDP board for one cycle of its control clock, and returns true if the
    /// virtual panel has video.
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
