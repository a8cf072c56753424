//! The board's push button.

use rust_hdl::prelude::*;

use crate::gateware::hdl::Synchroniser;

/// A press of the board's push button, on the control clock. `short` and `long` are high for one
/// cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Press {
    /// High for one cycle when the board's button is released after 16 ms or more. Anything briefer
    /// is contact bounce.
    pub short: Bit,
    /// High if the button press that `short` reports lasted 512 ms or more. It is valid with
    /// `short`.
    pub is_slow: Bit,
    /// High for one cycle when the board's button has been held for 1024 ms. Its release is then no
    /// short press.
    pub long: Bit,
}

/// Debounces the button, and tells a short press from a long one.
#[derive(LogicBlock, Default)]
pub struct Button {
    pub clock: Signal<In, Clock>,
    /// High for one cycle each millisecond.
    pub tick: Signal<In, Bit>,
    /// High while the button is down. This input is asynchronous, and may bounce.
    pub pressed: Signal<In, Bit>,
    pub press: Signal<Out, Press>,
    contact: Synchroniser,
    held_ms: DFF<Bits<11>>,
    /// High if the button had been held for 1024 ms as of the previous cycle: the top bit of
    /// `held_ms`, delayed.
    was_long: DFF<Bit>,
}

impl Logic for Button {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held_ms, was_long);
        clock!(self, clock, contact);
        self.contact.raw.next = self.pressed.val();
        self.press.next.short = false;
        self.press.next.is_slow = self.held_ms.q.val().get_bit(9);
        self.was_long.d.next = self.held_ms.q.val().get_bit(10);
        self.press.next.long = self.held_ms.q.val().get_bit(10) && !self.was_long.q.val();
        if !self.contact.synced.val() {
            self.press.next.short = (self.held_ms.q.val() & 0x3f0).any();
            self.held_ms.d.next = 0.into();
        } else if self.tick.val() && !self.held_ms.q.val().get_bit(10) {
            self.held_ms.d.next = self.held_ms.q.val() + 1;
        }
    }
}
