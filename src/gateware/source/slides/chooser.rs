//! The slide show's controls: what the button and the host ask of it, and what the host is told.

use rust_hdl::prelude::*;

use super::player::ShowStatus;
use crate::gateware::hdl::{Parameter, parameter};
use crate::gateware::host::{Press, RegisterAccess, registers};
use crate::protocol::picture;
use crate::signal::Pattern;

/// Chooses the slide that the slide show jumps to, on the control clock.
///
/// A short press of the button goes to the next slide, and after the last slide to the test card. A
/// slow press goes straight to the test card. From any picture other than the slides, either leads
/// to the first slide.
#[derive(LogicBlock, Default)]
pub struct SlideChooser {
    pub clock: Signal<In, Clock>,
    pub status: Signal<In, ShowStatus>,
    pub registers: Signal<In, RegisterAccess>,
    pub read_data: Signal<Out, Bits<8>>,
    pub press: Signal<In, Press>,
    /// The number of the picture (a test pattern, the slide show and so on) that the button or the
    /// host has selected.
    pub selected: Signal<In, Bits<8>>,
    /// The number of the picture that a short press of the button is to select.
    pub after_press: Signal<Out, Bits<8>>,
    /// High from a request to send the slide show to `wanted_slide` until `taken` acknowledges it.
    pub jump: Signal<Out, Bit>,
    pub wanted_slide: Signal<Out, Bits<8>>,
    /// High for one cycle when the clock crossing to the slide show's player has accepted the slide
    /// number `wanted_slide`.
    pub taken: Signal<In, Bit>,
    wanted: DFF<Bits<8>>,
    is_pending: DFF<Bit>,
    /// The number of the slide that a short press of the button leads to.
    following: Signal<Local, Bits<8>>,
    stored: Parameter<Bits<8>>,
    test_card: Parameter<Bits<8>>,
    slide_address: Parameter<Bits<4>>,
    count_address: Parameter<Bits<4>>,
    state_address: Parameter<Bits<4>>,
}

impl SlideChooser {
    pub fn new() -> Self {
        Self {
            stored: parameter(picture::STORED),
            test_card: parameter(Pattern::TestCard as u8),
            slide_address: parameter(registers::SLIDE),
            count_address: parameter(registers::SLIDE_COUNT),
            state_address: parameter(registers::FLASH_STATE),
            ..Self::default()
        }
    }
}

impl Logic for SlideChooser {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, wanted, is_pending);
        self.jump.next = self.is_pending.q.val();
        self.wanted_slide.next = self.wanted.q.val();

        self.following.next = self.status.val().slide + 1;
        self.after_press.next = self.stored.val();
        if self.selected.val() != self.stored.val() {
            self.following.next = 0.into();
        } else if self.press.val().is_slow
            || (self.following.val() >= self.status.val().slide_count)
        {
            self.after_press.next = self.test_card.val();
        }
        if self.taken.val() {
            self.is_pending.d.next = false;
        }
        if self.registers.val().write
            && (self.registers.val().write_address == self.slide_address.val())
        {
            self.wanted.d.next = self.registers.val().write_data.get_bits::<8>(0);
            self.is_pending.d.next = true;
        } else if self.press.val().short && (self.after_press.val() == self.stored.val()) {
            self.wanted.d.next = self.following.val();
            self.is_pending.d.next = true;
        }

        self.read_data.next = 0.into();
        if self.registers.val().read_address == self.slide_address.val() {
            self.read_data.next = self.status.val().slide;
        } else if self.registers.val().read_address == self.count_address.val() {
            self.read_data.next = self.status.val().slide_count;
        } else if self.registers.val().read_address == self.state_address.val() {
            self.read_data.next = bit_cast::<8, 2>(self.status.val().flash_state);
        }
    }
}
