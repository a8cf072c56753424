//! The transmitter and receiver of DisplayPort's AUX pair: Manchester coding at 1 Mb/s, highest bit
//! first. A 0 is low, then high.

use rust_hdl::prelude::*;

use crate::base::Hertz;
use crate::gateware::hdl::{Parameter, Synchroniser};

fn clocks(clock: Hertz, microseconds: f64) -> Parameter<Bits<8>> {
    Parameter::new(((clock.mhz() * microseconds).round() as u8).to_bits())
}

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum TxState {
    Idle,
    Zeros,
    Sync,
    Data,
    Stop,
    Release,
}

/// Sends one AUX frame for each pulse of `start`, on the control clock: 32 zeros, the sync, bytes
/// while `more` is high, and the stop. `taken` pulses when `byte_out` has been loaded, and the next
/// byte is needed 7 µs later. `driving` is high from the first half bit to the end of the last.
#[derive(LogicBlock, Default)]
pub struct ManchesterTx {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, Bit>,
    pub byte_out: Signal<In, Bits<8>>,
    pub more: Signal<In, Bit>,
    pub taken: Signal<Out, Bit>,
    /// High for one clock when the frame has been sent and the AUX pair is released.
    pub sent: Signal<Out, Bit>,
    pub level: Signal<Out, Bit>,
    pub driving: Signal<Out, Bit>,
    half_bit: Parameter<Bits<8>>,
    state: DFF<TxState>,
    timer: DFF<Bits<8>>,
    halves: DFF<Bits<6>>,
    shifter: DFF<Bits<8>>,
    high: DFF<Bit>,
    enabled: DFF<Bit>,
    took: DFF<Bit>,
    ended: DFF<Bit>,
}

impl ManchesterTx {
    pub fn new(clock: Hertz) -> Self {
        Self { half_bit: clocks(clock, 0.5), ..Self::default() }
    }
}

impl Logic for ManchesterTx {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, timer, halves, shifter, high, enabled, took, ended);
        self.took.d.next = false;
        self.ended.d.next = false;
        if self.state.q.val() == TxState::Idle {
            self.timer.d.next = 1.into();
            self.halves.d.next = 0.into();
            if self.start.val() {
                self.state.d.next = TxState::Zeros;
            }
        } else if self.timer.q.val() != self.half_bit.val() {
            self.timer.d.next = self.timer.q.val() + 1;
        } else {
            self.timer.d.next = 1.into();
            self.halves.d.next = self.halves.q.val() + 1;
            self.enabled.d.next = true;
            self.high.d.next = !self.halves.q.val().get_bit(2);
            match self.state.q.val() {
                TxState::Zeros => {
                    self.high.d.next = self.halves.q.val().get_bit(0);
                    if self.halves.q.val().all() {
                        self.state.d.next = TxState::Sync;
                    }
                }
                TxState::Data => {
                    self.high.d.next =
                        self.shifter.q.val().get_bit(7) ^ self.halves.q.val().get_bit(0);
                    if self.halves.q.val().get_bit(0) {
                        self.shifter.d.next = self.shifter.q.val() << 1;
                    }
                }
                TxState::Release => {
                    self.high.d.next = false;
                    self.enabled.d.next = false;
                    self.ended.d.next = true;
                    self.state.d.next = TxState::Idle;
                }
                _ => {}
            }
            if (self.state.q.val() == TxState::Stop) & (self.halves.q.val() == 7) {
                self.state.d.next = TxState::Release;
            }
            if ((self.state.q.val() == TxState::Sync) & (self.halves.q.val() == 7))
                | ((self.state.q.val() == TxState::Data) & (self.halves.q.val() == 15))
            {
                self.halves.d.next = 0.into();
                self.shifter.d.next = self.byte_out.val();
                self.took.d.next = self.more.val();
                self.state.d.next = TxState::Stop;
                if self.more.val() {
                    self.state.d.next = TxState::Data;
                }
            }
        }
        self.taken.next = self.took.q.val();
        self.sent.next = self.ended.q.val();
        self.level.next = self.high.q.val();
        self.driving.next = self.enabled.q.val();
    }
}

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum RxState {
    Zeros,
    SyncLow,
    Data,
}

/// Receives one AUX frame while `listen` is high, on the control clock. Each bit is timed from the
/// middle of the one before, so half bits may last from 0.4 to 0.6 µs. An idle pair reads as noise,
/// so the input is ignored until eight evenly spaced zeros and a sync arrive. `level` is
/// asynchronous.
#[derive(LogicBlock, Default)]
pub struct ManchesterRx {
    pub clock: Signal<In, Clock>,
    pub listen: Signal<In, Bit>,
    pub level: Signal<In, Bit>,
    /// The byte received on the AUX pair, valid while `byte_valid` is high.
    pub byte_in: Signal<Out, Bits<8>>,
    pub byte_valid: Signal<Out, Bit>,
    /// High for one clock at the end of a received AUX frame.
    pub stopped: Signal<Out, Bit>,
    /// Valid with `stopped`: high if the received AUX frame had a whole number of bytes and ended
    /// in a proper stop.
    pub intact: Signal<Out, Bit>,
    /// The threshold, in clocks, that tells a half bit from a whole one in the AUX channel's
    /// Manchester code: just over 0.7 µs.
    bit_threshold: Parameter<Bits<8>>,
    /// A time, in clocks, that is longer than any bit on the AUX pair: 1.45 µs. A level held this
    /// long is a sync or a stop.
    too_long: Parameter<Bits<8>>,
    half_bit: Parameter<Bits<8>>,
    quarter_bit: Parameter<Bits<8>>,
    sample: Synchroniser,
    /// The synchronised level of the AUX pair, one cycle earlier.
    previous: DFF<Bit>,
    state: DFF<RxState>,
    timer: DFF<Bits<8>>,
    zeros: DFF<Bits<4>>,
    one_bit: DFF<Bits<8>>,
    two_bits: DFF<Bits<8>>,
    count: DFF<Bits<3>>,
    shifter: DFF<Bits<8>>,
    byte_done: DFF<Bit>,
    ended: DFF<Bit>,
    ended_well: DFF<Bit>,
}

impl ManchesterRx {
    pub fn new(clock: Hertz) -> Self {
        Self {
            bit_threshold: Parameter::new(((clock.mhz() * 0.7).floor() as u8 + 1).to_bits()),
            too_long: clocks(clock, 1.45),
            half_bit: clocks(clock, 0.5),
            quarter_bit: clocks(clock, 0.22),
            ..Self::default()
        }
    }
}

impl Logic for ManchesterRx {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, previous, state, timer, zeros, one_bit, two_bits, count, shifter);
        dff_setup!(self, clock, byte_done, ended, ended_well);
        self.byte_done.d.next = false;
        self.ended.d.next = false;
        clock!(self, clock, sample);
        self.sample.raw.next = self.level.val();
        self.previous.d.next = self.sample.synced.val();
        if !self.timer.q.val().get_bit(7) {
            self.timer.d.next = self.timer.q.val() + 1;
        }
        match self.state.q.val() {
            RxState::Zeros => {
                if self.sample.synced.val() & !self.previous.q.val() {
                    self.timer.d.next = 1.into();
                    self.one_bit.d.next = self.timer.q.val();
                    self.two_bits.d.next = self.timer.q.val() + self.one_bit.q.val();
                    if (self.timer.q.val() < self.bit_threshold.val())
                        | (self.timer.q.val() >= self.too_long.val())
                    {
                        self.zeros.d.next = 0.into();
                    } else if !self.zeros.q.val().get_bit(3) {
                        self.zeros.d.next = self.zeros.q.val() + 1;
                    }
                } else if !self.sample.synced.val()
                    & self.previous.q.val()
                    & self.zeros.q.val().get_bit(3)
                    & (self.timer.q.val() >= self.too_long.val())
                {
                    self.timer.d.next = 1.into();
                    self.state.d.next = RxState::SyncLow;
                }
            }
            RxState::SyncLow => {
                self.zeros.d.next = 0.into();
                self.shifter.d.next = 0.into();
                if self.sample.synced.val() {
                    self.state.d.next = RxState::Data;
                    // The sync ends with two bits of low, or 2.5 if the first data bit is 0. That
                    // must be measured against the sink's own zeros, because a slow sink's two bits
                    // outlast a fast sink's 2.5.
                    if self.timer.q.val() >= (self.two_bits.q.val() + self.quarter_bit.val()) {
                        self.count.d.next = 1.into();
                        self.timer.d.next = 1.into();
                    } else {
                        self.count.d.next = 0.into();
                        self.timer.d.next = self.half_bit.val() + 1;
                    }
                }
            }
            _ => {
                if self.timer.q.val() >= self.too_long.val() {
                    self.ended.d.next = true;
                    self.ended_well.d.next = self.previous.q.val() & !self.count.q.val().any();
                    self.state.d.next = RxState::Zeros;
                } else if (self.sample.synced.val() ^ self.previous.q.val())
                    & (self.timer.q.val() >= self.bit_threshold.val())
                {
                    self.timer.d.next = 1.into();
                    self.count.d.next = self.count.q.val() + 1;
                    self.byte_done.d.next = self.count.q.val().all();
                    self.shifter.d.next =
                        (self.shifter.q.val() << 1).replace_bit(0, self.previous.q.val());
                }
            }
        }
        if !self.listen.val() {
            self.state.d.next = RxState::Zeros;
            self.zeros.d.next = 0.into();
        }
        self.byte_in.next = self.shifter.q.val();
        self.byte_valid.next = self.byte_done.q.val();
        self.stopped.next = self.ended.q.val();
        self.intact.next = self.ended_well.q.val();
    }
}
