//! The [`Device`] under test: any design, from RustHDL or from a build, as seen at its pins. A
//! [`Pinout`] says where those pins are in the design's netlist.

use std::collections::BTreeMap;

use super::flash::{self, FittedFlash};
use super::sources::RustSources;
use crate::base::{Error, Hertz, MICROSECOND, Picoseconds, Result, Role};
use crate::board::Family;
use crate::sim::engine::{self, Bit, Bus, Engine, Netlist};
use crate::sim::flash::FlashChip;
use crate::sim::panel::{LvdsPins, PowerPins, Row};

/// The longest time that an iCE40's PLL takes to lock.
pub const LOCK: Picoseconds = 50 * MICROSECOND;

/// The name of the engine's input for the board's oscillator, which is that of [`Role::Clock`].
const OSCILLATOR: &str = "clock";
const LINK_CLOCK: &str = "link clock";
const WORD_CLOCK: &str = "word clock";

/// The inputs of a simulated design that the test bench drives, apart from its clocks.
#[derive(Clone, Copy)]
pub enum Input {
    PllLocked,
    /// The button's pin, which is low while it is pressed.
    Button,
    UartRx,
    Scl,
    Sda,
    Aux,
    Hpd,
}

const PLL_LOCKED: &str = "pll_locked";

/// The pin of each [`Input`] that the simulation bench drives, in the order of that enum's
/// variants. A PLL's lock signal has no pin.
const INPUTS: [Option<Role>; 7] = [
    None,
    Some(Role::Button),
    Some(Role::UartRx),
    Some(Role::DdcScl),
    Some(Role::DdcSda),
    Some(Role::EdpAuxIn),
    Some(Role::EdpHpd),
];

/// The design's outputs that the bench watches, apart from the power pins, the LEDs and the link's
/// data.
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

/// The pin, where there is one, of each [`Output`] that the simulation bench watches, in the order
/// of that enum's variants. For a DDC pin, the output says whether the design pulls the line low.
const OUTPUTS: [Role; 6] =
    [Role::UartTx, Role::DdcScl, Role::DdcSda, Role::EdpAuxOut, Role::EdpAuxOe, Role::StereoLr];

/// The levels of a design's slow outputs at one moment. From bit 0 up, they are the power pins,
/// each [`Output`], and the LEDs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins(pub(super) u64);

impl Pins {
    #[inline]
    pub fn control(self) -> PowerPins {
        PowerPins::from_bits(self.0 as u32)
    }

    pub fn get(self, output: Output) -> bool {
        self.0 >> (Role::POWER.len() + output as usize) & 1 == 1
    }

    /// Returns a bit for each LED that is lit. For a board with fewer than eight LEDs, returns 0.
    pub fn leds(self) -> u8 {
        (self.0 >> (Role::POWER.len() + OUTPUTS.len() + 2)) as u8
    }
}

/// The data on the simulated panel link at one tick of its clock. For LVDS, the first element has
/// the [`LvdsPins`]. For eDP, each element has one lane's two 10-bit codes.
pub type Lanes = [u32; 4];

/// The clocks that a design's PLLs make. The PLLs have no model, so the bench drives their outputs.
#[derive(Clone, Copy)]
pub enum LinkClocks {
    None,
    /// The serial clock of an LVDS link, whose pins change on both of its edges.
    Lvds {
        serial: Hertz,
    },
    Edp {
        link: Hertz,
        word: Hertz,
    },
}

/// The steps between an FPGA's configuration and its link being able to send.
#[derive(Clone, Copy)]
pub struct StartUp {
    /// The time from configuration until the PLLs lock.
    pub lock: Picoseconds,
    /// The number of control-clock cycles, after the PLLs lock, for which the design needs the
    /// link's clock to run.
    pub cycles: u32,
}

impl StartUp {
    /// Returns the start-up of an LVDS design on `family`, whose PLL takes as long to lock as its
    /// data sheet allows.
    pub fn new(family: Family, cycles: u32) -> Self {
        let lock_time = family.ratings().lvds().map(|phy| phy.lock_time());
        Self { lock: lock_time.map_or(LOCK, |time| 1000 * time.as_nanos() as Picoseconds), cycles }
    }
}

/// The bits of a netlist that are the design's output pins, and the clocks that the design needs.
pub struct Pinout {
    pub oscillator: Hertz,
    pub clocks: LinkClocks,
    pub start_up: StartUp,
    /// The bit behind each output pin. A pin that the design does not have reads low.
    pub outputs: BTreeMap<Role, Bit>,
    pub leds_active_low: bool,
    /// The codes that each eDP lane sends. It is empty for LVDS, whose pins are among `outputs`.
    pub lanes: Vec<Bus>,
    /// High while the eDP lanes are not electrically idle.
    pub lanes_driven: Bit,
    /// High while the eDP transceiver is powered. It may then be counting its clock, before it
    /// drives the lanes.
    pub lanes_powered: Bit,
    /// The drive currents of the eDP lanes, in units of 100 µA. Each lane has a byte for its main
    /// current, and then a byte for the post-cursor current that opposes the previous bit.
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

    /// Adds the bench's input for the pin with this role to `netlist`, and returns it. Returns
    /// `None` if the bench does not drive such a pin.
    pub fn input(netlist: &mut Netlist, role: Role) -> Option<Bit> {
        let is_driven =
            role == Role::Clock || INPUTS.contains(&Some(role)) || flash::ANSWERS.contains(&role);
        is_driven.then(|| netlist.input(&role.to_string(), 1, role.is_pulled_up().into())[0])
    }

    pub fn pll_locked(netlist: &mut Netlist) -> Bit {
        netlist.input(PLL_LOCKED, 1, 0)[0]
    }

    /// Returns the bench's input for the link's clock: LVDS's serial clock, or the reference clock
    /// of eDP's SERDES.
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

/// The times of a clock's ticks. Each is computed from its number, so that rounding errors never
/// add up.
#[derive(Clone, Copy)]
pub(super) struct ClockEdges {
    /// The offset of a simulated clock's ticks in picoseconds: the time for which the clock has
    /// been stopped, less the time for which it has run while simulated time stood still.
    pub delay: i64,
    /// The time between two ticks of a simulated clock, in picoseconds.
    pub period: f64,
    count: f64,
}

impl ClockEdges {
    fn new(rate: Hertz, first: f64) -> Self {
        Self { delay: 0, period: 1e12 / rate.0, count: first }
    }

    /// Returns the simulated time of this clock's next tick.
    #[inline(always)]
    pub fn due(&self) -> Picoseconds {
        (self.delay + (self.count * self.period) as i64) as Picoseconds
    }
}

/// A device under test: an FPGA design that runs in the logic simulator, with its clocks and any
/// flash chip.
pub struct Device {
    engine: Engine,
    pub(super) sources: Option<RustSources>,
    flash: Option<Box<FittedFlash>>,
    /// The part of the link's start-up that has still to run.
    pub(super) start_up: StartUp,
    inputs: [Option<engine::Input>; INPUTS.len()],
    pins: engine::Output,
    currents: engine::Output,
    lanes: [engine::Output; 4],
    pub(super) oscillator: (ClockEdges, Option<engine::Input>),
    pub(super) link: Option<(ClockEdges, engine::Input)>,
    pub(super) word: Option<(ClockEdges, engine::Input)>,
    /// The present level of the panel link's clock, if the simulation steps it an edge at a time,
    /// as for LVDS. For eDP each step is a whole cycle, and this is `None`.
    level: Option<u64>,
}

impl Device {
    /// Compiles `netlist`, whose pins are where `pinout` says. Fails if the design has a
    /// combinational loop, or lacks a clock that `pinout` names.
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

    /// Connects the flash `chip` to the design's flash pins.
    pub fn fit_flash(&mut self, chip: FlashChip) {
        self.flash = Some(Box::new(FittedFlash::new(chip, &self.engine)));
    }

    pub fn flash(&mut self) -> Option<&mut FlashChip> {
        self.flash.as_mut().map(|flash| &mut flash.chip)
    }

    /// Returns the ticks of the link's clock in the longest cycle that a word clock has on such a
    /// link. On LVDS, that is 14 bits.
    pub(super) fn ticks_per_word(&self) -> u64 {
        match (&self.link, &self.word) {
            (Some((link, _)), Some((word, _))) => (word.period / link.period).ceil() as u64,
            _ => 14,
        }
    }

    /// Returns the verdict's rows about the flash chip, or none if no chip is fitted.
    pub fn flash_rows(&self) -> Vec<Row> {
        self.flash.iter().flat_map(|flash| flash.chip.rows()).collect()
    }

    pub(super) fn engine(&mut self) -> &mut Engine {
        &mut self.engine
    }

    /// Returns the rate at which [`super::Bench::cycle`] runs: the oscillator's, after any divider.
    pub fn control_clock(&self) -> Hertz {
        Hertz(1e12 / self.oscillator.0.period)
    }

    #[inline(always)]
    pub fn set(&mut self, input: Input, level: bool) {
        if let Some(input) = self.inputs[input as usize] {
            self.engine.set_noisy(input, level as u64);
        }
    }

    #[inline(always)]
    pub fn pins(&self) -> Pins {
        Pins(self.engine.get(self.pins))
    }

    #[inline(always)]
    pub fn lanes(&self) -> Lanes {
        let ([a, b, c, d], engine) = (self.lanes, &self.engine);
        [engine.get(a) as u32, engine.get(b) as u32, engine.get(c) as u32, engine.get(d) as u32]
    }

    /// Returns the eDP lanes' drive currents, packed as [`Pinout::currents`] describes.
    pub fn currents(&self) -> u64 {
        self.engine.get(self.currents)
    }

    /// Returns the value of an output that a test has added to the netlist.
    #[cfg(test)]
    pub fn peek(&self, name: &str) -> u64 {
        self.engine.get(self.engine.output(name).unwrap())
    }

    /// Fails if the design has been found never to settle.
    pub fn check(&self) -> Result<()> {
        self.sources.iter().try_for_each(RustSources::check)?;
        self.engine.check()
    }

    #[inline(always)]
    pub fn tick_oscillator(&mut self) {
        let (edges, input) = &mut self.oscillator;
        edges.count += 1.0;
        if let Some(input) = *input {
            self.engine.pulse(input);
        }
    }

    #[inline(always)]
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
        self.follow_sources();
    }

    /// Passes the latest clock edge to a user's pixel source, if that runs on RustHDL's own
    /// simulator beside the rest of the design.
    #[inline(always)]
    fn follow_sources(&mut self) {
        if let Some(sources) = &mut self.sources {
            sources.follow(&mut self.engine);
        }
    }

    pub(super) fn tick_word(&mut self) {
        let Some((edges, input)) = &mut self.word else { return };
        edges.count += 1.0;
        let (input, rise, period) = (*input, edges.count * edges.period, edges.period);
        self.set_word_clock(input, 1, rise);
        self.set_word_clock(input, 0, rise + period / 2.0);
    }

    /// Gives the word clock one edge at `time`. The flash's clock may change on either edge.
    #[inline(always)]
    fn set_word_clock(&mut self, input: engine::Input, level: u64, time: f64) {
        if let Some(flash) = &mut self.flash {
            flash.answer(time as Picoseconds, &mut self.engine);
            self.engine.set(input, level);
            flash.watch(time as Picoseconds, &self.engine);
        } else {
            self.engine.set(input, level);
        }
        self.follow_sources();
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
