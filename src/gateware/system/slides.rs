//! What the button and a computer ask of a slide show.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Parameter, Synchroniser, parameter};
use crate::protocol::picture;
use crate::signal::Pattern;

/// The other side of [`SlidesPort`](crate::gateware::video::slides::SlidesPort).
#[derive(LogicInterface, Default)]
pub struct SlideChooserPort {
    pub request: Signal<Out, Bits<9>>,
    /// Asynchronous.
    pub status: Signal<In, Bits<18>>,
}

/// A press goes to the next slide, and after the last to the test card. A slow one goes straight to
/// the test card. Either leads from there to the first slide. Control clock.
#[derive(LogicBlock, Default)]
pub struct SlideChooser {
    pub clock: Signal<In, Clock>,
    pub port: SlideChooserPort,
    pub status: Signal<Out, Bits<18>>,
    pub press: Signal<In, Bit>,
    pub is_slow: Signal<In, Bit>,
    /// A computer asks for `slide`.
    pub set_slide: Signal<In, Bit>,
    pub slide: Signal<In, Bits<8>>,
    /// A picture's number in five bits, and what it becomes with `press`.
    pub shown: Signal<In, Bits<5>>,
    pub after_press: Signal<Out, Bits<5>>,
    reported: Synchroniser<Bits<18>>,
    wanted: DFF<Bits<8>>,
    /// The toggle follows `wanted` by a cycle, so that it never crosses first.
    is_new: DFF<Bit>,
    toggle: DFF<Bit>,
    following: Signal<Local, Bits<8>>,
    stored: Parameter<Bits<5>>,
    test_card: Parameter<Bits<5>>,
}

impl SlideChooser {
    pub fn new() -> Self {
        Self {
            stored: parameter(picture::in_five_bits(picture::STORED)),
            test_card: parameter(Pattern::TestCard as u8),
            ..Self::default()
        }
    }
}

impl Logic for SlideChooser {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, wanted, is_new, toggle);
        clock!(self, clock, reported);
        self.reported.raw.next = self.port.status.val();
        self.status.next = self.reported.synced.val();
        self.port.request.next =
            bit_cast::<9, 8>(self.wanted.q.val()).replace_bit(8, self.toggle.q.val());
        self.toggle.d.next = self.toggle.q.val() ^ self.is_new.q.val();

        self.following.next = self.status.val().get_bits::<8>(0) + 1;
        self.after_press.next = self.stored.val();
        if self.shown.val() != self.stored.val() {
            self.following.next = 0.into();
        } else if self.is_slow.val() || (self.following.val() >= self.status.val().get_bits::<8>(8))
        {
            self.after_press.next = self.test_card.val();
        }
        self.is_new.d.next = false;
        if self.set_slide.val() {
            self.wanted.d.next = self.slide.val();
            self.is_new.d.next = true;
        } else if self.press.val() && (self.after_press.val() == self.stored.val()) {
            self.wanted.d.next = self.following.val();
            self.is_new.d.next = true;
        }
    }
}
