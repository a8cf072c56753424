//! Reads a serial flash on two wires. It knows three commands, and none of them writes.

use rust_hdl::prelude::*;

use crate::base::Hertz;
use crate::gateware::hdl::{FlashMaster, Parameter, parameter};

const WAKE: u32 = 0xab;
const IDENTIFY: u32 = 0x9f;
/// Fast read with dual output, which needs no status bit on any chip.
const READ: u32 = 0x3b;

/// Three times what the slowest chip takes.
const WAKING_SECONDS: f64 = 30e-6;

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Step {
    Idle,
    /// CS is high between two commands.
    Gap,
    Wake,
    Waking,
    Identify,
    Ask,
    /// Eight clocks in which IO0 changes hands.
    Turn,
    Read,
    /// The last dibits are on their way in.
    Drain,
    /// CS stays low and the clock stands still, so that the next read goes on where this one ended.
    Paused,
}

/// The first read after `stop` wakes the flash. Outputs depend on registers alone.
#[derive(LogicBlock, Default)]
pub struct FlashReader {
    pub clock: Signal<In, Clock>,
    pub flash: FlashMaster,
    /// Lets go of the flash at once.
    pub stop: Signal<In, Bit>,
    /// Begins a read, unless one is under way.
    pub start: Signal<In, Bit>,
    /// With `start`: the read is from `address`, not from where the last one ended.
    pub seeks: Signal<In, Bit>,
    /// These two must stay as they are while it is busy. `last` is one less than the dibits to read.
    pub address: Signal<In, Bits<24>>,
    pub last: Signal<In, Bits<14>>,
    /// From the cycle after `start` until after the last dibit.
    pub is_busy: Signal<Out, Bit>,
    /// Something pulled IO1 low when the flash was asked for its identity.
    pub has_answered: Signal<Out, Bit>,
    pub valid: Signal<Out, Bit>,
    pub dibit: Signal<Out, Bits<2>>,
    step: DFF<Step>,
    /// Beats after this one until the step ends. `is_ending` says that it is 0.
    left: DFF<Bits<14>>,
    is_ending: DFF<Bit>,
    /// Its top bit is on IO0.
    command: DFF<Bits<32>>,
    is_awake: DFF<Bit>,
    answered: DFF<Bit>,
    /// Whether each of the last two beats asked for a dibit.
    asked: DFF<Bits<2>>,
    arrived: DFF<Bit>,
    latest: DFF<Bits<2>>,
    wake: Parameter<Bits<32>>,
    identify: Parameter<Bits<32>>,
    read: Parameter<Bits<32>>,
    waking: Parameter<Bits<14>>,
}

impl FlashReader {
    /// `clock` is the flash's.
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
            self, clock, step, left, is_ending, command, is_awake, answered, asked, arrived, latest
        );
        self.flash.send.next = (self.step.q.val() == Step::Wake)
            || (self.step.q.val() == Step::Identify)
            || (self.step.q.val() == Step::Ask);
        self.flash.level.next = self.command.q.val().get_bit(31);
        self.flash.pulse.next = self.flash.send.val()
            || (self.step.q.val() == Step::Turn)
            || (self.step.q.val() == Step::Read);
        self.flash.select.next = (self.step.q.val() != Step::Idle)
            && (self.step.q.val() != Step::Gap)
            && (self.step.q.val() != Step::Waking);
        self.is_busy.next =
            (self.step.q.val() != Step::Idle) && (self.step.q.val() != Step::Paused);
        self.has_answered.next = self.answered.q.val();
        self.valid.next = self.arrived.q.val();
        self.dibit.next = self.latest.q.val();

        self.latest.d.next = self.flash.received.val();
        self.arrived.d.next = self.flash.beat.val() && self.asked.q.val().get_bit(1);
        if (self.step.q.val() == Step::Identify) && !self.flash.received.val().get_bit(1) {
            self.answered.d.next = true;
        }
        if self.flash.beat.val() {
            self.asked.d.next =
                (self.asked.q.val() << 1).replace_bit(0, self.step.q.val() == Step::Read);
            self.command.d.next = self.command.q.val() << 1;
            self.left.d.next = self.left.q.val() - 1;
            self.is_ending.d.next = self.left.q.val() == 1;
        }

        if self.flash.beat.val() && self.is_ending.q.val() {
            match self.step.q.val() {
                Step::Gap => {
                    if self.is_awake.q.val() {
                        self.step.d.next = Step::Ask;
                        self.left.d.next = 31.into();
                        self.command.d.next =
                            self.read.val() | bit_cast::<32, 24>(self.address.val());
                    } else {
                        self.step.d.next = Step::Wake;
                        self.left.d.next = 7.into();
                        self.command.d.next = self.wake.val();
                    }
                }
                Step::Wake => {
                    self.step.d.next = Step::Waking;
                    self.left.d.next = self.waking.val();
                }
                Step::Waking => {
                    self.step.d.next = Step::Identify;
                    self.left.d.next = 31.into();
                    self.command.d.next = self.identify.val();
                    self.is_awake.d.next = true;
                    self.answered.d.next = false;
                }
                Step::Identify => {
                    self.step.d.next = Step::Gap;
                    self.left.d.next = 1.into();
                }
                Step::Ask => {
                    self.step.d.next = Step::Turn;
                    self.left.d.next = 7.into();
                }
                Step::Turn => {
                    self.step.d.next = Step::Read;
                    self.left.d.next = self.last.val();
                }
                Step::Read => {
                    self.step.d.next = Step::Drain;
                    self.left.d.next = 4.into();
                }
                Step::Drain => self.step.d.next = Step::Paused,
                _ => {}
            }
        }
        if self.start.val() && !self.is_busy.val() {
            self.is_ending.d.next = false;
            self.step.d.next = Step::Read;
            self.left.d.next = self.last.val();
            if self.seeks.val() {
                self.step.d.next = Step::Gap;
                self.left.d.next = 1.into();
            }
        }
        if self.stop.val() {
            self.step.d.next = Step::Idle;
            self.is_awake.d.next = false;
        }
    }
}
