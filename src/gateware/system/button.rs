//! The board's push button.

use rust_hdl::prelude::*;

use crate::gateware::hdl::Synchroniser;

/// Tells a short press from a long one. Control clock; each press is high for one cycle.
#[derive(LogicBlock, Default)]
pub struct Button {
    pub clock: Signal<In, Clock>,
    /// High for one cycle each millisecond.
    pub tick: Signal<In, Bit>,
    /// Asynchronous, and may bounce.
    pub pressed: Signal<In, Bit>,
    /// On release after 16 ms or more. Anything briefer is bounce.
    pub short_press: Signal<Out, Bit>,
    /// With that: it was held for 512 ms or more.
    pub was_slow: Signal<Out, Bit>,
    /// After 1024 ms, while still held; the release is then no short press.
    pub long_press: Signal<Out, Bit>,
    contact: Synchroniser<Bit>,
    held_ms: DFF<Bits<11>>,
}

impl Logic for Button {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held_ms);
        clock!(self, clock, contact);
        self.contact.raw.next = self.pressed.val();
        self.short_press.next = false;
        self.long_press.next = false;
        self.was_slow.next = self.held_ms.q.val().get_bit(9);
        if !self.contact.synced.val() {
            self.short_press.next = (self.held_ms.q.val() & 0x3f0).any();
            self.held_ms.d.next = 0.into();
        } else if self.tick.val() && !self.held_ms.q.val().get_bit(10) {
            self.held_ms.d.next = self.held_ms.q.val() + 1;
            self.long_press.next = (self.held_ms.q.val() & 0x3ff) == 0x3ff;
        }
    }
}
