//! Follows the flash's directory from picture to picture, and requests each row of blocks.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Parameter, parameter};
use crate::gateware::storage::{ReadReply, ReadRequest};
use crate::protocol::FlashState;
use crate::signal::PictureFormat;

/// The length of an entry of the flash's directory of pictures, in dibits (pairs of bits), without
/// its padding.
const ENTRY_DIBITS: u32 = 44;

/// The slide show's current slide, its number of slides and the flash's state, as last read from
/// the flash.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct ShowStatus {
    /// The slide that is shown, from 0.
    pub slide: Bits<8>,
    pub slide_count: Bits<8>,
    /// Whether the flash holds valid pictures, is empty or is absent, as the number of a
    /// [`FlashState`].
    pub flash_state: Bits<2>,
}

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Stage {
    /// The slide show's player waits for a frame to be due.
    Idle,
    AskEntry,
    Entry,
    AskFirstRow,
    FirstRow,
    Rows,
    AskRow,
}

/// Steps through the slide show, on the word clock.
///
/// It reads an entry of the flash's directory of pictures anew for each frame, so a picture changes
/// only between two frames. Its outputs depend on registers alone.
#[derive(LogicBlock, Default)]
pub struct Player {
    pub clock: Signal<In, Clock>,
    /// While low, the slide show's player does not access the flash.
    pub run: Signal<In, Bit>,
    /// High for one cycle to send the slide show to the slide that `wanted_slide` has from the next
    /// cycle on.
    pub jump: Signal<In, Bit>,
    pub wanted_slide: Signal<In, Bits<8>>,
    pub status: Signal<Out, ShowStatus>,
    /// High once the slide show's first read of a picture's row from the flash after `run` rises
    /// has ended or failed. That takes at most nine scan lines and 35 µs, whatever the flash does.
    pub is_primed: Signal<Out, Bit>,
    /// High while the slide show's row buffers are being filled with a valid picture from the
    /// flash.
    pub has_picture: Signal<Out, Bit>,
    /// High for one cycle when one of the slide show's two row buffers has come free, so that the
    /// picture's next row of blocks can be read from the flash.
    pub row_due: Signal<In, Bit>,
    /// High with `row_due` if the slide show's row buffer that has come free is for the next
    /// frame's first row.
    pub frame_due: Signal<In, Bit>,
    pub request: Signal<Out, ReadRequest>,
    pub reply: Signal<In, ReadReply>,
    stage: DFF<Stage>,
    primed: DFF<Bit>,
    /// The number of the entry to read next from the flash's directory of pictures.
    entry: DFF<Bits<12>>,
    /// The number of frames for which the current picture of the slide show has been shown.
    age: DFF<Bits<24>>,
    // These five are the entry's fields, through which its dibits shift from the last to the first.
    signature: DFF<Bits<16>>,
    slide_and_count: DFF<Bits<16>>,
    next_entry: DFF<Bits<16>>,
    page: DFF<Bits<16>>,
    frames: DFF<Bits<24>>,
    signature_ok: DFF<Bit>,
    /// High once the slide show's current picture has been shown for as many frames as its entry in
    /// the flash's directory asks for.
    is_over: DFF<Bit>,
    reported: DFF<ShowStatus>,
    jump_pending: DFF<Bit>,
    seeks: Signal<Local, Bit>,
    expected_signature: Parameter<Bits<16>>,
    directory: Parameter<Bits<24>>,
    last_of_entry: Parameter<Bits<14>>,
    last_of_row: Parameter<Bits<14>>,
    valid: Parameter<Bits<2>>,
    empty: Parameter<Bits<2>>,
    absent: Parameter<Bits<2>>,
}

impl Player {
    pub fn new(format: &PictureFormat) -> Self {
        Self {
            expected_signature: parameter(format.signature()),
            directory: parameter(format.offset),
            last_of_entry: parameter(ENTRY_DIBITS - 1),
            last_of_row: parameter(4 * format.row_bytes - 1),
            valid: parameter(FlashState::Valid as u8),
            empty: parameter(FlashState::Empty as u8),
            absent: parameter(FlashState::Absent as u8),
            ..Self::default()
        }
    }
}

impl Logic for Player {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            stage,
            primed,
            entry,
            age,
            signature,
            slide_and_count,
            next_entry,
            page,
            frames
        );
        dff_setup!(self, clock, signature_ok, is_over, reported, jump_pending);
        self.status.next = self.reported.q.val();
        self.is_primed.next = self.primed.q.val();
        self.has_picture.next = self.stage.q.val() == Stage::Rows;
        self.request.next.is_active = self.stage.q.val() != Stage::Idle;
        self.seeks.next =
            (self.stage.q.val() == Stage::AskEntry) || (self.stage.q.val() == Stage::AskFirstRow);
        self.request.next.seeks = self.seeks.val();
        self.request.next.start = self.seeks.val() || (self.stage.q.val() == Stage::AskRow);
        self.request.next.address = bit_cast::<24, 16>(self.page.q.val()) << 8;
        self.request.next.last = self.last_of_row.val();
        if self.stage.q.val() == Stage::Entry {
            self.request.next.address =
                self.directory.val() | (bit_cast::<24, 12>(self.entry.q.val()) << 4);
            self.request.next.last = self.last_of_entry.val();
        }

        if (self.stage.q.val() == Stage::Entry) && self.reply.val().valid {
            self.frames.d.next =
                (self.frames.q.val() << 2) | bit_cast::<24, 2>(self.reply.val().dibit);
            self.page.d.next =
                (self.page.q.val() << 2) | bit_cast::<16, 24>(self.frames.q.val() >> 22);
            self.next_entry.d.next = (self.next_entry.q.val() << 2) | (self.page.q.val() >> 14);
            self.slide_and_count.d.next =
                (self.slide_and_count.q.val() << 2) | (self.next_entry.q.val() >> 14);
            self.signature.d.next =
                (self.signature.q.val() << 2) | (self.slide_and_count.q.val() >> 14);
        }
        self.signature_ok.d.next = self.signature.q.val() == self.expected_signature.val();
        // A frame is counted before its entry is read, so `age` passes `frames` if video stops
        // then.
        self.is_over.d.next = self.age.q.val() >= self.frames.q.val();

        match self.stage.q.val() {
            Stage::Idle => {
                if self.frame_due.val() || !self.primed.q.val() {
                    self.stage.d.next = Stage::AskEntry;
                }
            }
            Stage::AskEntry => {
                self.stage.d.next = Stage::Entry;
                self.age.d.next = self.age.q.val() + 1;
                if self.jump_pending.q.val() {
                    self.jump_pending.d.next = false;
                    self.entry.d.next = bit_cast::<12, 8>(self.wanted_slide.val());
                    self.age.d.next = 1.into();
                }
            }
            Stage::Entry => {
                if !self.reply.val().is_busy && self.signature_ok.q.val() {
                    self.stage.d.next = Stage::AskFirstRow;
                    self.reported.d.next.slide = self.slide_and_count.q.val().get_bits::<8>(8);
                    self.reported.d.next.slide_count =
                        self.slide_and_count.q.val().get_bits::<8>(0);
                    self.reported.d.next.flash_state = self.valid.val();
                    if self.is_over.q.val() {
                        self.entry.d.next = bit_cast::<12, 16>(self.next_entry.q.val());
                        self.age.d.next = 0.into();
                    }
                } else if !self.reply.val().is_busy {
                    self.stage.d.next = Stage::Idle;
                    self.primed.d.next = true;
                    self.entry.d.next = 0.into();
                    self.age.d.next = 0.into();
                    self.reported.d.next.slide = 0.into();
                    self.reported.d.next.slide_count = 0.into();
                    self.reported.d.next.flash_state = self.absent.val();
                    if self.reply.val().has_answered {
                        self.reported.d.next.flash_state = self.empty.val();
                    }
                }
            }
            Stage::AskFirstRow => self.stage.d.next = Stage::FirstRow,
            Stage::FirstRow => {
                if !self.reply.val().is_busy {
                    self.stage.d.next = Stage::Rows;
                    self.primed.d.next = true;
                }
            }
            Stage::Rows => {
                if self.frame_due.val() {
                    self.stage.d.next = Stage::AskEntry;
                } else if self.row_due.val() {
                    self.stage.d.next = Stage::AskRow;
                }
            }
            Stage::AskRow => self.stage.d.next = Stage::Rows,
        }
        if !self.run.val() {
            self.stage.d.next = Stage::Idle;
            self.primed.d.next = false;
        }
        if self.jump.val() {
            self.jump_pending.d.next = true;
        }
    }
}
