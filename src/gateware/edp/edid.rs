//! Reads the panel's EDID through I2C over AUX, a byte at a time.

use rust_hdl::prelude::*;

use super::channel::{I2C_READ, I2C_WRITE, MIDDLE, Progress, Request};
use super::status::Fault;
use crate::gateware::host::EdidSource;

const SEGMENT_POINTER: u16 = 0x30;
const EEPROM: u16 = 0x50;

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Errand {
    Idle,
    Queueing,
    Segment,
    Offset,
    Read,
    Stop,
    Done,
}

/// Serves the host's EDID port on the control clock, borrowing the channel between the trainer's
/// transactions. It works whether or not the link trains, and has no way to write the EEPROM.
/// `done` lasts until `read` falls.
#[derive(LogicBlock)]
pub struct EdidReader {
    pub clock: Signal<In, Clock>,
    pub port: EdidSource,
    pub powered: Signal<In, Bit>,
    /// Asks the trainer to start nothing.
    pub hold: Signal<Out, Bit>,
    pub trainer_resting: Signal<In, Bit>,
    /// The channel is this block's.
    pub owns: Signal<Out, Bit>,
    pub start: Signal<Out, Bit>,
    pub request: Signal<Out, Request>,
    pub data_out: Signal<Out, Bits<8>>,
    pub progress: Signal<In, Progress>,
    pub outcome: Signal<In, Fault>,
    set_segment: Constant<Request>,
    set_offset: Constant<Request>,
    read_byte: Constant<Request>,
    stop: Constant<Request>,
    errand: DFF<Errand>,
    address: DFF<Bits<16>>,
    holding: DFF<Bit>,
    starting: DFF<Bit>,
    attempts: DFF<Bits<2>>,
    data: DFF<Bits<8>>,
    fault: DFF<Bits<3>>,
}

impl Default for EdidReader {
    fn default() -> Self {
        let request =
            |command, device, length| Constant::new(Request::new(command, device, length));
        Self {
            clock: Default::default(),
            port: Default::default(),
            powered: Default::default(),
            hold: Default::default(),
            trainer_resting: Default::default(),
            owns: Default::default(),
            start: Default::default(),
            request: Default::default(),
            data_out: Default::default(),
            progress: Default::default(),
            outcome: Default::default(),
            set_segment: request(I2C_WRITE | MIDDLE, SEGMENT_POINTER, 1),
            set_offset: request(I2C_WRITE | MIDDLE, EEPROM, 1),
            read_byte: request(I2C_READ | MIDDLE, EEPROM, 1),
            stop: request(I2C_READ, EEPROM, 0),
            errand: Default::default(),
            address: Default::default(),
            holding: Default::default(),
            starting: Default::default(),
            attempts: Default::default(),
            data: Default::default(),
            fault: Default::default(),
        }
    }
}

impl Logic for EdidReader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, errand, address, holding, starting, attempts, data, fault);
        self.starting.d.next = false;
        self.holding.d.next = false;
        self.owns.next = true;
        self.request.next = self.stop.val();
        self.data_out.next = self.address.q.val().get_bits::<8>(0);
        match self.errand.q.val() {
            Errand::Idle => {
                self.owns.next = false;
                self.address.d.next = self.port.address.val();
                self.attempts.d.next = 0.into();
                if self.port.read.val() {
                    self.errand.d.next = Errand::Queueing;
                }
            }
            Errand::Queueing => {
                self.owns.next = false;
                // The trainer may start once more in the clock in which `hold` rises.
                self.holding.d.next = self.trainer_resting.val();
                self.fault.d.next = 0.into();
                if !self.powered.val() {
                    self.fault.d.next = 4.into();
                    self.errand.d.next = Errand::Done;
                } else if self.holding.q.val() & self.trainer_resting.val() {
                    self.starting.d.next = true;
                    self.errand.d.next = Errand::Offset;
                    if self.address.q.val().get_bits::<8>(8).any() {
                        self.errand.d.next = Errand::Segment;
                    }
                }
            }
            Errand::Segment => {
                self.request.next = self.set_segment.val();
                self.data_out.next = self.address.q.val().get_bits::<8>(8);
            }
            Errand::Offset => self.request.next = self.set_offset.val(),
            Errand::Read => {
                self.request.next = self.read_byte.val();
                if self.progress.val().arrived {
                    self.data.d.next = self.progress.val().data;
                }
            }
            Errand::Stop => {}
            _ => {
                self.owns.next = false;
                if !self.port.read.val() {
                    self.errand.d.next = Errand::Idle;
                }
            }
        }
        if self.owns.val() & self.progress.val().done {
            self.starting.d.next = true;
            if self.errand.q.val() == Errand::Stop {
                self.starting.d.next = false;
                self.errand.d.next = Errand::Done;
                if self.fault.q.val().any() & (self.attempts.q.val() != 2) {
                    self.attempts.d.next = self.attempts.q.val() + 1;
                    self.errand.d.next = Errand::Queueing;
                }
            } else if self.outcome.val() != Fault::None {
                self.fault.d.next = 5.into();
                self.errand.d.next = Errand::Stop;
            } else if self.errand.q.val() == Errand::Segment {
                self.errand.d.next = Errand::Offset;
            } else if self.errand.q.val() == Errand::Offset {
                self.errand.d.next = Errand::Read;
            } else {
                self.errand.d.next = Errand::Stop;
            }
        }
        self.hold.next = self.holding.q.val() | self.owns.val();
        self.start.next = self.starting.q.val();
        self.port.done.next = self.errand.q.val() == Errand::Done;
        self.port.data.next = self.data.q.val();
        self.port.fault.next = self.fault.q.val();
    }
}
