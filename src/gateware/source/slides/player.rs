//! Follows the flash's directory from picture to picture, and requests each row of blocks.

use rust_hdl::prelude::*;

use super::locator::{Entry, Locator};
use crate::gateware::hdl::{Optional, Parameter, parameter};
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
    /// A frame is due, but the host's short read goes first.
    Lend,
    /// These two stages also read what the locator asks for, until it has found the directory.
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
/// only between two frames. That is also when it lends the flash to the host. Its outputs depend on
/// registers alone.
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
    /// has ended or failed. Whatever the flash does, that takes at most nine scan lines, 35 µs and
    /// the reads that find the directory.
    pub is_primed: Signal<Out, Bit>,
    /// High while the slide show's row buffers are being filled with a valid picture from the
    /// flash.
    pub has_picture: Signal<Out, Bit>,
    /// High if the last entry that was read is valid. It stays high while the host has the flash.
    pub had_picture: Signal<Out, Bit>,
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
    /// The entry that was read last. Its dibits shift through the fields from the last to the
    /// first.
    fields: DFF<Entry>,
    signature_ok: DFF<Bit>,
    /// High once the slide show's current picture has been shown for as many frames as its entry in
    /// the flash's directory asks for.
    is_over: DFF<Bit>,
    reported: DFF<ShowStatus>,
    jump_pending: DFF<Bit>,
    was_valid: DFF<Bit>,
    /// High while the flash need not be woken again after the stage `Idle`.
    stays_awake: DFF<Bit>,
    /// These two are present only if the host can write the flash. Otherwise the directory is
    /// always the one that the build wrote.
    locator: Optional<Locator>,
    entry_address: Optional<DFF<Bits<24>>>,
    /// High unless the locator is still looking for the directory.
    is_located: Signal<Local, Bit>,
    has_directory: Signal<Local, Bit>,
    directory: Signal<Local, Bits<16>>,
    first_slide: Signal<Local, Bits<8>>,
    /// The stage to go to when a frame is due.
    before_frame: Signal<Local, Stage>,
    seeks: Signal<Local, Bit>,
    expected_signature: Parameter<Bits<16>>,
    first_directory: Parameter<Bits<24>>,
    last_of_entry: Parameter<Bits<14>>,
    last_of_row: Parameter<Bits<14>>,
    unread: Parameter<Bits<2>>,
    valid: Parameter<Bits<2>>,
    empty: Parameter<Bits<2>>,
    absent: Parameter<Bits<2>>,
}

impl Player {
    /// Returns a player for pictures of `format`. `is_writable` says that the host can change them.
    pub fn new(format: &PictureFormat, is_writable: bool) -> Self {
        Self {
            locator: is_writable.then(|| Locator::new(format)).into(),
            entry_address: Optional::when(is_writable),
            unread: parameter(FlashState::Unread as u8),
            expected_signature: parameter(format.signature()),
            first_directory: parameter(format.offset),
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
        dff_setup!(self, clock, stage, primed, entry, age, fields, signature_ok, is_over);
        dff_setup!(self, clock, reported, jump_pending, was_valid, stays_awake);
        self.status.next = self.reported.q.val();
        self.is_primed.next = self.primed.q.val();
        self.has_picture.next = self.stage.q.val() == Stage::Rows;
        self.had_picture.next = self.was_valid.q.val();
        self.request.next.lends =
            (self.stage.q.val() == Stage::Idle) || (self.stage.q.val() == Stage::Lend);
        self.request.next.is_active =
            (self.stage.q.val() != Stage::Idle) || self.stays_awake.q.val();
        self.seeks.next =
            (self.stage.q.val() == Stage::AskEntry) || (self.stage.q.val() == Stage::AskFirstRow);
        self.request.next.seeks = self.seeks.val();
        self.request.next.start = self.seeks.val() || (self.stage.q.val() == Stage::AskRow);
        self.request.next.address = bit_cast::<24, 16>(self.fields.q.val().page) << 8;
        self.request.next.last = self.last_of_row.val();
        if self.stage.q.val() == Stage::Entry {
            self.request.next.address =
                self.first_directory.val() | (bit_cast::<24, 12>(self.entry.q.val()) << 4);
            self.request.next.last = self.last_of_entry.val();
        }

        self.is_located.next = true;
        self.has_directory.next = true;
        self.first_slide.next = 0.into();
        self.directory.next = 0.into();
        for i in 0..self.locator.len() {
            self.locator[i].clock.next = self.clock.val();
            self.locator[i].entry.next = self.fields.q.val();
            self.locator[i].signature_ok.next = self.signature_ok.q.val();
            self.is_located.next = self.locator[i].is_finished.val();
            self.has_directory.next = self.locator[i].is_found.val();
            self.locator[i].has_read.next = (self.stage.q.val() == Stage::Entry)
                && !self.reply.val().is_busy
                && !self.is_located.val();
            // A flash that gave no entry may also have misled the search, so that is repeated.
            self.locator[i].restart.next = self.reply.val().is_changing
                || ((self.stage.q.val() == Stage::Entry)
                    && !self.reply.val().is_busy
                    && self.is_located.val()
                    && !(self.signature_ok.q.val() && self.has_directory.val()));
            self.first_slide.next = self.locator[i].first_slide.val();
            self.directory.next = self.locator[i].directory.val();
            if self.locator[i].has_read.val() {
                self.entry.d.next = bit_cast::<12, 8>(self.first_slide.val());
                self.stays_awake.d.next = true;
            }
            // The reader takes the address two cycles after the start, so this is in time.
            self.entry_address[i].clock.next = self.clock.val();
            self.entry_address[i].d.next = self.locator[i].address.val();
            if self.is_located.val() {
                self.entry_address[i].d.next = (bit_cast::<24, 16>(self.directory.val()) << 8)
                    + (bit_cast::<24, 12>(self.entry.q.val()) << 4);
            }
            if self.stage.q.val() == Stage::Entry {
                self.request.next.address = self.entry_address[i].q.val();
            }
        }

        if (self.stage.q.val() == Stage::Entry) && self.reply.val().valid {
            self.fields.d.next.frames =
                (self.fields.q.val().frames << 2) | bit_cast::<24, 2>(self.reply.val().dibit);
            self.fields.d.next.page = (self.fields.q.val().page << 2)
                | bit_cast::<16, 24>(self.fields.q.val().frames >> 22);
            self.fields.d.next.next_entry =
                (self.fields.q.val().next_entry << 2) | (self.fields.q.val().page >> 14);
            self.fields.d.next.slide_and_count =
                (self.fields.q.val().slide_and_count << 2) | (self.fields.q.val().next_entry >> 14);
            self.fields.d.next.signature =
                (self.fields.q.val().signature << 2) | (self.fields.q.val().slide_and_count >> 14);
        }
        self.signature_ok.d.next = self.fields.q.val().signature == self.expected_signature.val();
        // A frame is counted before its entry is read, so `age` passes `frames` if video stops
        // then.
        self.is_over.d.next = self.age.q.val() >= self.fields.q.val().frames;

        self.before_frame.next = Stage::AskEntry;
        if self.reply.val().is_held {
            self.before_frame.next = Stage::Idle;
        } else if self.reply.val().is_wanted {
            self.before_frame.next = Stage::Lend;
        }
        match self.stage.q.val() {
            Stage::Idle => {
                if self.reply.val().is_held {
                    // The link must not wait for the host.
                    self.primed.d.next = true;
                } else if !self.is_located.val() {
                    if !self.reply.val().is_wanted {
                        self.stage.d.next = Stage::AskEntry;
                    }
                } else if self.frame_due.val() || !self.primed.q.val() {
                    self.stage.d.next = self.before_frame.val();
                }
            }
            Stage::Lend => {
                if self.reply.val().is_held || !self.is_located.val() {
                    self.stage.d.next = Stage::Idle;
                } else if !self.reply.val().is_wanted {
                    self.stage.d.next = Stage::AskEntry;
                }
            }
            Stage::AskEntry => {
                self.stage.d.next = Stage::Entry;
                self.age.d.next = self.age.q.val() + 1;
                if !self.is_located.val() {
                    self.age.d.next = 0.into();
                } else if self.jump_pending.q.val() {
                    self.jump_pending.d.next = false;
                    self.entry.d.next = bit_cast::<12, 8>(self.wanted_slide.val());
                    self.age.d.next = 1.into();
                }
            }
            Stage::Entry => {
                if !self.reply.val().is_busy && !self.is_located.val() {
                    self.stage.d.next = Stage::Idle;
                } else if !self.reply.val().is_busy
                    && self.signature_ok.q.val()
                    && self.has_directory.val()
                {
                    self.was_valid.d.next = true;
                    self.stage.d.next = Stage::AskFirstRow;
                    self.reported.d.next.slide =
                        self.fields.q.val().slide_and_count.get_bits::<8>(8);
                    self.reported.d.next.slide_count =
                        self.fields.q.val().slide_and_count.get_bits::<8>(0);
                    self.reported.d.next.flash_state = self.valid.val();
                    if self.is_over.q.val() {
                        self.entry.d.next = bit_cast::<12, 16>(self.fields.q.val().next_entry);
                        self.age.d.next = 0.into();
                    }
                } else if !self.reply.val().is_busy {
                    self.stage.d.next = Stage::Idle;
                    self.primed.d.next = true;
                    self.was_valid.d.next = false;
                    self.stays_awake.d.next = false;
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
                    self.stage.d.next = self.before_frame.val();
                } else if self.row_due.val() {
                    self.stage.d.next = Stage::AskRow;
                }
            }
            Stage::AskRow => self.stage.d.next = Stage::Rows,
        }
        if !self.run.val() {
            self.stage.d.next = Stage::Idle;
            self.primed.d.next = false;
            self.stays_awake.d.next = false;
        }
        if self.jump.val() {
            self.jump_pending.d.next = true;
        }
        // The slides' numbers may be about to change, so a jump could lead outside the directory.
        if self.reply.val().is_changing {
            self.jump_pending.d.next = false;
            self.reported.d.next.slide = 0.into();
            self.reported.d.next.slide_count = 0.into();
            self.reported.d.next.flash_state = self.unread.val();
        }
    }
}
