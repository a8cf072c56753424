//! A flip-flop on either edge.

use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Edge {
    #[default]
    Rising,
    Falling,
}

/// RustHDL's `DFF`, on either edge.
#[derive(LogicBlock, Default)]
pub struct EdgeDff<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub d: Signal<In, T>,
    pub q: Signal<Out, T>,
    _edge: Edge,
}

impl<T: Synth> EdgeDff<T> {
    pub fn new(edge: Edge) -> Self {
        Self { _edge: edge, ..Self::default() }
    }
}

impl<T: Synth> Logic for EdgeDff<T> {
    fn update(&mut self) {
        if [self.clock.pos_edge(), self.clock.neg_edge()][self._edge as usize] {
            self.q.next = self.d.val();
        }
    }

    fn connect(&mut self) {
        self.q.connect();
    }

    fn hdl(&self) -> Verilog {
        let (initial, edge) = (T::default().verilog(), ["posedge", "negedge"][self._edge as usize]);
        Verilog::Custom(format!(
            "initial begin q = {initial:x}; end\nalways @({edge} clock) begin q <= d; end"
        ))
    }
}
