use rust_hdl::prelude::*;

use crate::base::Hertz;
use crate::gateware::hdl::settle;
use crate::gateware::link::lvds::ddc::DdcReader;
use crate::sim::serve::{BusFault, Eeprom, Lines};

struct Bus {
    reader: DdcReader,
    eeprom: Eeprom,
    powered: bool,
    /// The levels of SCL and SDA in each clock of the latest simulated EDID read.
    history: Vec<Lines>,
}

impl Bus {
    fn new(clock_mhz: f64, size: usize, fault: Option<BusFault>) -> Self {
        let mut reader = DdcReader::new(Hertz::from_mhz(clock_mhz));
        reader.connect_all();
        Self {
            reader,
            eeprom: Eeprom::new(Self::contents(size), fault),
            powered: true,
            history: Vec::new(),
        }
    }

    fn contents(size: usize) -> Vec<u8> {
        (0..size).map(|address| (address % 251) as u8).collect()
    }

    fn clock(&mut self) {
        let released = Lines { scl: !self.reader.pull_scl.val(), sda: !self.reader.pull_sda.val() };
        let lines = self.eeprom.step(self.powered, released);
        self.history.push(lines);
        (self.reader.scl.next, self.reader.sda.next) = (lines.scl, lines.sda);
        self.reader.powered.next = self.powered;
        for level in [false, true] {
            self.reader.clock.next = level.into();
            assert!(settle(&mut self.reader));
        }
    }

    fn read(&mut self, address: u64) -> Result<usize, usize> {
        self.history.clear();
        (self.reader.request.next.address, self.reader.request.next.read) = (address.into(), true);
        while !self.reader.reply.val().done {
            self.clock();
            assert!(self.history.len() < 100_000, "the reader hangs");
        }
        let fault = self.reader.reply.val().fault.index();
        self.reader.request.next.read = false;
        (0..3).for_each(|_| self.clock());
        assert!(!self.reader.pull_scl.val() && !self.reader.pull_sda.val());
        if fault == 0 { Ok(self.reader.reply.val().data.index()) } else { Err(fault) }
    }
}

#[test]
fn bytes_of_every_segment_are_read_even_with_the_clock_stretched() {
    let mut bus = Bus::new(1.0, 768, None);
    for (stretch, address) in [(0, 0), (0, 0xa5), (0, 0x1ff), (77, 0x280), (3_000, 0x5a), (0, 1)] {
        bus.eeprom.stretch = stretch;
        assert_eq!(bus.read(address), Ok(address as usize % 251));
    }
    assert_eq!(bus.eeprom.bytes(), Bus::contents(768));
}

#[test]
fn each_bus_fault_is_named_and_leaves_the_reader_working() {
    for (fault, code) in [(BusFault::Absent, 5), (BusFault::StuckScl, 6), (BusFault::StuckSda, 7)] {
        let mut bus = Bus::new(1.0, 128, Some(fault));
        assert_eq!(bus.read(9), Err(code));
        if fault == BusFault::StuckScl {
            assert!((25_000..26_000).contains(&bus.history.len()));
        }
        bus.eeprom.fault = None;
        assert_eq!(bus.read(0x109), Err(5), "a small EEPROM has no segment pointer");
        assert_eq!(bus.read(9), Ok(9));
    }
}

#[test]
fn the_lines_are_left_alone_while_the_panel_is_off() {
    let mut bus = Bus::new(1.0, 128, None);
    bus.powered = false;
    bus.reader.request.next.read = true;
    for _ in 0..100 {
        bus.clock();
        assert!(!bus.reader.pull_scl.val() && !bus.reader.pull_sda.val());
    }
    assert_eq!(bus.read(0), Err(4));
}

#[test]
fn an_eeprom_left_anywhere_in_a_read_is_recovered_and_never_written() {
    for clocks in (0..1_000).step_by(7) {
        let mut bus = Bus::new(1.0, 128, None);
        bus.reader.request.next.read = true;
        (0..clocks).for_each(|_| bus.clock());
        // Model an FPGA that is reconfigured while the panel stays on.
        bus.reader = Bus::new(1.0, 0, None).reader;
        assert_eq!(bus.read(0x55), Ok(0x55), "after {clocks} clocks");
        assert_eq!(bus.eeprom.bytes(), Bus::contents(128));
    }
}

#[test]
fn the_bus_keeps_standard_mode_timing() {
    let mut bus = Bus::new(10.0, 512, None);
    bus.eeprom.stretch = 173;
    assert_eq!(bus.read(0x1a5), Ok(0x1a5 % 251));
    // UM10204: 4.7 us covers SCL low and high, and the setup and hold of starts and stops.
    let clock_or_condition = |lines: &Lines| (lines.scl, lines.scl && lines.sda);
    let steady = bus.history.chunk_by(|a, b| clock_or_condition(a) == clock_or_condition(b));
    let lengths: Vec<usize> = steady.map(<[_]>::len).collect();
    assert!(lengths.len() > 100 && lengths[..lengths.len() - 1].iter().all(|&clocks| clocks >= 47));
}
