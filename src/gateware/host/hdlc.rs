//! HDLC-like frames on the serial line: flag 0x7e, escape 0x7d and the 16-bit check of RFC 1662.

use rust_hdl::prelude::*;

use super::uart::{UartRx, UartTx};
use crate::gateware::hdl::Ram;

/// Advances a frame check sequence by the byte `data`. It has no registers.
#[derive(LogicBlock, Default)]
struct Crc16 {
    pub before_byte: Signal<In, Bits<16>>,
    pub data: Signal<In, Bits<8>>,
    pub after_byte: Signal<Out, Bits<16>>,
    low: Signal<Local, Bits<8>>,
    quotient: Signal<Local, Bits<16>>,
}

impl Logic for Crc16 {
    #[hdl_gen]
    fn update(&mut self) {
        // Eight steps of the division by x^16 + x^12 + x^5 + 1 at once, lowest bit first.
        self.low.next = bit_cast::<8, 16>(self.before_byte.val()) ^ self.data.val();
        self.quotient.next = bit_cast::<16, 8>(self.low.val() ^ ((self.low.val() << 4) & 0xf0));
        self.after_byte.next = (self.before_byte.val() >> 8)
            ^ (self.quotient.val() << 8)
            ^ (self.quotient.val() << 3)
            ^ (self.quotient.val() >> 4);
    }
}

/// Queues the HDLC frames that arrive on the serial input `line`. A frame's bytes come out only
/// once its CRC check has passed; one that fails, or finds no room among the 511 entries, leaves no
/// trace.
///
/// While `available` is high, the next entry is either the byte `data` or the end of a frame
/// (`at_end`). `take` removes it; the next comes two clocks later.
#[derive(LogicBlock, Default)]
pub struct HdlcDeframer {
    pub clock: Signal<In, Clock>,
    pub line: Signal<In, Bit>,
    pub available: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub at_end: Signal<Out, Bit>,
    pub take: Signal<In, Bit>,
    rx: UartRx,
    crc: Crc16,
    ring: Ram<9, 9>,
    check: DFF<Bits<16>>,
    escaped: DFF<Bit>,
    /// High while every byte of the HDLC frame being received has found room in the receive queue.
    intact: DFF<Bit>,
    last_written: DFF<Bits<9>>,
    /// The address, in the serial port's receive queue, of the entry that marks the end of the last
    /// frame with a correct CRC.
    last_checked: DFF<Bits<9>>,
    last_read: DFF<Bits<9>>,
    /// High in the cycle in which the serial port's receive queue is reading its entry at
    /// `last_read` from RAM.
    fetching: DFF<Bit>,
    /// High from when the serial port's receive queue has read an entry from its RAM until that
    /// entry is taken.
    fetched: DFF<Bit>,
    unescaped: Signal<Local, Bits<8>>,
    stride: Signal<Local, Bits<9>>,
    slot: Signal<Local, Bits<9>>,
}

impl HdlcDeframer {
    pub fn new(clocks_per_bit: f64) -> Self {
        Self { rx: UartRx::new(clocks_per_bit), ..Self::default() }
    }
}

impl Logic for HdlcDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, check, escaped, intact, last_written, last_checked);
        dff_setup!(self, clock, last_read, fetching, fetched);
        self.rx.clock.next = self.clock.val();
        self.rx.line.next = self.line.val();
        self.ring.write_clock.next = self.clock.val();
        self.ring.read_clock.next = self.clock.val();

        self.unescaped.next = self.rx.data.val();
        if self.escaped.q.val() {
            self.unescaped.next = self.rx.data.val() ^ 0x20;
        }
        self.crc.before_byte.next = self.check.q.val();
        self.crc.data.next = self.unescaped.val();
        self.stride.next = 1.into();
        self.ring.write_data.next = bit_cast::<9, 8>(self.unescaped.val());
        if self.rx.data.val() == 0x7e {
            // Step back: the mark of the frame's end takes the place of its two check bytes.
            self.stride.next = 0x1ff.into();
            self.ring.write_data.next = bit_cast::<9, 8>(self.unescaped.val()) | 0x100;
        }
        self.slot.next = self.last_written.q.val() + self.stride.val();
        self.ring.write_address.next = self.slot.val();
        self.ring.write_enable.next = false;

        if self.rx.valid.val() {
            self.escaped.d.next = self.rx.data.val() == 0x7d;
            if self.rx.data.val() == 0x7e {
                self.check.d.next = 0xffff.into();
                self.intact.d.next = true;
                self.last_written.d.next = self.last_checked.q.val();
                // 0xf0b8 is what the check leaves after a sound frame and its own two bytes.
                if self.intact.q.val() && !self.escaped.q.val() && (self.check.q.val() == 0xf0b8) {
                    self.ring.write_enable.next = true;
                    self.last_written.d.next = self.slot.val();
                    self.last_checked.d.next = self.slot.val();
                }
            } else if self.rx.data.val() != 0x7d {
                self.check.d.next = self.crc.after_byte.val();
                if self.slot.val() == self.last_read.q.val() {
                    self.intact.d.next = false;
                } else {
                    self.ring.write_enable.next = true;
                    self.last_written.d.next = self.slot.val();
                }
            }
        }

        self.ring.read_address.next = self.last_read.q.val();
        self.fetching.d.next = false;
        self.fetched.d.next = self.fetching.q.val() || (self.fetched.q.val() && !self.take.val());
        if !self.fetching.q.val()
            && (!self.fetched.q.val() || self.take.val())
            && (self.last_read.q.val() != self.last_checked.q.val())
        {
            self.last_read.d.next = self.last_read.q.val() + 1;
            self.fetching.d.next = true;
        }
        self.available.next = self.fetched.q.val();
        self.data.next = bit_cast::<8, 9>(self.ring.read_data.val());
        self.at_end.next = self.ring.read_data.val().get_bit(8);
    }
}

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum FramePart {
    Opening,
    Body,
    CheckLow,
    CheckHigh,
    Closing,
}

/// Sends HDLC frames on the serial output `line`. Hold `valid` high from a frame's first byte to
/// its `last`, and each `data` until the one clock in which `taken` is high. The next byte is not
/// read for a byte time.
#[derive(LogicBlock, Default)]
pub struct HdlcFramer {
    pub clock: Signal<In, Clock>,
    pub valid: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    pub last: Signal<In, Bit>,
    pub taken: Signal<Out, Bit>,
    pub line: Signal<Out, Bit>,
    tx: UartTx,
    crc: Crc16,
    part: DFF<FramePart>,
    check: DFF<Bits<16>>,
    escaped: DFF<Bit>,
    plain: Signal<Local, Bits<8>>,
}

impl HdlcFramer {
    pub fn new(clocks_per_bit: f64) -> Self {
        Self { tx: UartTx::new(clocks_per_bit), ..Self::default() }
    }
}

impl Logic for HdlcFramer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, part, check, escaped);
        self.tx.clock.next = self.clock.val();
        self.line.next = self.tx.line.val();
        self.crc.before_byte.next = self.check.q.val();
        self.crc.data.next = self.data.val();

        self.plain.next = self.data.val();
        if self.part.q.val() == FramePart::CheckLow {
            self.plain.next = bit_cast::<8, 16>(self.check.q.val()) ^ 0xff;
        } else if self.part.q.val() == FramePart::CheckHigh {
            self.plain.next = self.check.q.val().get_bits::<8>(8) ^ 0xff;
        }

        self.taken.next = false;
        self.tx.send.next = self.valid.val() || (self.part.q.val() != FramePart::Opening);
        self.tx.data.next = 0x7e.into();
        if self.part.q.val() == FramePart::Opening {
            self.check.d.next = 0xffff.into();
            if self.tx.ready.val() && self.valid.val() {
                self.part.d.next = FramePart::Body;
            }
        } else if self.part.q.val() == FramePart::Closing {
            if self.tx.ready.val() {
                self.part.d.next = FramePart::Opening;
            }
        } else if !self.escaped.q.val()
            && ((self.plain.val() == 0x7e) || (self.plain.val() == 0x7d))
        {
            self.tx.data.next = 0x7d.into();
            self.escaped.d.next = self.tx.ready.val();
        } else {
            self.tx.data.next = self.plain.val();
            if self.escaped.q.val() {
                self.tx.data.next = self.plain.val() ^ 0x20;
            }
            if self.tx.ready.val() {
                self.escaped.d.next = false;
                match self.part.q.val() {
                    FramePart::Body => {
                        self.taken.next = true;
                        self.check.d.next = self.crc.after_byte.val();
                        if self.last.val() {
                            self.part.d.next = FramePart::CheckLow;
                        }
                    }
                    FramePart::CheckLow => self.part.d.next = FramePart::CheckHigh,
                    _ => self.part.d.next = FramePart::Closing,
                }
            }
        }
    }
}
