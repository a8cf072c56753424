//! Transactions on the AUX channel, with their retries.

use rust_hdl::prelude::*;

use super::manchester::{Receiver, Transmitter};
use super::status::Fault;
use crate::gateware::counting::constant;
use crate::units::Hertz;

/// A request's first byte, for addresses below 0x10000.
pub const NATIVE_WRITE: u8 = 0x80;
pub const NATIVE_READ: u8 = 0x90;
pub const I2C_WRITE: u8 = 0x00;
pub const I2C_READ: u8 = 0x10;
/// Added to an I2C command: the I2C transaction goes on after this request.
pub const MIDDLE: u8 = 0x40;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Request {
    pub command: Bits<8>,
    pub page: Bits<8>,
    pub offset: Bits<8>,
    /// Bytes to read or write, 1 to 16. With 0, only the address is sent.
    pub length: Bits<5>,
}

impl Request {
    pub fn new(command: u8, address: u16, length: u8) -> Self {
        let [page, offset] = address.to_be_bytes().map(ToBits::to_bits);
        Self { command: command.to_bits(), page, offset, length: length.to_bits() }
    }
}

/// What the channel tells the block that asked.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Progress {
    /// The data byte being written or read.
    pub index: Bits<5>,
    pub data: Bits<8>,
    /// Pulses with each byte read. A byte of a garbled reply comes again.
    pub arrived: Bit,
    /// Pulses at the end.
    pub done: Bit,
}

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Stage {
    Idle,
    Pausing,
    Asking,
    AwaitingCode,
    AwaitingData,
    Judging,
}

/// Carries out `request` for each pulse of `start`, on the control clock. `request` must be steady
/// until `progress.done`, when `fault` is valid; `data_out` must follow `progress.index` within
/// 5 µs. While `powered` is low it lets a frame end and starts none.
///
/// It asks again up to 32 times after a DEFER, and up to 4 times after silence, a NACK or a garbled
/// reply. After a short read it asks for the rest, and those counts start over.
#[derive(LogicBlock)]
pub struct Channel {
    pub clock: Signal<In, Clock>,
    pub powered: Signal<In, Bit>,
    pub start: Signal<In, Bit>,
    pub request: Signal<In, Request>,
    pub data_out: Signal<In, Bits<8>>,
    pub progress: Signal<Out, Progress>,
    pub fault: Signal<Out, Fault>,
    pub aux_in: Signal<In, Bit>,
    pub aux_out: Signal<Out, Bit>,
    pub aux_oe: Signal<Out, Bit>,
    transmitter: Transmitter,
    receiver: Receiver,
    /// Long enough for the sink to finish its stop and release the pair.
    turnaround: Constant<Bits<14>>,
    /// The sink's 400 µs to start a reply, and the reply's preamble and first byte.
    patience: Constant<Bits<14>>,
    retry_pause: Constant<Bits<14>>,
    stage: DFF<Stage>,
    timer: DFF<Bits<14>>,
    header_sent: DFF<Bits<3>>,
    index: DFF<Bits<5>>,
    /// Bytes that earlier, short replies have brought.
    have: DFF<Bits<5>>,
    code: DFF<Bits<8>>,
    /// An accepted write is answered by its code alone.
    counted: DFF<Bit>,
    errors: DFF<Bits<3>>,
    defers: DFF<Bits<6>>,
    outcome: DFF<Fault>,
    finished: DFF<Bit>,
}

impl Channel {
    pub fn new(clock: Hertz) -> Self {
        let microseconds = |count: f64| constant((clock.mhz() * count).ceil() as u32);
        Self {
            clock: Default::default(),
            powered: Default::default(),
            start: Default::default(),
            request: Default::default(),
            data_out: Default::default(),
            progress: Default::default(),
            fault: Default::default(),
            aux_in: Default::default(),
            aux_out: Default::default(),
            aux_oe: Default::default(),
            transmitter: Transmitter::new(clock),
            receiver: Receiver::new(clock),
            turnaround: microseconds(10.0),
            patience: microseconds(460.0),
            retry_pause: microseconds(400.0),
            stage: Default::default(),
            timer: Default::default(),
            header_sent: Default::default(),
            index: Default::default(),
            have: Default::default(),
            code: Default::default(),
            counted: Default::default(),
            errors: Default::default(),
            defers: Default::default(),
            outcome: Default::default(),
            finished: Default::default(),
        }
    }
}

impl Logic for Channel {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stage, timer, header_sent, index, have, code, counted, errors);
        dff_setup!(self, clock, defers, outcome, finished);
        clock!(self, clock, transmitter, receiver);
        self.finished.d.next = false;
        self.transmitter.start.next = false;
        self.receiver.level.next = self.aux_in.val();
        self.receiver.listen.next = (self.stage.q.val() == Stage::AwaitingCode)
            | (self.stage.q.val() == Stage::AwaitingData);
        if self.timer.q.val().any() {
            self.timer.d.next = self.timer.q.val() - 1;
        }

        self.transmitter.more.next = true;
        match self.header_sent.q.val().index() {
            0 => self.transmitter.byte_out.next = self.request.val().command,
            1 => self.transmitter.byte_out.next = self.request.val().page,
            2 => {
                self.transmitter.byte_out.next = self.request.val().offset;
                // An I2C device moves its own pointer.
                if (self.request.val().command & 128).any() {
                    self.transmitter.byte_out.next =
                        self.request.val().offset + bit_cast::<8, 5>(self.have.q.val());
                }
            }
            3 => {
                self.transmitter.byte_out.next =
                    bit_cast::<8, 5>(self.request.val().length - self.have.q.val() - 1);
                self.transmitter.more.next = self.request.val().length.any();
            }
            _ => {
                self.transmitter.byte_out.next = self.data_out.val();
                self.transmitter.more.next = !(self.request.val().command & 16).any()
                    & (self.index.q.val() != self.request.val().length);
            }
        }

        match self.stage.q.val() {
            Stage::Idle => {
                self.timer.d.next = self.turnaround.val();
                self.have.d.next = 0.into();
                self.errors.d.next = 0.into();
                self.defers.d.next = 0.into();
                if self.start.val() {
                    self.stage.d.next = Stage::Pausing;
                }
            }
            Stage::Pausing => {
                self.header_sent.d.next = 0.into();
                self.index.d.next = self.have.q.val();
                if !self.powered.val() {
                    self.outcome.d.next = Fault::NoReply;
                    self.finished.d.next = true;
                    self.stage.d.next = Stage::Idle;
                } else if !self.timer.q.val().any() {
                    self.transmitter.start.next = true;
                    self.stage.d.next = Stage::Asking;
                }
            }
            Stage::Asking => {
                self.timer.d.next = self.patience.val();
                self.counted.d.next = false;
                if self.transmitter.taken.val() {
                    if self.header_sent.q.val().get_bit(2) {
                        self.index.d.next = self.index.q.val() + 1;
                    } else {
                        self.header_sent.d.next = self.header_sent.q.val() + 1;
                    }
                }
                if self.transmitter.sent.val() {
                    self.stage.d.next = Stage::AwaitingCode;
                }
            }
            Stage::AwaitingCode => {
                if self.receiver.heard.val() {
                    self.code.d.next = self.receiver.byte_in.val();
                    self.timer.d.next = self.patience.val();
                    self.stage.d.next = Stage::AwaitingData;
                } else if self.receiver.stopped.val() | !self.timer.q.val().any() {
                    self.outcome.d.next = Fault::NoReply;
                    self.stage.d.next = Stage::Judging;
                }
            }
            Stage::AwaitingData => {
                if self.receiver.heard.val() {
                    if self.index.q.val() == self.request.val().length {
                        self.counted.d.next = true;
                    } else {
                        self.index.d.next = self.index.q.val() + 1;
                    }
                } else if self.receiver.stopped.val() & self.receiver.intact.val() {
                    self.stage.d.next = Stage::Judging;
                    if (self.code.q.val() & 80).any() {
                        self.outcome.d.next = Fault::Refused;
                    } else if self.code.q.val().any()
                        | self.counted.q.val()
                        | (self.index.q.val() != self.request.val().length)
                    {
                        self.outcome.d.next = Fault::Deferred;
                        if !self.code.q.val().any()
                            & !self.counted.q.val()
                            & (self.request.val().command & 16).any()
                            & (self.index.q.val() != self.have.q.val())
                        {
                            self.have.d.next = self.index.q.val();
                            self.errors.d.next = 0.into();
                            self.defers.d.next = 0.into();
                        }
                    } else {
                        self.outcome.d.next = Fault::None;
                    }
                    if self.code.q.val().get_bits::<4>(0).any()
                        | (self.counted.q.val() & (self.request.val().command & 16).any())
                    {
                        self.outcome.d.next = Fault::Garbled;
                        self.have.d.next = self.have.q.val();
                    }
                } else if self.receiver.stopped.val() | !self.timer.q.val().any() {
                    self.outcome.d.next = Fault::Garbled;
                    self.stage.d.next = Stage::Judging;
                }
            }
            _ => {
                self.timer.d.next = self.retry_pause.val();
                self.stage.d.next = Stage::Pausing;
                if self.outcome.q.val() == Fault::Deferred {
                    self.defers.d.next = self.defers.q.val() + 1;
                } else {
                    self.errors.d.next = self.errors.q.val() + 1;
                }
                // A lost I2C read has moved the device's pointer: only the asker can put it back.
                if (self.outcome.q.val() == Fault::None)
                    | ((self.outcome.q.val() == Fault::Deferred) & self.defers.q.val().get_bit(5))
                    | ((self.outcome.q.val() != Fault::Deferred)
                        & (self.errors.q.val().get_bit(2)
                            | ((self.request.val().command & 144) == 16)))
                {
                    self.finished.d.next = true;
                    self.stage.d.next = Stage::Idle;
                }
            }
        }

        self.progress.next.index = self.index.q.val();
        self.progress.next.data = self.receiver.byte_in.val();
        self.progress.next.arrived =
            self.receiver.heard.val() & (self.stage.q.val() == Stage::AwaitingData);
        self.progress.next.done = self.finished.q.val();
        self.fault.next = self.outcome.q.val();
        self.aux_out.next = self.transmitter.level.val();
        self.aux_oe.next = self.transmitter.driving.val();
    }
}
