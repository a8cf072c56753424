//! Runs one block in RustHDL's simulator and in a [`Peer`], and compares every output after every
//! change of an input or a clock.
//!
//! [`Bench`](super::bench::Bench) is the typed front of this file. Nothing here is generic over the
//! block, so that it is compiled once and not for each of the many blocks under test.

use std::any::Any;
use std::fmt;

use rust_hdl::core::ast::VerilogLiteral;
use rust_hdl::core::atom::{Atom, AtomKind};
use rust_hdl::prelude::Block;

use super::icarus::{self, Source};
use super::replay::{self, Change, Port};
use super::stimulus::{Random, Stimulus};
use crate::gateware::hdl::settle;
use crate::sim::engine::Netlist;
use crate::sim::engine::tree::{self, visit_signals};

/// A function that sets one signal of the block under test.
pub type Setter = Box<dyn Fn(&mut dyn Any, u128)>;
/// A function that reads one signal of the block under test, and returns its value in hexadecimal.
pub type Getter = Box<dyn Fn(&mut dyn Any) -> String>;
type Condition = Box<dyn Fn(&dyn Any) -> bool>;
type Responder = Box<dyn FnMut(&dyn Any) -> u128>;

/// A block under test, of any type.
pub trait AnyBlock: Block + Any {
    /// Lets the block's logic settle, and returns whether it did.
    fn settle(&mut self) -> bool;
    /// Returns the block's Verilog, as module `top`.
    fn emit(&mut self) -> String;
}

impl<B: Block + Any> AnyBlock for B {
    fn settle(&mut self) -> bool {
        settle(self)
    }

    fn emit(&mut self) -> String {
        super::emit(self)
    }
}

/// The simulators that a block's run on RustHDL's own simulator is compared with.
#[derive(Clone, Copy, PartialEq)]
pub enum Peer {
    /// Only relight's engine, which runs the block's syntax tree and needs no tools.
    Engine,
    /// relight's engine, and also Icarus Verilog, which runs the emitted Verilog.
    IcarusAndEngine,
}

/// How one input of the block under test is driven: as a clock, by a stimulus, in response to the
/// block's outputs, or by the Rust model of a primitive.
pub enum Drive {
    Clock { half_period: u64 },
    Data(Stimulus),
    Response(Responder),
    Model(Getter),
}

struct Input {
    port: Port,
    set: Setter,
    drive: Drive,
    value: u128,
}

/// A block under test, with what drives its inputs and what its run must show.
pub struct Comparison {
    pub block: Box<dyn AnyBlock>,
    inputs: Vec<Input>,
    /// The signals inside the block that are compared as well as its outputs.
    pub watched: Vec<(Port, Getter)>,
    /// The beginnings of the names of the outputs that may stay constant.
    pub steady: Vec<String>,
    /// The states that the block under test must reach in this run and has not yet, each as a name
    /// and a test on the block.
    pub goals: Vec<(String, Condition)>,
    /// The Verilog to compare with, if it is not the block's own.
    pub source: Option<Source>,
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
    /// The sample was taken after the input change with this index in [`Recording::changes`].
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

impl Comparison {
    pub fn new(block: Box<dyn AnyBlock>) -> Self {
        let (inputs, watched, steady, goals) = Default::default();
        Self { block, inputs, watched, steady, goals, source: None }
    }

    /// Returns the name and the width of the block's signal that lies at the [`address`] `wanted`.
    pub fn port_at(&self, wanted: *const ()) -> Port {
        let mut found = None;
        visit_signals(&*self.block, usize::MAX, &mut |name, atom| {
            if address(atom) == wanted {
                found = Some(Port { name: name.into(), bits: atom.bits() });
            }
        });
        found.expect("the signal is part of the block")
    }

    /// Drives `port` through `set`. It starts at 0, whatever the block's constructor gave it.
    pub fn add_input(&mut self, port: Port, set: Setter, drive: Drive) {
        set(&mut *self.block, 0);
        self.inputs.push(Input { port, set, drive, value: 0 });
    }

    /// Runs `cycles` cycles in RustHDL's simulator and in `peer`, and returns the first
    /// disagreement as the error. Panics if the comparison would prove little: an input is not
    /// driven, an output never changes, or a required state is not reached.
    #[track_caller]
    pub fn run(mut self, peer: Peer, cycles: u64) -> std::result::Result<(), Disagreement> {
        self.block.connect_all();
        let inputs: Vec<Port> = self.inputs.iter().map(|input| input.port.clone()).collect();
        let mut outputs = Vec::new();
        visit_ports(&*self.block, |name, atom| match atom.kind() {
            AtomKind::InputParameter => {
                assert!(inputs.iter().any(|port| port.name == name), "nothing drives input {name}");
            }
            _ => outputs.push(Port { name: name.into(), bits: atom.bits() }),
        });
        outputs.extend(self.watched.iter().map(|(port, _)| port.clone()));
        let source = (peer == Peer::IcarusAndEngine)
            .then(|| self.source.take().unwrap_or_else(|| Source::top(self.block.emit())));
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
        let (mut netlist, _) = tree::read(&*self.block);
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
                    Drive::Response(answer) => answer(&*self.block),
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
            self.goals.retain(|(_, holds)| !holds(&*self.block));
        }
        recording
    }

    fn change(&mut self, index: usize, value: u128, cycle: u64, recording: &mut Recording) {
        let input = &mut self.inputs[index];
        input.value = value;
        (input.set)(&mut *self.block, value);
        assert!(self.block.settle(), "the block has a combinational loop");
        recording.changes.push((index, value));
        for (index, input) in self.inputs.iter_mut().enumerate() {
            let Drive::Model(get) = &input.drive else { continue };
            let value = u128::from_str_radix(&get(&mut *self.block), 16).unwrap();
            if std::mem::replace(&mut input.value, value) != value {
                recording.changes.push((index, value));
            }
        }

        let mut outputs = Vec::new();
        visit_ports(&*self.block, |_, atom| {
            if atom.kind() != AtomKind::InputParameter {
                outputs.push(hexadecimal(atom.verilog()));
            }
        });
        outputs.extend(self.watched.iter().map(|(_, get)| get(&mut *self.block)));
        let after = recording.changes.len() - 1;
        recording.samples.push(Sample { after, cycle, outputs: outputs.join(" ") });
    }
}

pub fn hexadecimal(value: VerilogLiteral) -> String {
    let literal = format!("{value:x}");
    literal.split_once("'h").expect("a sized literal").1.to_owned()
}

pub fn address(atom: &dyn Atom) -> *const () {
    std::ptr::from_ref(atom).cast()
}

/// Calls `visit` with each port of `block` itself and its name in Verilog.
fn visit_ports(block: &dyn Block, mut visit: impl FnMut(&str, &dyn Atom)) {
    visit_signals(block, 1, &mut |name, atom| {
        if atom.kind().is_parameter() {
            visit(name, atom);
        }
    });
}
