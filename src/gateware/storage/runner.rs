//! Carries out the host's jobs on the flash, on the word clock.

use rust_hdl::prelude::*;

use super::job::{Job, Operation, Outcome};
use super::port::{ReadReply, ReadRequest};

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Stage {
    Idle,
    Check,
    /// The job waits for the slide show to lend it the flash.
    Wait,
    AskReader,
    Read,
    AskWriter,
    Write,
    ChecksumLow,
    ChecksumHigh,
    Done,
}

/// Takes one [`Job`] at a time, waits until the slide show lends the flash, and gives the job to
/// the flash's reader or to its writer. It puts whatever the flash answers in the reply's buffer.
#[derive(LogicBlock, Default)]
pub struct JobRunner {
    pub clock: Signal<In, Clock>,
    /// High for one cycle before `job` takes a new value, which must then stay until `done`.
    pub arriving: Signal<In, Bit>,
    pub job: Signal<In, Job>,
    /// High for one cycle when the job has ended. `outcome` is then valid.
    pub done: Signal<Out, Bit>,
    pub outcome: Signal<Out, Outcome>,
    /// High from when a job needs the flash until it has finished with it.
    pub wants_flash: Signal<Out, Bit>,
    /// High while the slide show leaves the flash alone.
    pub is_lent: Signal<In, Bit>,
    /// High while the host holds the flash. It must rise before a job for the writer arrives.
    pub is_held: Signal<In, Bit>,
    /// High for one cycle as a job begins that changes the flash's contents, or waits for a change
    /// to end.
    pub is_changing: Signal<Out, Bit>,
    /// The request to the flash's reader. It is active only while the runner uses the reader.
    pub request: Signal<Out, ReadRequest>,
    pub reply: Signal<In, ReadReply>,
    pub is_awake: Signal<In, Bit>,
    /// These five ports go to those of the flash's writer.
    pub is_allowed: Signal<In, Bit>,
    pub start_writer: Signal<Out, Bit>,
    pub is_writer_busy: Signal<In, Bit>,
    pub has_answer: Signal<In, Bit>,
    pub answer: Signal<In, Bit>,
    /// High for one cycle to put `byte_out` at `place` in the reply's buffer.
    pub has_byte: Signal<Out, Bit>,
    pub place: Signal<Out, Bits<9>>,
    pub byte_out: Signal<Out, Bits<8>>,
    stage: DFF<Stage>,
    is_refused: DFF<Bit>,
    /// High if the job is a read or a checksum, which the reader does. The writer does the others.
    is_for_reader: DFF<Bit>,
    /// The last eight bits from the flash.
    gathered: DFF<Bits<8>>,
    /// The number of bits that have arrived since the last whole byte.
    bits: DFF<Bits<3>>,
    is_whole: DFF<Bit>,
    /// The number of whole bytes that have arrived.
    bytes: DFF<Bits<9>>,
    checksum: DFF<Bits<16>>,
    divided: Signal<Local, Bits<16>>,
}

impl Logic for JobRunner {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stage, is_refused, is_for_reader, gathered, bits, is_whole, bytes);
        dff_setup!(self, clock, checksum);
        self.done.next = self.stage.q.val() == Stage::Done;
        self.outcome.next.is_refused = self.is_refused.q.val();
        self.outcome.next.has_answered = self.reply.val().has_answered;
        // The status register is the last thing that the writer reads.
        self.outcome.next.is_busy = !self.is_for_reader.q.val() && self.gathered.q.val().get_bit(0);
        self.wants_flash.next = (self.stage.q.val() != Stage::Idle)
            && (self.stage.q.val() != Stage::Check)
            && (self.stage.q.val() != Stage::Done);
        self.start_writer.next = self.stage.q.val() == Stage::AskWriter;
        self.is_changing.next = self.start_writer.val()
            && (self.job.val().operation != Operation::Identify)
            && (self.job.val().operation != Operation::Unlock);
        self.request.next.is_active =
            (self.stage.q.val() == Stage::AskReader) || (self.stage.q.val() == Stage::Read);
        self.request.next.start = self.stage.q.val() == Stage::AskReader;
        self.request.next.seeks = true;
        self.request.next.lends = false;
        self.request.next.address = self.job.val().address;
        self.request.next.last = (bit_cast::<14, 12>(self.job.val().last) << 2) | 3;

        // The checksum is CRC-16/IBM-3740: x^16 + x^12 + x^5 + 1, highest bit first.
        self.divided.next =
            self.checksum.q.val() ^ (bit_cast::<16, 2>(self.reply.val().dibit) << 14);
        for _bit in 0..2 {
            if self.divided.val().get_bit(15) {
                self.divided.next = (self.divided.val() << 1) ^ 0x1021;
            } else {
                self.divided.next = self.divided.val() << 1;
            }
        }
        self.is_whole.d.next = false;
        if self.reply.val().valid {
            self.checksum.d.next = self.divided.val();
            self.gathered.d.next =
                (self.gathered.q.val() << 2) | bit_cast::<8, 2>(self.reply.val().dibit);
            self.bits.d.next = self.bits.q.val() + 2;
            self.is_whole.d.next = self.bits.q.val() == 6;
        } else if self.has_answer.val() {
            self.gathered.d.next = (self.gathered.q.val() << 1).replace_bit(0, self.answer.val());
            self.bits.d.next = self.bits.q.val() + 1;
            self.is_whole.d.next = self.bits.q.val() == 7;
        }
        // The slide show's bits pass through these registers too, and must not reach the buffer.
        self.has_byte.next = self.is_whole.q.val()
            && ((self.stage.q.val() == Stage::Read) || (self.stage.q.val() == Stage::Write));
        self.place.next = self.bytes.q.val();
        self.byte_out.next = self.gathered.q.val();
        if self.is_whole.q.val() {
            self.bytes.d.next = self.bytes.q.val() + 1;
        }
        if self.request.val().start || self.start_writer.val() {
            self.bits.d.next = 0.into();
            self.bytes.d.next = 0.into();
            self.checksum.d.next = 0xffff.into();
        }

        match self.stage.q.val() {
            Stage::Idle => {
                if self.arriving.val() {
                    self.stage.d.next = Stage::Check;
                }
            }
            Stage::Check => {
                self.is_for_reader.d.next = (self.job.val().operation == Operation::Read)
                    || (self.job.val().operation == Operation::Checksum);
                self.is_refused.d.next = !self.is_allowed.val();
                self.stage.d.next = Stage::Done;
                if self.is_allowed.val() {
                    self.stage.d.next = Stage::Wait;
                }
            }
            Stage::Wait => {
                if !self.is_for_reader.q.val() && !self.is_held.val() {
                    // The host has given this job up. It would leave the slide show a busy flash.
                    self.stage.d.next = Stage::Done;
                } else if self.is_lent.val() && !self.reply.val().is_busy {
                    self.stage.d.next = Stage::AskWriter;
                    // Only the reader can wake the flash, so a read comes first if it is asleep.
                    if self.is_for_reader.q.val() || !self.is_awake.val() {
                        self.stage.d.next = Stage::AskReader;
                    }
                }
            }
            Stage::AskReader => self.stage.d.next = Stage::Read,
            Stage::Read => {
                if !self.reply.val().is_busy {
                    self.stage.d.next = Stage::Done;
                    if !self.is_for_reader.q.val() {
                        self.stage.d.next = Stage::AskWriter;
                    } else if self.job.val().operation == Operation::Checksum {
                        self.stage.d.next = Stage::ChecksumLow;
                    }
                }
            }
            Stage::AskWriter => self.stage.d.next = Stage::Write,
            Stage::Write => {
                if !self.is_writer_busy.val() {
                    self.stage.d.next = Stage::Done;
                }
            }
            Stage::ChecksumLow => {
                self.stage.d.next = Stage::ChecksumHigh;
                self.has_byte.next = true;
                self.place.next = 0.into();
                self.byte_out.next = self.checksum.q.val().get_bits::<8>(0);
            }
            Stage::ChecksumHigh => {
                self.stage.d.next = Stage::Done;
                self.has_byte.next = true;
                self.place.next = 1.into();
                self.byte_out.next = self.checksum.q.val().get_bits::<8>(8);
            }
            Stage::Done => self.stage.d.next = Stage::Idle,
        }
    }
}
