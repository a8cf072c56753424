//! The arbiter that shares the AUX channel between the link trainer and two other clients.

use rust_hdl::prelude::*;

/// Grants the AUX channel to two clients in turn, between the link trainer's transactions. The
/// trainer has a chance to start between any two grants. The block runs on the control clock, and
/// its outputs depend on registers alone.
#[derive(LogicBlock, Default)]
pub struct AuxArbiter {
    pub clock: Signal<In, Clock>,
    /// A bit for each client of the AUX channel, high while it requests the channel. A client keeps
    /// its grant until its request falls.
    pub request: Signal<In, Bits<2>>,
    /// A bit for each client of the AUX channel, high while it is granted the channel. At most one
    /// is high; with none, the link trainer has the channel.
    pub grant: Signal<Out, Bits<2>>,
    /// High while the link trainer can give up the AUX channel.
    pub trainer_resting: Signal<In, Bit>,
    /// Tells the link trainer to start no transaction, because another block has or is about to get
    /// the AUX channel.
    pub hold: Signal<Out, Bit>,
    holding: DFF<Bit>,
    owner: DFF<Bits<2>>,
    /// High if client 0 had the last grant of the AUX channel, so that client 1 wins the next tie.
    first_went_last: DFF<Bit>,
}

impl Logic for AuxArbiter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, holding, owner, first_went_last);
        self.holding.d.next = false;
        self.owner.d.next = self.owner.q.val() & self.request.val();
        if self.owner.q.val().any() {
            self.first_went_last.d.next = self.owner.q.val().get_bit(0);
        } else if self.trainer_resting.val() & self.request.val().any() {
            // The trainer may start once more in the clock in which `hold` rises.
            self.holding.d.next = true;
            if self.holding.q.val() {
                self.owner.d.next = 1.into();
                if !self.request.val().get_bit(0)
                    | (self.request.val().get_bit(1) & self.first_went_last.q.val())
                {
                    self.owner.d.next = 2.into();
                }
            }
        }
        self.grant.next = self.owner.q.val();
        self.hold.next = self.holding.q.val() | self.owner.q.val().any();
    }
}
