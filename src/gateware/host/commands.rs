//! The board's end of the serial protocol, which docs/protocol.md describes.

use rust_hdl::prelude::*;

use super::edid::{EdidReply, EdidRequest};
use super::flash::{FlashReply, FlashRequest};
use super::hdlc::{HdlcDeframer, HdlcFramer};
use super::registers::{self, RegisterAccess};
use crate::gateware::hdl::{Parameter, Required, Rom, mask_for, parameter};
use crate::protocol::{Description, command, result};

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Command {
    Unknown,
    Describe,
    Status,
    Picture,
    Colour,
    Brightness,
    Power,
    Edid,
    Cells,
    Slide,
    Glyphs,
    /// Any of the commands about the flash, which the storage block tells apart and checks.
    Flash,
}

const COMMANDS: [(Command, u8); 10] = [
    (Command::Describe, command::DESCRIBE),
    (Command::Status, command::STATUS),
    (Command::Picture, command::PICTURE),
    (Command::Colour, command::COLOUR),
    (Command::Brightness, command::BRIGHTNESS),
    (Command::Power, command::POWER),
    (Command::Edid, command::EDID),
    (Command::Cells, command::CELLS),
    (Command::Slide, command::SLIDE),
    (Command::Glyphs, command::GLYPHS),
];

/// The serial protocol's commands that write a register, and the register that each of them writes.
const WRITES: [(Command, u8); 7] = [
    (Command::Picture, registers::PICTURE),
    (Command::Colour, registers::COLOUR),
    (Command::Brightness, registers::BRIGHTNESS),
    (Command::Power, registers::POWER),
    (Command::Cells, registers::CELL),
    (Command::Slide, registers::SLIDE),
    (Command::Glyphs, registers::GLYPH),
];

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Stage {
    Tag,
    Command,
    Arguments,
    Check,
    Apply,
    ReplyTag,
    ReplyResult,
    ReplyData,
}

/// Checks each request from the serial port, carries it out on the register bus, and replies to it.
///
/// Its outputs depend on its registers alone. Requests queue up while it replies, and are carried
/// out in order.
#[derive(LogicBlock, Default)]
pub struct CommandDecoder {
    pub clock: Signal<In, Clock>,
    pub uart_rx: Signal<In, Bit>,
    pub uart_tx: Signal<Out, Bit>,
    pub registers: Signal<Out, RegisterAccess>,
    /// The byte that the rest of the design returns for the register at `registers.read_address`,
    /// on the bus through which the host reads its state.
    pub read_data: Signal<In, Bits<8>>,
    pub edid_request: Signal<Out, EdidRequest>,
    pub edid_reply: Signal<In, EdidReply>,
    pub flash_request: Signal<Out, FlashRequest>,
    pub flash_reply: Signal<In, FlashReply>,
    deframer: HdlcDeframer,
    framer: HdlcFramer,
    /// A ROM with the reply to the host's `DESCRIBE` request, which lists what this bitstream
    /// offers.
    description: Required<Rom<7>>,
    /// The serial protocol's commands, in the same order as their command bytes in `numbers`.
    commands: Vec<Parameter<Command>>,
    /// The byte that stands for each of the host's commands in the serial protocol.
    numbers: Vec<Parameter<Bits<8>>>,
    /// The serial protocol's commands that write a register, in the order of `write_addresses`.
    writing_commands: Vec<Parameter<Command>>,
    write_addresses: Vec<Parameter<Bits<4>>>,
    /// The numbers by which the host selects the design's picture sources, other than the test
    /// patterns.
    source_numbers: Vec<Parameter<Bits<8>>>,
    slide_count_address: Parameter<Bits<4>>,
    /// The address of the last register in the reply to the host's status request.
    last_status_address: Parameter<Bits<4>>,
    /// A mask of the register address bits that are needed to read out the reply to the host's
    /// status request.
    status_address_mask: Parameter<Bits<4>>,
    reply: Parameter<Bits<8>>,
    done: Parameter<Bits<4>>,
    not_offered: Parameter<Bits<4>>,
    wrong_length: Parameter<Bits<4>>,
    out_of_range: Parameter<Bits<4>>,
    first_flash_number: Parameter<Bits<8>>,
    last_described: Parameter<Bits<7>>,
    patterns: Parameter<Bits<8>>,
    min_brightness: Parameter<Bits<8>>,
    max_brightness: Parameter<Bits<8>>,
    has_video: Parameter<Bit>,
    has_console: Parameter<Bit>,
    has_edid: Parameter<Bit>,
    has_slides: Parameter<Bit>,
    has_writer: Parameter<Bit>,
    stage: DFF<Stage>,
    tag: DFF<Bits<8>>,
    command: DFF<Command>,
    /// The number of argument bytes received so far in the host's request, up to 4. In a request
    /// that writes the text console, it returns to 2 after each pair of bytes.
    count: DFF<Bits<3>>,
    /// The first two argument bytes of the host's request, the first in the low byte.
    word: DFF<Bits<16>>,
    third: DFF<Bits<8>>,
    result: DFF<Bits<4>>,
    replied: DFF<Bits<7>>,
    /// High if the frame received on the serial port is one of the board's own replies, echoed
    /// back. Answering it would start an endless exchange.
    is_echo: DFF<Bit>,
    datum: Signal<Local, Bits<8>>,
    last_datum: Signal<Local, Bit>,
    first: Signal<Local, Bits<8>>,
    arguments: Signal<Local, Bits<3>>,
    offered: Signal<Local, Bit>,
    in_range: Signal<Local, Bit>,
    is_for_flash: Signal<Local, Bit>,
    /// High for the commands whose arguments are an address and then any number of pairs of bytes,
    /// which are the console's cells or rows of its font.
    takes_pairs: Signal<Local, Bit>,
    pair_complete: Signal<Local, Bit>,
}

impl CommandDecoder {
    /// Returns a decoder of the host's serial commands, for the design that `description`
    /// describes. `source_numbers` are the pictures that the host may select besides the
    /// description's test patterns.
    pub fn new(description: &Description, source_numbers: &[u8], clocks_per_bit: f64) -> Self {
        let bytes = description.encode();
        let last_status_address = match description.stored_pictures {
            true => registers::FLASH_STATE,
            false => registers::LINK_STATUS + 1,
        };
        // The flash's buffers need the last block RAM of an iCE40 that also has a console.
        let rom = if description.store.is_some() { Rom::in_logic } else { Rom::new };
        Self {
            deframer: HdlcDeframer::new(clocks_per_bit),
            framer: HdlcFramer::new(clocks_per_bit),
            last_described: Parameter::new((bytes.len() - 1).to_bits()),
            description: rom(bytes).into(),
            commands: COMMANDS.map(|(command, _)| Parameter::new(command)).into(),
            numbers: COMMANDS.map(|(_, number)| parameter(number)).into(),
            writing_commands: WRITES.map(|(command, _)| Parameter::new(command)).into(),
            write_addresses: WRITES.map(|(_, address)| parameter(address)).into(),
            source_numbers: source_numbers.iter().copied().map(parameter).collect(),
            slide_count_address: parameter(registers::SLIDE_COUNT),
            last_status_address: parameter(last_status_address),
            status_address_mask: parameter(mask_for(last_status_address.into())),
            reply: parameter(result::REPLY),
            done: parameter(result::DONE),
            not_offered: parameter(result::NOT_OFFERED),
            wrong_length: parameter(result::WRONG_LENGTH),
            out_of_range: parameter(result::OUT_OF_RANGE),
            first_flash_number: parameter(command::FLASH.start),
            has_writer: Parameter::new(description.store.is_some()),
            patterns: Parameter::new(description.patterns.to_bits()),
            min_brightness: Parameter::new(description.min_brightness.to_bits()),
            max_brightness: Parameter::new(description.max_brightness.to_bits()),
            has_video: Parameter::new(description.mode.is_some()),
            has_console: Parameter::new(description.console.is_some()),
            has_edid: Parameter::new(description.edid),
            has_slides: Parameter::new(description.stored_pictures),
            ..Self::default()
        }
    }
}

impl Logic for CommandDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stage, tag, command, count, word, third, result, replied);
        dff_setup!(self, clock, is_echo);
        clock!(self, clock, deframer, framer, description);
        self.deframer.line.next = self.uart_rx.val();
        self.uart_tx.next = self.framer.line.val();
        self.description.address.next = self.replied.q.val();
        self.first.next = bit_cast::<8, 16>(self.word.q.val());

        // Work out how many arguments the command takes, and whether this build can carry it out.
        self.arguments.next = 1.into();
        self.offered.next = self.has_video.val();
        self.in_range.next = true;
        match self.command.q.val() {
            Command::Unknown => self.offered.next = false,
            Command::Describe => {
                self.arguments.next = 0.into();
                self.offered.next = true;
            }
            Command::Status => {
                self.arguments.next = 0.into();
                self.offered.next = true;
            }
            Command::Picture => {
                self.in_range.next = self.first.val() < self.patterns.val();
                for i in 0..self.source_numbers.len() {
                    if self.first.val() == self.source_numbers[i].val() {
                        self.in_range.next = true;
                    }
                }
            }
            Command::Slide => {
                self.offered.next = self.has_slides.val();
                self.in_range.next =
                    self.has_slides.val() && (self.first.val() < self.read_data.val());
            }
            Command::Colour => self.arguments.next = 3.into(),
            Command::Brightness => {
                self.in_range.next = (self.first.val() == 0)
                    || ((self.first.val() >= self.min_brightness.val())
                        && (self.first.val() <= self.max_brightness.val()));
            }
            Command::Power => {
                self.offered.next = true;
                self.in_range.next = (self.first.val() & 0xfe) == 0;
            }
            Command::Edid => {
                self.arguments.next = 2.into();
                self.offered.next = self.has_edid.val();
            }
            Command::Cells => {
                self.arguments.next = 2.into();
                self.offered.next = self.has_console.val();
            }
            Command::Glyphs => {
                self.arguments.next = 2.into();
                self.offered.next = self.has_console.val();
            }
            Command::Flash => self.offered.next = self.has_writer.val(),
        }
        self.is_for_flash.next = self.has_writer.val() && (self.command.q.val() == Command::Flash);

        self.takes_pairs.next =
            (self.command.q.val() == Command::Cells) || (self.command.q.val() == Command::Glyphs);
        self.pair_complete.next = (self.stage.q.val() == Stage::Arguments)
            && self.deframer.available.val()
            && !self.deframer.at_end.val()
            && self.takes_pairs.val()
            && self.has_console.val()
            && (self.count.q.val() == 3);
        self.registers.next.write = false;
        self.registers.next.write_address = 0.into();
        for i in 0..self.writing_commands.len() {
            if self.command.q.val() == self.writing_commands[i].val() {
                self.registers.next.write = self.stage.q.val() == Stage::Apply;
                self.registers.next.write_address = self.write_addresses[i].val();
            }
        }
        // Pairs are written as they arrive, since one request holds many.
        if self.takes_pairs.val() {
            self.registers.next.write = self.pair_complete.val();
        }
        self.registers.next.write_data = (bit_cast::<32, 8>(self.deframer.data.val()) << 24)
            | (bit_cast::<32, 8>(self.third.q.val()) << 16)
            | bit_cast::<32, 16>(self.word.q.val());
        self.registers.next.read_address =
            self.replied.q.val().get_bits::<4>(0) & self.status_address_mask.val();
        if self.has_slides.val() && (self.command.q.val() == Command::Slide) {
            self.registers.next.read_address = self.slide_count_address.val();
        }
        self.edid_request.next.read =
            (self.stage.q.val() == Stage::Apply) && (self.command.q.val() == Command::Edid);
        self.edid_request.next.address = self.word.q.val();

        self.flash_request.next.has_command = self.stage.q.val() == Stage::Command;
        self.flash_request.next.has_argument = self.is_for_flash.val()
            && (self.stage.q.val() == Stage::Arguments)
            && self.deframer.available.val()
            && !self.deframer.at_end.val();
        self.flash_request.next.data = self.deframer.data.val();
        self.flash_request.next.run =
            self.is_for_flash.val() && (self.stage.q.val() == Stage::Apply);
        self.flash_request.next.taken = false;

        self.datum.next = self.edid_reply.val().data;
        self.last_datum.next = true;
        if self.command.q.val() == Command::Describe {
            self.datum.next = self.description.data.val();
            self.last_datum.next = self.replied.q.val() == self.last_described.val();
        } else if self.command.q.val() == Command::Status {
            self.datum.next = self.read_data.val();
            self.last_datum.next = (self.replied.q.val().get_bits::<4>(0)
                & self.last_status_address.val())
                == self.last_status_address.val();
        } else if self.is_for_flash.val() {
            self.datum.next = self.flash_reply.val().data;
            self.last_datum.next = self.flash_reply.val().is_last;
        }

        self.deframer.take.next = false;
        self.framer.valid.next = false;
        self.framer.data.next = self.tag.q.val();
        self.framer.last.next = false;
        match self.stage.q.val() {
            Stage::Tag => {
                self.deframer.take.next = self.deframer.available.val();
                self.tag.d.next = self.deframer.data.val();
                if self.deframer.available.val() && !self.deframer.at_end.val() {
                    self.stage.d.next = Stage::Command;
                }
            }
            Stage::Command => {
                self.deframer.take.next = self.deframer.available.val();
                self.count.d.next = 0.into();
                self.command.d.next = Command::Unknown;
                for i in 0..self.commands.len() {
                    if self.deframer.data.val() == self.numbers[i].val() {
                        self.command.d.next = self.commands[i].val();
                    }
                }
                if self.has_writer.val()
                    && ((self.deframer.data.val() & 0xf8) == self.first_flash_number.val())
                {
                    self.command.d.next = Command::Flash;
                }
                if self.deframer.available.val() {
                    self.stage.d.next = Stage::Arguments;
                    if self.deframer.at_end.val() {
                        self.stage.d.next = Stage::Tag;
                    }
                }
                self.is_echo.d.next = self.deframer.data.val().get_bit(7);
            }
            Stage::Arguments => {
                self.deframer.take.next = self.deframer.available.val();
                if self.deframer.available.val() && self.deframer.at_end.val() {
                    self.stage.d.next = Stage::Check;
                } else if self.pair_complete.val() {
                    // A pair's address has 12 bits.
                    self.word.d.next =
                        (self.word.q.val() & 0xf000) | ((self.word.q.val() + 1) & 0xfff);
                    self.count.d.next = 2.into();
                } else if self.deframer.available.val() && (self.count.q.val() != 4) {
                    self.count.d.next = self.count.q.val() + 1;
                    self.third.d.next = self.deframer.data.val();
                    if self.count.q.val() == 0 {
                        self.word.d.next = (self.word.q.val() & 0xff00)
                            | bit_cast::<16, 8>(self.deframer.data.val());
                    } else if self.count.q.val() == 1 {
                        self.word.d.next = (bit_cast::<16, 8>(self.deframer.data.val()) << 8)
                            | (self.word.q.val() & 0xff);
                    }
                }
            }
            Stage::Check => {
                self.stage.d.next = Stage::ReplyTag;
                if self.is_echo.q.val() {
                    self.stage.d.next = Stage::Tag;
                } else if !self.offered.val() {
                    self.result.d.next = self.not_offered.val();
                } else if (self.count.q.val() != self.arguments.val()) && !self.is_for_flash.val() {
                    self.result.d.next = self.wrong_length.val();
                } else if !self.in_range.val() {
                    self.result.d.next = self.out_of_range.val();
                } else {
                    self.result.d.next = self.done.val();
                    self.stage.d.next = Stage::Apply;
                }
            }
            Stage::Apply => {
                self.stage.d.next = Stage::ReplyTag;
                if self.command.q.val() == Command::Edid {
                    self.result.d.next = bit_cast::<4, 3>(self.edid_reply.val().fault);
                    if !self.edid_reply.val().done {
                        self.stage.d.next = Stage::Apply;
                    }
                } else if self.is_for_flash.val() {
                    self.result.d.next = self.flash_reply.val().result;
                    if !self.flash_reply.val().done {
                        self.stage.d.next = Stage::Apply;
                    }
                }
            }
            Stage::ReplyTag => {
                self.framer.valid.next = true;
                self.replied.d.next = 0.into();
                if self.framer.taken.val() {
                    self.stage.d.next = Stage::ReplyResult;
                }
            }
            Stage::ReplyResult => {
                self.framer.valid.next = true;
                self.framer.data.next = bit_cast::<8, 4>(self.result.q.val()) | self.reply.val();
                if (self.result.q.val() == self.done.val())
                    && ((self.command.q.val() == Command::Describe)
                        || (self.command.q.val() == Command::Status)
                        || (self.command.q.val() == Command::Edid)
                        || (self.is_for_flash.val() && self.flash_reply.val().has_data))
                {
                    if self.framer.taken.val() {
                        self.stage.d.next = Stage::ReplyData;
                    }
                } else {
                    self.framer.last.next = true;
                    if self.framer.taken.val() {
                        self.stage.d.next = Stage::Tag;
                    }
                }
            }
            Stage::ReplyData => {
                self.framer.valid.next = true;
                self.framer.data.next = self.datum.val();
                self.framer.last.next = self.last_datum.val();
                if self.framer.taken.val() {
                    self.replied.d.next = self.replied.q.val() + 1;
                    self.flash_request.next.taken = true;
                    if self.last_datum.val() {
                        self.stage.d.next = Stage::Tag;
                    }
                }
            }
        }
    }
}
