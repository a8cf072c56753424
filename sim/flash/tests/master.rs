//! [`SpiMaster`] sends commands to a simulated flash, for the tests.

use crate::base::{MILLISECOND, Picoseconds};
use crate::sim::flash::{FlashChip, FlashFault, FlashPins};

/// An SPI master that clocks a simulated flash bit by bit. Its times are in nanoseconds.
pub struct SpiMaster {
    pub chip: FlashChip,
    /// The time of the link.
    pub now: Picoseconds,
    /// The simulated time, which only [`Self::wait`] moves on.
    pub simulated: Picoseconds,
    pub pins: FlashPins,
    /// Four delays in nanoseconds: from CS's fall to the first bit, from a bit to SCK's rise, from
    /// that to SCK's fall, and from that to the next bit.
    pub waits: [u64; 4],
}

impl SpiMaster {
    pub fn new(fault: Option<FlashFault>) -> Self {
        Self::of(FlashChip::new(0x100, vec![0x00, 0b1001_1100], fault))
    }

    pub fn of(chip: FlashChip) -> Self {
        let pins = FlashPins { cs: true, sck: false, io0: true };
        Self { chip, now: 0, simulated: 0, pins, waits: [0, 14, 14, 0] }
    }

    /// Returns a master that has woken `chip`, and waited until it takes commands.
    pub fn ready(chip: FlashChip) -> Self {
        let mut master = Self::of(chip).wake();
        master.after(30_000, |_| ());
        master
    }

    /// Lets simulated time pass while the link stands still.
    pub fn wait(&mut self, time: Picoseconds) {
        self.simulated += time;
        self.chip.advance(self.simulated);
    }

    pub fn after(&mut self, ns: u64, change: impl FnOnce(&mut FlashPins)) {
        self.now += 1000 * ns;
        change(&mut self.pins);
        self.chip.set_pins(self.now, self.pins);
    }

    /// Sends one SPI command of `clocks` clocks to the simulated flash, after `pause` nanoseconds.
    /// It sends the top `sent` bits of `word`, and then releases IO0. Returns the levels of IO1 and
    /// IO0 at the end of each clock.
    pub fn command(&mut self, pause: u64, word: u32, sent: u32, clocks: u32) -> Vec<u8> {
        self.select(pause);
        let seen = self.shift(word, sent, clocks);
        self.deselect();
        seen
    }

    pub fn select(&mut self, pause: u64) {
        self.after(pause, |pins| pins.cs = false);
        self.after(self.waits[0], |_| ());
    }

    pub fn deselect(&mut self) {
        self.after(0, |pins| pins.cs = true);
    }

    /// Does what [`Self::command`] does while CS is low.
    pub fn shift(&mut self, word: u32, sent: u32, clocks: u32) -> Vec<u8> {
        let [_, setup, high, hold] = self.waits;
        let mut clock = |index: u32| {
            let settled = self.chip.levels(self.now + 1000 * setup)[0];
            self.after(hold, |pins| {
                pins.io0 = if index < sent { word << index.min(31) >> 31 == 1 } else { settled }
            });
            self.after(setup, |pins| pins.sck = true);
            let [io0, io1] = self.chip.levels(self.now + 1000 * high);
            self.after(high, |pins| pins.sck = false);
            2 * u8::from(io1) + u8::from(io0)
        };
        (0..clocks).map(&mut clock).collect()
    }

    /// Sends `byte` on IO0, and returns the byte that comes back on IO1.
    pub fn exchange(&mut self, byte: u8) -> u8 {
        self.shift(u32::from(byte) << 24, 8, 8).iter().fold(0, |all, it| all << 1 | it >> 1)
    }

    /// Sends `bytes` as one command, and returns those that come back.
    pub fn send(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.select(50);
        let answer = bytes.iter().map(|&byte| self.exchange(byte)).collect();
        self.deselect();
        answer
    }

    pub fn status(&mut self) -> u8 {
        self.send(&[0x05, 0])[1]
    }

    /// Enables writing, and sends an erase or a program.
    pub fn start(&mut self, opcode: u8, address: u32, data: &[u8]) {
        self.send(&[0x06]);
        self.send(&[&[opcode], &address.to_be_bytes()[1..], data].concat());
    }

    /// Starts an erase or a program, and waits for longer than any chip needs.
    pub fn write(&mut self, opcode: u8, address: u32, data: &[u8]) {
        self.start(opcode, address, data);
        self.wait(4000 * MILLISECOND);
    }

    pub fn wake(mut self) -> Self {
        self.command(100, 0xab << 24, 8, 8);
        self
    }

    /// Reads the byte at address 101h of the simulated flash after `pause` nanoseconds, and returns
    /// it two bits at a time.
    pub fn read(&mut self, pause: u64) -> Vec<u8> {
        self.command(pause, 0x3b00_0101, 32, 44).split_off(40)
    }

    #[track_caller]
    pub fn assert_objects(&self, words: &str) {
        let causes: Vec<String> =
            self.chip.rows().into_iter().filter_map(|row| row.cause).collect();
        assert!(
            causes.len() == usize::from(!words.is_empty()) && causes.concat().contains(words),
            "{causes:?}"
        );
    }
}
