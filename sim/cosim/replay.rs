//! Replays a list of input changes on the engine, for comparison with another simulator.

use super::stimulus::Random;
use crate::sim::engine::netlist::WORD;
use crate::sim::engine::{Engine, Netlist};

/// A change of one input: the input's index in the list of inputs, and its new value.
pub type Change = (usize, u128);

#[derive(Clone)]
pub struct Port {
    /// The signal's name, which contains dots if it is inside the block under test. An inner signal
    /// that is used as an input is cut off from its own driver.
    pub name: String,
    pub bits: usize,
}

impl Port {
    pub fn new(name: impl Into<String>, bits: usize) -> Self {
        Self { name: name.into(), bits }
    }

    /// Returns the simulator's names for the 64-bit pieces into which this port is split, the
    /// lowest piece first.
    fn words(&self) -> impl Iterator<Item = String> {
        (0..self.bits.div_ceil(WORD)).map(|word| format!("{} {word}", self.name))
    }

    pub fn join_input(&self, netlist: &mut Netlist) {
        for (name, wire) in self.words().zip(netlist.signal(&self.name).unwrap().chunks(WORD)) {
            let input = netlist.input(&name, wire.len(), 0);
            netlist.drive(wire, &input);
        }
    }

    pub fn join_fast_clock(&self, netlist: &mut Netlist) {
        self.join_input(netlist);
        self.words().for_each(|name| _ = netlist.fast_clock(&name));
    }

    pub fn join_output(&self, netlist: &mut Netlist) {
        for (name, bits) in self.words().zip(netlist.signal(&self.name).unwrap().chunks(WORD)) {
            netlist.output(&name, bits);
        }
    }
}

/// Returns `rounds` rounds of random input changes. In each, every input but the first takes a new
/// value; then the first, which is a clock, rises and falls.
pub fn clocked_noise(inputs: &[Port], rounds: usize, random: &mut Random) -> Vec<Change> {
    let mut changes = Vec::new();
    for _ in 0..rounds {
        let data = inputs.iter().enumerate().skip(1);
        changes.extend(data.map(|(index, port)| (index, random.awkward() >> (128 - port.bits))));
        changes.extend([(0, 1), (0, 0)]);
    }
    changes
}

/// Applies each of `changes` to `netlist` on the engine, and returns the outputs after each, in the
/// form of [`super::icarus::replay`]. The ports must already be joined to the netlist. Panics
/// unless the engine's machine code and its interpreter agree.
pub fn on_engine(
    netlist: &Netlist,
    inputs: &[Port],
    outputs: &[Port],
    changes: &[Change],
) -> Vec<String> {
    let [mut engine, mut interpreter] =
        [Engine::new, Engine::interpreted].map(|new| new(netlist).unwrap());
    let inputs: Vec<Vec<_>> =
        inputs.iter().map(|port| port.words().flat_map(|it| engine.input(&it)).collect()).collect();
    let outputs: Vec<Vec<_>> = outputs
        .iter()
        .map(|port| port.words().flat_map(|it| engine.output(&it)).collect())
        .collect();
    let step = |&(index, value): &Change| {
        for (word, &input) in inputs[index].iter().enumerate() {
            for engine in [&mut engine, &mut interpreter] {
                engine.set(input, (value >> (WORD * word)) as u64);
            }
        }
        let mut row = String::new();
        for words in &outputs {
            let mut digits = String::new();
            for &word in words.iter().rev() {
                assert_eq!(engine.get(word), interpreter.get(word), "the interpreter differs");
                digits += &format!("{:016x}", engine.get(word));
            }
            let zeros = digits.find(|digit| digit != '0').unwrap_or(digits.len() - 1);
            row.extend([if row.is_empty() { "" } else { " " }, &digits[zeros..]]);
        }
        row
    };
    changes.iter().map(step).collect()
}

/// Checks that two simulators gave the same outputs after each change. Panics at the first that
/// differs.
#[track_caller]
pub fn assert_same(outputs: &[Port], ours: &[String], theirs: &[String]) {
    assert_eq!(ours.len(), theirs.len(), "a simulation ended early");
    for (step, (ours, theirs)) in ours.iter().zip(theirs).enumerate() {
        for (port, (ours, theirs)) in outputs.iter().zip(ours.split(' ').zip(theirs.split(' '))) {
            assert_eq!(ours, theirs, "{} differs after change {step}", port.name);
        }
    }
}

/// Returns the number of outputs that ever change in `rows`, which has one line of output values
/// for each step.
pub fn moving(rows: &[String]) -> usize {
    let mut moves = vec![false; rows[0].split(' ').count()];
    for row in rows {
        for (moves, (now, first)) in moves.iter_mut().zip(row.split(' ').zip(rows[0].split(' '))) {
            *moves |= now != first;
        }
    }
    moves.into_iter().filter(|&moves| moves).count()
}
