//! The commands of a simulated flash. [`Controller`] carries each one out as the real chip would,
//! and objects to those that a data sheet forbids or that relight has no reason to send.

use std::ops::Range;

use super::array::{Array, ERASED, Write};
use super::parts::{BLOCK, FlashPart, FlashTimes, PAGE, SECTOR};
use crate::base::{MICROSECOND, Picoseconds};

/// The bit of the status register that shows the write enable latch.
const WRITE_ENABLED: u8 = 0x02;
/// The number of clocks that carry an opcode.
pub(super) const OPCODE_CLOCKS: u32 = 8;
/// The number of clocks that carry an opcode and an address.
pub(super) const HEADER_CLOCKS: u32 = 32;

/// A command that the model knows. Each has its opcode as its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command {
    /// Release from Deep Power-Down.
    Wake = 0xab,
    /// Read JEDEC ID.
    Identify = 0x9f,
    /// Fast Read Dual Output.
    Read = 0x3b,
    ReadStatus = 0x05,
    WriteEnable = 0x06,
    EraseSector = 0x20,
    EraseBlock = 0xd8,
    Program = 0x02,
    /// The SST26's Global Block-Protection Unlock.
    Unlock = 0x98,
}

impl Command {
    /// Returns the command with this opcode, or else the reason why it must not be sent.
    fn decode(opcode: u8) -> Result<Self, &'static str> {
        Ok(match opcode {
            0xab => Self::Wake,
            0x9f => Self::Identify,
            0x3b => Self::Read,
            0x05 => Self::ReadStatus,
            0x06 => Self::WriteEnable,
            0x20 => Self::EraseSector,
            0xd8 => Self::EraseBlock,
            0x02 => Self::Program,
            0x98 => Self::Unlock,
            0x01 | 0x11 | 0x31 | 0x50 => {
                return Err("is for writing a status register, where some bits are permanent");
            }
            0x60 | 0xc7 => return Err("erases the whole chip, and the bitstream with it"),
            0x35 => return Err("puts Macronix's and ISSI's chips into four-wire mode"),
            _ => return Err("is none of those for reading and storing pictures"),
        })
    }

    /// Returns whether the command changes the chip, so that CS must stay high for longer after it.
    pub fn is_write(self) -> bool {
        !matches!(self, Self::Wake | Self::Identify | Self::Read | Self::ReadStatus)
    }
}

/// One moment on both of the flash's clocks.
#[derive(Clone, Copy, Default)]
pub(super) struct Moment {
    /// The time of the link, which times the pins and may stand still.
    pub link: Picoseconds,
    pub simulated: Picoseconds,
}

/// The logic of a flash chip between its pins and its memory array.
pub(super) struct Controller {
    pub part: FlashPart,
    pub times: FlashTimes,
    /// The non-volatile bits of the status register, as they were asked for.
    pub stored_status: u8,
    /// The whole chip is protected, and no command changes that.
    pub is_all_protected: bool,
    /// The addresses that the design may erase and program.
    pub writable: Option<Range<u32>>,
    pub array: Array,
    /// The time at which the chip was last told to wake. It is `None` in deep power-down.
    pub woken_at: Option<Moment>,
    is_write_enabled: bool,
    /// An SST26 has had its command 98h since power-up.
    is_unlocked: bool,
    /// The erase or program that is under way.
    pub write: Option<Write>,
    /// The simulated time at which `write` ends. With no write, it is never reached.
    pub ends_at: Picoseconds,
    /// The numbers of reads, erases and programs that the chip has accepted.
    pub reads: u32,
    pub erases: u32,
    pub programs: u32,
    /// The description of the first fault in a command, if there was one.
    pub objection: Option<String>,
}

impl Controller {
    pub fn new(part: FlashPart, array: Array) -> Self {
        Self {
            part,
            times: FlashTimes::Typical,
            stored_status: 0,
            is_all_protected: false,
            writable: None,
            array,
            woken_at: None,
            is_write_enabled: false,
            is_unlocked: false,
            write: None,
            ends_at: Picoseconds::MAX,
            reads: 0,
            erases: 0,
            programs: 0,
            objection: None,
        }
    }

    /// Returns the status register, as the command 05h reads it.
    pub fn status(&self) -> u8 {
        let stored =
            if self.is_all_protected { self.part.full_protection() } else { self.stored_status };
        let busy = if self.write.is_some() { self.part.busy_bits() } else { 0 };
        let enabled = if self.is_write_enabled { WRITE_ENABLED } else { 0 };
        stored & self.part.non_volatile_bits() | enabled | busy
    }

    /// Judges the opcode of a command for which CS fell at `selected_at`. Returns the command, or
    /// `None` if the chip ignores it.
    pub fn begin(&mut self, opcode: u8, selected_at: Moment) -> Option<Command> {
        match self.accept(opcode, selected_at) {
            Ok(command) => {
                self.reads += u32::from(command == Command::Read);
                Some(command)
            }
            Err(why) => {
                self.object(opcode, &why);
                None
            }
        }
    }

    fn accept(&self, opcode: u8, now: Moment) -> Result<Command, String> {
        let (command, wake_time) = (Command::decode(opcode)?, self.part.wake_time());
        if self.write.is_some() && command != Command::ReadStatus {
            return Err("came while it was busy, when it takes only 05h".into());
        }
        match self.woken_at {
            _ if command == Command::Wake => Ok(command),
            None => {
                Err("came while it was in deep power-down: the reader does not wake it with ABh"
                    .into())
            }
            Some(woken)
                if now.link < woken.link + wake_time
                    && now.simulated < woken.simulated + wake_time =>
            {
                Err(format!("came within {} µs of waking it", wake_time / MICROSECOND))
            }
            _ if command == Command::Unlock && self.part != FlashPart::SST26VF032B => {
                Err(format!("unlocks an SST26, but this chip is the {:?}", self.part))
            }
            _ if command.is_write()
                && command != Command::WriteEnable
                && !self.is_write_enabled =>
            {
                Err("came without write enable (06h) before it".into())
            }
            _ => Ok(command),
        }
    }

    /// Carries out `command` when CS rises after `clocks` clocks. `data` holds the whole bytes that
    /// followed a program's address.
    pub fn end(&mut self, command: Command, clocks: u32, address: u32, data: &[u8], now: Moment) {
        if let Some(why) = wrong_length(command, clocks) {
            return self.object(command as u8, &format!("ended after {clocks} clocks, {why}"));
        }
        let (address, times) = (address % self.part.size(), self.part.busy_times(self.times));
        let erase = |size: u32| Write::Erase(address / size * size..(address / size + 1) * size);
        let (write, duration) = match command {
            Command::Identify | Command::Read | Command::ReadStatus => return,
            Command::Wake => return self.woken_at = Some(now),
            Command::WriteEnable => return self.is_write_enabled = true,
            Command::Unlock => return (self.is_unlocked, self.is_write_enabled) = (true, false),
            Command::EraseSector => (erase(SECTOR), times.sector),
            Command::EraseBlock => (erase(self.block_size(address)), times.block),
            Command::Program => (self.program(address, data), times.page),
        };
        self.check_writable(command, write.range());
        if self.is_protected(write.range()) {
            return self.is_write_enabled &= !self.part.protection_clears_write_enable();
        }
        match &write {
            Write::Erase(_) => self.erases += 1,
            Write::Program { start, data } => {
                self.programs += 1;
                self.check_only_clears_bits(*start, data);
            }
        }
        (self.write, self.ends_at) = (Some(write), now.simulated + duration);
    }

    /// Completes the write that is under way.
    #[cold]
    pub fn finish(&mut self) {
        if let Some(write) = self.write.take() {
            self.array.complete(&write);
            (self.is_write_enabled, self.ends_at) = (false, Picoseconds::MAX);
        }
    }

    /// Returns the number of bytes that D8h erases at `address`, and objects if that is not 64 KiB.
    fn block_size(&mut self, address: u32) -> u32 {
        let size = self.part.block_size(address);
        if size != BLOCK {
            let why = format!("at {address:06X}h erases only {} KiB of an SST26", size >> 10);
            self.object(Command::EraseBlock as u8, &why);
        }
        size
    }

    /// Returns the write that programs `data` from `address`. Bytes that pass the page's end are
    /// objected to, and wrap round to its start as they do on the real chip.
    fn program(&mut self, address: u32, data: &[u8]) -> Write {
        let (first, mut page) = ((address % PAGE) as usize, vec![ERASED; PAGE as usize]);
        if first + data.len() <= page.len() {
            return Write::Program { start: address, data: data.to_vec() };
        }
        let why = format!("passes its page's end, with {} bytes from {address:06X}h", data.len());
        self.object(Command::Program as u8, &why);
        for (index, &byte) in data.iter().enumerate() {
            page[(first + index) % PAGE as usize] = byte;
        }
        Write::Program { start: address - address % PAGE, data: page }
    }

    fn check_writable(&mut self, command: Command, range: Range<u32>) {
        let span = |it: &Range<u32>| format!("{:06X}h to {:06X}h", it.start, it.end.max(1) - 1);
        let limit = match &self.writable {
            Some(it) if it.start <= range.start && range.end <= it.end => return,
            Some(it) => format!("only {}", span(it)),
            None => "nothing".into(),
        };
        let why = format!("writes {}, but the design may write {limit}", span(&range));
        self.object(command as u8, &why);
    }

    fn is_protected(&self, range: Range<u32>) -> bool {
        if self.part == FlashPart::SST26VF032B {
            return self.is_all_protected || !self.is_unlocked;
        }
        let protected = self.part.protected(self.status());
        range.start < protected.end && protected.start < range.end
    }

    /// Objects if programming `data` from `start` would need a 0 to become 1. A byte of FFh is the
    /// way to leave a byte alone, so it is allowed anywhere.
    fn check_only_clears_bits(&mut self, start: u32, data: &[u8]) {
        for (address, &new) in (start..).zip(data) {
            let old = self.array.byte(address);
            if new != ERASED && new & !old != 0 {
                let why = format!(
                    "programs {new:02X}h over {old:02X}h at {address:06X}h, but only an erase can \
                     turn a 0 into a 1"
                );
                return self.object(Command::Program as u8, &why);
            }
        }
    }

    fn object(&mut self, opcode: u8, why: &str) {
        self.objection.get_or_insert_with(|| format!("the flash's command {opcode:02X}h {why}"));
    }
}

/// Returns the reason why the chip discards `command` if CS rises after `clocks` clocks. A command
/// that only reads may end at any moment.
fn wrong_length(command: Command, clocks: u32) -> Option<&'static str> {
    match command {
        _ if !command.is_write() => None,
        Command::WriteEnable | Command::Unlock => {
            (clocks != OPCODE_CLOCKS).then_some("and not straight after its opcode")
        }
        _ if clocks < HEADER_CLOCKS => Some("before its address was whole"),
        _ if !clocks.is_multiple_of(8) => Some("in the middle of a byte"),
        Command::Program => (clocks == HEADER_CLOCKS).then_some("with no byte to program"),
        _ => (clocks != HEADER_CLOCKS).then_some("and not straight after its address"),
    }
}
