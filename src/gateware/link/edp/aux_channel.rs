//! Transactions on the AUX channel, with their retries (DisplayPort, "AUX transaction syntax").
//!
//! [`AuxChannel`] carries out an [`AuxRequest`], and [`AuxClient`] is the port of a block that
//! shares the channel.

use rust_hdl::prelude::*;

use super::manchester::{ManchesterRx, ManchesterTx};
use crate::base::Hertz;
use crate::gateware::hdl::{Parameter, parameter};
use crate::protocol::TrainingFault;

// AUX commands, each as the first byte of a request for an address below 0x10000.
pub const NATIVE_WRITE: u8 = 0x80;
pub const NATIVE_READ: u8 = 0x90;
pub const I2C_WRITE: u8 = 0x00;
pub const I2C_READ: u8 = 0x10;
/// The "middle of transaction" flag of an I2C-over-AUX command: no I2C stop follows this request.
pub const MOT: u8 = 0x40;
/// The bit of an AUX command that marks it as native, not I2C.
const NATIVE: u8 = 0x80;
/// The bit of an AUX command that marks it as a read.
const READ: u8 = 0x10;
/// The bits of an AUX reply's code that mean a native NACK, or an I2C NACK.
const NACKS: u8 = 0x10 | 0x40;

/// The header of an AUX request.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct AuxRequest {
    pub command: Bits<8>,
    /// The high byte of an AUX request's address.
    pub page: Bits<8>,
    /// The low byte of an AUX request's address.
    pub offset: Bits<8>,
    /// The number of bytes that an AUX request reads or writes, 1 to 16. With 0, only the address
    /// is sent.
    pub length: Bits<5>,
}

impl AuxRequest {
    pub fn new(command: u8, address: u16, length: u8) -> Self {
        let [page, offset] = address.to_be_bytes().map(ToBits::to_bits);
        Self { command: command.to_bits(), page, offset, length: length.to_bits() }
    }
}

/// The progress of an AUX transaction, as reported to the block that started it.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct AuxProgress {
    /// The position, from 0, of the data byte that the AUX transaction is writing or reading.
    pub index: Bits<5>,
    /// The byte just read over AUX, valid while `arrived` is high.
    pub data: Bits<8>,
    /// High for one clock for each byte read over AUX. After a garbled reply, the same bytes may
    /// arrive again.
    pub arrived: Bit,
    /// High for one clock when the AUX transaction has ended, in success or failure.
    pub done: Bit,
}

/// The ports of a block that uses the AUX channel between the link trainer's transactions.
#[derive(LogicInterface, Default)]
pub struct AuxClient {
    /// The request to the arbiter: high from when the client needs the AUX channel until it has
    /// finished.
    pub needs_channel: Signal<Out, Bit>,
    /// High while the arbiter has granted the AUX channel to this client, and so connects its other
    /// ports to [`AuxChannel`].
    pub granted: Signal<In, Bit>,
    pub start: Signal<Out, Bit>,
    pub request: Signal<Out, AuxRequest>,
    pub data_out: Signal<Out, Bits<8>>,
    pub progress: Signal<In, AuxProgress>,
    /// The result of the AUX transaction, valid with `progress.done`.
    pub outcome: Signal<In, TrainingFault>,
}

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Stage {
    Idle,
    Pausing,
    Sending,
    AwaitingCode,
    AwaitingData,
    Deciding,
}

/// Carries out the AUX transaction `request` for each pulse of `start`, on the control clock.
///
/// `request` must be steady until `progress.done`, when `fault` is valid. `data_out` must follow
/// `progress.index` within 5 µs. While `powered` is low, a frame in progress is finished and no new
/// one starts.
///
/// A request is retried up to 32 times after a DEFER, and up to 4 times after silence, a NACK or a
/// garbled reply, except that an I2C read is retried only after a DEFER. After a read that returns
/// too few bytes, the channel requests the rest, and both retry counts start again.
#[derive(LogicBlock, Default)]
pub struct AuxChannel {
    pub clock: Signal<In, Clock>,
    pub powered: Signal<In, Bit>,
    pub start: Signal<In, Bit>,
    pub request: Signal<In, AuxRequest>,
    pub data_out: Signal<In, Bits<8>>,
    pub progress: Signal<Out, AuxProgress>,
    pub fault: Signal<Out, TrainingFault>,
    pub aux_in: Signal<In, Bit>,
    pub aux_out: Signal<Out, Bit>,
    /// The output enable of the AUX pair: high while a request is being sent.
    pub aux_oe: Signal<Out, Bit>,
    tx: ManchesterTx,
    rx: ManchesterRx,
    /// The wait before an AUX request, in clocks. It lets the sink finish its stop and release the
    /// AUX pair.
    turnaround: Parameter<Bits<14>>,
    /// The AUX reply timeout, in clocks: the 400 µs that the sink has to start a reply, plus the
    /// reply's preamble and first byte.
    timeout: Parameter<Bits<14>>,
    retry_pause: Parameter<Bits<14>>,
    native: Parameter<Bits<8>>,
    read: Parameter<Bits<8>>,
    nacks: Parameter<Bits<8>>,
    stage: DFF<Stage>,
    timer: DFF<Bits<14>>,
    header_sent: DFF<Bits<3>>,
    index: DFF<Bits<5>>,
    /// The number of bytes of the current AUX read that earlier, partial replies have already
    /// delivered.
    received: DFF<Bits<5>>,
    code: DFF<Bits<8>>,
    /// High if the AUX reply had a byte beyond the request's length. After a write, that byte is a
    /// count of the bytes taken: a write that is accepted whole is answered by the reply code
    /// alone.
    has_extra_byte: DFF<Bit>,
    errors: DFF<Bits<3>>,
    defers: DFF<Bits<6>>,
    outcome: DFF<TrainingFault>,
    finished: DFF<Bit>,
}

impl AuxChannel {
    pub fn new(clock: Hertz) -> Self {
        let microseconds = |count: f64| parameter((clock.mhz() * count).ceil() as u32);
        Self {
            tx: ManchesterTx::new(clock),
            rx: ManchesterRx::new(clock),
            turnaround: microseconds(10.0),
            timeout: microseconds(460.0),
            retry_pause: microseconds(400.0),
            native: parameter(NATIVE),
            read: parameter(READ),
            nacks: parameter(NACKS),
            ..Self::default()
        }
    }
}

impl Logic for AuxChannel {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            stage,
            timer,
            header_sent,
            index,
            received,
            code,
            has_extra_byte,
            errors
        );
        dff_setup!(self, clock, defers, outcome, finished);
        clock!(self, clock, tx, rx);
        self.finished.d.next = false;
        self.tx.start.next = false;
        self.rx.level.next = self.aux_in.val();
        self.rx.listen.next = (self.stage.q.val() == Stage::AwaitingCode)
            | (self.stage.q.val() == Stage::AwaitingData);
        if self.timer.q.val().any() {
            self.timer.d.next = self.timer.q.val() - 1;
        }

        self.tx.more.next = true;
        match self.header_sent.q.val().index() {
            0 => self.tx.byte_out.next = self.request.val().command,
            1 => self.tx.byte_out.next = self.request.val().page,
            2 => {
                self.tx.byte_out.next = self.request.val().offset;
                // A native read resumes at a later address. An I2C device advances its own pointer.
                if (self.request.val().command & self.native.val()).any() {
                    self.tx.byte_out.next =
                        self.request.val().offset + bit_cast::<8, 5>(self.received.q.val());
                }
            }
            3 => {
                self.tx.byte_out.next =
                    bit_cast::<8, 5>(self.request.val().length - self.received.q.val() - 1);
                self.tx.more.next = self.request.val().length.any();
            }
            _ => {
                self.tx.byte_out.next = self.data_out.val();
                self.tx.more.next = !(self.request.val().command & self.read.val()).any()
                    & (self.index.q.val() != self.request.val().length);
            }
        }

        match self.stage.q.val() {
            Stage::Idle => {
                self.timer.d.next = self.turnaround.val();
                self.received.d.next = 0.into();
                self.errors.d.next = 0.into();
                self.defers.d.next = 0.into();
                if self.start.val() {
                    self.stage.d.next = Stage::Pausing;
                }
            }
            Stage::Pausing => {
                self.header_sent.d.next = 0.into();
                self.index.d.next = self.received.q.val();
                if !self.powered.val() {
                    self.outcome.d.next = TrainingFault::NoReply;
                    self.finished.d.next = true;
                    self.stage.d.next = Stage::Idle;
                } else if !self.timer.q.val().any() {
                    self.tx.start.next = true;
                    self.stage.d.next = Stage::Sending;
                }
            }
            Stage::Sending => {
                self.timer.d.next = self.timeout.val();
                self.has_extra_byte.d.next = false;
                if self.tx.taken.val() {
                    if self.header_sent.q.val().get_bit(2) {
                        self.index.d.next = self.index.q.val() + 1;
                    } else {
                        self.header_sent.d.next = self.header_sent.q.val() + 1;
                    }
                }
                if self.tx.sent.val() {
                    self.stage.d.next = Stage::AwaitingCode;
                }
            }
            Stage::AwaitingCode => {
                if self.rx.byte_valid.val() {
                    self.code.d.next = self.rx.byte_in.val();
                    self.timer.d.next = self.timeout.val();
                    self.stage.d.next = Stage::AwaitingData;
                } else if self.rx.stopped.val() | !self.timer.q.val().any() {
                    self.outcome.d.next = TrainingFault::NoReply;
                    self.stage.d.next = Stage::Deciding;
                }
            }
            Stage::AwaitingData => {
                if self.rx.byte_valid.val() {
                    if self.index.q.val() == self.request.val().length {
                        self.has_extra_byte.d.next = true;
                    } else {
                        self.index.d.next = self.index.q.val() + 1;
                    }
                } else if self.rx.stopped.val() & self.rx.intact.val() {
                    self.stage.d.next = Stage::Deciding;
                    if (self.code.q.val() & self.nacks.val()).any() {
                        self.outcome.d.next = TrainingFault::Refused;
                    } else if self.code.q.val().any()
                        | self.has_extra_byte.q.val()
                        | (self.index.q.val() != self.request.val().length)
                    {
                        self.outcome.d.next = TrainingFault::Deferred;
                        if !self.code.q.val().any()
                            & !self.has_extra_byte.q.val()
                            & (self.request.val().command & self.read.val()).any()
                            & (self.index.q.val() != self.received.q.val())
                        {
                            self.received.d.next = self.index.q.val();
                            self.errors.d.next = 0.into();
                            self.defers.d.next = 0.into();
                        }
                    } else {
                        self.outcome.d.next = TrainingFault::None;
                    }
                    if self.code.q.val().get_bits::<4>(0).any()
                        | (self.has_extra_byte.q.val()
                            & (self.request.val().command & self.read.val()).any())
                    {
                        self.outcome.d.next = TrainingFault::Garbled;
                        self.received.d.next = self.received.q.val();
                    }
                } else if self.rx.stopped.val() | !self.timer.q.val().any() {
                    self.outcome.d.next = TrainingFault::Garbled;
                    self.stage.d.next = Stage::Deciding;
                }
            }
            _ => {
                self.timer.d.next = self.retry_pause.val();
                self.stage.d.next = Stage::Pausing;
                if self.outcome.q.val() == TrainingFault::Deferred {
                    self.defers.d.next = self.defers.q.val() + 1;
                } else {
                    self.errors.d.next = self.errors.q.val() + 1;
                }
                // A failed I2C read is not retried here: it has moved the device's pointer, which
                // only the client can set again.
                if (self.outcome.q.val() == TrainingFault::None)
                    | ((self.outcome.q.val() == TrainingFault::Deferred)
                        & self.defers.q.val().get_bit(5))
                    | ((self.outcome.q.val() != TrainingFault::Deferred)
                        & (self.errors.q.val().get_bit(2)
                            | ((self.request.val().command
                                & (self.native.val() | self.read.val()))
                                == self.read.val())))
                {
                    self.finished.d.next = true;
                    self.stage.d.next = Stage::Idle;
                }
            }
        }

        self.progress.next.index = self.index.q.val();
        self.progress.next.data = self.rx.byte_in.val();
        self.progress.next.arrived =
            self.rx.byte_valid.val() & (self.stage.q.val() == Stage::AwaitingData);
        self.progress.next.done = self.finished.q.val();
        self.fault.next = self.outcome.q.val();
        self.aux_out.next = self.tx.level.val();
        self.aux_oe.next = self.tx.driving.val();
    }
}
