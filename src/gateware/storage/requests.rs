//! Turns the host's flash requests into jobs, on the control clock. docs/protocol.md describes the
//! requests.

use rust_hdl::prelude::*;

use super::job::{Job, Operation, Outcome};
use crate::base::Hertz;
use crate::gateware::hdl::{Parameter, Strobe, parameter};
use crate::gateware::host::{FlashReply, FlashRequest};
use crate::protocol::flash::{HOLD_TIME, LONGEST_REQUEST, MAX_CHECKSUM_BYTES, MAX_READ_BYTES};
use crate::protocol::{command, result};

/// The pause between two reads of a busy flash's status. A page takes several times as long.
const POLL_SECONDS: f64 = 50e-6;

const OPERATIONS: [(Operation, u8); 8] = [
    (Operation::Read, command::FLASH_READ),
    (Operation::Checksum, command::FLASH_CHECKSUM),
    (Operation::Identify, command::FLASH_IDENTIFY),
    (Operation::EraseSector, command::FLASH_ERASE_SECTOR),
    (Operation::EraseBlock, command::FLASH_ERASE_BLOCK),
    (Operation::Program, command::FLASH_PROGRAM),
    (Operation::Unlock, command::FLASH_UNLOCK),
    (Operation::Release, command::FLASH_RELEASE),
];

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Stage {
    Idle,
    Check,
    /// The request waits for the backlight to dim, if it is to stop the slide show.
    Fade,
    Send,
    /// The job is with the word clock.
    Running,
    /// The flash's status has been read, and another job follows.
    Pause,
    Done,
}

/// Checks each flash request, has it carried out, and waits until the flash is no longer busy.
///
/// A short read is done between two frames. Any other request *holds* the flash, which stops the
/// slide show until the host releases the flash or falls silent. Every request is answered within
/// [`LONGEST_REQUEST`], even if the flash or the word clock is dead. The job of a request that was
/// given up may still be under way, so the next request first waits until the flash is idle.
#[derive(LogicBlock, Default)]
pub struct FlashRequests {
    pub clock: Signal<In, Clock>,
    /// High for one cycle each millisecond.
    pub millisecond: Signal<In, Bit>,
    pub request: Signal<In, FlashRequest>,
    /// The reply, apart from its `data`, which is at `place` in the reply's buffer.
    pub reply: Signal<Out, FlashReply>,
    /// The place, in its buffer, of the argument that is arriving or of the reply's next byte.
    pub place: Signal<Out, Bits<9>>,
    /// High to put the argument that is arriving in its buffer.
    pub stores_argument: Signal<Out, Bit>,
    /// High from before the flash is held until it is released, to dim the backlight.
    pub dims: Signal<Out, Bit>,
    pub is_dimmed: Signal<In, Bit>,
    pub holds: Signal<Out, Bit>,
    /// High while `job` waits to be `taken`.
    pub send: Signal<Out, Bit>,
    pub job: Signal<Out, Job>,
    pub taken: Signal<In, Bit>,
    /// High for one cycle before `outcome` tells how the last job ended.
    pub arriving: Signal<In, Bit>,
    pub outcome: Signal<In, Outcome>,
    stage: DFF<Stage>,
    operation: DFF<Operation>,
    /// The number of arguments so far, and later the number of reply bytes that have been taken.
    index: DFF<Bits<9>>,
    address: DFF<Bits<24>>,
    /// The fourth and fifth arguments, and from the request's end the number of bytes less one.
    count: DFF<Bits<16>>,
    result: DFF<Bits<4>>,
    is_dimming: DFF<Bit>,
    is_holding: DFF<Bit>,
    /// High from when a job is taken until its outcome is back.
    is_outstanding: DFF<Bit>,
    /// High if an earlier job was outstanding when this request began, and so has the arguments'
    /// buffer.
    is_buffer_in_use: DFF<Bit>,
    /// High from when a request is given up until the flash has been found idle. A busy flash would
    /// ignore the next command, and a read of it would look like erased bytes.
    may_be_busy: DFF<Bit>,
    /// The milliseconds since a request last began or ended.
    age: DFF<Bits<13>>,
    poll_timer: Strobe,
    has_right_length: Signal<Local, Bit>,
    in_range: Signal<Local, Bit>,
    reads: Signal<Local, Bit>,
    operations: Vec<Parameter<Operation>>,
    /// The low three bits of each operation's command byte.
    numbers: Vec<Parameter<Bits<3>>>,
    max_read_bytes: Parameter<Bits<16>>,
    max_checksum_bytes: Parameter<Bits<16>>,
    quiet_bytes: Parameter<Bits<16>>,
    hold_ms: Parameter<Bits<13>>,
    longest_ms: Parameter<Bits<13>>,
    done: Parameter<Bits<4>>,
    wrong_length: Parameter<Bits<4>>,
    out_of_range: Parameter<Bits<4>>,
    no_flash: Parameter<Bits<4>>,
    flash_protected: Parameter<Bits<4>>,
    flash_timeout: Parameter<Bits<4>>,
}

impl FlashRequests {
    /// Returns the block for a control clock of the frequency `clock`. Reads of up to `quiet_bytes`
    /// fit between two frames.
    pub fn new(clock: Hertz, quiet_bytes: u16) -> Self {
        Self {
            poll_timer: Strobe::new((POLL_SECONDS * clock.0).ceil() as u32),
            operations: OPERATIONS.map(|(operation, _)| Parameter::new(operation)).into(),
            numbers: OPERATIONS.map(|(_, number)| parameter(number - command::FLASH.start)).into(),
            max_read_bytes: parameter(MAX_READ_BYTES),
            max_checksum_bytes: parameter(MAX_CHECKSUM_BYTES),
            quiet_bytes: parameter(quiet_bytes),
            hold_ms: parameter(HOLD_TIME.as_millis() as u32),
            longest_ms: parameter(LONGEST_REQUEST.as_millis() as u32),
            done: parameter(result::DONE),
            wrong_length: parameter(result::WRONG_LENGTH),
            out_of_range: parameter(result::OUT_OF_RANGE),
            no_flash: parameter(result::NO_FLASH),
            flash_protected: parameter(result::FLASH_PROTECTED),
            flash_timeout: parameter(result::FLASH_TIMEOUT),
            ..Self::default()
        }
    }
}

impl Logic for FlashRequests {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stage, operation, index, address, count, result, is_dimming);
        dff_setup!(self, clock, is_holding, is_outstanding, is_buffer_in_use, may_be_busy, age);
        clock!(self, clock, poll_timer);
        self.poll_timer.run.next = self.stage.q.val() == Stage::Pause;
        self.place.next = self.index.q.val();
        self.stores_argument.next =
            self.request.val().has_argument && !self.is_buffer_in_use.q.val();
        self.dims.next = self.is_dimming.q.val();
        self.holds.next = self.is_holding.q.val();
        self.send.next = (self.stage.q.val() == Stage::Send) && !self.is_outstanding.q.val();
        self.job.next.operation = self.operation.q.val();
        if self.may_be_busy.q.val() {
            self.job.next.operation = Operation::Poll;
        }
        self.job.next.address = self.address.q.val();
        self.job.next.last = self.count.q.val().get_bits::<12>(0);
        self.is_outstanding.d.next =
            self.taken.val() || (self.is_outstanding.q.val() && !self.arriving.val());

        self.reads.next = (self.operation.q.val() == Operation::Read)
            || (self.operation.q.val() == Operation::Checksum);
        self.reply.next.done = self.stage.q.val() == Stage::Done;
        self.reply.next.result = self.result.q.val();
        self.reply.next.has_data =
            self.reads.val() || (self.operation.q.val() == Operation::Identify);
        self.reply.next.data = 0.into();
        self.reply.next.is_last = self.index.q.val() == 3;
        self.has_right_length.next = self.index.q.val() == 0;
        self.in_range.next = true;
        match self.operation.q.val() {
            Operation::Read => {
                self.reply.next.is_last = self.index.q.val() == self.count.q.val().get_bits::<9>(0);
                self.has_right_length.next = self.index.q.val() == 5;
                self.in_range.next = self.count.q.val() < self.max_read_bytes.val();
            }
            Operation::Checksum => {
                self.reply.next.is_last = self.index.q.val() == 1;
                self.has_right_length.next = self.index.q.val() == 5;
                self.in_range.next = self.count.q.val() < self.max_checksum_bytes.val();
            }
            Operation::EraseSector => self.has_right_length.next = self.index.q.val() == 3,
            Operation::EraseBlock => self.has_right_length.next = self.index.q.val() == 3,
            Operation::Program => {
                self.has_right_length.next = self.index.q.val() > 3;
                // The flash would wrap bytes that pass the end of a page to that page's start.
                self.in_range.next =
                    (bit_cast::<16, 24>(self.address.q.val() & 0xff) + self.count.q.val()) < 256;
            }
            _ => {}
        }

        if self.request.val().has_command {
            self.index.d.next = 0.into();
            self.count.d.next = 0.into();
            self.is_buffer_in_use.d.next = self.is_outstanding.q.val();
            for i in 0..self.operations.len() {
                if self.request.val().data.get_bits::<3>(0) == self.numbers[i].val() {
                    self.operation.d.next = self.operations[i].val();
                }
            }
        }
        if self.request.val().has_argument || self.request.val().taken {
            self.index.d.next = self.index.q.val() + 1;
        }
        if self.request.val().has_argument && (self.index.q.val() < 3) {
            self.address.d.next =
                (self.address.q.val() >> 8) | (bit_cast::<24, 8>(self.request.val().data) << 16);
        } else if self.request.val().has_argument {
            self.count.d.next =
                (self.count.q.val() >> 8) | (bit_cast::<16, 8>(self.request.val().data) << 8);
        }

        if self.millisecond.val() {
            self.age.d.next = self.age.q.val() + 1;
        }
        match self.stage.q.val() {
            Stage::Idle => {
                if self.request.val().run {
                    self.stage.d.next = Stage::Check;
                    self.age.d.next = 0.into();
                    if self.reads.val() {
                        self.count.d.next = self.count.q.val() - 1;
                    } else if self.operation.q.val() == Operation::Program {
                        self.count.d.next = bit_cast::<16, 9>(self.index.q.val() - 4);
                    }
                } else if self.age.q.val() == self.hold_ms.val() {
                    self.is_dimming.d.next = false;
                    self.is_holding.d.next = false;
                }
            }
            Stage::Check => {
                self.stage.d.next = Stage::Done;
                self.result.d.next = self.done.val();
                if !self.has_right_length.val() {
                    self.result.d.next = self.wrong_length.val();
                } else if !self.in_range.val() {
                    self.result.d.next = self.out_of_range.val();
                } else if self.operation.q.val() == Operation::Release {
                    self.is_dimming.d.next = false;
                    self.is_holding.d.next = false;
                } else if (self.operation.q.val() == Operation::Program)
                    && self.is_buffer_in_use.q.val()
                {
                    self.result.d.next = self.flash_timeout.val();
                } else if self.reads.val()
                    && (self.count.q.val() < self.quiet_bytes.val())
                    && !self.may_be_busy.q.val()
                {
                    self.stage.d.next = Stage::Send;
                } else {
                    self.stage.d.next = Stage::Fade;
                    self.is_dimming.d.next = true;
                }
            }
            Stage::Fade => {
                if self.is_dimmed.val() || self.is_holding.q.val() {
                    self.stage.d.next = Stage::Send;
                    self.is_holding.d.next = true;
                }
            }
            Stage::Send => {
                if self.taken.val() {
                    self.stage.d.next = Stage::Running;
                }
            }
            Stage::Running => {
                if !self.is_outstanding.q.val() {
                    self.stage.d.next = Stage::Done;
                    if self.outcome.val().is_refused {
                        self.result.d.next = self.out_of_range.val();
                    } else if !self.outcome.val().has_answered {
                        self.result.d.next = self.no_flash.val();
                    } else if self.may_be_busy.q.val() {
                        self.stage.d.next = Stage::Pause;
                        self.may_be_busy.d.next = self.outcome.val().is_busy;
                    } else if self.outcome.val().is_busy && !self.reply.val().has_data {
                        self.stage.d.next = Stage::Pause;
                        self.operation.d.next = Operation::Poll;
                    } else if (self.operation.q.val() == Operation::EraseSector)
                        || (self.operation.q.val() == Operation::EraseBlock)
                        || (self.operation.q.val() == Operation::Program)
                    {
                        // A flash that takes such a command is busy at once. A protected one
                        // ignores it.
                        self.result.d.next = self.flash_protected.val();
                    }
                }
            }
            Stage::Pause => {
                if self.poll_timer.tick.val() {
                    self.stage.d.next = Stage::Send;
                }
            }
            Stage::Done => {
                self.stage.d.next = Stage::Idle;
                self.index.d.next = 0.into();
                self.age.d.next = 0.into();
            }
        }
        if (self.age.q.val() == self.longest_ms.val())
            && (self.stage.q.val() != Stage::Idle)
            && (self.stage.q.val() != Stage::Done)
        {
            self.stage.d.next = Stage::Done;
            self.result.d.next = self.flash_timeout.val();
            self.may_be_busy.d.next = true;
        }
    }
}
