//! [`EdgeDff`], a flip-flop for either edge of its clock.

use rust_hdl::prelude::*;

/// The edge of its clock on which a flip-flop samples its input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Edge {
    #[default]
    Rising,
    Falling,
}

/// A flip-flop like RustHDL's `DFF`, but on a chosen edge of `clock`. It starts at `T::default()`.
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
        // The emitter and the engine recognise a flip-flop by this text, which is also `DFF`'s.
        let (initial, edge) = (T::default().verilog(), ["posedge", "negedge"][self._edge as usize]);
        Verilog::Custom(format!(
            "initial begin q = {initial:x}; end\nalways @({edge} clock) begin q <= d; end"
        ))
    }
}
