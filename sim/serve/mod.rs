//! A simulated board behind a serial port, for trying `ctl`, `send` and the like without one.
//!
//! [`Server`] steps the design, a serial chip and the panel's EEPROM together. Clients reach it
//! through a pseudo-terminal or over TCP.

mod device;
pub mod edid;
mod eeprom;
mod endpoint;
mod flash;
pub mod image;
#[cfg(unix)]
mod pty;
#[cfg(test)]
mod tests;
mod watch;

use std::time::Duration;

use self::device::{Outputs, SimulatedBoard};
use self::endpoint::{Endpoint, Tcp};
use self::image::FlashImage;
use self::watch::PowerPinLogger;
use crate::base::{Error, Hertz, Image, Result};
use crate::gateware::top::{DesignBuilder, Variant};
use crate::plan::Plan;
use crate::protocol::flash::{HOLD_TIME, MAX_READ_BYTES};
use crate::protocol::{Request, command};
use crate::sim::panel::edp::Misbehaviour;

pub use self::eeprom::{BusFault, Eeprom, Lines};
pub use self::flash::FlashOptions;
pub use self::watch::Change;

/// The simulated time between two polls of the simulated board's serial port. It takes some
/// milliseconds at most to compute.
const TURN: Duration = Duration::from_millis(10);
/// While the simulated board is busy with requests or its power sequence, the capture of its
/// picture advances only once in this many polls of the serial port.
const TURNS_PER_DRAW: u64 = 16;
/// The number of clock cycles that one side of a clock-crossing handshake needs to take a value or
/// an acknowledgement.
const HANDSHAKE_CYCLES: u64 = 4;
/// The most bytes that are read from the host's pseudo-terminal or TCP port and queued for the
/// simulated UART.
const MAX_QUEUED_BYTES: usize = 256;
/// An upper bound on how long the simulated board can be silent while it handles a request from its
/// serial port. The worst case is an EDID read with the I2C clock stuck.
const LONGEST_REQUEST: Duration = Duration::from_millis(30);

/// An upper bound on how long the simulated board takes to brighten its backlight after the host
/// has had its flash.
const LONGEST_FADE: Duration = Duration::from_millis(200);

/// How a simulated board's eDP panel and its flash behave.
#[derive(Clone, Copy, Default)]
pub struct Parts<'a> {
    pub misbehaviours: &'a [Misbehaviour],
    pub flash: FlashOptions<'a>,
}

pub enum Event {
    /// The flash model's objection to what the design did to it. Each is reported once.
    FlashFault(Duration, String),
    Pins(Duration, Change),
    /// A change of the backlight's PWM that the next step of a fade has soon replaced.
    FadeStep(Duration, Change),
    /// The picture on the panel, and the simulated time at which it was taken.
    Snapshot(Duration, Image),
}

/// Runs a simulated board and its panel behind a serial port. Simulated time stands still while
/// nothing can happen.
pub struct Server {
    device: SimulatedBoard,
    clock: Hertz,
    endpoint: Box<dyn Endpoint>,
    image: Option<FlashImage>,
    eeprom: Eeprom,
    watch: PowerPinLogger,
    outputs: Outputs,
    /// The simulated time, in cycles of the simulated board's control clock.
    now: u64,
    /// The control clock cycle of the latest serial traffic or change of a power pin.
    last_activity: u64,
    /// The number of cycles of the board's control clock to simulate between two polls of its
    /// serial port.
    turn: u64,
    /// The number of control clock cycles for which the board is still simulated after any serial
    /// traffic or change of a power pin, so that its replies and its backlight PWM can be seen.
    settling: u64,
    /// The longest wait of the panel's power sequence, in cycles of the simulated board's control
    /// clock.
    longest_wait: u64,
    /// True from a request that may take the flash from the slide show until the host releases it,
    /// or has been silent for so long that the board does.
    may_hold_flash: bool,
    /// The control clock cycle in which the board last worked on a request about the flash.
    last_flash_work: u64,
    /// The control clock cycle by which the backlight has brightened again after such a request.
    faded_in_at: u64,
    /// The latest change of the PWM during such a request, and its cycle, until it proves to last.
    fade_step: Option<(u64, Change)>,
    reported_flash_faults: Vec<String>,
    /// True if the design does even the longest read of its flash between two frames.
    reads_quietly: bool,
    /// The black picture that is reported while the simulated board's video is off, or `None` if
    /// the panel's picture is never captured.
    black: Option<Image>,
    is_stale: bool,
    is_drawing: bool,
}

impl Server {
    /// Builds the simulated board and opens its serial port: the TCP port `tcp` if given, or else a
    /// pseudo-terminal. A system without pseudo-terminals uses any free TCP port.
    pub fn new(
        plan: &Plan,
        variant: &Variant,
        eeprom: Eeprom,
        snapshots: bool,
        parts: Parts,
        tcp: Option<u16>,
    ) -> Result<Self> {
        if !DesignBuilder::new(plan).has_host(variant) {
            let error = Error::refused("this design has no serial port to serve");
            return Err(if variant.is_minimal() {
                error.hint("drop --minimal")
            } else {
                error.hint("give uart_rx and uart_tx a ball in the board's file")
            });
        }
        let flash = variant.stored().map(|stored| parts.flash.chip(stored)).transpose()?;
        let (chip, image) = flash.map_or((None, None), |(chip, image)| (Some(chip), image));
        let mut device = SimulatedBoard::new(plan, variant, &eeprom, parts.misbehaviours, chip)?;
        let endpoint = open_endpoint(tcp)?;
        let clock = device.control_clock();
        let cycles = |time: Duration| (time.as_secs_f64() * clock.0) as u64;
        let power = plan.power;
        let waits = [
            power.off_time,
            power.vdd_to_video,
            power.video_to_supply,
            // At a brightness of 0, the PWM's start and stop do not show.
            power.supply_to_pwm + power.pwm_to_enable,
            power.enable_off_to_pwm_off + power.pwm_off_to_supply_off,
            power.supply_off_to_video_off,
            power.video_off_to_vdd_off,
        ];
        let watch = PowerPinLogger::new(clock, plan.backlight.frequency);
        let (width, height) = (plan.mode.h.active, plan.mode.v.active);
        Ok(Self {
            outputs: device.step(Lines::default()),
            device,
            clock,
            endpoint,
            image,
            eeprom,
            now: 1,
            last_activity: 0,
            turn: cycles(TURN).max(1),
            settling: cycles(LONGEST_REQUEST).max(2 * watch.steady_after),
            longest_wait: cycles(waits.into_iter().max().unwrap_or_default()),
            watch,
            may_hold_flash: false,
            reads_quietly: variant
                .stored()
                .is_some_and(|it| plan.flash_timing(&it.format).quiet_bytes >= MAX_READ_BYTES),
            last_flash_work: 0,
            faded_in_at: 0,
            fade_step: None,
            reported_flash_faults: Vec::new(),
            // Stored pictures are read only while the link runs, so it must run even for no
            // snapshot.
            black: (snapshots || variant.stored().is_some())
                .then(|| Image::black(width, height, plan.link.bits_per_colour())),
            is_stale: true,
            is_drawing: false,
        })
    }

    /// Returns the name that a client passes to `--port` to reach this server.
    pub fn port(&self) -> String {
        self.endpoint.name()
    }

    /// Simulates the board for a short while, and returns the pin changes and captured pictures of
    /// that time. If the board is idle, it first waits for input from a client of its serial port.
    pub fn turn(&mut self) -> Result<Vec<Event>> {
        let wants_snapshot = self.black.is_some() && self.is_stale;
        if !self.is_busy() && !self.is_drawing && !wants_snapshot {
            match self.may_hold_flash {
                // The board is timing the host's silence, so its time must not outrun the host's.
                true => std::thread::sleep(TURN / 4),
                false => self.endpoint.wait_for_input(),
            }
        }
        self.take_input();
        let mut events = Vec::new();
        if self.is_busy() {
            self.run_control_clock(self.turn, &mut events);
        } else if self.may_hold_flash {
            self.run_control_clock(self.turn.div_ceil(4), &mut events);
        }
        if self.now - self.last_flash_work > self.cycles(HOLD_TIME + TURN) {
            self.release_flash();
        }
        self.check_flash(&mut events)?;
        // The host learns of a write only once it is in the flash's file.
        self.endpoint.write(&std::mem::take(&mut self.device.line.chip.received));
        let time = self.time(self.now);
        let picture = self.draw(&mut events)?;
        events.extend(picture.map(|picture| Event::Snapshot(time, picture)));
        Ok(events)
    }

    fn time(&self, cycle: u64) -> Duration {
        Duration::from_secs_f64(cycle as f64 / self.clock.0)
    }

    fn cycles(&self, time: Duration) -> u64 {
        (time.as_secs_f64() * self.clock.0) as u64
    }

    /// Notes that the slide show goes on, perhaps with other pictures, if the host had the flash.
    fn release_flash(&mut self) {
        if std::mem::take(&mut self.may_hold_flash) {
            (self.is_stale, self.is_drawing) = (true, false);
            self.device.abandon_snapshot();
            self.faded_in_at = self.now + self.cycles(LONGEST_FADE);
        }
    }

    /// Saves the flash's changes in its file, and reports any new objection of its model.
    fn check_flash(&mut self, events: &mut Vec<Event>) -> Result<()> {
        let time = self.time(self.now);
        let Some(chip) = self.device.flash() else { return Ok(()) };
        for fault in chip.objections() {
            if !self.reported_flash_faults.iter().any(|known| known == fault) {
                self.reported_flash_faults.push(fault.to_owned());
                events.push(Event::FlashFault(time, fault.to_owned()));
            }
        }
        self.image.iter_mut().try_for_each(|image| image.save(chip))
    }

    fn is_busy(&self) -> bool {
        // With the backlight on, the sequencer has nothing left to wait for.
        let wait = if self.outputs.control.backlight_en { 0 } else { self.longest_wait };
        let silence = self.now - self.last_activity;
        // The board may have dropped the request, so the wait for its reply is bounded.
        let awaits_flash = self.device.line.awaits_flash()
            && silence < self.cycles(crate::protocol::flash::LONGEST_REQUEST) + self.settling;
        silence < wait + self.settling || awaits_flash || self.now < self.faded_in_at
    }

    fn take_input(&mut self) {
        let unsent = &mut self.device.line.chip.unsent;
        unsent.extend(self.endpoint.read(MAX_QUEUED_BYTES - unsent.len()));
        if !unsent.is_empty() {
            self.last_activity = self.now;
        }
    }

    /// Notes the effect on the picture of a request with this `command`.
    fn expect(&mut self, command: u8) {
        self.is_stale |= Request::changes_pixels(command);
        match command {
            command::FLASH_RELEASE => self.release_flash(),
            command::FLASH_READ if self.reads_quietly => {}
            _ => self.may_hold_flash |= command::FLASH.contains(&command),
        }
    }

    fn run_control_clock(&mut self, cycles: u64, events: &mut Vec<Event>) {
        let mut changes = Vec::new();
        for _ in 0..cycles {
            let ddc = self.eeprom.step(self.outputs.control.panel_vdd_en, self.outputs.released);
            let had_video = self.outputs.video;
            self.outputs = self.device.step(ddc);
            self.now += 1;
            if let Some(command) = self.outputs.command {
                self.expect(command);
            }
            if self.device.line.awaits_flash() {
                self.last_flash_work = self.now;
            }
            if self.outputs.video != had_video {
                (self.is_stale, self.is_drawing) = (true, false);
            }
            let seen = changes.len();
            self.watch.step(self.now, self.outputs.control, self.outputs.video, &mut changes);
            if changes.len() > seen || !self.device.line.chip.is_idle() {
                self.last_activity = self.now;
            }
        }
        self.report(changes, events);
    }

    /// Turns the `changes` of the power pins into events, and tells a fade's steps from its ends.
    fn report(&mut self, changes: Vec<(u64, Change)>, events: &mut Vec<Event>) {
        let may_fade = self.may_hold_flash || self.now < self.faded_in_at;
        for (cycle, change) in changes {
            if may_fade && matches!(change, Change::Pwm { .. }) {
                let replaced = self.fade_step.replace((cycle, change));
                events.extend(replaced.map(|(at, step)| Event::FadeStep(self.time(at), step)));
            } else {
                events.push(Event::Pins(self.time(cycle), change));
            }
        }
        let lasting = 2 * self.watch.steady_after + self.cycles(Duration::from_millis(2));
        let end = self.fade_step.take_if(|(cycle, _)| !may_fade || self.now - *cycle > lasting);
        events.extend(end.map(|(cycle, change)| Event::Pins(self.time(cycle), change)));
    }

    /// Lets the simulated design's clock-crossing handshakes deliver their newest values, in both
    /// directions. They need the control clock and the video's word clock to take turns, because
    /// this simulation never runs the two together.
    fn complete_handshakes(&mut self, events: &mut Vec<Event>) {
        self.run_control_clock(HANDSHAKE_CYCLES, events);
        self.device.run_a_few_words();
        self.run_control_clock(HANDSHAKE_CYCLES, events);
    }

    /// Advances the snapshot of the panel's picture if one is due, and returns the picture once it
    /// is complete.
    fn draw(&mut self, events: &mut Vec<Event>) -> Result<Option<Image>> {
        let Some(black) = &self.black else { return Ok(None) };
        if !self.is_drawing {
            // A request that is still on its way must not be missed.
            let is_quiet = !self.is_busy() || self.now - self.last_activity >= 2 * self.turn;
            if !is_quiet || !std::mem::take(&mut self.is_stale) {
                return Ok(None);
            }
            if !self.outputs.video {
                return Ok(Some(black.clone()));
            }
            self.complete_handshakes(events);
            if !self.outputs.video {
                return Ok(None);
            }
        }
        // Requests and the power sequence come first, but a chatty client must not stop snapshots.
        self.is_drawing = true;
        if self.is_busy() && !(self.now / self.turn).is_multiple_of(TURNS_PER_DRAW) {
            return Ok(None);
        }
        let picture = self.device.draw()?;
        self.is_drawing = picture.is_none();
        if !self.is_drawing {
            self.complete_handshakes(events);
        }
        Ok(picture)
    }
}

fn open_endpoint(tcp: Option<u16>) -> Result<Box<dyn Endpoint>> {
    #[cfg(unix)]
    if tcp.is_none() {
        let refusal =
            |cause| Error::device("cannot make a pseudo-terminal").because(cause).hint("add --tcp");
        return Ok(Box::new(pty::Pty::open().map_err(refusal)?));
    }
    let port = tcp.unwrap_or(0);
    let refusal = |cause| {
        Error::device(format!("cannot listen on TCP port {port}"))
            .because(cause)
            .hint("give --tcp another port, or none for any that is free")
    };
    Ok(Box::new(Tcp::listen(port).map_err(refusal)?))
}
