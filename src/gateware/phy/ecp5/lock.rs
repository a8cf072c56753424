//! Detects whether a SERDES's PLL is locked, by counting its clock against its reference. Lattice's
//! own designs do so too, and leave the PLL's lock flag unconnected.

use rust_hdl::prelude::*;

use crate::gateware::hdl::Synchroniser;

/// Detects that `clock` runs at the frequency of `reference`. Each clock drives a counter modulo
/// 32, and the two must stay within four counts of each other. `locked` is a register on
/// `reference`. It is low for 32 cycles after each slip, and while `clock` is stopped.
#[derive(LogicBlock, Default)]
pub struct LockCounter {
    pub reference: Signal<In, Clock>,
    pub clock: Signal<In, Clock>,
    pub locked: Signal<Out, Bit>,
    expected: DFF<Bits<5>>,
    /// Carries the top bit of the reference clock's counter to the domain of `clock`, the clock
    /// whose lock is being checked. When the bit rises, that clock's own counter, `counted`, should
    /// be 0 to 7.
    marker: Synchroniser,
    last_marker: DFF<Bit>,
    counted: DFF<Bits<5>>,
    /// Toggles each time that the top bit of the reference clock's counter rises while the measured
    /// clock's counter is at the expected count, which shows that the two clocks are locked.
    in_step: DFF<Bit>,
    /// Carries the `in_step` toggle, which shows that the measured clock is keeping pace with its
    /// reference, back to the `reference` clock.
    answer: Synchroniser,
    last_answer: DFF<Bit>,
    has_lock: DFF<Bit>,
}

impl Logic for LockCounter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, reference, expected, last_answer, has_lock);
        dff_setup!(self, clock, last_marker, counted, in_step);
        self.expected.d.next = self.expected.q.val() + 1;

        self.marker.clock.next = self.clock.val();
        self.marker.raw.next = self.expected.q.val().get_bit(4);
        self.last_marker.d.next = self.marker.synced.val();
        self.counted.d.next = self.counted.q.val() + 1;
        if self.marker.synced.val() & !self.last_marker.q.val() {
            if self.counted.q.val().get_bits::<2>(3).any() {
                self.counted.d.next = 5.into();
            } else {
                self.in_step.d.next = !self.in_step.q.val();
            }
        }

        self.answer.clock.next = self.reference.val();
        self.answer.raw.next = self.in_step.q.val();
        if self.expected.q.val() == 0 {
            self.last_answer.d.next = self.answer.synced.val();
            self.has_lock.d.next = self.last_answer.q.val() != self.answer.synced.val();
        }
        self.locked.next = self.has_lock.q.val();
    }
}
