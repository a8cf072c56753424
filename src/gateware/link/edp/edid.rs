//! Reads the panel's EDID through I2C over AUX, or its DPCD, a byte at a time.

use rust_hdl::prelude::*;

use super::aux_channel::{AuxClient, AuxRequest, I2C_READ, I2C_WRITE, MOT, NATIVE_READ};
use crate::gateware::hdl::{Parameter, parameter};
use crate::gateware::host::edid::{EEPROM, EdidReply, EdidRequest, SEGMENT_POINTER};
use crate::protocol::{TrainingFault, result};

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Stage {
    Idle,
    Queueing,
    Dpcd,
    Segment,
    Offset,
    Read,
    Stop,
    Done,
}

/// Reads one byte of the panel's EDID over AUX for each request from the host, on the control
/// clock.
///
/// An address with its top bit set reads the DPCD instead. `reply.done` stays high until
/// `request.read` falls. The block uses the channel between the link trainer's transactions, so it
/// works whether or not the link trains. It has no way to write the EEPROM.
#[derive(LogicBlock, Default)]
pub struct EdidReader {
    pub clock: Signal<In, Clock>,
    pub request: Signal<In, EdidRequest>,
    pub reply: Signal<Out, EdidReply>,
    pub powered: Signal<In, Bit>,
    pub aux: AuxClient,
    set_segment: Parameter<AuxRequest>,
    set_offset: Parameter<AuxRequest>,
    read_byte: Parameter<AuxRequest>,
    stop: Parameter<AuxRequest>,
    read_dpcd: Parameter<AuxRequest>,
    unpowered: Parameter<Bits<3>>,
    no_eeprom: Parameter<Bits<3>>,
    stage: DFF<Stage>,
    address: DFF<Bits<16>>,
    starting: DFF<Bit>,
    attempts: DFF<Bits<2>>,
    data: DFF<Bits<8>>,
    fault: DFF<Bits<3>>,
}

impl EdidReader {
    pub fn new() -> Self {
        let request = |command, device: u8, length| {
            Parameter::new(AuxRequest::new(command, device.into(), length))
        };
        Self {
            set_segment: request(I2C_WRITE | MOT, SEGMENT_POINTER, 1),
            set_offset: request(I2C_WRITE | MOT, EEPROM, 1),
            read_byte: request(I2C_READ | MOT, EEPROM, 1),
            stop: request(I2C_READ, EEPROM, 0),
            read_dpcd: request(NATIVE_READ, 0, 1),
            unpowered: parameter(result::UNPOWERED),
            no_eeprom: parameter(result::NO_EEPROM),
            ..Self::default()
        }
    }
}

impl Logic for EdidReader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stage, address, starting, attempts, data, fault);
        self.starting.d.next = false;
        self.aux.needs_channel.next = true;
        self.aux.request.next = self.stop.val();
        self.aux.data_out.next = self.address.q.val().get_bits::<8>(0);
        match self.stage.q.val() {
            Stage::Idle => {
                self.aux.needs_channel.next = false;
                self.address.d.next = self.request.val().address;
                self.attempts.d.next = 0.into();
                if self.request.val().read {
                    self.stage.d.next = Stage::Queueing;
                }
            }
            Stage::Queueing => {
                self.fault.d.next = 0.into();
                if !self.powered.val() {
                    self.fault.d.next = self.unpowered.val();
                    self.stage.d.next = Stage::Done;
                } else if self.aux.granted.val() {
                    self.starting.d.next = true;
                    self.stage.d.next = Stage::Offset;
                    if self.address.q.val().get_bit(15) {
                        self.stage.d.next = Stage::Dpcd;
                    } else if self.address.q.val().get_bits::<8>(8).any() {
                        self.stage.d.next = Stage::Segment;
                    }
                }
            }
            Stage::Segment => {
                self.aux.request.next = self.set_segment.val();
                self.aux.data_out.next = self.address.q.val().get_bits::<8>(8);
            }
            Stage::Offset => self.aux.request.next = self.set_offset.val(),
            Stage::Read => self.aux.request.next = self.read_byte.val(),
            Stage::Dpcd => {
                self.aux.request.next = self.read_dpcd.val();
                self.aux.request.next.page = self.address.q.val().get_bits::<8>(8) & 0x7f;
                self.aux.request.next.offset = self.address.q.val().get_bits::<8>(0);
            }
            Stage::Stop => {}
            _ => {
                self.aux.needs_channel.next = false;
                if !self.request.val().read {
                    self.stage.d.next = Stage::Idle;
                }
            }
        }
        if self.aux.progress.val().arrived
            & ((self.stage.q.val() == Stage::Read) | (self.stage.q.val() == Stage::Dpcd))
        {
            self.data.d.next = self.aux.progress.val().data;
        }
        if self.aux.needs_channel.val()
            & (self.stage.q.val() != Stage::Queueing)
            & self.aux.progress.val().done
        {
            self.starting.d.next = true;
            if self.stage.q.val() == Stage::Dpcd {
                self.starting.d.next = false;
                self.stage.d.next = Stage::Done;
                if self.aux.outcome.val() != TrainingFault::None {
                    self.fault.d.next = self.no_eeprom.val();
                }
            } else if self.stage.q.val() == Stage::Stop {
                self.starting.d.next = false;
                self.stage.d.next = Stage::Done;
                if self.fault.q.val().any() & (self.attempts.q.val() != 2) {
                    self.attempts.d.next = self.attempts.q.val() + 1;
                    self.stage.d.next = Stage::Queueing;
                }
            } else if self.aux.outcome.val() != TrainingFault::None {
                self.fault.d.next = self.no_eeprom.val();
                self.stage.d.next = Stage::Stop;
            } else if self.stage.q.val() == Stage::Segment {
                self.stage.d.next = Stage::Offset;
            } else if self.stage.q.val() == Stage::Offset {
                self.stage.d.next = Stage::Read;
            } else {
                self.stage.d.next = Stage::Stop;
            }
        }
        self.aux.start.next = self.starting.q.val();
        self.reply.next.done = self.stage.q.val() == Stage::Done;
        self.reply.next.data = self.data.q.val();
        self.reply.next.fault = self.fault.q.val();
    }
}
