//! A ramp: a level that rises across part of the picture, without a multiplier.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Parameter, parameter};

/// Rises from 0 at the first of `places` to 255 at the last. Word clock; `level` belongs to the
/// same cycle as the inputs, and is meaningless while `covered` is low.
#[derive(LogicBlock, Default)]
pub struct Ramp {
    pub clock: Signal<In, Clock>,
    /// High from the first place to the last.
    pub covered: Signal<In, Bit>,
    /// The next cycle is at the next place.
    pub advance: Signal<In, Bit>,
    pub level: Signal<Out, Bits<8>>,
    /// The level, with twelve bits of fraction.
    sum: DFF<Bits<20>>,
    step: Parameter<Bits<20>>,
}

impl Ramp {
    pub fn new(places: u32) -> Self {
        Self { step: parameter(0xf_ffff / (places.max(2) - 1)), ..Self::default() }
    }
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
