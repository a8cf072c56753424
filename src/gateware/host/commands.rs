//! Carries out checked requests and replies to each, as docs/protocol.md lays down.

use rust_hdl::prelude::*;

use super::ddc::EdidClient;
use super::frames::{Inbox, Outbox};
use super::memory::Rom;
use crate::host::protocol::Description;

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
}

/// Each `set_*` and `write_cell` is high for one clock, in which the values are valid.
#[derive(LogicInterface, Default)]
pub struct Orders {
    pub set_picture: Signal<Out, Bit>,
    pub set_brightness: Signal<Out, Bit>,
    pub set_power: Signal<Out, Bit>,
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
}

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
#[derive(LogicBlock)]
pub struct Commands {
    pub clock: Signal<In, Clock>,
    pub uart_rx: Signal<In, Bit>,
    pub uart_tx: Signal<Out, Bit>,
    pub state: BoardState,
    pub orders: Orders,
    pub edid: EdidClient,
    inbox: Inbox,
    outbox: Outbox,
    description: Rom<7>,
    last_described: Constant<Bits<7>>,
    patterns: Constant<Bits<8>>,
    min_brightness: Constant<Bits<8>>,
    max_brightness: Constant<Bits<8>>,
    has_video: Constant<Bit>,
    has_console: Constant<Bit>,
    has_own_pixels: Constant<Bit>,
    has_edid: Constant<Bit>,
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

impl Commands {
    pub fn new(description: &Description, clocks_per_bit: f64) -> Self {
        let bytes = description.encode();
        Self {
            clock: Default::default(),
            uart_rx: Default::default(),
            uart_tx: Default::default(),
            state: Default::default(),
            orders: Default::default(),
            edid: Default::default(),
            inbox: Inbox::new(clocks_per_bit),
            outbox: Outbox::new(clocks_per_bit),
            last_described: Constant::new((bytes.len() - 1).to_bits()),
            description: Rom::new(bytes),
            patterns: Constant::new(description.patterns.to_bits()),
            min_brightness: Constant::new(description.min_brightness.to_bits()),
            max_brightness: Constant::new(description.max_brightness.to_bits()),
            has_video: Constant::new(description.mode.is_some()),
            has_console: Constant::new(description.console.is_some()),
            has_own_pixels: Constant::new(description.own_pixels),
            has_edid: Constant::new(description.edid),
            stage: Default::default(),
            tag: Default::default(),
            command: Default::default(),
            count: Default::default(),
            word: Default::default(),
            third: Default::default(),
            result: Default::default(),
            replied: Default::default(),
            colour: Default::default(),
            silent: Default::default(),
            datum: Default::default(),
            last_datum: Default::default(),
            first: Default::default(),
            arguments: Default::default(),
            offered: Default::default(),
            in_range: Default::default(),
            cell_complete: Default::default(),
        }
    }
}

impl Logic for Commands {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stage, tag, command, count, word, third, result, replied, colour);
        dff_setup!(self, clock, silent);
        clock!(self, clock, inbox, outbox, description);
        self.inbox.line.next = self.uart_rx.val();
        self.uart_tx.next = self.outbox.line.val();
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
                    || (self.first.val() == 0x80)
                    || ((self.first.val() == 0x81) && self.has_console.val())
                    || ((self.first.val() == 0x82) && self.has_own_pixels.val());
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
            && self.inbox.available.val()
            && !self.inbox.at_end.val()
            && (self.command.q.val() == Command::Cells)
            && self.has_console.val()
            && (self.count.q.val() == 3);
        self.orders.write_cell.next = self.cell_complete.val();
        self.orders.cell_address.next = bit_cast::<12, 16>(self.word.q.val());
        self.orders.cell_data.next =
            (bit_cast::<16, 8>(self.inbox.data.val()) << 8) | bit_cast::<16, 8>(self.third.q.val());
        self.orders.value.next = self.first.val();
        self.orders.colour.next = self.colour.q.val();
        self.orders.set_picture.next = false;
        self.orders.set_brightness.next = false;
        self.orders.set_power.next = false;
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
        }

        self.inbox.take.next = false;
        self.outbox.valid.next = false;
        self.outbox.data.next = self.tag.q.val();
        self.outbox.last.next = false;
        match self.stage.q.val() {
            Stage::Tag => {
                self.inbox.take.next = self.inbox.available.val();
                self.tag.d.next = self.inbox.data.val();
                if self.inbox.available.val() && !self.inbox.at_end.val() {
                    self.stage.d.next = Stage::Command;
                }
            }
            Stage::Command => {
                self.inbox.take.next = self.inbox.available.val();
                self.count.d.next = 0.into();
                match self.inbox.data.val().index() {
                    0 => self.command.d.next = Command::Describe,
                    1 => self.command.d.next = Command::Status,
                    2 => self.command.d.next = Command::Picture,
                    3 => self.command.d.next = Command::Colour,
                    4 => self.command.d.next = Command::Brightness,
                    5 => self.command.d.next = Command::Power,
                    6 => self.command.d.next = Command::Edid,
                    7 => self.command.d.next = Command::Cells,
                    _ => self.command.d.next = Command::Unknown,
                }
                if self.inbox.available.val() {
                    self.stage.d.next = Stage::Arguments;
                    if self.inbox.at_end.val() {
                        self.stage.d.next = Stage::Tag;
                    }
                }
                self.silent.d.next = self.inbox.data.val().get_bit(7);
            }
            Stage::Arguments => {
                self.inbox.take.next = self.inbox.available.val();
                if self.inbox.available.val() && self.inbox.at_end.val() {
                    self.stage.d.next = Stage::Judge;
                } else if self.cell_complete.val() {
                    // A cell's address has 12 bits.
                    self.word.d.next =
                        (self.word.q.val() & 0xf000) | ((self.word.q.val() + 1) & 0xfff);
                    self.count.d.next = 2.into();
                } else if self.inbox.available.val() && (self.count.q.val() != 4) {
                    self.count.d.next = self.count.q.val() + 1;
                    self.third.d.next = self.inbox.data.val();
                    if self.count.q.val() == 0 {
                        self.word.d.next =
                            (self.word.q.val() & 0xff00) | bit_cast::<16, 8>(self.inbox.data.val());
                    } else if self.count.q.val() == 1 {
                        self.word.d.next = (bit_cast::<16, 8>(self.inbox.data.val()) << 8)
                            | (self.word.q.val() & 0xff);
                    }
                }
            }
            Stage::Judge => {
                self.stage.d.next = Stage::ReplyTag;
                if self.silent.q.val() {
                    self.stage.d.next = Stage::Tag;
                } else if !self.offered.val() {
                    self.result.d.next = 1.into();
                } else if self.count.q.val() != self.arguments.val() {
                    self.result.d.next = 2.into();
                } else if !self.in_range.val() {
                    self.result.d.next = 3.into();
                } else {
                    self.result.d.next = 0.into();
                    self.stage.d.next = Stage::Apply;
                }
            }
            Stage::Apply => {
                self.stage.d.next = Stage::ReplyTag;
                match self.command.q.val() {
                    Command::Picture => self.orders.set_picture.next = true,
                    Command::Brightness => self.orders.set_brightness.next = true,
                    Command::Power => self.orders.set_power.next = true,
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
                self.outbox.valid.next = true;
                self.replied.d.next = 0.into();
                if self.outbox.taken.val() {
                    self.stage.d.next = Stage::ReplyResult;
                }
            }
            Stage::ReplyResult => {
                self.outbox.valid.next = true;
                self.outbox.data.next = bit_cast::<8, 3>(self.result.q.val()) | 0x80;
                if (self.result.q.val() == 0)
                    && ((self.command.q.val() == Command::Describe)
                        || (self.command.q.val() == Command::Status)
                        || (self.command.q.val() == Command::Edid))
                {
                    if self.outbox.taken.val() {
                        self.stage.d.next = Stage::ReplyData;
                    }
                } else {
                    self.outbox.last.next = true;
                    if self.outbox.taken.val() {
                        self.stage.d.next = Stage::Tag;
                    }
                }
            }
            Stage::ReplyData => {
                self.outbox.valid.next = true;
                self.outbox.data.next = self.datum.val();
                self.outbox.last.next = self.last_datum.val();
                if self.outbox.taken.val() {
                    self.replied.d.next = self.replied.q.val() + 1;
                    if self.last_datum.val() {
                        self.stage.d.next = Stage::Tag;
                    }
                }
            }
        }
    }
}
