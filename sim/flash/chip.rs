//! A model of an SPI flash at its pins, which checks the commands and the timing that it gets. Each
//! limit is the stricter of those of Winbond's W25Q32JV and Microchip's SST26VF032B.

use crate::base::{Picoseconds, counted};
use crate::sim::panel::Row;

const NANOSECOND: Picoseconds = 1000;

/// The time from SCK's falling edge until the FPGA sees valid data: the slower chip's 8 ns, and
/// 14 ns for the way out of the FPGA and back.
const ACCESS_TIME: Picoseconds = 22 * NANOSECOND;
/// The time that the chip needs to leave deep power-down before it takes another command.
const WAKE_TIME: Picoseconds = 10_000 * NANOSECOND;

/// The opcode of the command Release from Deep Power-Down.
const WAKE: u32 = 0xab;
/// The opcode of the command Read JEDEC ID.
const IDENTIFY: u32 = 0x9f;
/// The opcode of the command Fast Read Dual Output.
const READ: u32 = 0x3b;
/// The JEDEC ID that the model answers with, which is a W25Q32JV's.
const JEDEC_ID: u32 = 0xef_4016;

/// A fault that the flash of a simulated board can be given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum FlashFault {
    /// The flash is blank, so it holds no pictures
    Erased,
    /// No flash chip answers
    Absent,
}

/// The levels on the flash's three inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FlashPins {
    /// The chip select, which is active low.
    pub cs: bool,
    pub sck: bool,
    pub io0: bool,
}

/// A simulated SPI flash. It starts in deep power-down, where an iCE40 leaves it, and records a
/// fault for any command but waking, identifying and reading.
pub struct FlashChip {
    /// The flash address at which the simulated chip's stored bytes begin.
    offset: u32,
    bytes: Vec<u8>,
    is_absent: bool,
    pins: FlashPins,
    /// The time at which CS last changed.
    cs_at: Picoseconds,
    /// The time at which SCK last changed.
    sck_at: Picoseconds,
    /// The time at which IO0 last changed.
    io0_at: Picoseconds,
    /// The time of SCK's last rising edge while the chip was selected.
    rose_at: Picoseconds,
    /// The number of SCK's rising edges since CS fell.
    clocks: u32,
    /// The bits of the current command's opcode that have been shifted in so far.
    opcode: u32,
    /// The bits of the current command's address that have been shifted in so far.
    address: u32,
    /// The time from which the chip is awake and takes commands. It is `None` in deep power-down.
    awake_at: Option<Picoseconds>,
    /// The levels that the chip drives on IO0 and IO1, which are valid from `valid_at`. A pin that
    /// it does not drive has `None`.
    driven: [Option<bool>; 2],
    valid_at: Picoseconds,
    /// The number of read commands that the chip has accepted.
    reads: u32,
    /// The description of the first fault in a command that the simulated SPI flash received, if
    /// there was one.
    wrong_command: Option<String>,
    /// The description of the first timing violation, if there was one.
    wrong_timing: Option<String>,
}

impl FlashChip {
    /// Returns a simulated SPI flash that holds `bytes` from the address `offset`, and is erased
    /// elsewhere. With a `fault`, it holds nothing.
    pub fn new(offset: u32, bytes: Vec<u8>, fault: Option<FlashFault>) -> Self {
        Self {
            offset,
            bytes: if fault.is_some() { Vec::new() } else { bytes },
            is_absent: fault == Some(FlashFault::Absent),
            pins: FlashPins { cs: true, sck: false, io0: true },
            cs_at: 0,
            sck_at: 0,
            io0_at: 0,
            rose_at: 0,
            clocks: 0,
            opcode: 0,
            address: 0,
            awake_at: None,
            driven: [None; 2],
            valid_at: 0,
            reads: 0,
            wrong_command: None,
            wrong_timing: None,
        }
    }

    /// Returns the levels that the FPGA reads on IO0 and IO1 at `time`. An undriven pin is pulled
    /// high. Until the access time has passed, a driven pin reads inverted, so that sampling too
    /// early shows.
    #[inline]
    pub fn levels(&self, time: Picoseconds) -> [bool; 2] {
        let level = |driven: Option<bool>| driven.is_none_or(|it| it == (time >= self.valid_at));
        [level(self.driven[0]), level(self.driven[1])]
    }

    /// Gives the chip the levels on its inputs at `time`. IO0 is the level that the FPGA drives, or
    /// else the one that [`Self::levels`] returned.
    #[inline]
    pub fn set_pins(&mut self, time: Picoseconds, pins: FlashPins) {
        if pins != self.pins && !self.is_absent {
            self.change(time, pins);
        }
    }

    fn change(&mut self, time: Picoseconds, pins: FlashPins) {
        let before = std::mem::replace(&mut self.pins, pins);
        if pins.io0 != before.io0 {
            if !before.cs && (1..=32).contains(&self.clocks) {
                self.require(time - self.rose_at, 4, "IO0 was held after SCK's rise for");
            }
            self.io0_at = time;
        }
        if pins.cs != before.cs {
            if pins.cs {
                self.deselect(time)
            } else {
                self.select(time)
            }
            self.cs_at = time;
        }
        if pins.sck != before.sck {
            if !pins.cs {
                self.require(time - self.sck_at, 5, "SCK stayed at one level for");
                if pins.sck { self.rise(time) } else { self.fall(time) }
            }
            self.sck_at = time;
        }
    }

    fn select(&mut self, time: Picoseconds) {
        self.require(time - self.cs_at, 12, "CS was high for");
        (self.clocks, self.opcode, self.address) = (0, 0, 0);
    }

    fn deselect(&mut self, time: Picoseconds) {
        self.require(time - self.rose_at, 5, "CS was held after SCK's last rise for");
        self.driven = [None; 2];
        if self.opcode == WAKE && self.clocks >= 8 {
            self.awake_at = Some(time + WAKE_TIME);
        }
    }

    fn rise(&mut self, time: Picoseconds) {
        self.require(time - self.cs_at, 5, "CS fell before SCK's first rise by");
        if self.clocks < 32 {
            self.require(time - self.io0_at, 3, "IO0 was set before SCK's rise by");
            let field = if self.clocks < 8 { &mut self.opcode } else { &mut self.address };
            *field = *field << 1 | u32::from(self.pins.io0);
        }
        if self.driven[0].is_some() && self.pins.io0 != self.levels(time)[0] {
            self.record_command_fault("the FPGA drives IO0 against the flash".into());
        }
        (self.clocks, self.rose_at) = (self.clocks.saturating_add(1), time);
        if self.clocks == 8 {
            self.judge_opcode();
        }
    }

    fn judge_opcode(&mut self) {
        let opcode = self.opcode;
        let objection = match self.awake_at {
            _ if ![WAKE, IDENTIFY, READ].contains(&opcode) => "is none of those for reading",
            _ if opcode == WAKE => return,
            None => "came while it was in deep power-down: the reader does not wake it with ABh",
            Some(awake_at) if self.cs_at < awake_at => "came within 10 µs of waking it",
            Some(_) => return self.reads += u32::from(opcode == READ),
        };
        self.record_command_fault(format!("the flash's command {opcode:02X}h {objection}"));
        self.opcode = 0;
    }

    fn fall(&mut self, time: Picoseconds) {
        self.valid_at = time + ACCESS_TIME;
        self.driven = match (self.opcode, self.clocks) {
            (IDENTIFY, clocks @ 8..32) => [None, Some(JEDEC_ID >> (31 - clocks) & 1 == 1)],
            (READ, clocks @ 40..) => {
                let (address, shift) = (self.address + (clocks - 40) / 4, 6 - 2 * (clocks % 4));
                let stored =
                    address.checked_sub(self.offset).and_then(|it| self.bytes.get(it as usize));
                [0, 1].map(|wire| Some(stored.unwrap_or(&0xff) >> (shift + wire) & 1 == 1))
            }
            _ => [None; 2],
        };
    }

    fn record_command_fault(&mut self, why: String) {
        self.wrong_command.get_or_insert(why);
    }

    /// Records a violation of the SPI flash's timing if the interval `time` is shorter than
    /// `least_ns` nanoseconds. `what` names the interval in the message.
    #[inline]
    fn require(&mut self, time: Picoseconds, least_ns: Picoseconds, what: &str) {
        if time < least_ns * NANOSECOND && self.wrong_timing.is_none() {
            let ns = time as f64 / NANOSECOND as f64;
            self.wrong_timing =
                Some(format!("at the flash, {what} {ns:.1} ns; it needs {least_ns}"));
        }
    }

    /// Returns the verdict's two rows on the flash: one for the commands that it got, and one for
    /// their timing.
    pub fn rows(&self) -> Vec<Row> {
        let silence = self.awake_at.is_none() && !self.is_absent;
        let silence = silence.then(|| "no command reached the flash to wake it".to_owned());
        let (commands, timing) =
            (self.wrong_command.clone().or(silence), self.wrong_timing.clone());
        let kept = if timing.is_some() { "broken" } else { "kept" };
        vec![
            Row::check(
                "flash commands",
                &counted(self.reads, "read"),
                "wake, then only read",
                commands,
            ),
            Row::check("flash timing", kept, "W25Q32JV and SST26VF032B", timing),
        ]
    }
}
