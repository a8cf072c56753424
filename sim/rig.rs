//! Clocks the RustHDL design for an LVDS panel, an edge at a time.

use super::panel::{ControlPins, LvdsPins};
use super::timebase;
use crate::error::{Error, Result};
use crate::gateware::clocked::settle;
use crate::gateware::ice40::top::Top;
use crate::gateware::{Content, verilog};
use crate::plan::{LvdsLink, Plan};
use crate::units::{Hertz, Picoseconds};

/// What [`Rig::step`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// A whole cycle of the oscillator: the control pins may have changed.
    Oscillator,
    /// An edge of the serial clock: the legs carry the next slot.
    Slot,
}

/// Events at a steady rate, timed from their count so that rounding never adds up.
struct Beat {
    start: Picoseconds,
    period: f64,
    count: u64,
}

impl Beat {
    fn new(start: Picoseconds, rate: Hertz) -> Self {
        Self { start, period: 1e12 / rate.0, count: 1 }
    }

    fn due(&self) -> Picoseconds {
        self.start + (self.count as f64 * self.period) as u64
    }
}

/// The design on a board with a slow oscillator ([`timebase::for_lvds`]) and a locked PLL.
/// The serial clock stands still until [`Rig::run_serial_clock`].
pub struct Rig {
    pub top: Top,
    /// What the PLL reports.
    pub locked: bool,
    now: Picoseconds,
    oscillator: Beat,
    slots: Option<Beat>,
    slot_rate: Hertz,
    serial_level: bool,
    /// For each of the design's legs, its bit in [`LvdsPins`].
    leg_bits: Vec<u32>,
}

impl Rig {
    pub fn new(plan: &Plan, link: &LvdsLink, content: &Content) -> Result<Self> {
        let timebase = timebase::for_lvds(plan);
        let mut top = Top::new(plan, link, content, timebase)?;
        top.connect_pins();
        verilog::check(&top)?;
        let first_bits = link
            .pairs()
            .into_iter()
            .map(|pair| 2 * (5 * u32::from(pair.channel) + pair.lane as u32));
        let mut rig = Self {
            top,
            locked: true,
            now: 0,
            oscillator: Beat::new(0, timebase.oscillator),
            slots: None,
            slot_rate: Hertz(2.0 * link.pll.output(plan.board.oscillator).0),
            serial_level: false,
            leg_bits: first_bits.flat_map(|bit| [bit, bit + 1]).collect(),
        };
        rig.press_button(false);
        if !settle(&mut rig.top) {
            return Err(Error::new("the design never settles")
                .hint("break its combinational loop with a register"));
        }
        Ok(rig)
    }

    pub fn now(&self) -> Picoseconds {
        self.now
    }

    pub fn press_button(&mut self, pressed: bool) {
        self.top.button.iter_mut().for_each(|button| button.next = !pressed);
    }

    /// Starts or stops the serial clock. It costs a thousand times more to simulate than the
    /// oscillator, so long waits are crossed without it.
    pub fn run_serial_clock(&mut self, run: bool) {
        if run != self.slots.is_some() {
            self.slots = run.then(|| Beat::new(self.now, self.slot_rate));
        }
    }

    pub fn step(&mut self) -> Step {
        let oscillator_due = self.oscillator.due();
        if let Some(slots) = self.slots.as_mut().filter(|slots| slots.due() < oscillator_due) {
            self.now = slots.due();
            slots.count += 1;
            self.serial_edge();
            return Step::Slot;
        }
        self.now = oscillator_due;
        self.oscillator.count += 1;
        self.top.clocks.pll.drive(self.serial_level, self.locked);
        for level in [false, true] {
            self.top.clock.next = level.into();
            settle(&mut self.top);
        }
        Step::Oscillator
    }

    /// One edge of the serial clock, in no time.
    #[inline]
    pub fn serial_edge(&mut self) {
        self.serial_level = !self.serial_level;
        self.top.clocks.pll.drive(self.serial_level, self.locked);
        settle(&mut self.top);
    }

    pub fn control_pins(&self) -> ControlPins {
        ControlPins {
            panel_vdd_en: self.top.panel_vdd_en.val(),
            backlight_supply_en: self.top.backlight_supply_en.val(),
            backlight_pwm: self.top.backlight_pwm.val(),
            backlight_en: self.top.backlight_en.val(),
        }
    }

    pub fn lvds_pins(&self) -> LvdsPins {
        let legs = self.top.legs.iter().zip(&self.leg_bits);
        LvdsPins(legs.map(|(leg, bit)| u32::from(leg.val()) << bit).sum())
    }
}
