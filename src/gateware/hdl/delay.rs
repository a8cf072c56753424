//! A pipeline of registers whose length is chosen when the design is built.

use rust_hdl::prelude::*;

use super::optional::several;

/// Delays a value by a fixed number of cycles. With no stages, it is a wire.
#[derive(LogicBlock, Default)]
pub struct Delay<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub early: Signal<In, T>,
    pub late: Signal<Out, T>,
    stages: Vec<DFF<T>>,
}

impl<T: Synth> Delay<T> {
    pub fn new(cycles: usize) -> Self {
        Self { stages: several(cycles), ..Self::default() }
    }
}

impl<T: Synth> Logic for Delay<T> {
    #[hdl_gen]
    fn update(&mut self) {
        self.late.next = self.early.val();
        for i in 0..self.stages.len() {
            self.stages[i].clock.next = self.clock.val();
            self.stages[i].d.next = self.late.val();
            self.late.next = self.stages[i].q.val();
        }
    }
}
