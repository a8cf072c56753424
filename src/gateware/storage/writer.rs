//! Erases and programs a serial flash. No other block can change the flash, and this one changes
//! only the pictures' area. `sim/formal/flash.v` proves that.

use rust_hdl::prelude::*;

use super::job::{Job, Operation};
use crate::gateware::hdl::{Parameter, parameter};
use crate::gateware::phy::flash_pads::FlashOutputs;
use crate::signal::PictureFormat;

// These are all the opcodes that the writer knows. None of them writes a status register, where
// some settings are permanent.
const WRITE_ENABLE: u8 = 0x06;
const READ_STATUS: u8 = 0x05;
const READ_JEDEC_ID: u8 = 0x9f;
const SECTOR_ERASE: u8 = 0x20;
const BLOCK_ERASE: u8 = 0xd8;
const PAGE_PROGRAM: u8 = 0x02;
const GLOBAL_UNLOCK: u8 = 0x98;

/// Which of a job's commands the flash writer is sending. A job may leave out the first two.
#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Command {
    WriteEnable,
    /// The command that does the job's operation.
    Main,
    ReadStatus,
    /// Every command has been sent.
    Finished,
}

/// What the flash writer does during eight periods of SCK.
#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Step {
    Idle,
    /// The flash is deselected between two commands.
    Gap,
    Byte,
    /// The flash stays selected without a clock, while its last bits arrive.
    Drain,
}

/// Sends the flash the commands of one [`Job`] on a single wire, on the word clock. Every job ends
/// with a read of the status register. The flash must be awake.
#[derive(LogicBlock, Default)]
pub struct FlashWriter {
    pub clock: Signal<In, Clock>,
    /// The job, which should stay as it is while the writer is busy. Its operation and its 64 KiB
    /// block are copied at the start, so a change cannot lead outside the pictures' area.
    pub job: Signal<In, Job>,
    /// High if `job` has no address, or one inside the pictures' area.
    pub is_allowed: Signal<Out, Bit>,
    /// Begins the job, if it is allowed and the writer is not busy.
    pub start: Signal<In, Bit>,
    /// High from the cycle after `start` until the flash has been deselected for the last time.
    pub is_busy: Signal<Out, Bit>,
    /// The place of the next byte to program among the request's arguments, which begin with three
    /// bytes of address. That byte is due on `data` within seven cycles.
    pub data_address: Signal<Out, Bits<9>>,
    pub data: Signal<In, Bits<8>>,
    /// High for one cycle for each bit of an identity or a status, which is then on `answer`.
    pub has_answer: Signal<Out, Bit>,
    pub answer: Signal<Out, Bit>,
    /// These three ports are those of the pads, as on the flash's reader.
    pub sck_tick: Signal<In, Bit>,
    pub outputs: Signal<Out, FlashOutputs>,
    pub received: Signal<In, Bits<2>>,
    step: DFF<Step>,
    command: DFF<Command>,
    operation: DFF<Operation>,
    /// The top byte of the job's address, as it was when it was checked.
    block: DFF<Bits<8>>,
    /// The number of periods of SCK that have passed in this step.
    period: DFF<Bits<3>>,
    /// The number of the command's byte that is being sent. The opcode is byte 0.
    index: DFF<Bits<9>>,
    is_last_byte: DFF<Bit>,
    /// The byte that is being sent. Its top bit is on IO0.
    shifter: DFF<Bits<8>>,
    /// A bit for each of the last two periods of SCK, which is high if that period asked the flash
    /// for a bit.
    asked: DFF<Bits<2>>,
    arrived: DFF<Bit>,
    latest: DFF<Bit>,
    opcode: Signal<Local, Bits<8>>,
    last_index: Signal<Local, Bits<9>>,
    /// High if the flash answers the current command.
    is_answered: Signal<Local, Bit>,
    wanted_block: Signal<Local, Bits<8>>,
    first_block: Parameter<Bits<9>>,
    end_block: Parameter<Bits<9>>,
    write_enable: Parameter<Bits<8>>,
    read_status: Parameter<Bits<8>>,
    read_jedec_id: Parameter<Bits<8>>,
    sector_erase: Parameter<Bits<8>>,
    block_erase: Parameter<Bits<8>>,
    page_program: Parameter<Bits<8>>,
    global_unlock: Parameter<Bits<8>>,
}

impl FlashWriter {
    pub fn new(format: &PictureFormat) -> Self {
        let area = format.area();
        Self {
            first_block: parameter(area.start / PictureFormat::ERASE_BLOCK),
            end_block: parameter(area.end / PictureFormat::ERASE_BLOCK),
            write_enable: parameter(WRITE_ENABLE),
            read_status: parameter(READ_STATUS),
            read_jedec_id: parameter(READ_JEDEC_ID),
            sector_erase: parameter(SECTOR_ERASE),
            block_erase: parameter(BLOCK_ERASE),
            page_program: parameter(PAGE_PROGRAM),
            global_unlock: parameter(GLOBAL_UNLOCK),
            ..Self::default()
        }
    }
}

impl Logic for FlashWriter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, command, operation, block, period, index, is_last_byte);
        dff_setup!(self, clock, shifter, asked, arrived, latest);
        self.is_busy.next = self.step.q.val() != Step::Idle;
        self.data_address.next = self.index.q.val();
        self.has_answer.next = self.arrived.q.val();
        self.answer.next = self.latest.q.val();
        self.outputs.next.select =
            (self.step.q.val() == Step::Byte) || (self.step.q.val() == Step::Drain);
        self.outputs.next.sck_enable = self.step.q.val() == Step::Byte;
        self.outputs.next.io0_enable = self.step.q.val() == Step::Byte;
        self.outputs.next.io0 = self.shifter.q.val().get_bit(7);

        // An erase or a program stays inside its 64 KiB block, so the block is all that matters.
        self.wanted_block.next = self.job.val().address.get_bits::<8>(16);
        self.is_allowed.next = (self.job.val().operation == Operation::Identify)
            || (self.job.val().operation == Operation::Unlock)
            || (self.job.val().operation == Operation::Poll)
            || ((bit_cast::<9, 8>(self.wanted_block.val()) >= self.first_block.val())
                && (bit_cast::<9, 8>(self.wanted_block.val()) < self.end_block.val()));

        self.opcode.next = self.read_status.val();
        self.last_index.next = 1.into();
        self.is_answered.next = self.command.q.val() == Command::ReadStatus;
        if self.command.q.val() == Command::WriteEnable {
            self.opcode.next = self.write_enable.val();
            self.last_index.next = 0.into();
        } else if self.command.q.val() == Command::Main {
            self.last_index.next = 3.into();
            match self.operation.q.val() {
                Operation::EraseSector => self.opcode.next = self.sector_erase.val(),
                Operation::EraseBlock => self.opcode.next = self.block_erase.val(),
                Operation::Program => {
                    self.opcode.next = self.page_program.val();
                    self.last_index.next =
                        bit_cast::<9, 8>(self.job.val().last.get_bits::<8>(0)) + 4;
                }
                Operation::Unlock => {
                    self.opcode.next = self.global_unlock.val();
                    self.last_index.next = 0.into();
                }
                _ => {
                    self.opcode.next = self.read_jedec_id.val();
                    self.is_answered.next = true;
                }
            }
        }
        self.is_last_byte.d.next = self.index.q.val() == self.last_index.val();

        self.latest.d.next = self.received.val().get_bit(1);
        self.arrived.d.next = self.sck_tick.val() && self.asked.q.val().get_bit(1);
        if self.sck_tick.val() {
            self.period.d.next = self.period.q.val() + 1;
            self.shifter.d.next = self.shifter.q.val() << 1;
            self.asked.d.next = (self.asked.q.val() << 1).replace_bit(
                0,
                (self.step.q.val() == Step::Byte)
                    && self.is_answered.val()
                    && self.index.q.val().any(),
            );
        }

        if self.step.q.val() == Step::Idle {
            self.period.d.next = 0.into();
            self.operation.d.next = self.job.val().operation;
            self.block.d.next = self.wanted_block.val();
            match self.job.val().operation {
                Operation::EraseSector => self.command.d.next = Command::WriteEnable,
                Operation::EraseBlock => self.command.d.next = Command::WriteEnable,
                Operation::Program => self.command.d.next = Command::WriteEnable,
                Operation::Unlock => self.command.d.next = Command::WriteEnable,
                Operation::Identify => self.command.d.next = Command::Main,
                _ => self.command.d.next = Command::ReadStatus,
            }
            if self.start.val() && self.is_allowed.val() {
                self.step.d.next = Step::Gap;
            }
        } else if self.sck_tick.val() && (self.period.q.val() == 7) {
            if self.step.q.val() == Step::Gap {
                self.index.d.next = 0.into();
                self.shifter.d.next = self.opcode.val();
                self.step.d.next = Step::Byte;
                if self.command.q.val() == Command::Finished {
                    self.step.d.next = Step::Idle;
                }
            } else if self.step.q.val() == Step::Byte {
                self.index.d.next = self.index.q.val() + 1;
                match self.index.q.val().index() {
                    0 => self.shifter.d.next = self.block.q.val(),
                    1 => self.shifter.d.next = self.job.val().address.get_bits::<8>(8),
                    2 => self.shifter.d.next = self.job.val().address.get_bits::<8>(0),
                    _ => self.shifter.d.next = self.data.val(),
                }
                if self.is_last_byte.q.val() {
                    self.step.d.next = Step::Drain;
                }
            } else {
                self.step.d.next = Step::Gap;
                match self.command.q.val() {
                    Command::WriteEnable => self.command.d.next = Command::Main,
                    Command::Main => self.command.d.next = Command::ReadStatus,
                    _ => self.command.d.next = Command::Finished,
                }
            }
        }
    }
}
