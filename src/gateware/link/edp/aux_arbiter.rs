//! Lends the AUX channel, between the trainer's transactions.

use rust_hdl::prelude::*;

/// Two borrowers take turns, and between two loans the trainer may start. Control clock; outputs
/// depend on registers alone.
#[derive(LogicBlock, Default)]
pub struct AuxArbiter {
    pub clock: Signal<In, Clock>,
    /// A bit for each borrower. A loan lasts until that bit falls.
    pub wanted: Signal<In, Bits<2>>,
    pub lent: Signal<Out, Bits<2>>,
    pub trainer_resting: Signal<In, Bit>,
    /// Asks the trainer to start nothing.
    pub hold: Signal<Out, Bit>,
    holding: DFF<Bit>,
    borrower: DFF<Bits<2>>,
    /// The first borrower had it last.
    first_had_it: DFF<Bit>,
}

impl Logic for AuxArbiter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, holding, borrower, first_had_it);
        self.holding.d.next = false;
        self.borrower.d.next = self.borrower.q.val() & self.wanted.val();
        if self.borrower.q.val().any() {
            self.first_had_it.d.next = self.borrower.q.val().get_bit(0);
        } else if self.trainer_resting.val() & self.wanted.val().any() {
            // The trainer may start once more in the clock in which `hold` rises.
            self.holding.d.next = true;
            if self.holding.q.val() {
                self.borrower.d.next = 1.into();
                if !self.wanted.val().get_bit(0)
                    | (self.wanted.val().get_bit(1) & self.first_had_it.q.val())
                {
                    self.borrower.d.next = 2.into();
                }
            }
        }
        self.lent.next = self.borrower.q.val();
        self.hold.next = self.holding.q.val() | self.borrower.q.val().any();
    }
}
