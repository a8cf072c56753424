//! A serial flash at its pins. Each limit is the stricter of the W25Q32JV's and the SST26VF032B's.

use crate::base::{Picoseconds, counted};
use crate::sim::panel::Row;

const NANOSECOND: Picoseconds = 1000;

/// From SCK's fall to valid data: the slower chip's 8 ns, and 14 for the way out of the FPGA and back.
const ACCESS: Picoseconds = 22 * NANOSECOND;
const WAKING: Picoseconds = 10_000 * NANOSECOND;

const WAKE: u32 = 0xab;
const IDENTIFY: u32 = 0x9f;
const READ: u32 = 0x3b;
/// A W25Q32JV's.
const IDENTITY: u32 = 0xef_4016;

/// What can be wrong with the flash of a simulated board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum FlashFault {
    /// It holds no pictures
    Erased,
    /// Nothing answers
    Absent,
}

/// The levels on the wires.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FlashPins {
    /// Low selects the chip.
    pub cs: bool,
    pub sck: bool,
    pub io0: bool,
}

/// It starts in deep power-down, where an iCE40 leaves it, and objects to all but reading.
pub struct FlashChip {
    offset: u32,
    bytes: Vec<u8>,
    is_absent: bool,
    pins: FlashPins,
    /// When each last changed.
    cs_at: Picoseconds,
    sck_at: Picoseconds,
    io0_at: Picoseconds,
    rose_at: Picoseconds,
    /// Since CS fell: SCK's rises, and the opcode and address that they brought.
    clocks: u32,
    opcode: u32,
    address: u32,
    /// `None` in deep power-down.
    awake_at: Option<Picoseconds>,
    /// What it drives on IO0 and IO1, or is about to.
    driven: [Option<bool>; 2],
    valid_at: Picoseconds,
    reads: u32,
    wrong_command: Option<String>,
    wrong_timing: Option<String>,
}

impl FlashChip {
    /// It is erased but for `bytes`, which start at `offset`.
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

    /// IO0 and IO1 as the FPGA finds them, with its pull-ups. Until they are valid they are wrong.
    #[inline]
    pub fn levels(&self, time: Picoseconds) -> [bool; 2] {
        let level = |driven: Option<bool>| driven.is_none_or(|it| it == (time >= self.valid_at));
        [level(self.driven[0]), level(self.driven[1])]
    }

    /// The pins at `time`, where IO0 is what the FPGA drives or else what [`Self::levels`] gave.
    #[inline]
    pub fn see(&mut self, time: Picoseconds, pins: FlashPins) {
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
            self.awake_at = Some(time + WAKING);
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
            self.object("the FPGA drives IO0 against the flash".into());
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
        self.object(format!("the flash's command {opcode:02X}h {objection}"));
        self.opcode = 0;
    }

    fn fall(&mut self, time: Picoseconds) {
        self.valid_at = time + ACCESS;
        self.driven = match (self.opcode, self.clocks) {
            (IDENTIFY, clocks @ 8..32) => [None, Some(IDENTITY >> (31 - clocks) & 1 == 1)],
            (READ, clocks @ 40..) => {
                let (address, shift) = (self.address + (clocks - 40) / 4, 6 - 2 * (clocks % 4));
                let stored =
                    address.checked_sub(self.offset).and_then(|it| self.bytes.get(it as usize));
                [0, 1].map(|wire| Some(stored.unwrap_or(&0xff) >> (shift + wire) & 1 == 1))
            }
            _ => [None; 2],
        };
    }

    fn object(&mut self, why: String) {
        self.wrong_command.get_or_insert(why);
    }

    #[inline]
    fn require(&mut self, time: Picoseconds, least_ns: Picoseconds, what: &str) {
        if time < least_ns * NANOSECOND && self.wrong_timing.is_none() {
            let ns = time as f64 / NANOSECOND as f64;
            self.wrong_timing =
                Some(format!("at the flash, {what} {ns:.1} ns; it needs {least_ns}"));
        }
    }

    /// What it has seen, for a verdict.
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
