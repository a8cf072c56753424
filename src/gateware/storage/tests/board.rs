//! A testbench for the storage block, with a serial line on one side and a flash on the other.

use std::ops::Range;

use rust_hdl::prelude::*;

use crate::base::{Hertz, MICROSECOND, Picoseconds};
use crate::board::Family;
use crate::gateware::host::{CommandDecoder, EdidReply};
use crate::gateware::phy::cells_of;
use crate::gateware::storage::Storage;
use crate::protocol::Description;
use crate::protocol::flash::StoreDescription;
use crate::protocol::hdlc::{Decoder, encode};
use crate::signal::{FlashTiming, PictureFormat};
use crate::sim::bench::SerialChip;
use crate::sim::engine::{Engine, Input, Output, tree};
use crate::sim::flash::{FlashChip, FlashPins};

pub const AREA: Range<u32> = 0x3_0000..0x40_0000;
/// The longest read that is done between two frames.
pub const QUIET_BYTES: u16 = 20;

/// The control clock is far slower than a real one, so that seconds pass quickly.
const CYCLES_PER_MS: u64 = 100;
const CLOCKS_PER_BIT: f64 = 8.0;
/// The time between two edges of the word clock, by which the flash judges its pins.
const HALF_CYCLE: Picoseconds = 14_000;

/// The command decoder and the storage block, joined as in a design.
#[derive(LogicBlock, Default)]
struct Gateware {
    clock_control: Signal<In, Clock>,
    clock_word: Signal<In, Clock>,
    millisecond: Signal<In, Bit>,
    uart_rx: Signal<In, Bit>,
    is_dimmed: Signal<In, Bit>,
    lends: Signal<In, Bit>,
    is_showing: Signal<In, Bit>,
    io1: Signal<In, Bit>,
    uart_tx: Signal<Out, Bit>,
    dims: Signal<Out, Bit>,
    is_wanted: Signal<Out, Bit>,
    is_held: Signal<Out, Bit>,
    cs: Signal<Out, Bit>,
    sck: Signal<Out, Bit>,
    no_edid_reply: Signal<Local, EdidReply>,
    commands: CommandDecoder,
    storage: Storage,
}

impl Logic for Gateware {
    #[hdl_gen]
    fn update(&mut self) {
        self.commands.clock.next = self.clock_control.val();
        self.commands.uart_rx.next = self.uart_rx.val();
        self.uart_tx.next = self.commands.uart_tx.val();
        self.commands.read_data.next = 0.into();
        self.no_edid_reply.next.done = false;
        self.no_edid_reply.next.data = 0.into();
        self.no_edid_reply.next.fault = 0.into();
        self.commands.edid_reply.next = self.no_edid_reply.val();
        for i in 0..self.storage.host.len() {
            self.storage.host[i].clock.next = self.clock_control.val();
            self.storage.host[i].millisecond.next = self.millisecond.val();
            self.storage.host[i].request.next = self.commands.flash_request.val();
            self.commands.flash_reply.next = self.storage.host[i].reply.val();
            self.dims.next = self.storage.host[i].dims.val();
            self.storage.host[i].is_dimmed.next = self.is_dimmed.val();
        }
        self.storage.clock.next = self.clock_word.val();
        self.storage.request.next.is_active = self.is_showing.val();
        self.storage.request.next.start = false;
        self.storage.request.next.seeks = false;
        self.storage.request.next.address = 0.into();
        self.storage.request.next.last = 0.into();
        self.storage.request.next.lends = self.lends.val();
        self.is_wanted.next = self.storage.reply.val().is_wanted;
        self.is_held.next = self.storage.reply.val().is_held;
        self.cs.next = self.storage.pins.cs.val();
        self.sck.next = self.storage.pins.sck.val();
        self.storage.pins.io1.next = self.io1.val();
    }
}

const IO0_READ: &str = "storage.pads.io0_pad.read";
/// The inputs that the testbench drives in each cycle.
const DRIVEN: [&str; 6] =
    ["clock_control", "clock_word", "millisecond", "uart_rx", IO0_READ, "io1"];
/// The outputs that the testbench reads in each cycle.
const WATCHED: [&str; 6] = [
    "uart_tx",
    "cs",
    "sck",
    "storage.pads.io0_pad.drive",
    "storage.pads.io0_pad.level",
    "is_wanted",
];

/// A board whose slide show lends the flash and whose backlight is dim, until a test says
/// otherwise.
pub struct Board {
    pub flash: FlashChip,
    /// The word clock's edges in each cycle of the control clock. With 0, it has stopped.
    pub word_edges: u32,
    /// While this is true, no erase or program ends.
    pub is_flash_stuck: bool,
    /// The number of the word clock's edges at which the host has wanted the flash.
    pub edges_wanted: u64,
    engine: Engine,
    driven: [Input; 6],
    watched: [Output; 6],
    line: SerialChip,
    cycles: u64,
    edges: u64,
    flash_time: Picoseconds,
}

impl Board {
    /// Returns a board on which a period of SCK takes `words_per_clock` cycles of the word clock.
    pub fn new(flash: FlashChip, words_per_clock: u32) -> Self {
        let Range { start: offset, end } = AREA;
        let format = PictureFormat { width: 960, height: 540, row_bytes: 1046, offset, end };
        let clock = Hertz(1e12 / (2 * HALF_CYCLE) as f64 / f64::from(words_per_clock));
        let timing = FlashTiming { clock, words_per_clock, quiet_bytes: QUIET_BYTES };
        let store = Some(StoreDescription { format, quiet_bytes: QUIET_BYTES });
        let description = Description { store, ..Description::default() };
        let control_clock = Some(Hertz(1e3 * CYCLES_PER_MS as f64));
        let (mut netlist, _) = tree::read(&Gateware {
            commands: CommandDecoder::new(&description, &[], CLOCKS_PER_BIT),
            storage: Storage::new(cells_of(Family::Gowin), &format, &timing, control_clock),
            ..Gateware::default()
        });
        for name in DRIVEN.into_iter().chain(["is_dimmed", "lends", "is_showing"]) {
            let starts_high = matches!(name, "uart_rx" | "is_dimmed" | "lends");
            let input = netlist.input(name, 1, starts_high.into());
            netlist.drive(&netlist.required_signal(name).unwrap(), &input);
        }
        for name in WATCHED.into_iter().chain(["dims", "is_held"]) {
            netlist.output(name, &netlist.required_signal(name).unwrap());
        }
        let engine = Engine::new(&netlist).unwrap();
        let mut board = Self {
            flash: flash.writable(AREA),
            word_edges: 3,
            is_flash_stuck: false,
            edges_wanted: 0,
            driven: DRIVEN.map(|name| engine.input(name).unwrap()),
            watched: WATCHED.map(|name| engine.output(name).unwrap()),
            engine,
            line: SerialChip::new(CLOCKS_PER_BIT),
            cycles: 0,
            edges: 0,
            flash_time: 0,
        };
        board.wait(1);
        board
    }

    pub fn set(&mut self, input: &str, level: bool) {
        self.engine.set(self.engine.input(input).unwrap(), level.into());
    }

    pub fn is_high(&self, output: &str) -> bool {
        self.engine.get(self.engine.output(output).unwrap()) != 0
    }

    /// Returns the number of whole milliseconds since the start.
    pub fn now(&self) -> u64 {
        self.cycles / CYCLES_PER_MS
    }

    pub fn wait(&mut self, milliseconds: u64) {
        (0..milliseconds * CYCLES_PER_MS).for_each(|_| self.cycle());
    }

    /// Begins to send a request, which is a command byte and its arguments.
    pub fn send(&mut self, request: &[u8]) {
        self.line.unsent.extend(encode(&[&[0x2a], request].concat()));
    }

    /// Waits for the next reply, and returns its result byte and its data.
    pub fn reply(&mut self) -> Vec<u8> {
        let (mut decoder, deadline) = (Decoder::default(), self.now() + 6000);
        while self.now() < deadline {
            let bytes = std::mem::take(&mut self.line.received);
            if let Some(frame) = bytes.into_iter().find_map(|byte| decoder.push(byte)) {
                assert_eq!(frame[0], 0x2a, "the reply's tag");
                return frame[1..].to_vec();
            }
            self.wait(1);
        }
        panic!("the board did not reply");
    }

    pub fn ask(&mut self, request: &[u8]) -> Vec<u8> {
        self.send(request);
        self.reply()
    }

    #[track_caller]
    pub fn assert_no_objection(&self) {
        assert_eq!(Vec::from_iter(self.flash.objections()), [""; 0]);
    }

    fn cycle(&mut self) {
        let [clock_control, clock_word, millisecond, uart_rx, io0, io1] = self.driven;
        let [uart_tx, cs, sck, drive, level, is_wanted] = self.watched;
        let engine = &mut self.engine;
        self.cycles += 1;
        engine.set(millisecond, self.cycles.is_multiple_of(CYCLES_PER_MS).into());
        engine.set(uart_rx, self.line.step(engine.get(uart_tx) != 0).into());
        engine.pulse(clock_control);
        if !self.is_flash_stuck {
            self.flash_time += 1000 * MICROSECOND / CYCLES_PER_MS;
            self.flash.advance(self.flash_time);
        }
        let last_edge = self.edges + u64::from(self.word_edges);
        while self.edges < last_edge {
            self.edges += 1;
            let time = self.edges * HALF_CYCLE;
            let answers = self.flash.levels(time);
            engine.set(io0, answers[0].into());
            engine.set(io1, answers[1].into());
            engine.set(clock_word, self.edges % 2);
            self.edges_wanted += engine.get(is_wanted);
            let is_high = |output| engine.get(output) != 0;
            let io0 = if is_high(drive) { is_high(level) } else { answers[0] };
            self.flash.set_pins(time, FlashPins { cs: is_high(cs), sck: is_high(sck), io0 });
        }
    }
}
