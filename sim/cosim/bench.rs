//! One harness for any block: a [`Bench`] says how to drive the block's inputs, and what a run on
//! RustHDL's simulator and on a [`Peer`] must show.

use std::any::Any;
use std::marker::PhantomData;

use rust_hdl::core::atom::Atom;
use rust_hdl::core::direction::Direction;
use rust_hdl::prelude::*;

pub use super::comparison::Peer;
use super::comparison::{Comparison, Disagreement, Drive, Getter, Setter, address, hexadecimal};
use super::icarus::Source;
use super::replay::Port;
use super::stimulus::{FromNumber, Stimulus};
use crate::gateware::hdl;

/// A co-simulation of one block: it drives the block's inputs in RustHDL's simulator and in a
/// [`Peer`], and compares the outputs.
///
/// Time passes in ticks. In each tick, the clocks that are due change one by one; after every
/// second tick, the other inputs do. A cycle is two ticks, the period of the fastest clock.
pub struct Bench<B> {
    comparison: Comparison,
    block: PhantomData<B>,
}

impl<B: Block + 'static> Bench<B> {
    pub fn new(block: B) -> Self {
        Self { comparison: Comparison::new(Box::new(block)), block: PhantomData }
    }

    /// Makes the bench compare with `module` of the Verilog `text`, in which `ports` are named for
    /// their roles. By default it compares with what [`super::emit`] makes of the block.
    pub fn against(mut self, text: &str, module: &str, ports: &[hdl::Port]) -> Self {
        let source = Source { text: text.into(), module: module.into(), ports: ports.into() };
        self.comparison.source = Some(source);
        self
    }

    /// Drives `port` as a clock with an edge every tick, the fastest that the bench has.
    pub fn clock<D: Direction>(
        self,
        port: impl Fn(&mut B) -> &mut Signal<D, Clock> + 'static,
    ) -> Self {
        self.slow_clock(port, 1)
    }

    /// Drives `port` as a clock with an edge every `half_period` ticks.
    pub fn slow_clock<D: Direction>(
        self,
        port: impl Fn(&mut B) -> &mut Signal<D, Clock> + 'static,
        half_period: u64,
    ) -> Self {
        self.with(port, Drive::Clock { half_period })
    }

    /// Drives `port` with `stimulus`. The port is an input of the block, or the output of a
    /// primitive inside it that has no model, such as a PLL.
    pub fn input<D: Direction, T: Synth + FromNumber>(
        self,
        port: impl Fn(&mut B) -> &mut Signal<D, T> + 'static,
        stimulus: Stimulus,
    ) -> Self {
        self.with(port, Drive::Data(stimulus))
    }

    /// Drives `port` in response to the block's own outputs, as a panel would. `answer` is called
    /// once per cycle with the Rust block, and the Verilog is given the same answers.
    pub fn response<D: Direction, T: Synth + FromNumber, N: Into<u128>>(
        self,
        port: impl Fn(&mut B) -> &mut Signal<D, T> + 'static,
        mut answer: impl FnMut(&B) -> N + 'static,
    ) -> Self {
        self.with(port, Drive::Response(Box::new(move |block| answer(typed(block)).into())))
    }

    /// Marks `signal` as the output of a primitive that has a model only in Rust. The Verilog is
    /// driven with that model's values.
    pub fn modelled<T: Synth>(
        mut self,
        signal: impl Fn(&mut B) -> &mut Signal<Out, T> + 'static,
    ) -> Self {
        let port = self.port(&signal);
        self.comparison.add_input(port, Box::new(|_, _| {}), Drive::Model(getter(signal)));
        self
    }

    /// Adds `signal`, the input of a primitive inside the block, to the outputs that are compared.
    pub fn watch<T: Synth>(
        mut self,
        signal: impl Fn(&mut B) -> &mut Signal<In, T> + 'static,
    ) -> Self {
        let port = self.port(&signal);
        self.comparison.watched.push((port, getter(signal)));
        self
    }

    /// Requires the run to reach `state`: the test fails if `holds` is never true of the block.
    pub fn reaches(
        mut self,
        state: impl Into<String>,
        holds: impl Fn(&B) -> bool + 'static,
    ) -> Self {
        self.comparison.goals.push((state.into(), Box::new(move |block| holds(typed(block)))));
        self
    }

    /// Allows the outputs whose names start with `name` to stay constant. Any other output that
    /// never changes fails the test.
    pub fn steady(mut self, name: impl Into<String>) -> Self {
        self.comparison.steady.push(name.into());
        self
    }

    fn with<D: Direction, T: Synth + FromNumber>(
        mut self,
        port: impl Fn(&mut B) -> &mut Signal<D, T> + 'static,
        drive: Drive,
    ) -> Self {
        port(typed_mut(&mut *self.comparison.block)).connect();
        let found = self.port(&port);
        let set: Setter =
            Box::new(move |block, value| port(typed_mut(block)).next = T::from_number(value));
        self.comparison.add_input(found, set, drive);
        self
    }

    fn port<D: Direction, T: Synth>(
        &mut self,
        signal: &impl Fn(&mut B) -> &mut Signal<D, T>,
    ) -> Port {
        let wanted = address(signal(typed_mut(&mut *self.comparison.block)));
        self.comparison.port_at(wanted)
    }

    #[track_caller]
    pub fn assert_agreement(self, cycles: u64) {
        self.assert_agreement_with(Peer::IcarusAndEngine, cycles);
    }

    #[track_caller]
    pub fn assert_agreement_with(self, peer: Peer, cycles: u64) {
        if let Err(disagreement) = self.comparison.run(peer, cycles) {
            panic!("{disagreement:?}");
        }
    }

    #[track_caller]
    pub fn compare(self, cycles: u64) -> std::result::Result<(), Disagreement> {
        self.compare_with(Peer::IcarusAndEngine, cycles)
    }

    /// Runs `cycles` cycles in RustHDL's simulator and in `peer`, as [`Comparison::run`] does.
    #[track_caller]
    pub fn compare_with(self, peer: Peer, cycles: u64) -> std::result::Result<(), Disagreement> {
        self.comparison.run(peer, cycles)
    }
}

fn typed<B: Any>(block: &dyn Any) -> &B {
    block.downcast_ref().expect("a bench keeps its block")
}

fn typed_mut<B: Any>(block: &mut dyn Any) -> &mut B {
    block.downcast_mut().expect("a bench keeps its block")
}

fn getter<B: Any, D: Direction, T: Synth>(
    signal: impl Fn(&mut B) -> &mut Signal<D, T> + 'static,
) -> Getter {
    Box::new(move |block| hexadecimal(Atom::verilog(signal(typed_mut(block)))))
}
