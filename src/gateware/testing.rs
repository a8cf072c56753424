//! For testbenches: a block on the engine.

use rust_hdl::core::atom::AtomKind;
use rust_hdl::prelude::Block;

use super::system::Control;
use super::top::{DesignBuilder, Timebase};
use super::video::Content;
use crate::base::Hertz;
use crate::plan::Plan;
use crate::sim::engine::{Engine, tree};

/// A block on the engine, for a testbench that RustHDL's own simulator would make long. Ports have
/// their names in Verilog, such as `strobes$value`.
pub struct Compiled(Engine);

impl Compiled {
    pub fn new(block: &impl Block) -> Self {
        let (mut netlist, _) = tree::read(block);
        tree::visit_signals(block, 1, |name, atom| match (atom.kind(), netlist.signal(name)) {
            (AtomKind::InputParameter, Some(wire)) => {
                let input = netlist.input(name, wire.len(), 0);
                netlist.drive(&wire, &input);
            }
            (AtomKind::OutputParameter, Some(bus)) => netlist.output(name, &bus),
            _ => {}
        });
        Self(Engine::new(&netlist).unwrap())
    }

    pub fn set(&mut self, input: &str, value: impl Into<u64>) {
        self.0.set(self.0.input(input).unwrap(), value.into());
    }

    pub fn get(&self, output: &str) -> usize {
        self.0.get(self.0.output(output).unwrap()) as usize
    }

    pub fn is_high(&self, output: &str) -> bool {
        self.get(output) != 0
    }

    /// One cycle of the input `clock`.
    pub fn cycle(&mut self) {
        self.0.pulse(self.0.input("clock").unwrap());
    }
}

/// The control block that `plan` gets without a serial port, on a clock of its own.
pub fn control(plan: &Plan, content: &Content, clock: Hertz) -> Control {
    DesignBuilder { plan, timebase: Timebase { oscillator: clock, division: 1 } }
        .control(content, None)
        .unwrap()
}
