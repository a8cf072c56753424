//! Reads a serial flash on two wires. It knows three commands, and none of them writes.

use rust_hdl::prelude::*;

use super::port::{ReadReply, ReadRequest};
use crate::base::Hertz;
use crate::gateware::hdl::{Parameter, parameter};
use crate::gateware::phy::flash_pads::FlashOutputs;

/// The command that releases a flash from deep power-down.
const WAKE: u32 = 0xab;
/// The command that reads a flash's JEDEC identity.
const IDENTIFY: u32 = 0x9f;
/// The command for a fast read with dual output, which needs no status bit on any chip.
const READ: u32 = 0x3b;

/// The wait after the command that wakes the flash from deep power-down. It is what the slowest of
/// the boards' chips needs.
const WAKING_SECONDS: f64 = 30e-6;

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Step {
    Idle,
    /// The flash's chip select (CS) is high between two commands.
    Gap,
    Wake,
    Waking,
    Identify,
    /// The read command and its address are being sent to the flash.
    Address,
    /// Eight dummy clocks, in which IO0 turns from an input of the flash to an output.
    Dummy,
    Read,
    /// The last pairs of bits of a read are still on their way in from the flash.
    Drain,
    /// The flash's chip select (CS) stays low and the clock stands still, so that the next read
    /// goes on where this one ended.
    Paused,
}

/// Carries out a client's reads of the serial flash. The first read after the client becomes active
/// also wakes the flash. Its outputs depend on registers alone.
#[derive(LogicBlock, Default)]
pub struct FlashReader {
    pub clock: Signal<In, Clock>,
    pub request: Signal<In, ReadRequest>,
    pub reply: Signal<Out, ReadReply>,
    /// High while the writer has the flash. It ends any read, and leaves the flash awake.
    pub deselect: Signal<In, Bit>,
    pub is_awake: Signal<Out, Bit>,
    /// High in the last cycle of each period of the flash's clock, SCK, when the I/O pads take
    /// `outputs` for the next period.
    pub sck_tick: Signal<In, Bit>,
    pub outputs: Signal<Out, FlashOutputs>,
    /// The levels of the flash's data pins, IO1 above IO0. They arrive two periods of SCK after the
    /// period that asked for them.
    pub received: Signal<In, Bits<2>>,
    step: DFF<Step>,
    /// The number of periods of the flash's clock, after this one, until the reader's current state
    /// ends.
    remaining: DFF<Bits<14>>,
    /// High in the last SCK period of the flash reader's current state, when `remaining` is 0.
    is_ending: DFF<Bit>,
    /// The command and address that are being shifted out. The top bit is on IO0.
    command: DFF<Bits<32>>,
    awake: DFF<Bit>,
    answered: DFF<Bit>,
    /// A bit for each of the last two periods of the flash's clock, which is high if that period
    /// asked the flash for two bits of data.
    asked: DFF<Bits<2>>,
    arrived: DFF<Bit>,
    latest: DFF<Bits<2>>,
    is_sending: Signal<Local, Bit>,
    is_busy: Signal<Local, Bit>,
    wake: Parameter<Bits<32>>,
    identify: Parameter<Bits<32>>,
    read: Parameter<Bits<32>>,
    waking: Parameter<Bits<14>>,
}

impl FlashReader {
    /// Returns a reader for a flash whose SCK has the frequency `clock`.
    pub fn new(clock: Hertz) -> Self {
        Self {
            wake: parameter(WAKE << 24),
            identify: parameter(IDENTIFY << 24),
            read: parameter(READ << 24),
            waking: parameter((WAKING_SECONDS * clock.0).ceil() as u32),
            ..Self::default()
        }
    }
}

impl Logic for FlashReader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, step, remaining, is_ending, command, awake, answered, asked, arrived,
            latest
        );
        self.is_sending.next = (self.step.q.val() == Step::Wake)
            || (self.step.q.val() == Step::Identify)
            || (self.step.q.val() == Step::Address);
        self.outputs.next.io0_enable = self.is_sending.val();
        self.outputs.next.io0 = self.command.q.val().get_bit(31);
        self.outputs.next.sck_enable = self.is_sending.val()
            || (self.step.q.val() == Step::Dummy)
            || (self.step.q.val() == Step::Read);
        self.outputs.next.select = (self.step.q.val() != Step::Idle)
            && (self.step.q.val() != Step::Gap)
            && (self.step.q.val() != Step::Waking);
        self.is_busy.next =
            (self.step.q.val() != Step::Idle) && (self.step.q.val() != Step::Paused);
        self.reply.next.is_busy = self.is_busy.val();
        self.reply.next.has_answered = self.answered.q.val();
        self.reply.next.valid = self.arrived.q.val();
        self.reply.next.dibit = self.latest.q.val();
        self.reply.next.is_wanted = false;
        self.reply.next.is_held = false;
        self.reply.next.is_changing = false;
        self.is_awake.next = self.awake.q.val();

        self.latest.d.next = self.received.val();
        self.arrived.d.next = self.sck_tick.val() && self.asked.q.val().get_bit(1);
        // A busy flash does not give its identity, but it does give the writer its status.
        if ((self.step.q.val() == Step::Identify) || self.deselect.val())
            && !self.received.val().get_bit(1)
        {
            self.answered.d.next = true;
        }
        if self.sck_tick.val() {
            self.asked.d.next =
                (self.asked.q.val() << 1).replace_bit(0, self.step.q.val() == Step::Read);
            self.command.d.next = self.command.q.val() << 1;
            self.remaining.d.next = self.remaining.q.val() - 1;
            self.is_ending.d.next = self.remaining.q.val() == 1;
        }

        if self.sck_tick.val() && self.is_ending.q.val() {
            match self.step.q.val() {
                Step::Gap => {
                    if self.awake.q.val() {
                        self.step.d.next = Step::Address;
                        self.remaining.d.next = 31.into();
                        self.command.d.next =
                            self.read.val() | bit_cast::<32, 24>(self.request.val().address);
                    } else {
                        self.step.d.next = Step::Wake;
                        self.remaining.d.next = 7.into();
                        self.command.d.next = self.wake.val();
                    }
                }
                Step::Wake => {
                    self.step.d.next = Step::Waking;
                    self.remaining.d.next = self.waking.val();
                }
                Step::Waking => {
                    self.step.d.next = Step::Identify;
                    self.remaining.d.next = 31.into();
                    self.command.d.next = self.identify.val();
                    self.awake.d.next = true;
                    self.answered.d.next = false;
                }
                Step::Identify => {
                    self.step.d.next = Step::Gap;
                    self.remaining.d.next = 1.into();
                }
                Step::Address => {
                    self.step.d.next = Step::Dummy;
                    self.remaining.d.next = 7.into();
                }
                Step::Dummy => {
                    self.step.d.next = Step::Read;
                    self.remaining.d.next = self.request.val().last;
                }
                Step::Read => {
                    self.step.d.next = Step::Drain;
                    self.remaining.d.next = 4.into();
                }
                Step::Drain => self.step.d.next = Step::Paused,
                _ => {}
            }
        }
        if self.request.val().start && !self.is_busy.val() {
            self.is_ending.d.next = false;
            self.step.d.next = Step::Read;
            self.remaining.d.next = self.request.val().last;
            // With no read to go on from, the clock alone would spell a command.
            if self.request.val().seeks || (self.step.q.val() == Step::Idle) {
                self.step.d.next = Step::Gap;
                self.remaining.d.next = 1.into();
            }
        }
        if self.deselect.val() {
            self.step.d.next = Step::Idle;
        }
        if !self.request.val().is_active {
            self.step.d.next = Step::Idle;
            self.awake.d.next = false;
        }
    }
}
