//! The designs that can be served, as their pins.

use super::{Eeprom, Lines, edp::Edp};
use crate::error::{Error, Result};
use crate::gateware::Content;
use crate::gateware::clocked::settle;
use crate::gateware::ice40::ddc_pads::DdcPads;
use crate::gateware::ice40::probe::Probe;
use crate::gateware::timebase::Timebase;
use crate::plan::{Link, LvdsLink, Plan};
use crate::sim::edp::panel::Misbehaviour;
use crate::sim::panel::{ControlPins, Picture, VirtualPanel};
use crate::sim::rig::Rig;
use crate::sim::{run, timebase};
use crate::units::Hertz;

/// Edges of the serial clock between two looks at the serial port: some milliseconds of work.
const SLOTS_A_TURN: u64 = 20_000;

pub struct Outputs {
    pub uart_tx: bool,
    pub released: Lines,
    pub control: ControlPins,
    /// The link's pairs are driven.
    pub video: bool,
}

/// A design whose video clocks run only while a snapshot is taken, outside simulated time.
pub trait Device {
    fn control_clock(&self) -> Hertz;

    /// One cycle of the control clock.
    fn step(&mut self, uart_rx: bool, ddc: Lines) -> Outputs;

    /// Works a little on a snapshot, and gives it when it is done.
    fn draw(&mut self) -> Result<Option<Picture>>;
}

/// An eDP panel answers for its own `eeprom`, over AUX.
pub fn device(
    plan: &Plan,
    content: &Content,
    eeprom: &Eeprom,
    misbehaviours: &[Misbehaviour],
) -> Result<Box<dyn Device>> {
    // The UART and I2C slow down with the clock, so this one costs them nothing.
    let timebase = timebase::for_lvds(plan);
    match &plan.link {
        Link::Lvds(_) if matches!(content, Content::NoVideo) => {
            Ok(Box::new(NoVideo(Probe::new(plan, timebase)?, timebase)))
        }
        Link::Lvds(link) => Ok(Box::new(Lvds::new(plan, link, content, timebase)?)),
        Link::Edp(link) => Ok(Box::new(Edp::new(plan, link, content, eeprom, misbehaviours)?)),
    }
}

fn released(pads: &DdcPads) -> Lines {
    Lines { scl: !pads.pull_scl.val(), sda: !pads.pull_sda.val() }
}

struct NoVideo(Probe, Timebase);

impl Device for NoVideo {
    fn control_clock(&self) -> Hertz {
        self.1.control_clock()
    }

    fn step(&mut self, uart_rx: bool, ddc: Lines) -> Outputs {
        let top = &mut self.0;
        top.uart_rx.next = uart_rx;
        top.ddc.sense(ddc.scl, ddc.sda);
        for level in [false, true] {
            top.clock.next = level.into();
            settle(top);
        }
        let control = ControlPins {
            panel_vdd_en: top.panel_vdd_en.val(),
            backlight_supply_en: top.backlight_supply_en.val(),
            backlight_pwm: top.backlight_pwm.val(),
            backlight_en: top.backlight_en.val(),
        };
        Outputs { uart_tx: top.uart_tx.val(), released: released(&top.ddc), control, video: false }
    }

    fn draw(&mut self) -> Result<Option<Picture>> {
        Err(Error::new("a design without video has no picture").hint("drop --png"))
    }
}

/// Between snapshots the raster rests late in the first line of vertical blanking, so that one
/// frame's worth of slots shows the panel a whole picture.
struct Lvds {
    rig: Rig,
    plan: Plan,
    link: LvdsLink,
    timebase: Timebase,
    line_slots: u64,
    /// The panel that is being drawn on, and the slots that it has had.
    snapshot: Option<(VirtualPanel, u64)>,
}

impl Lvds {
    fn new(plan: &Plan, link: &LvdsLink, content: &Content, timebase: Timebase) -> Result<Self> {
        let mut rig = Rig::new(plan, link, content)?;
        let line_slots = 7 * u64::from(plan.mode.h.total() / u32::from(link.channels));
        (0..line_slots * 3 / 4).for_each(|_| rig.serial_edge());
        Ok(Self {
            rig,
            plan: plan.clone(),
            link: link.clone(),
            timebase,
            line_slots,
            snapshot: None,
        })
    }
}

impl Device for Lvds {
    fn control_clock(&self) -> Hertz {
        self.timebase.control_clock()
    }

    fn step(&mut self, uart_rx: bool, ddc: Lines) -> Outputs {
        self.rig.top.uart_rx.iter_mut().for_each(|pin| pin.next = uart_rx);
        self.rig.top.ddc.iter_mut().for_each(|pads| pads.sense(ddc.scl, ddc.sda));
        self.rig.step();
        let video = self.rig.lvds_pins().0 != 0;
        if !video && let Some((_, slots)) = self.snapshot.take() {
            // The design puts its raster back to the first blank line; this restores the column.
            (0..2 * self.line_slots - slots % self.line_slots).for_each(|_| self.rig.serial_edge());
        }
        Outputs {
            uart_tx: self.rig.top.uart_tx.iter().all(|pin| pin.val()),
            released: self.rig.top.ddc.first().map_or(Lines { scl: true, sda: true }, released),
            control: self.rig.control_pins(),
            video,
        }
    }

    fn draw(&mut self) -> Result<Option<Picture>> {
        let (mut panel, start) = match self.snapshot.take() {
            Some(snapshot) => snapshot,
            None => {
                let mut setup = run::setup(&self.plan, &self.link, &Content::default())?;
                setup.expected = None;
                (VirtualPanel::new(setup)?, 0)
            }
        };
        let frame_slots = self.line_slots * u64::from(self.plan.mode.v.total());
        let slot_time = 1e12 / (self.plan.mode.refresh().0 * frame_slots as f64);
        let end = frame_slots.min(start + SLOTS_A_TURN);
        for slot in start..end {
            self.rig.serial_edge();
            panel.slot((slot as f64 * slot_time) as u64, self.rig.lvds_pins());
        }
        if end == frame_slots {
            return Ok(Some(panel.picture().clone()));
        }
        self.snapshot = Some((panel, end));
        Ok(None)
    }
}
