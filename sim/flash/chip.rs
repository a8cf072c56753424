//! A model of an SPI flash at its pins, which shifts commands in and answers out, and checks their
//! timing. Each limit is the stricter of those of Winbond's W25Q32JV and Microchip's SST26VF032B,
//! or the chosen part's own where that is stricter still.

use std::ops::Range;

use super::array::{Array, FlashChange};
#[cfg(test)]
use super::array::{FlashOperation, Write};
use super::commands::{Command, Controller, HEADER_CLOCKS, Moment, OPCODE_CLOCKS};
use super::parts::{FlashPart, FlashTimes};
use crate::base::{Picoseconds, counted};
use crate::sim::panel::Row;

const NANOSECOND: Picoseconds = 1000;

/// The time from SCK's falling edge until the FPGA sees valid data: the slower chip's 8 ns, and
/// 14 ns for the way out of the FPGA and back.
const ACCESS_TIME: Picoseconds = 22 * NANOSECOND;
/// The number of nanoseconds for which CS must stay high after a command that changes the chip.
const CS_HIGH_AFTER_WRITE_NS: u64 = 50;
/// The number of clocks before a read's data: the opcode, the address and eight dummy clocks.
const READ_CLOCKS: u32 = HEADER_CLOCKS + 8;

/// A fault that the flash of a simulated board can be given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum FlashFault {
    /// The flash is blank, so it holds no pictures
    Erased,
    /// No flash chip answers
    Absent,
    /// The whole flash is write-protected, so it keeps the pictures that it has
    Protected,
}

/// The levels on the flash's three inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FlashPins {
    /// The chip select, which is active low.
    pub cs: bool,
    pub sck: bool,
    pub io0: bool,
}

/// A simulated SPI flash. It starts in deep power-down, where an iCE40 leaves it, and records the
/// first fault in the commands that it gets and the first in their timing.
///
/// It has two clocks. The time that [`Self::set_pins`] and [`Self::levels`] are given is the
/// link's, which times the pins and may stand still for long. Erases and programs run on the
/// simulated time that [`Self::advance`] is given.
pub struct FlashChip {
    controller: Controller,
    /// The latest simulated time.
    now: Picoseconds,
    is_absent: bool,
    pins: FlashPins,
    /// The time at which CS last changed.
    cs_at: Picoseconds,
    /// The simulated time at which CS last fell.
    selected_at: Picoseconds,
    /// The time at which SCK last changed.
    sck_at: Picoseconds,
    /// The time at which IO0 last changed.
    io0_at: Picoseconds,
    /// The time of SCK's last rising edge while the chip was selected.
    rose_at: Picoseconds,
    /// The number of SCK's rising edges since CS fell.
    clocks: u32,
    /// The number of SCK's rising edges while the chip was selected, over all commands.
    sck_edges: u64,
    /// The number of the current command's clocks at which the chip takes a bit from IO0.
    input_clocks: u32,
    /// The last 32 bits that were taken from IO0, with the latest lowest.
    shifted: u32,
    /// The current command, or the last one while CS is high. It is `None` until the opcode is
    /// whole, and for a command that the chip ignores.
    command: Option<Command>,
    address: u32,
    /// The whole bytes that have followed a program's address.
    data: Vec<u8>,
    /// The byte that is being shifted out.
    answer: u8,
    /// The levels that the chip drives on IO0 and IO1, which are valid from `valid_at`. A pin that
    /// it does not drive has `None`.
    driven: [Option<bool>; 2],
    valid_at: Picoseconds,
    /// The description of the first timing violation, if there was one.
    wrong_timing: Option<String>,
}

impl FlashChip {
    /// Returns a simulated SPI flash that holds `bytes` from the address `offset`, and is erased
    /// elsewhere. It is a W25Q32JV with typical times, or a W25Q128JV if the bytes need the room.
    /// An erased or absent flash holds nothing.
    pub fn new(offset: u32, bytes: Vec<u8>, fault: Option<FlashFault>) -> Self {
        let is_large = offset as usize + bytes.len() > FlashPart::W25Q32JV.size() as usize;
        let part = if is_large { FlashPart::W25Q128JV } else { FlashPart::W25Q32JV };
        let is_blank = matches!(fault, Some(FlashFault::Erased | FlashFault::Absent));
        let array = Array::new(offset, if is_blank { &[] } else { &bytes });
        let mut controller = Controller::new(part, array);
        controller.is_all_protected = fault == Some(FlashFault::Protected);
        Self {
            controller,
            now: 0,
            is_absent: fault == Some(FlashFault::Absent),
            pins: FlashPins { cs: true, sck: false, io0: true },
            cs_at: 0,
            selected_at: 0,
            sck_at: 0,
            io0_at: 0,
            rose_at: 0,
            clocks: 0,
            sck_edges: 0,
            input_clocks: HEADER_CLOCKS,
            shifted: 0,
            command: None,
            address: 0,
            data: Vec::new(),
            answer: 0,
            driven: [None; 2],
            valid_at: 0,
            wrong_timing: None,
        }
    }

    /// Makes the chip this `part`. Bytes beyond the part's size are lost.
    pub fn with_part(mut self, part: FlashPart) -> Self {
        self.controller.part = part;
        self
    }

    pub fn with_times(mut self, times: FlashTimes) -> Self {
        self.controller.times = times;
        self
    }

    /// Sets the non-volatile bits of the status register, which hold the block protection. Bits
    /// that the part does not store are ignored, and an SST26 stores none.
    #[cfg(test)]
    pub fn with_status(mut self, status: u8) -> Self {
        self.controller.stored_status = status;
        self
    }

    /// Allows erases and programs that lie wholly inside `range`. The chip objects to any other,
    /// even one that its protection stops. Without this call, it objects to them all.
    pub fn writable(mut self, range: Range<u32>) -> Self {
        self.controller.writable = Some(range);
        self
    }

    /// Tells the chip the simulated time, and so completes an erase or a program whose time is up.
    #[inline(always)]
    pub fn advance(&mut self, now: Picoseconds) {
        self.now = now;
        if now >= self.controller.ends_at {
            self.controller.finish();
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
            if !before.cs && self.clocks != 0 && self.clocks <= self.input_clocks {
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
        if self.command.take().is_some_and(Command::is_write) {
            self.require(
                time - self.cs_at,
                CS_HIGH_AFTER_WRITE_NS,
                "CS was high after a write for",
            );
        }
        self.require(time - self.cs_at, self.controller.part.cs_high_ns(), "CS was high for");
        (self.clocks, self.input_clocks, self.selected_at) = (0, HEADER_CLOCKS, self.now);
        self.data.clear();
    }

    fn deselect(&mut self, time: Picoseconds) {
        self.require(time - self.rose_at, 5, "CS was held after SCK's last rise for");
        self.driven = [None; 2];
        if let Some(command) = self.command {
            let now = Moment { link: time, simulated: self.now };
            self.controller.end(command, self.clocks, self.address, &self.data, now);
        }
    }

    fn rise(&mut self, time: Picoseconds) {
        self.require(time - self.cs_at, 5, "CS fell before SCK's first rise by");
        if self.driven[0].is_some() && self.pins.io0 != self.levels(time)[0] {
            let why = || "the FPGA drives IO0 against the flash".into();
            self.controller.objection.get_or_insert_with(why);
        }
        (self.clocks, self.rose_at) = (self.clocks.saturating_add(1), time);
        self.sck_edges += 1;
        if self.clocks <= self.input_clocks {
            self.require(time - self.io0_at, 3, "IO0 was set before SCK's rise by");
            self.shifted = self.shifted << 1 | self.pins.io0 as u32;
            if self.clocks.is_multiple_of(8) {
                self.take_byte();
            }
        }
    }

    /// Takes the byte that has just been shifted in as an opcode, an address or data.
    fn take_byte(&mut self) {
        match self.clocks {
            OPCODE_CLOCKS => {
                let selected_at = Moment { link: self.cs_at, simulated: self.selected_at };
                self.command = self.controller.begin(self.shifted as u8, selected_at);
                if self.command == Some(Command::Program) {
                    self.input_clocks = u32::MAX;
                }
            }
            ..HEADER_CLOCKS => {}
            HEADER_CLOCKS => self.address = self.shifted & 0xff_ffff,
            _ => self.data.push(self.shifted as u8),
        }
    }

    fn fall(&mut self, time: Picoseconds) {
        self.valid_at = time + ACCESS_TIME;
        self.driven = match (self.command, self.clocks) {
            (Some(Command::Read), clocks @ READ_CLOCKS..) => {
                if clocks % 4 == 0 {
                    let address = self.address + (clocks - READ_CLOCKS) / 4;
                    let wrapped = address & (self.controller.part.size() - 1);
                    self.answer = self.controller.array.byte(wrapped);
                }
                let bits = self.answer >> (6 - 2 * (clocks % 4));
                [Some(bits & 1 != 0), Some(bits & 2 != 0)]
            }
            // The status repeats for as long as CS stays low, and is read afresh for each byte.
            (Some(Command::ReadStatus), clocks) => {
                if clocks % 8 == 0 {
                    self.answer = self.controller.status();
                }
                [None, Some(self.answer >> (7 - clocks % 8) & 1 != 0)]
            }
            (Some(Command::Identify), clocks @ ..32) => {
                [None, Some(self.controller.part.jedec_id() >> (31 - clocks) & 1 != 0)]
            }
            _ => [None; 2],
        };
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

    /// Returns whether CS is low.
    #[cfg(test)]
    pub fn is_selected(&self) -> bool {
        !self.pins.cs
    }

    /// Returns the number of rising edges of SCK that the chip has seen while it was selected.
    #[inline(always)]
    pub fn sck_edges(&self) -> u64 {
        self.sck_edges
    }

    /// Returns the kind of write that is keeping the chip busy, if there is one.
    #[cfg(test)]
    pub fn operation(&self) -> Option<FlashOperation> {
        self.controller.write.as_ref().map(Write::operation)
    }

    /// Returns the bytes in `range`, which must lie inside the chip. A write that is still under
    /// way has not changed them.
    #[cfg(test)]
    pub fn read(&self, range: Range<u32>) -> Vec<u8> {
        self.controller.array.read(range)
    }

    /// Returns all of the chip's bytes. A write that is still under way has not changed them.
    #[cfg(test)]
    pub fn contents(&self) -> Vec<u8> {
        self.read(0..self.controller.part.size())
    }

    /// Returns all the bytes that the chip might hold if its power failed now. An erase that is
    /// under way leaves its block anywhere from nearly untouched, through noise, to nearly erased.
    /// A program leaves a random part of its 0 bits.
    #[cfg(test)]
    pub fn after_power_cut(&self, random: &mut impl FnMut() -> u64) -> Vec<u8> {
        let mut bytes = self.contents();
        if let Some(write) = &self.controller.write {
            let Range { start, end } = write.range();
            write.interrupt(&mut bytes[start as usize..end as usize], random);
        }
        bytes
    }

    /// Returns the writes that have completed since this was last called, oldest first. Each has
    /// the bytes that it left, even if a later write has replaced them. If thousands have piled up,
    /// the oldest are merged into one.
    pub fn take_changes(&mut self) -> Vec<FlashChange> {
        self.controller.array.take_changes()
    }

    /// Returns only the ranges of the writes that [`Self::take_changes`] would return.
    #[cfg(test)]
    pub fn take_changed(&mut self) -> Vec<Range<u32>> {
        self.take_changes().iter().map(FlashChange::range).collect()
    }

    /// Makes the byte at `address` stay erased from now on, as a worn-out one may.
    #[cfg(test)]
    pub fn wear_out(&mut self, address: u32) {
        self.controller.array.worn.push(address);
    }

    /// Returns the number of times that the most worn 4 KiB sector has been erased.
    #[cfg(test)]
    pub fn most_erases(&self) -> u32 {
        self.controller.array.most_erases()
    }

    /// Returns the chip's first objection to a command and its first to the timing, if it has any.
    pub fn objections(&self) -> impl Iterator<Item = &str> {
        self.controller.objection.iter().chain(&self.wrong_timing).map(String::as_str)
    }

    /// Returns the verdict's two rows on the flash: one for the commands that it got, and one for
    /// their timing.
    pub fn rows(&self) -> Vec<Row> {
        let Controller { part, reads, erases, programs, .. } = self.controller;
        let silence = self.controller.woken_at.is_none() && !self.is_absent;
        let silence = silence.then(|| "no command reached the flash to wake it".to_owned());
        let mut seen = counted(reads, "read");
        if erases + programs > 0 {
            seen += &format!(", {}, {}", counted(erases, "erase"), counted(programs, "program"));
        }
        let allowed = match self.controller.writable {
            Some(_) => "write only the pictures",
            None => "wake, then only read",
        };
        let parts = match part {
            FlashPart::W25Q32JV | FlashPart::SST26VF032B => "W25Q32JV and SST26VF032B".into(),
            other => format!("{other:?} and SST26VF032B"),
        };
        let kept = if self.wrong_timing.is_some() { "broken" } else { "kept" };
        let objection = self.controller.objection.clone().or(silence);
        vec![
            Row::check("flash commands", &seen, allowed, objection),
            Row::check("flash timing", kept, &parts, self.wrong_timing.clone()),
        ]
    }
}
