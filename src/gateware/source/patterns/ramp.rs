//! A ramp: a level that rises across part of the picture, without a multiplier.

use rust_hdl::prelude::*;

/// Rises from 0 at the first place of a range to 255 at the last, on the word clock. `level` belongs to
/// the same cycle as the inputs, and is meaningless while `covered` is low.
#[derive(LogicBlock, Default)]
pub struct Ramp {
    pub clock: Signal<In, Clock>,
    /// What the level gains from one place to the next, with twelve bits of fraction.
    pub step: Signal<In, Bits<20>>,
    /// High from the first place to the last.
    pub covered: Signal<In, Bit>,
    /// High if the next cycle is at the next place.
    pub advance: Signal<In, Bit>,
    pub level: Signal<Out, Bits<8>>,
    /// The level, with twelve bits of fraction.
    sum: DFF<Bits<20>>,
}

impl Logic for Ramp {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum);
        if !self.covered.val() {
            self.sum.d.next = 0.into();
        } else if self.advance.val() {
            self.sum.d.next = self.sum.q.val() + self.step.val();
        }
        self.level.next = self.sum.q.val().get_bits::<8>(12);
    }
}
