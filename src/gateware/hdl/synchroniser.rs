//! The two-flip-flop synchroniser.

use rust_hdl::prelude::*;

/// Brings `raw` into the domain of `clock`. Latency 2.
///
/// Each bit crosses on its own, so for one cycle after a change `synced` may mix old and new bits.
/// Use several bits only for a value that rarely changes, and where that does no harm.
#[derive(LogicBlock, Default)]
pub struct Synchroniser<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub raw: Signal<In, T>,
    pub synced: Signal<Out, T>,
    first: DFF<T>,
    second: DFF<T>,
}

impl<T: Synth> Logic for Synchroniser<T> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, first, second);
        self.first.d.next = self.raw.val();
        self.second.d.next = self.first.q.val();
        self.synced.next = self.second.q.val();
    }
}
