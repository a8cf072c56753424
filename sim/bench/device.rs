//! A device under test: any design, from RustHDL or from a build, at its pins.

use std::collections::BTreeMap;

use super::flash::{self, FittedFlash};
use super::sources::RustSources;
use crate::base::{Error, Hertz, MICROSECOND, Picoseconds, Result, Role};
use crate::board::Family;
use crate::sim::engine::{self, Bit, Bus, Engine, Netlist};
use crate::sim::flash::FlashChip;
use crate::sim::panel::{LvdsPins, PowerPins, Row};

/// The longest that an iCE40's PLL takes.
pub const LOCK: Picoseconds = 50 * MICROSECOND;

/// The name of [`Role::Clock`].
const OSCILLATOR: &str = "clock";
const LINK_CLOCK: &str = "link clock";
const WORD_CLOCK: &str = "word clock";

/// What the bench drives besides the clocks.
#[derive(Clone, Copy)]
pub enum Input {
    PllLocked,
    /// Low while pressed.
    Button,
    UartRx,
    Scl,
    Sda,
    Aux,
    Hpd,
}

const PLL_LOCKED: &str = "pll_locked";

/// The pin of each [`Input`]. A PLL's lock has none.
const INPUTS: [Option<Role>; 7] = [
    None,
    Some(Role::Button),
    Some(Role::UartRx),
    Some(Role::DdcScl),
    Some(Role::DdcSda),
    Some(Role::EdpAuxIn),
    Some(Role::EdpHpd),
];

/// What the bench watches besides the power pins, the LEDs and the link.
#[derive(Clone, Copy)]
pub enum Output {
    UartTx,
    PullScl,
    PullSda,
    AuxOut,
    AuxEnable,
    StereoLr,
    LanesDriven,
    LanesPowered,
}

/// The pin of each [`Output`]. For a DDC pin it is whether the design pulls it low.
const OUTPUTS: [Role; 6] =
    [Role::UartTx, Role::DdcScl, Role::DdcSda, Role::EdpAuxOut, Role::EdpAuxOe, Role::StereoLr];

/// The slow outputs at one moment: the power pins, then each [`Output`], then the LEDs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins(u64);

impl Pins {
    pub fn control(self) -> PowerPins {
        PowerPins::from_bits(self.0 as u32)
    }

    pub fn get(self, output: Output) -> bool {
        self.0 >> (Role::POWER.len() + output as usize) & 1 == 1
    }

    /// Those that are lit. A board without all eight shows none.
    pub fn leds(self) -> u8 {
        (self.0 >> (Role::POWER.len() + OUTPUTS.len() + 2)) as u8
    }
}

/// What the link carries: for LVDS [`LvdsPins`] in the first, for eDP each lane's 20 bits.
pub type Lanes = [u32; 4];

/// The clocks that a design's PLLs make. They have no model, so the bench drives their outputs.
#[derive(Clone, Copy)]
pub enum LinkClocks {
    None,
    /// The legs change on both edges.
    Lvds {
        serial: Hertz,
    },
    Edp {
        link: Hertz,
        word: Hertz,
    },
}

/// What comes between configuration and a link that can send.
#[derive(Clone, Copy)]
pub struct StartUp {
    /// When the PLLs lock.
    pub lock: Picoseconds,
    /// The control cycles after that in which the design needs the link's clock.
    pub cycles: u32,
}

impl StartUp {
    /// For an LVDS design, whose PLL takes as long as its data sheet allows.
    pub fn new(family: Family, cycles: u32) -> Self {
        let lock_time = family.ratings().lvds().map(|phy| phy.lock_time());
        Self { lock: lock_time.map_or(LOCK, |time| 1000 * time.as_nanos() as Picoseconds), cycles }
    }
}

/// Where a netlist's pins are.
pub struct Pinout {
    pub oscillator: Hertz,
    pub clocks: LinkClocks,
    pub start_up: StartUp,
    /// One that is missing reads low.
    pub outputs: BTreeMap<Role, Bit>,
    pub leds_active_low: bool,
    /// For eDP. An LVDS link's legs are among `outputs`.
    pub lanes: Vec<Bus>,
    pub lanes_driven: Bit,
    /// The transceiver is on, and may be counting its clock.
    pub lanes_powered: Bit,
    /// For each lane, in 100 µA: a byte of what sends the bit, then one of what works against the last.
    pub currents: Bus,
}

impl Pinout {
    pub fn new(oscillator: Hertz) -> Self {
        let (outputs, lanes) = Default::default();
        Self {
            oscillator,
            clocks: LinkClocks::None,
            start_up: StartUp { lock: LOCK, cycles: 0 },
            outputs,
            leds_active_low: false,
            lanes,
            lanes_driven: Bit::ZERO,
            lanes_powered: Bit::ZERO,
            currents: Bus::new(),
        }
    }

    /// The bench's signal for the input with this role, if it has one.
    pub fn input(netlist: &mut Netlist, role: Role) -> Option<Bit> {
        let is_driven =
            role == Role::Clock || INPUTS.contains(&Some(role)) || flash::ANSWERS.contains(&role);
        is_driven.then(|| netlist.input(&role.to_string(), 1, role.is_pulled_up().into())[0])
    }

    pub fn pll_locked(netlist: &mut Netlist) -> Bit {
        netlist.input(PLL_LOCKED, 1, 0)[0]
    }

    /// LVDS's serial clock, or the reference of eDP's SERDES.
    pub fn link_clock(netlist: &mut Netlist) -> Bit {
        netlist.fast_clock(LINK_CLOCK)
    }

    pub fn word_clock(netlist: &mut Netlist) -> Bit {
        netlist.fast_clock(WORD_CLOCK)
    }

    fn pin(&self, role: Role) -> Bit {
        self.outputs.get(&role).copied().unwrap_or(Bit::ZERO)
    }

    fn declare(&self, netlist: &mut Netlist) {
        let leds = Role::leds().map(|led| self.outputs.get(&led).copied());
        let leds = leds.collect::<Option<Bus>>().unwrap_or_default();
        let lit = leds.into_iter().map(|led| led.inverted_if(self.leds_active_low));
        let named = Role::POWER.into_iter().chain(OUTPUTS).map(|role| self.pin(role));
        netlist.output(
            "pins",
            &named.chain([self.lanes_driven, self.lanes_powered]).chain(lit).collect::<Bus>(),
        );
        netlist.output("currents", &self.currents);
        netlist.output(flash::OUTPUT, &flash::WATCHED.map(|role| self.pin(role)));
        let legs: Bus = LvdsPins::roles().map(|role| self.pin(role)).collect();
        for lane in 0..4 {
            let otherwise = if lane == 0 { &legs[..] } else { &[] };
            netlist.output(&format!("lane{lane}"), self.lanes.get(lane).map_or(otherwise, |it| it));
        }
    }
}

/// Events at a steady rate, timed from their count so that rounding never adds up.
#[derive(Clone, Copy)]
pub(super) struct ClockEdges {
    /// The time for which it has stood still, less that for which it has run outside time.
    pub delay: i64,
    pub period: f64,
    count: f64,
}

impl ClockEdges {
    fn new(rate: Hertz, first: f64) -> Self {
        Self { delay: 0, period: 1e12 / rate.0, count: first }
    }

    #[inline]
    pub fn due(&self) -> Picoseconds {
        (self.delay + (self.count * self.period) as i64) as Picoseconds
    }
}

pub struct Device {
    engine: Engine,
    pub(super) sources: Option<RustSources>,
    flash: Option<Box<FittedFlash>>,
    /// What is left of it.
    pub(super) start_up: StartUp,
    inputs: [Option<engine::Input>; INPUTS.len()],
    pins: engine::Output,
    currents: engine::Output,
    lanes: [engine::Output; 4],
    pub(super) oscillator: (ClockEdges, Option<engine::Input>),
    pub(super) link: Option<(ClockEdges, engine::Input)>,
    pub(super) word: Option<(ClockEdges, engine::Input)>,
    /// The link clock's level, if each of its edges is a tick.
    level: Option<u64>,
}

impl Device {
    /// Fails if the design has a combinational loop.
    pub fn new(mut netlist: Netlist, pinout: &Pinout) -> Result<Self> {
        pinout.declare(&mut netlist);
        let mut oscillator = ClockEdges::new(pinout.oscillator, 0.5);
        if let Some((undivided, divided)) = netlist.without_divider(OSCILLATOR)? {
            let period = f64::from(divided.period);
            let first = (f64::from(divided.first_rise) + 0.5) / period;
            (netlist, oscillator) =
                (undivided, ClockEdges::new(Hertz(pinout.oscillator.0 / period), first));
        }
        let engine = Engine::new(&netlist)?;
        let (link, word, level) = match pinout.clocks {
            LinkClocks::None => (None, None, None),
            LinkClocks::Lvds { serial } => (Some(Hertz(2.0 * serial.0)), None, Some(0)),
            LinkClocks::Edp { link, word } => (Some(link), Some(word), None),
        };
        // The odd phase keeps the edges of two clocks from falling on the same picosecond.
        let clock = |rate: Option<Hertz>, name, first| match (rate, engine.input(name)) {
            (Some(_), None) => Err(Error::design(format!("the design has no {name}"))
                .hint("check that the PLL which makes that clock is part of the design")),
            _ => Ok(rate.map(|rate| ClockEdges::new(rate, first)).zip(engine.input(name))),
        };
        let output = |name: &str| engine.output(name).expect("it was declared above");
        Ok(Self {
            sources: None,
            flash: None,
            start_up: pinout.start_up,
            inputs: INPUTS
                .map(|role| engine.input(&role.map_or(PLL_LOCKED.into(), |role| role.to_string()))),
            pins: output("pins"),
            currents: output("currents"),
            lanes: std::array::from_fn(|lane| output(&format!("lane{lane}"))),
            oscillator: (oscillator, engine.input(OSCILLATOR)),
            link: clock(link, LINK_CLOCK, 0.47)?,
            word: clock(word, WORD_CLOCK, 0.0)?,
            level,
            engine,
        })
    }

    /// Puts `chip` on the flash's pins.
    pub fn fit_flash(&mut self, chip: FlashChip) {
        self.flash = Some(Box::new(FittedFlash::new(chip, &self.engine)));
    }

    /// What the flash has seen, if there is one.
    pub fn flash_rows(&self) -> Vec<Row> {
        self.flash.iter().flat_map(|flash| flash.chip.rows()).collect()
    }

    pub(super) fn engine(&mut self) -> &mut Engine {
        &mut self.engine
    }

    /// The rate at which [`super::Bench::cycle`] runs: the oscillator's, after any divider.
    pub fn control_clock(&self) -> Hertz {
        Hertz(1e12 / self.oscillator.0.period)
    }

    #[inline]
    pub fn set(&mut self, input: Input, level: bool) {
        if let Some(input) = self.inputs[input as usize] {
            self.engine.set(input, level.into());
        }
    }

    #[inline]
    pub fn pins(&self) -> Pins {
        Pins(self.engine.get(self.pins))
    }

    #[inline]
    pub fn lanes(&self) -> Lanes {
        // `array::map` is not inlined in this profile, and would take a tenth of a run.
        let lane = |index: usize| self.engine.get(self.lanes[index]) as u32;
        [lane(0), lane(1), lane(2), lane(3)]
    }

    /// As in [`Pinout`].
    pub fn currents(&self) -> u64 {
        self.engine.get(self.currents)
    }

    /// An output that a test has added to the netlist.
    #[cfg(test)]
    pub fn peek(&self, name: &str) -> u64 {
        self.engine.get(self.engine.output(name).unwrap())
    }

    /// Fails if the design has been found never to settle.
    pub fn check(&self) -> Result<()> {
        self.sources.iter().try_for_each(RustSources::check)?;
        self.engine.check()
    }

    #[inline]
    pub(super) fn tick_oscillator(&mut self) {
        let (edges, input) = &mut self.oscillator;
        edges.count += 1.0;
        input.iter().for_each(|&input| self.engine.pulse(input));
    }

    #[inline]
    pub(super) fn tick_link(&mut self) {
        let Some((edges, input)) = &mut self.link else { return };
        edges.count += 1.0;
        match (&mut self.level, &mut self.flash) {
            (Some(level), None) => {
                *level ^= 1;
                self.engine.set(*input, *level);
            }
            (Some(level), Some(flash)) => {
                // The link's own time, which stands still with it and never runs back.
                let time = (edges.count * edges.period) as Picoseconds;
                *level ^= 1;
                flash.answer(time, &mut self.engine);
                self.engine.set(*input, *level);
                flash.watch(time, &self.engine);
            }
            (None, _) => self.engine.pulse(*input),
        }
        self.sources.iter_mut().for_each(|sources| sources.follow(&mut self.engine));
    }

    pub(super) fn tick_word(&mut self) {
        let Some((edges, input)) = &mut self.word else { return };
        edges.count += 1.0;
        let time = (edges.count * edges.period) as Picoseconds;
        self.flash.iter().for_each(|flash| flash.answer(time, &mut self.engine));
        for level in [1, 0] {
            self.engine.set(*input, level);
            self.sources.iter_mut().for_each(|sources| sources.follow(&mut self.engine));
        }
        self.flash.iter_mut().for_each(|flash| flash.watch(time, &self.engine));
    }
}

/// Fails unless the bench can run a clock of this frequency.
pub(super) fn check_clock(name: &str, clock: Hertz) -> Result<()> {
    if (1e3..=1e10).contains(&clock.0) {
        return Ok(());
    }
    Err(Error::design(format!("{name} is {clock}; the bench runs 1 kHz to 10 GHz"))
        .hint("give it in hertz"))
}
