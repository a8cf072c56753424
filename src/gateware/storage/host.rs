//! The host's way to the flash: the blocks on its two clocks, and the crossings between them.

use rust_hdl::prelude::*;

use super::job::{Job, Outcome};
use super::port::{ReadReply, ReadRequest};
use super::requests::FlashRequests;
use super::runner::JobRunner;
use super::writer::FlashWriter;
use crate::base::Hertz;
use crate::gateware::hdl::{DualClockRam, Handshake, Synchroniser};
use crate::gateware::host::{FlashReply, FlashRequest};
use crate::gateware::phy::flash_pads::FlashOutputs;
use crate::signal::{FlashTiming, PictureFormat};

/// The storage block's ports for the host, on the control clock. They are those of
/// [`FlashRequests`].
#[derive(LogicInterface, Default)]
pub struct HostPort {
    pub clock: Signal<In, Clock>,
    pub millisecond: Signal<In, Bit>,
    pub request: Signal<In, FlashRequest>,
    pub reply: Signal<Out, FlashReply>,
    pub dims: Signal<Out, Bit>,
    pub is_dimmed: Signal<In, Bit>,
}

/// The storage block's second client, which reads, erases and programs the flash for the host.
///
/// The ports other than `port` are on the word clock, and are those of [`JobRunner`] and
/// [`FlashWriter`]. A buffer is written only while the other clock has no use for it, because the
/// host's requests are carried out one at a time.
#[derive(LogicBlock, Default)]
pub struct HostClient {
    pub port: HostPort,
    pub clock: Signal<In, Clock>,
    /// High while the host holds the flash from one request to the next.
    pub holds: Signal<Out, Bit>,
    pub wants_flash: Signal<Out, Bit>,
    pub is_lent: Signal<In, Bit>,
    pub is_changing: Signal<Out, Bit>,
    pub request: Signal<Out, ReadRequest>,
    pub reply: Signal<In, ReadReply>,
    pub is_awake: Signal<In, Bit>,
    /// High while `outputs` must have the flash's pins.
    pub is_writing: Signal<Out, Bit>,
    pub sck_tick: Signal<In, Bit>,
    pub outputs: Signal<Out, FlashOutputs>,
    pub received: Signal<In, Bits<2>>,
    requests: FlashRequests,
    hold_crossing: Synchroniser,
    job_crossing: Handshake<Job>,
    outcome_crossing: Handshake<Outcome>,
    argument_buffer: DualClockRam<8, 9>,
    reply_buffer: DualClockRam<8, 9>,
    runner: JobRunner,
    writer: FlashWriter,
}

impl HostClient {
    pub fn new(format: &PictureFormat, timing: &FlashTiming, control_clock: Hertz) -> Self {
        Self {
            requests: FlashRequests::new(control_clock, timing.quiet_bytes),
            writer: FlashWriter::new(format),
            ..Self::default()
        }
    }
}

impl Logic for HostClient {
    #[hdl_gen]
    fn update(&mut self) {
        self.requests.clock.next = self.port.clock.val();
        self.requests.millisecond.next = self.port.millisecond.val();
        self.requests.request.next = self.port.request.val();
        self.requests.is_dimmed.next = self.port.is_dimmed.val();
        self.port.dims.next = self.requests.dims.val();
        self.port.reply.next = self.requests.reply.val();
        self.port.reply.next.data = self.reply_buffer.read_data.val();

        clock!(self, clock, hold_crossing, runner, writer);
        self.hold_crossing.raw.next = self.requests.holds.val();
        self.holds.next = self.hold_crossing.synced.val();

        self.job_crossing.send_clock.next = self.port.clock.val();
        self.job_crossing.value.next = self.requests.job.val();
        self.job_crossing.send.next = self.requests.send.val();
        self.requests.taken.next = self.job_crossing.taken.val();
        self.job_crossing.receive_clock.next = self.clock.val();
        self.runner.arriving.next = self.job_crossing.arriving.val();
        self.runner.job.next = self.job_crossing.received.val();
        self.writer.job.next = self.job_crossing.received.val();

        // The last outcome was acknowledged before this job was sent, so this one is taken at once.
        self.outcome_crossing.send_clock.next = self.clock.val();
        self.outcome_crossing.value.next = self.runner.outcome.val();
        self.outcome_crossing.send.next = self.runner.done.val();
        self.outcome_crossing.receive_clock.next = self.port.clock.val();
        self.requests.arriving.next = self.outcome_crossing.arriving.val();
        self.requests.outcome.next = self.outcome_crossing.received.val();

        self.argument_buffer.write_clock.next = self.port.clock.val();
        self.argument_buffer.write_enable.next = self.requests.stores_argument.val();
        self.argument_buffer.write_address.next = self.requests.place.val();
        self.argument_buffer.write_data.next = self.port.request.val().data;
        self.argument_buffer.read_clock.next = self.clock.val();
        self.argument_buffer.read_address.next = self.writer.data_address.val();
        self.writer.data.next = self.argument_buffer.read_data.val();

        self.reply_buffer.write_clock.next = self.clock.val();
        self.reply_buffer.write_enable.next = self.runner.has_byte.val();
        self.reply_buffer.write_address.next = self.runner.place.val();
        self.reply_buffer.write_data.next = self.runner.byte_out.val();
        self.reply_buffer.read_clock.next = self.port.clock.val();
        self.reply_buffer.read_address.next = self.requests.place.val();

        self.wants_flash.next = self.runner.wants_flash.val();
        self.runner.is_held.next = self.hold_crossing.synced.val();
        self.runner.is_lent.next = self.is_lent.val();
        self.is_changing.next = self.runner.is_changing.val();
        self.request.next = self.runner.request.val();
        self.runner.reply.next = self.reply.val();
        self.runner.is_awake.next = self.is_awake.val();

        self.runner.is_allowed.next = self.writer.is_allowed.val();
        self.writer.start.next = self.runner.start_writer.val();
        self.runner.is_writer_busy.next = self.writer.is_busy.val();
        self.runner.has_answer.next = self.writer.has_answer.val();
        self.runner.answer.next = self.writer.answer.val();
        self.is_writing.next = self.writer.is_busy.val();
        self.writer.sck_tick.next = self.sck_tick.val();
        self.outputs.next = self.writer.outputs.val();
        self.writer.received.next = self.received.val();
    }
}
