//! Follows the flash's directory from picture to picture, and has each row fetched.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Parameter, Synchroniser, parameter};
use crate::protocol::FlashState;
use crate::signal::PictureFormat;

/// Of an entry, without its padding.
const ENTRY_DIBITS: u32 = 44;

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Stage {
    /// Waits for a frame to be due.
    Idle,
    AskEntry,
    Entry,
    AskFirstRow,
    FirstRow,
    Rows,
    AskRow,
}

/// It reads an entry anew for each frame, so a picture changes only between two frames. Outputs
/// depend on registers alone.
#[derive(LogicBlock, Default)]
pub struct Player {
    pub clock: Signal<In, Clock>,
    /// These four are those of [`super::Slides`].
    pub run: Signal<In, Bit>,
    pub request: Signal<In, Bits<9>>,
    pub status: Signal<Out, Bits<18>>,
    pub is_primed: Signal<Out, Bit>,
    /// The first row of a picture is in the buffer.
    pub has_picture: Signal<Out, Bit>,
    /// A buffer has come free. With `frame_due` it is for the next frame's first row.
    pub row_due: Signal<In, Bit>,
    pub frame_due: Signal<In, Bit>,
    /// To and from the [`super::reader::FlashReader`].
    pub stop: Signal<Out, Bit>,
    pub start: Signal<Out, Bit>,
    pub seeks: Signal<Out, Bit>,
    pub address: Signal<Out, Bits<24>>,
    pub last: Signal<Out, Bits<14>>,
    pub is_busy: Signal<In, Bit>,
    pub has_answered: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub dibit: Signal<In, Bits<2>>,
    stage: DFF<Stage>,
    primed: DFF<Bit>,
    /// The entry to read next, and the frames that it has had.
    entry: DFF<Bits<12>>,
    age: DFF<Bits<24>>,
    /// The fields of the entry, through which its dibits shift from the last to the first.
    signature: DFF<Bits<16>>,
    numbers: DFF<Bits<16>>,
    then: DFF<Bits<16>>,
    page: DFF<Bits<16>>,
    frames: DFF<Bits<24>>,
    is_ours: DFF<Bit>,
    is_over: DFF<Bit>,
    reported: DFF<Bits<18>>,
    requested: Synchroniser<Bits<9>>,
    toggle: DFF<Bit>,
    has_request: DFF<Bit>,
    our_signature: Parameter<Bits<16>>,
    directory: Parameter<Bits<24>>,
    last_of_entry: Parameter<Bits<14>>,
    last_of_row: Parameter<Bits<14>>,
    sound: Parameter<Bits<18>>,
    empty: Parameter<Bits<18>>,
    absent: Parameter<Bits<18>>,
}

impl Player {
    pub fn new(format: &PictureFormat) -> Self {
        let state = |state: FlashState| parameter((state as u32) << 16);
        Self {
            our_signature: parameter(format.signature()),
            directory: parameter(format.offset),
            last_of_entry: parameter(ENTRY_DIBITS - 1),
            last_of_row: parameter(4 * format.row_bytes - 1),
            sound: state(FlashState::Valid),
            empty: state(FlashState::Empty),
            absent: state(FlashState::Absent),
            ..Self::default()
        }
    }
}

impl Logic for Player {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stage, primed, entry, age, signature, numbers, then, page, frames);
        dff_setup!(self, clock, is_ours, is_over, reported, toggle, has_request);
        clock!(self, clock, requested);
        self.status.next = self.reported.q.val();
        self.is_primed.next = self.primed.q.val();
        self.has_picture.next = self.stage.q.val() == Stage::Rows;
        self.stop.next = self.stage.q.val() == Stage::Idle;
        self.seeks.next =
            (self.stage.q.val() == Stage::AskEntry) || (self.stage.q.val() == Stage::AskFirstRow);
        self.start.next = self.seeks.val() || (self.stage.q.val() == Stage::AskRow);
        self.address.next = bit_cast::<24, 16>(self.page.q.val()) << 8;
        self.last.next = self.last_of_row.val();
        if self.stage.q.val() == Stage::Entry {
            self.address.next =
                self.directory.val() | (bit_cast::<24, 12>(self.entry.q.val()) << 4);
            self.last.next = self.last_of_entry.val();
        }

        if (self.stage.q.val() == Stage::Entry) && self.valid.val() {
            self.frames.d.next = (self.frames.q.val() << 2) | bit_cast::<24, 2>(self.dibit.val());
            self.page.d.next =
                (self.page.q.val() << 2) | bit_cast::<16, 24>(self.frames.q.val() >> 22);
            self.then.d.next = (self.then.q.val() << 2) | (self.page.q.val() >> 14);
            self.numbers.d.next = (self.numbers.q.val() << 2) | (self.then.q.val() >> 14);
            self.signature.d.next = (self.signature.q.val() << 2) | (self.numbers.q.val() >> 14);
        }
        self.is_ours.d.next = self.signature.q.val() == self.our_signature.val();
        // A frame is counted before its entry is read, so `age` passes `frames` if video stops then.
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
                if self.has_request.q.val() {
                    self.has_request.d.next = false;
                    self.entry.d.next = bit_cast::<12, 9>(self.requested.synced.val() & 0xff);
                    self.age.d.next = 1.into();
                }
            }
            Stage::Entry => {
                if !self.is_busy.val() && self.is_ours.q.val() {
                    self.stage.d.next = Stage::AskFirstRow;
                    self.reported.d.next = self.sound.val()
                        | bit_cast::<18, 16>(
                            (self.numbers.q.val() << 8) | (self.numbers.q.val() >> 8),
                        );
                    if self.is_over.q.val() {
                        self.entry.d.next = bit_cast::<12, 16>(self.then.q.val());
                        self.age.d.next = 0.into();
                    }
                } else if !self.is_busy.val() {
                    self.stage.d.next = Stage::Idle;
                    self.primed.d.next = true;
                    self.entry.d.next = 0.into();
                    self.age.d.next = 0.into();
                    self.reported.d.next = self.absent.val();
                    if self.has_answered.val() {
                        self.reported.d.next = self.empty.val();
                    }
                }
            }
            Stage::AskFirstRow => self.stage.d.next = Stage::FirstRow,
            Stage::FirstRow => {
                if !self.is_busy.val() {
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

        self.requested.raw.next = self.request.val();
        self.toggle.d.next = self.requested.synced.val().get_bit(8);
        if self.toggle.q.val() != self.requested.synced.val().get_bit(8) {
            self.has_request.d.next = true;
        }
    }
}
