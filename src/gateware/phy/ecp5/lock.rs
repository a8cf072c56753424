//! Judges the lock of a SERDES's PLL by counting its clock against its reference. Lattice's own
//! designs do so too, and leave the PLL's flag unconnected.

use rust_hdl::prelude::*;

use crate::gateware::hdl::Synchroniser;

/// Both clocks count to 32, and must keep in step to within four. `locked` is a register on
/// `reference`, and is low for 32 of its cycles after each slip, or while `clock` is dead.
#[derive(LogicBlock, Default)]
pub struct LockCounter {
    pub reference: Signal<In, Clock>,
    pub clock: Signal<In, Clock>,
    pub locked: Signal<Out, Bit>,
    expected: DFF<Bits<5>>,
    /// On `clock`: the top bit of `expected`, whose rise should find `counted` at 0 to 7.
    marker: Synchroniser,
    last_marker: DFF<Bit>,
    counted: DFF<Bits<5>>,
    /// Toggles each time that it does.
    in_step: DFF<Bit>,
    /// That, back on `reference`.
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
