//! Carries out checked requests and replies to each, as docs/protocol.md lays down.

use rust_hdl::prelude::*;

use super::hdlc::{HdlcDeframer, HdlcFramer};
use crate::gateware::hdl::{EdidClient, Parameter, Required, Rom, parameter};
use crate::protocol::{Description, command, picture, result};

/// What the board is doing, for the status reply. All on the control clock.
#[derive(LogicInterface, Default)]
pub struct BoardState {
    /// From bit 0: VDD, video, backlight supply, PWM, backlight enable, spare, power asked for, lock.
    pub power: Signal<In, Bits<8>>,
    /// The protocol's number for what is shown.
    pub picture: Signal<In, Bits<8>>,
    pub brightness: Signal<In, Bits<8>>,
    /// Zero for LVDS.
    pub link_state: Signal<In, Bits<16>>,
    /// From the lowest byte: the slide, the number of slides and the state of the flash.
    pub slides: Signal<In, Bits<18>>,
}

/// Each `set_*` and `write_cell` is high for one clock, in which the values are valid.
#[derive(LogicInterface, Default)]
pub struct CommandStrobes {
    pub set_picture: Signal<Out, Bit>,
    pub set_brightness: Signal<Out, Bit>,
    pub set_power: Signal<Out, Bit>,
    pub set_slide: Signal<Out, Bit>,
    pub value: Signal<Out, Bits<8>>,
    /// Always valid: red in the lowest byte, then green and blue.
    pub colour: Signal<Out, Bits<24>>,
    pub write_cell: Signal<Out, Bit>,
    pub cell_address: Signal<Out, Bits<12>>,
    pub cell_data: Signal<Out, Bits<16>>,
}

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
}

const COMMANDS: [(Command, u8); 9] = [
    (Command::Describe, command::DESCRIBE),
    (Command::Status, command::STATUS),
    (Command::Picture, command::PICTURE),
    (Command::Colour, command::COLOUR),
    (Command::Brightness, command::BRIGHTNESS),
    (Command::Power, command::POWER),
    (Command::Edid, command::EDID),
    (Command::Cells, command::CELLS),
    (Command::Slide, command::SLIDE),
];

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Stage {
    Tag,
    Command,
    Arguments,
    Judge,
    Apply,
    ReplyTag,
    ReplyResult,
    ReplyData,
}

/// The board's end of the serial port, on the control clock. Its outputs depend on its state
/// alone. Requests queue up while it replies, and are carried out in order.
#[derive(LogicBlock, Default)]
pub struct CommandDecoder {
    pub clock: Signal<In, Clock>,
    pub uart_rx: Signal<In, Bit>,
    pub uart_tx: Signal<Out, Bit>,
    pub state: BoardState,
    pub strobes: CommandStrobes,
    pub edid: EdidClient,
    deframer: HdlcDeframer,
    framer: HdlcFramer,
    description: Required<Rom<7>>,
    /// Each command, and its number on the line.
    commands: Vec<Parameter<Command>>,
    numbers: Vec<Parameter<Bits<8>>>,
    colour_picture: Parameter<Bits<8>>,
    console_picture: Parameter<Bits<8>>,
    own_picture: Parameter<Bits<8>>,
    stored_picture: Parameter<Bits<8>>,
    reply: Parameter<Bits<8>>,
    done: Parameter<Bits<3>>,
    not_offered: Parameter<Bits<3>>,
    wrong_length: Parameter<Bits<3>>,
    out_of_range: Parameter<Bits<3>>,
    last_described: Parameter<Bits<7>>,
    patterns: Parameter<Bits<8>>,
    min_brightness: Parameter<Bits<8>>,
    max_brightness: Parameter<Bits<8>>,
    has_video: Parameter<Bit>,
    has_console: Parameter<Bit>,
    has_own_pixels: Parameter<Bit>,
    has_edid: Parameter<Bit>,
    has_slides: Parameter<Bit>,
    stage: DFF<Stage>,
    tag: DFF<Bits<8>>,
    command: DFF<Command>,
    /// Arguments so far, up to 4. Cells count 2, 3, 2, 3 and so on.
    count: DFF<Bits<3>>,
    /// The first two arguments, the first in the low byte.
    word: DFF<Bits<16>>,
    third: DFF<Bits<8>>,
    result: DFF<Bits<3>>,
    replied: DFF<Bits<7>>,
    colour: DFF<Bits<24>>,
    /// The frame is a reply that was echoed back. Answering it would never end.
    silent: DFF<Bit>,
    datum: Signal<Local, Bits<8>>,
    last_datum: Signal<Local, Bit>,
    first: Signal<Local, Bits<8>>,
    arguments: Signal<Local, Bits<3>>,
    offered: Signal<Local, Bit>,
    in_range: Signal<Local, Bit>,
    cell_complete: Signal<Local, Bit>,
}

impl CommandDecoder {
    pub fn new(description: &Description, clocks_per_bit: f64) -> Self {
        let bytes = description.encode();
        Self {
            deframer: HdlcDeframer::new(clocks_per_bit),
            framer: HdlcFramer::new(clocks_per_bit),
            last_described: Parameter::new((bytes.len() - 1).to_bits()),
            description: Rom::new(bytes).into(),
            commands: COMMANDS.map(|(command, _)| Parameter::new(command)).into(),
            numbers: COMMANDS.map(|(_, number)| parameter(number)).into(),
            colour_picture: parameter(picture::COLOUR),
            console_picture: parameter(picture::CONSOLE),
            own_picture: parameter(picture::OWN_PIXELS),
            stored_picture: parameter(picture::STORED),
            reply: parameter(result::REPLY),
            done: parameter(result::DONE),
            not_offered: parameter(result::NOT_OFFERED),
            wrong_length: parameter(result::WRONG_LENGTH),
            out_of_range: parameter(result::OUT_OF_RANGE),
            patterns: Parameter::new(description.patterns.to_bits()),
            min_brightness: Parameter::new(description.min_brightness.to_bits()),
            max_brightness: Parameter::new(description.max_brightness.to_bits()),
            has_video: Parameter::new(description.mode.is_some()),
            has_console: Parameter::new(description.console.is_some()),
            has_own_pixels: Parameter::new(description.own_pixels),
            has_edid: Parameter::new(description.edid),
            has_slides: Parameter::new(description.stored_pictures),
            ..Self::default()
        }
    }
}

impl Logic for CommandDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stage, tag, command, count, word, third, result, replied, colour);
        dff_setup!(self, clock, silent);
        clock!(self, clock, deframer, framer, description);
        self.deframer.line.next = self.uart_rx.val();
        self.uart_tx.next = self.framer.line.val();
        self.description.address.next = self.replied.q.val();
        self.first.next = bit_cast::<8, 16>(self.word.q.val());

        // What each command asks of its arguments and of the build.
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
                self.in_range.next = (self.first.val() < self.patterns.val())
                    || (self.first.val() == self.colour_picture.val())
                    || ((self.first.val() == self.console_picture.val()) && self.has_console.val())
                    || ((self.first.val() == self.own_picture.val()) && self.has_own_pixels.val())
                    || ((self.first.val() == self.stored_picture.val()) && self.has_slides.val());
            }
            Command::Slide => {
                self.offered.next = self.has_slides.val();
                self.in_range.next = self.first.val() < self.state.slides.val().get_bits::<8>(8);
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
        }

        self.cell_complete.next = (self.stage.q.val() == Stage::Arguments)
            && self.deframer.available.val()
            && !self.deframer.at_end.val()
            && (self.command.q.val() == Command::Cells)
            && self.has_console.val()
            && (self.count.q.val() == 3);
        self.strobes.write_cell.next = self.cell_complete.val();
        self.strobes.cell_address.next = bit_cast::<12, 16>(self.word.q.val());
        self.strobes.cell_data.next = (bit_cast::<16, 8>(self.deframer.data.val()) << 8)
            | bit_cast::<16, 8>(self.third.q.val());
        self.strobes.value.next = self.first.val();
        self.strobes.colour.next = self.colour.q.val();
        self.strobes.set_picture.next = false;
        self.strobes.set_brightness.next = false;
        self.strobes.set_power.next = false;
        self.strobes.set_slide.next = false;
        self.edid.read.next = false;
        self.edid.address.next = self.word.q.val();

        self.datum.next = self.edid.data.val();
        self.last_datum.next = true;
        if self.command.q.val() == Command::Describe {
            self.datum.next = self.description.data.val();
            self.last_datum.next = self.replied.q.val() == self.last_described.val();
        } else if self.command.q.val() == Command::Status {
            self.last_datum.next = (self.replied.q.val() & 7) == 7;
            match self.replied.q.val().index() & 7 {
                0 => self.datum.next = self.state.power.val(),
                1 => self.datum.next = self.state.picture.val(),
                2 => self.datum.next = self.state.brightness.val(),
                3 => self.datum.next = bit_cast::<8, 24>(self.colour.q.val()),
                4 => self.datum.next = self.colour.q.val().get_bits::<8>(8),
                5 => self.datum.next = self.colour.q.val().get_bits::<8>(16),
                6 => self.datum.next = bit_cast::<8, 16>(self.state.link_state.val()),
                _ => self.datum.next = self.state.link_state.val().get_bits::<8>(8),
            }
            if self.has_slides.val() {
                self.last_datum.next = (self.replied.q.val() & 15) == 10;
                match self.replied.q.val().index() & 11 {
                    8 => self.datum.next = self.state.slides.val().get_bits::<8>(0),
                    9 => self.datum.next = self.state.slides.val().get_bits::<8>(8),
                    10 => {
                        self.datum.next =
                            bit_cast::<8, 2>(self.state.slides.val().get_bits::<2>(16))
                    }
                    _ => {}
                }
            }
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
                if self.deframer.available.val() {
                    self.stage.d.next = Stage::Arguments;
                    if self.deframer.at_end.val() {
                        self.stage.d.next = Stage::Tag;
                    }
                }
                self.silent.d.next = self.deframer.data.val().get_bit(7);
            }
            Stage::Arguments => {
                self.deframer.take.next = self.deframer.available.val();
                if self.deframer.available.val() && self.deframer.at_end.val() {
                    self.stage.d.next = Stage::Judge;
                } else if self.cell_complete.val() {
                    // A cell's address has 12 bits.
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
            Stage::Judge => {
                self.stage.d.next = Stage::ReplyTag;
                if self.silent.q.val() {
                    self.stage.d.next = Stage::Tag;
                } else if !self.offered.val() {
                    self.result.d.next = self.not_offered.val();
                } else if self.count.q.val() != self.arguments.val() {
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
                match self.command.q.val() {
                    Command::Picture => self.strobes.set_picture.next = true,
                    Command::Brightness => self.strobes.set_brightness.next = true,
                    Command::Power => self.strobes.set_power.next = true,
                    Command::Slide => self.strobes.set_slide.next = true,
                    Command::Colour => {
                        self.colour.d.next = (bit_cast::<24, 8>(self.third.q.val()) << 16)
                            | bit_cast::<24, 16>(self.word.q.val());
                    }
                    Command::Edid => {
                        self.edid.read.next = true;
                        self.result.d.next = self.edid.fault.val();
                        if !self.edid.done.val() {
                            self.stage.d.next = Stage::Apply;
                        }
                    }
                    _ => {}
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
                self.framer.data.next = bit_cast::<8, 3>(self.result.q.val()) | self.reply.val();
                if (self.result.q.val() == self.done.val())
                    && ((self.command.q.val() == Command::Describe)
                        || (self.command.q.val() == Command::Status)
                        || (self.command.q.val() == Command::Edid))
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
                    if self.last_datum.val() {
                        self.stage.d.next = Stage::Tag;
                    }
                }
            }
        }
    }
}
