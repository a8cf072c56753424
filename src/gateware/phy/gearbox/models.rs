//! Models of the hard blocks. Lattice's and Gowin's own simulation models describe the same
//! circuit:
//!
//! ```text
//! rising edge after reset   1   2   3   4   5   6   7   8   9   10  11  12
//! serial clock              /^\_/^\_/^\_/^\_/^\_/^\_/^\_/^\_/^\_/^\_/^\_/^\_
//! divided                   ____/^^^^^^^\_____/^^^^^^^\_____/^^^^^^^\_____/^
//! word taken                            A           B               C
//! slot on the pad                               0 1 2 3 4 5 6 0 1 2 3 4 5 6
//!                                               '---- A ----' '---- B ----'
//! ```
//!
//! The real resets are asynchronous. These need an edge, so they ask more of a design, not less.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Edge, EdgeDff};

/// The model of a clock gate. It stops or starts the clock while the clock is low, four falling
/// edges after `stop` changes.
#[derive(LogicBlock, Default)]
pub struct Gate {
    pub clock: Signal<In, Clock>,
    /// Stops the gated clock while high. It may be asynchronous.
    pub stop: Signal<In, Bit>,
    pub gated: Signal<Out, Clock>,
    open: EdgeDff<Bits<4>>,
}

impl Gate {
    pub fn new() -> Self {
        Self { open: EdgeDff::new(Edge::Falling), ..Self::default() }
    }
}

impl Logic for Gate {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, open);
        self.open.d.next = (self.open.q.val() << 1).replace_bit(0, !self.stop.val());
        self.gated.next = false.into();
        if self.open.q.val().get_bit(3) {
            self.gated.next = self.clock.val();
        }
    }
}

/// Counts the rising edges of `clock` since `reset` ended, modulo 7.
#[derive(LogicBlock, Default)]
struct EdgeCounter {
    clock: Signal<In, Clock>,
    reset: Signal<In, Bit>,
    edges: Signal<Out, Bits<3>>,
    count: DFF<Bits<3>>,
}

impl Logic for EdgeCounter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count);
        self.count.d.next = self.count.q.val() + 1;
        if self.reset.val() || (self.count.q.val() == 6) {
            self.count.d.next = 0.into();
        }
        self.edges.next = self.count.q.val();
    }
}

/// The model of the divider by 3.5 that makes the LVDS word clock from the serial clock. Its output
/// pulses start in turn on a rising and on a falling edge of `clock`.
#[derive(LogicBlock, Default)]
pub struct Divider {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub divided: Signal<Out, Clock>,
    counter: EdgeCounter,
    first: DFF<Bit>,
    second: EdgeDff<Bit>,
}

impl Divider {
    pub fn new() -> Self {
        Self { second: EdgeDff::new(Edge::Falling), ..Self::default() }
    }
}

impl Logic for Divider {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, counter, first, second);
        self.counter.reset.next = self.reset.val();
        self.first.d.next = !self.reset.val()
            && ((self.counter.edges.val() == 1) || (self.counter.edges.val() == 2));
        self.second.d.next = self.counter.edges.val() > 4;
        self.divided.next = (self.first.q.val() || self.second.q.val()).into();
    }
}

/// The model of a 7:1 gearbox. It sends a word of seven bits on both edges of the serial clock, bit
/// 0 first.
#[derive(LogicBlock, Default)]
pub struct Gearbox {
    pub clock_serial: Signal<In, Clock>,
    /// The clock on which the 7:1 gearbox takes each seven-bit word. It must come from a
    /// [`Divider`] that left reset together with this gearbox.
    pub clock_word: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The seven bits for the 7:1 gearbox to send, sampled on `clock_word`.
    pub word: Signal<In, Bits<7>>,
    pub serial: Signal<Out, Bit>,
    counter: EdgeCounter,
    held: DFF<Bits<7>>,
    first: DFF<Bits<7>>,
    second: DFF<Bits<7>>,
    /// The 14 bits that the 7:1 gearbox sends in seven cycles of the serial clock, two for each
    /// count of `counter`.
    slots: Signal<Local, Bits<14>>,
    slot: Signal<Local, Bits<4>>,
}

impl Logic for Gearbox {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock_serial, first, second);
        clock!(self, clock_serial, counter);
        clock!(self, clock_word, held);
        self.counter.reset.next = self.reset.val();
        self.held.d.next = self.word.val();
        if self.counter.edges.val() == 3 {
            self.first.d.next = self.held.q.val();
        }
        if self.counter.edges.val() == 6 {
            self.second.d.next = self.held.q.val();
        }

        self.slots.next = (bit_cast::<14, 7>(self.first.q.val()) >> 2)
            | (bit_cast::<14, 7>(self.second.q.val()) << 5)
            | (bit_cast::<14, 7>(self.first.q.val()) << 12);
        self.slot.next = bit_cast::<4, 3>(self.counter.edges.val()) << 1;
        if self.clock_serial.val() == false.into() {
            self.slot.next = self.slot.val() | 1;
        }
        self.serial.next = self.slots.val().get_bit(self.slot.val().index());
    }
}

/// The model of a true LVDS driver. It cannot pull both legs low, but it can release them, and they
/// then read low.
#[derive(LogicBlock, Default)]
pub struct Driver {
    pub level: Signal<In, Bit>,
    /// The LVDS driver's output enable, which takes effect without a clock.
    pub drive: Signal<In, Bit>,
    pub positive: Signal<Out, Bit>,
    pub negative: Signal<Out, Bit>,
}

impl Logic for Driver {
    #[hdl_gen]
    fn update(&mut self) {
        self.positive.next = self.drive.val() && self.level.val();
        self.negative.next = self.drive.val() && !self.level.val();
    }
}
