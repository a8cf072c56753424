//! One harness for any block: the same stimulus into RustHDL's simulator and into a [`Peer`], with
//! every output compared after every change of an input or a clock.

use std::fmt;

use rust_hdl::core::ast::VerilogLiteral;
use rust_hdl::core::atom::{Atom, AtomKind};
use rust_hdl::core::direction::Direction;
use rust_hdl::prelude::*;

use super::icarus::{self, Source};
use super::replay::{self, Change, Port};
use super::stimulus::{FromNumber, Random, Stimulus};
use crate::gateware::hdl::{self, settle};
use crate::sim::engine::Netlist;
use crate::sim::engine::tree::{self, visit_signals};

type Setter<B> = Box<dyn Fn(&mut B, u128)>;
/// A function that reads one signal of a block, and returns its value in hexadecimal.
type Getter<B> = Box<dyn Fn(&mut B) -> String>;
type Condition<B> = Box<dyn Fn(&B) -> bool>;

/// The simulators that a block's run on RustHDL's own simulator is compared with.
#[derive(Clone, Copy, PartialEq)]
pub enum Peer {
    /// Only relight's engine, which runs the block's syntax tree and needs no tools.
    Engine,
    /// relight's engine, and also Icarus Verilog, which runs the emitted Verilog.
    IcarusAndEngine,
}

enum Drive<B> {
    Clock { half_period: u64 },
    Data(Stimulus),
    Response(Box<dyn FnMut(&B) -> u128>),
    Model(Getter<B>),
}

struct Input<B> {
    port: Port,
    set: Setter<B>,
    drive: Drive<B>,
    value: u128,
}

/// A co-simulation of one block: it drives the block's inputs in RustHDL's simulator and in a
/// [`Peer`], and compares the outputs.
///
/// Time passes in ticks. In each tick, the clocks that are due change one by one; after every
/// second tick, the other inputs do. A cycle is two ticks, the period of the fastest clock.
pub struct Bench<B> {
    block: B,
    inputs: Vec<Input<B>>,
    watched: Vec<(Port, Getter<B>)>,
    steady: Vec<String>,
    /// The states that the block under test must reach in this run and has not yet, each as a name
    /// and a test on the block.
    goals: Vec<(String, Condition<B>)>,
    source: Option<Source>,
}

/// The first cycle and port at which RustHDL's simulator and the one that it is compared with
/// differ.
pub struct Disagreement {
    pub cycle: u64,
    pub port: String,
    /// The port's value in RustHDL's simulator, in hexadecimal.
    pub rust: String,
    /// The port's value, in hexadecimal, in the simulator that RustHDL's is compared with.
    pub verilog: String,
    peer: &'static str,
    inputs: String,
}

impl fmt::Debug for Disagreement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { cycle, port, rust, verilog, peer, inputs } = self;
        write!(f, "in cycle {cycle}, {port} is {rust} in Rust and {verilog} in {peer} ({inputs})")
    }
}

/// The record of a run on RustHDL's simulator: each change of an input, and the outputs after it.
#[derive(Default)]
struct Recording {
    changes: Vec<Change>,
    samples: Vec<Sample>,
}

struct Sample {
    /// The index, in the recorded list of input changes, of the change after which this sample of a
    /// block's outputs was taken.
    after: usize,
    cycle: u64,
    /// The values of all the outputs of the block under test, in hexadecimal with spaces between.
    outputs: String,
}

impl Recording {
    /// Compares the recorded outputs with `theirs`, which holds the outputs of the simulator `peer`
    /// after each input change. Returns the first difference as the error.
    fn compare(
        &self,
        (peer, theirs): (&'static str, &[String]),
        inputs: &[Port],
        outputs: &[Port],
    ) -> std::result::Result<(), Disagreement> {
        assert_eq!(theirs.len(), self.changes.len(), "{peer} ended early");
        let Some(sample) = self.samples.iter().find(|ours| ours.outputs != theirs[ours.after])
        else {
            return Ok(());
        };
        let mut values = vec![0; inputs.len()];
        self.changes[..=sample.after].iter().for_each(|&(index, value)| values[index] = value);
        let named = |(port, value): (&Port, &u128)| format!("{} = {value:x}", port.name);
        let pairs = sample.outputs.split(' ').zip(theirs[sample.after].split(' '));
        let (port, (ours, theirs)) = outputs.iter().zip(pairs).find(|(_, (a, b))| a != b).unwrap();
        Err(Disagreement {
            cycle: sample.cycle,
            port: port.name.clone(),
            rust: ours.into(),
            verilog: theirs.into(),
            peer,
            inputs: inputs.iter().zip(&values).map(named).collect::<Vec<_>>().join(", "),
        })
    }
}

impl<B: Block + 'static> Bench<B> {
    pub fn new(block: B) -> Self {
        let (inputs, watched, steady, goals) = Default::default();
        Self { block, inputs, watched, steady, goals, source: None }
    }

    /// Makes the bench compare with `module` of the Verilog `text`, in which `ports` are named for
    /// their roles. By default it compares with what [`super::emit`] makes of the block.
    pub fn against(self, text: &str, module: &str, ports: &[hdl::Port]) -> Self {
        let source = Source { text: text.into(), module: module.into(), ports: ports.into() };
        Self { source: Some(source), ..self }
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
        self.with(port, Drive::Response(Box::new(move |block| answer(block).into())))
    }

    /// Marks `signal` as the output of a primitive that has a model only in Rust. The Verilog is
    /// driven with that model's values.
    pub fn modelled<T: Synth>(
        mut self,
        signal: impl Fn(&mut B) -> &mut Signal<Out, T> + 'static,
    ) -> Self {
        let port = self.port(&signal);
        let drive = Drive::Model(Box::new(move |block| hexadecimal(Atom::verilog(signal(block)))));
        self.inputs.push(Input { port, set: Box::new(|_, _| {}), drive, value: 0 });
        self
    }

    /// Adds `signal`, the input of a primitive inside the block, to the outputs that are compared.
    pub fn watch<T: Synth>(
        mut self,
        signal: impl Fn(&mut B) -> &mut Signal<In, T> + 'static,
    ) -> Self {
        let port = self.port(&signal);
        self.watched.push((port, Box::new(move |block| hexadecimal(Atom::verilog(signal(block))))));
        self
    }

    /// Requires the run to reach `state`: the test fails if `holds` is never true of the block.
    pub fn reaches(
        mut self,
        state: impl Into<String>,
        holds: impl Fn(&B) -> bool + 'static,
    ) -> Self {
        self.goals.push((state.into(), Box::new(holds)));
        self
    }

    /// Allows the outputs whose names start with `name` to stay constant. Any other output that
    /// never changes fails the test.
    pub fn steady(mut self, name: impl Into<String>) -> Self {
        self.steady.push(name.into());
        self
    }

    fn with<D: Direction, T: Synth + FromNumber>(
        mut self,
        port: impl Fn(&mut B) -> &mut Signal<D, T> + 'static,
        drive: Drive<B>,
    ) -> Self {
        port(&mut self.block).connect();
        let found = self.port(&port);
        let set: Setter<B> = Box::new(move |block, value| port(block).next = T::from_number(value));
        // Every input starts at 0, whatever the block's constructor gave it.
        set(&mut self.block, 0);
        self.inputs.push(Input { port: found, set, drive, value: 0 });
        self
    }

    fn port<D: Direction, T: Synth>(
        &mut self,
        signal: &impl Fn(&mut B) -> &mut Signal<D, T>,
    ) -> Port {
        let wanted = address(signal(&mut self.block));
        let mut found = None;
        visit_signals(&self.block, usize::MAX, |name, atom| {
            if address(atom) == wanted {
                found = Some(Port { name: name.into(), bits: atom.bits() });
            }
        });
        found.expect("the signal is part of the block")
    }

    #[track_caller]
    pub fn assert_agreement(self, cycles: u64) {
        self.assert_agreement_with(Peer::IcarusAndEngine, cycles);
    }

    #[track_caller]
    pub fn assert_agreement_with(self, peer: Peer, cycles: u64) {
        if let Err(disagreement) = self.compare_with(peer, cycles) {
            panic!("{disagreement:?}");
        }
    }

    #[track_caller]
    pub fn compare(self, cycles: u64) -> std::result::Result<(), Disagreement> {
        self.compare_with(Peer::IcarusAndEngine, cycles)
    }

    /// Runs `cycles` cycles in RustHDL's simulator and in `peer`, and returns the first
    /// disagreement as the error. Panics if the comparison would prove little: an input is not
    /// driven, an output never changes, or a required state is not reached.
    #[track_caller]
    pub fn compare_with(
        mut self,
        peer: Peer,
        cycles: u64,
    ) -> std::result::Result<(), Disagreement> {
        self.block.connect_all();
        let inputs: Vec<Port> = self.inputs.iter().map(|input| input.port.clone()).collect();
        let mut outputs = Vec::new();
        visit_ports(&self.block, |name, atom| match atom.kind() {
            AtomKind::InputParameter => {
                assert!(inputs.iter().any(|port| port.name == name), "nothing drives input {name}");
            }
            _ => outputs.push(Port { name: name.into(), bits: atom.bits() }),
        });
        outputs.extend(self.watched.iter().map(|(port, _)| port.clone()));
        let source = (peer == Peer::IcarusAndEngine).then(|| {
            self.source.take().unwrap_or_else(|| Source::top(super::emit(&mut self.block)))
        });
        let netlist = self.netlist(&outputs);
        let rust = self.record(cycles);
        if let Some(source) = source {
            let theirs = icarus::replay(&source, &inputs, &outputs, &rust.changes);
            rust.compare(("Icarus", &theirs), &inputs, &outputs)?;
        }
        let theirs = replay::on_engine(&netlist, &inputs, &outputs, &rust.changes);
        rust.compare(("the engine", &theirs), &inputs, &outputs)?;
        let missed: Vec<_> = self.goals.iter().map(|(state, _)| state).collect();
        assert!(missed.is_empty(), "the run never reached {missed:?}: the stimulus is too weak");
        for (column, Port { name, .. }) in outputs.iter().enumerate() {
            let mut values = rust.samples.iter().map(|row| row.outputs.split(' ').nth(column));
            let first = values.next();
            let changes = values.any(|value| Some(value) != first);
            let excused = self.steady.iter().any(|prefix| name.starts_with(prefix));
            assert!(changes || excused, "output {name} never changed: the stimulus is too weak");
        }
        Ok(())
    }

    /// Returns the block under test as a netlist for relight's simulator, with the bench's inputs
    /// and `outputs` attached. That simulator runs the models of FPGA primitives itself, so their
    /// outputs are not made inputs.
    fn netlist(&self, outputs: &[Port]) -> Netlist {
        let (mut netlist, _) = tree::read(&self.block);
        for Input { port, drive, .. } in &self.inputs {
            match drive {
                Drive::Model(_) => {}
                Drive::Clock { half_period: 1 } => port.join_fast_clock(&mut netlist),
                _ => port.join_input(&mut netlist),
            }
        }
        outputs.iter().for_each(|port| port.join_output(&mut netlist));
        netlist
    }

    fn record(&mut self, cycles: u64) -> Recording {
        let mut random = Random::seeded();
        let mut recording = Recording::default();
        // The first sample is the state after configuration.
        self.change(0, 0, 0, &mut recording);
        for cycle in 0..cycles {
            for index in 0..self.inputs.len() {
                let Input { drive, value, port, .. } = &mut self.inputs[index];
                let next = match drive {
                    Drive::Data(stimulus) => stimulus.next(cycle, *value, port.bits, &mut random),
                    Drive::Response(answer) => answer(&self.block),
                    Drive::Clock { .. } | Drive::Model(_) => continue,
                };
                if next != *value {
                    self.change(index, next, cycle, &mut recording);
                }
            }
            for tick in [2 * cycle + 1, 2 * cycle + 2] {
                for index in 0..self.inputs.len() {
                    let Input { drive, value, .. } = &self.inputs[index];
                    if matches!(drive, Drive::Clock { half_period } if tick % half_period == 0) {
                        self.change(index, value ^ 1, cycle, &mut recording);
                    }
                }
            }
            self.goals.retain(|(_, holds)| !holds(&self.block));
        }
        recording
    }

    fn change(&mut self, index: usize, value: u128, cycle: u64, recording: &mut Recording) {
        let input = &mut self.inputs[index];
        input.value = value;
        (input.set)(&mut self.block, value);
        assert!(settle(&mut self.block), "the block has a combinational loop");
        recording.changes.push((index, value));
        for (index, input) in self.inputs.iter_mut().enumerate() {
            let Drive::Model(get) = &input.drive else { continue };
            let value = u128::from_str_radix(&get(&mut self.block), 16).unwrap();
            if std::mem::replace(&mut input.value, value) != value {
                recording.changes.push((index, value));
            }
        }

        let mut outputs = Vec::new();
        visit_ports(&self.block, |_, atom| {
            if atom.kind() != AtomKind::InputParameter {
                outputs.push(hexadecimal(atom.verilog()));
            }
        });
        outputs.extend(self.watched.iter().map(|(_, get)| get(&mut self.block)));
        let after = recording.changes.len() - 1;
        recording.samples.push(Sample { after, cycle, outputs: outputs.join(" ") });
    }
}

pub fn hexadecimal(value: VerilogLiteral) -> String {
    let literal = format!("{value:x}");
    literal.split_once("'h").expect("a sized literal").1.to_owned()
}

fn address(atom: &dyn Atom) -> *const () {
    std::ptr::from_ref(atom).cast()
}

/// Calls `visit` with each port of `block` itself and its name in Verilog.
fn visit_ports(block: &impl Block, mut visit: impl FnMut(&str, &dyn Atom)) {
    visit_signals(block, 1, |name, atom| {
        if atom.kind().is_parameter() {
            visit(name, atom);
        }
    });
}
