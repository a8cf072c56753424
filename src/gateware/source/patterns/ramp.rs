//! A ramp: a level that rises across part of the picture, without a multiplier.

use rust_hdl::prelude::*;

/// A gradient for the test patterns. Its level rises from 0 at the first position of a range of
/// columns or lines to 255 at the last, on the word clock. `level` belongs to the same cycle as the
/// inputs, and is meaningless while `covered` is low.
#[derive(LogicBlock, Default)]
pub struct Ramp {
    pub clock: Signal<In, Clock>,
    /// What a gradient's level gains from one position to the next, with twelve bits of fraction.
    pub step: Signal<In, Bits<20>>,
    /// High from the first position of the gradient's range to the last.
    pub covered: Signal<In, Bit>,
    /// High if the gradient moves on to its next position in the next cycle.
    pub advance: Signal<In, Bit>,
    pub level: Signal<Out, Bits<8>>,
    /// The gradient's current level, with twelve bits of fraction.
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
