//! The gateware, simulated behind a pseudo-terminal.

mod device;
pub mod edid;
mod eeprom;
mod serial;
mod terminal;
#[cfg(test)]
mod tests;
mod watch;

use std::time::Duration;

use self::device::{Outputs, Served};
use self::terminal::Terminal;
use self::watch::Watch;
use super::panel::edp::Misbehaviour;
use crate::base::{Error, Hertz, Image, Result};
use crate::gateware::system::host::clocks_per_bit;
use crate::gateware::top::HostConfig;
use crate::gateware::video::Content;
use crate::plan::Plan;
use crate::protocol::Request;
use crate::protocol::hdlc::Decoder;

pub use self::eeprom::{BusFault, Eeprom, Lines};
pub use self::{serial::SerialChip, watch::Change};

/// Simulated time between two looks at the terminal: some milliseconds of work at most.
const TURN: Duration = Duration::from_millis(10);
const TURNS_A_DRAWING: u64 = 16;
/// Bytes taken from the terminal ahead of the UART.
const BUFFER: usize = 256;
/// Longer than the board may be silent over a request, which is for a stuck I2C clock.
const LONGEST_REQUEST: Duration = Duration::from_millis(30);

pub enum Event {
    Pins(Duration, Change),
    /// What the panel's pixels now hold.
    Snapshot(Duration, Image),
}

/// A board with its panel. Simulated time stands still while nothing can happen.
pub struct Server {
    device: Served,
    clock: Hertz,
    terminal: Terminal,
    chip: SerialChip,
    eeprom: Eeprom,
    watch: Watch,
    outputs: Outputs,
    /// In cycles of the control clock, like the next four.
    now: u64,
    last_activity: u64,
    turn: u64,
    settling: u64,
    longest_wait: u64,
    /// Listens in, only to tell when a new snapshot is worth its cost.
    requests: Decoder,
    /// The picture while the pairs are off. `None` if no snapshots are wanted.
    black: Option<Image>,
    is_stale: bool,
    is_drawing: bool,
}

impl Server {
    pub fn new(
        plan: &Plan,
        content: &Content,
        eeprom: Eeprom,
        snapshots: bool,
        misbehaviours: &[Misbehaviour],
    ) -> Result<Self> {
        if HostConfig::new(plan, content).is_none() {
            let error = Error::refused("this design has no serial port to serve");
            return Err(if content.is_minimal() {
                error.hint("drop --minimal")
            } else {
                error.hint("give uart_rx and uart_tx a ball in the board's file")
            });
        }
        let mut device = Served::new(plan, content, &eeprom, misbehaviours)?;
        let terminal = Terminal::open().map_err(|cause| {
            Error::refused("cannot make a pseudo-terminal")
                .because(cause)
                .hint("check that /dev/ptmx exists and /dev/pts is mounted")
        })?;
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
        let watch = Watch::new(clock, plan.backlight.frequency);
        let (width, height) = (plan.mode.h.active, plan.mode.v.active);
        Ok(Self {
            outputs: device.step(true, Lines::default()),
            device,
            clock,
            terminal,
            chip: SerialChip::new(clocks_per_bit(clock)),
            eeprom,
            now: 1,
            last_activity: 0,
            turn: cycles(TURN).max(1),
            settling: cycles(LONGEST_REQUEST).max(2 * watch.steady_after),
            longest_wait: cycles(waits.into_iter().max().unwrap_or_default()),
            watch,
            requests: Decoder::default(),
            black: snapshots.then(|| Image::black(width, height, plan.link.bits_per_colour())),
            is_stale: true,
            is_drawing: false,
        })
    }

    pub fn path(&self) -> &str {
        &self.terminal.path
    }

    /// Simulates a little, or waits for input if all is at rest.
    pub fn turn(&mut self) -> Result<Vec<Event>> {
        let wants_snapshot = self.black.is_some() && self.is_stale;
        if !self.is_busy() && !self.is_drawing && !wants_snapshot {
            self.terminal.wait_for_input();
        }
        self.take_input();
        let mut events = if self.is_busy() { self.run_control_clock() } else { Vec::new() };
        let time = self.time(self.now);
        events.extend(self.draw()?.map(|picture| Event::Snapshot(time, picture)));
        Ok(events)
    }

    fn time(&self, cycle: u64) -> Duration {
        Duration::from_secs_f64(cycle as f64 / self.clock.0)
    }

    fn is_busy(&self) -> bool {
        // With the backlight on, the sequencer has nothing left to wait for.
        let wait = if self.outputs.control.backlight_en { 0 } else { self.longest_wait };
        self.now - self.last_activity < wait + self.settling
    }

    fn take_input(&mut self) {
        for byte in self.terminal.read(BUFFER - self.chip.unsent.len()) {
            self.chip.unsent.push_back(byte);
            self.last_activity = self.now;
            if let Some([_tag, command, ..]) = self.requests.push(byte).as_deref() {
                self.is_stale |= Request::changes_pixels(*command);
            }
        }
    }

    fn run_control_clock(&mut self) -> Vec<Event> {
        let mut changes = Vec::new();
        for _ in 0..self.turn {
            let uart_rx = self.chip.step(self.outputs.uart_tx);
            let ddc = self.eeprom.step(self.outputs.control.panel_vdd_en, self.outputs.released);
            let had_video = self.outputs.video;
            self.outputs = self.device.step(uart_rx, ddc);
            self.now += 1;
            if self.outputs.video != had_video {
                (self.is_stale, self.is_drawing) = (true, false);
            }
            let seen = changes.len();
            self.watch.step(self.now, self.outputs.control, self.outputs.video, &mut changes);
            if changes.len() > seen || !self.chip.is_idle() {
                self.last_activity = self.now;
            }
        }
        self.terminal.write(&std::mem::take(&mut self.chip.received));
        changes.into_iter().map(|(cycle, change)| Event::Pins(self.time(cycle), change)).collect()
    }

    fn draw(&mut self) -> Result<Option<Image>> {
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
        }
        // Requests and the power sequence come first, but a chatty client must not stop snapshots.
        self.is_drawing = true;
        if self.is_busy() && !(self.now / self.turn).is_multiple_of(TURNS_A_DRAWING) {
            return Ok(None);
        }
        let picture = self.device.draw()?;
        self.is_drawing = picture.is_none();
        Ok(picture)
    }
}
