//! The [`Netlist`] and its nodes, with the methods that add inputs, wires, registers and memories.

use std::collections::{BTreeMap, HashMap};

use super::bit::{Bit, Bus, NodeId, WORD, constant, resized, significant, value_of};
use crate::base::{Error, Result};

/// The function that a cell computes from its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::sim::engine) enum Operator {
    And,
    Or,
    Xor,
    /// A multiplexer. Its operands are the select bit, the value while that is 1, and the value
    /// while it is 0.
    Mux,
    Add,
    Subtract,
    Multiply,
    ShiftLeft,
    ShiftRight,
    /// Whether the first operand is less than the second, both being unsigned.
    Less,
    /// A reduction: the OR of the operand's bits, which must all come from one node of the netlist.
    Any,
    /// A reduction: the exclusive OR of the operand's bits, which must all come from one node of
    /// the netlist.
    Parity,
    /// A look-up table with this truth table. Its one operand is the address, lowest bit first.
    Lut(u16),
    /// An asynchronous read of this memory. The operand is the address.
    Read(MemoryId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::sim::engine) struct Cell {
    pub operator: Operator,
    pub operands: Vec<Bus>,
    pub width: usize,
}

#[derive(Clone)]
pub(in crate::sim::engine) struct Register {
    /// The register loads `next` as this bit rises, so an inverted bit means a falling edge.
    pub clock: Bit,
    pub next: Bus,
    pub initial: u64,
}

#[derive(Clone)]
pub(in crate::sim::engine) enum Node {
    Zero,
    Input { width: usize },
    Wire { name: String, drivers: Bus },
    Register(Register),
    Cell(Cell),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MemoryId(pub(in crate::sim::engine) usize);

#[derive(Clone)]
pub(in crate::sim::engine) struct Memory {
    pub width: usize,
    /// The memory's initial contents. The number of words is a power of two.
    pub words: Vec<u64>,
    pub writes: Vec<WritePort>,
}

/// A memory's write port. As `clock` rises, the bits of `data` that `enables` marks are written to
/// the word at `address`.
#[derive(Clone)]
pub struct WritePort {
    pub clock: Bit,
    pub address: Bus,
    pub data: Bus,
    pub enables: Bus,
}

#[derive(Clone, Copy)]
pub(in crate::sim::engine) struct Input {
    pub node: NodeId,
    pub initial: u64,
    pub is_fast: bool,
}

/// A design as a flat graph of cells, registers and memories, with named inputs and outputs.
#[derive(Clone)]
pub struct Netlist {
    pub(in crate::sim::engine) nodes: Vec<Node>,
    pub(in crate::sim::engine) memories: Vec<Memory>,
    pub(in crate::sim::engine) inputs: BTreeMap<String, Input>,
    pub(in crate::sim::engine) outputs: BTreeMap<String, Bus>,
    /// The netlist's node for each logic cell, so that an identical cell is not added twice.
    pub(in crate::sim::engine) cells: HashMap<Cell, NodeId>,
    /// The design's named signals, by path.
    pub(in crate::sim::engine) signals: BTreeMap<String, Bus>,
}

impl Default for Netlist {
    fn default() -> Self {
        let (memories, inputs, outputs, cells, signals) = Default::default();
        Self { nodes: vec![Node::Zero], memories, inputs, outputs, cells, signals }
    }
}

impl Netlist {
    pub(super) fn push(&mut self, node: Node) -> Bus {
        self.nodes.push(node);
        self.bits_of(self.nodes.len() - 1)
    }

    pub(super) fn bits_of(&self, node: NodeId) -> Bus {
        (0..self.width(node)).map(|index| Bit::of(node, index)).collect()
    }

    pub(in crate::sim::engine) fn width(&self, node: NodeId) -> usize {
        match &self.nodes[node] {
            Node::Zero => 1,
            Node::Input { width } | Node::Cell(Cell { width, .. }) => *width,
            Node::Wire { drivers: bus, .. } | Node::Register(Register { next: bus, .. }) => {
                bus.len()
            }
        }
    }

    pub(super) fn cell(&mut self, operator: Operator, operands: Vec<Bus>, width: usize) -> Bus {
        let cell = Cell { operator, operands, width };
        if let Some(&node) = self.cells.get(&cell) {
            return self.bits_of(node);
        }
        self.cells.insert(cell.clone(), self.nodes.len());
        self.push(Node::Cell(cell))
    }

    /// Adds an input of at most [`WORD`] bits for the bench to set, and returns its bits. If the
    /// netlist already has an input of this name, returns that one.
    pub fn input(&mut self, name: &str, width: usize, initial: u64) -> Bus {
        if let Some(input) = self.inputs.get(name) {
            return self.bits_of(input.node);
        }
        self.inputs.insert(name.into(), Input { node: self.nodes.len(), initial, is_fast: false });
        self.push(Node::Input { width })
    }

    /// Adds a netlist input for a clock under which most logic changes at most edges. The simulator
    /// runs all of that logic at each edge, which is quicker than finding out what changed and
    /// gives the same results.
    pub fn fast_clock(&mut self, name: &str) -> Bit {
        let bit = self.input(name, 1, 0)[0];
        self.inputs.entry(name.into()).and_modify(|input| input.is_fast = true);
        bit
    }

    /// Adds an output of at most [`WORD`] bits for the bench to read. Logic that reaches no output
    /// is dropped.
    pub fn output(&mut self, name: &str, bus: &[Bit]) {
        self.outputs.insert(name.into(), bus.into());
    }

    /// Adds a wire, whose bits have the value `rest` until they are [driven](Self::drive). An error
    /// about a combinational loop calls the wire `name`.
    pub fn wire(&mut self, name: &str, rest: &[Bit]) -> Bus {
        let wire = |drivers: &[Bit]| Node::Wire { name: name.into(), drivers: drivers.into() };
        rest.chunks(WORD).flat_map(|drivers| self.push(wire(drivers))).collect()
    }

    /// Drives each bit of `wire` from `value`, and returns the drivers that it had before. Bits
    /// that belong to no wire, such as a cell's open outputs, stay as they are.
    pub fn drive(&mut self, wire: &[Bit], value: &[Bit]) -> Bus {
        let replace = |(&bit, &driver): (&Bit, &Bit)| match &mut self.nodes[bit.node()] {
            Node::Wire { drivers, .. } if driver != bit => {
                std::mem::replace(&mut drivers[bit.index()], driver)
            }
            _ => bit,
        };
        wire.iter().zip(value).map(replace).collect()
    }

    /// Records `bus` under the path `name`, so that [`Self::signal`] finds it.
    pub fn name(&mut self, name: String, bus: Bus) {
        self.signals.insert(name, bus);
    }

    /// Returns the signal at a path such as `clocks.pll.locked`, if the design has one there.
    pub fn signal(&self, name: &str) -> Option<Bus> {
        self.signals.get(name).cloned()
    }

    /// Returns the signal at `path`, or an error that names the path if the design has no such
    /// signal.
    pub fn required_signal(&self, path: &str) -> Result<Bus> {
        self.signal(path).ok_or_else(|| {
            Error::design(format!("the design has no signal `{path}`"))
                .hint("check the names of the blocks and the port on that path")
        })
    }

    pub fn signals(&self) -> impl Iterator<Item = &str> {
        self.signals.keys().map(String::as_str)
    }

    /// Adds a register that loads `next` as `clock` rises, and returns its output. `initial` must
    /// be constant.
    pub fn register(&mut self, clock: Bit, next: &[Bit], initial: &[Bit]) -> Bus {
        let initial = resized(initial, next.len(), false);
        let register = |(next, initial): (&[Bit], &[Bit])| {
            let initial = value_of(initial).unwrap_or(0);
            self.push(Node::Register(Register { clock, next: next.into(), initial }))
        };
        next.chunks(WORD).zip(initial.chunks(WORD)).flat_map(register).collect()
    }

    /// Adds a register that loads `next` as `clock` rises, but only while `enable` is high.
    pub fn register_if(&mut self, clock: Bit, enable: Bit, next: &[Bit], initial: &[Bit]) -> Bus {
        let held = self.wire("a register", &constant(0, next.len()));
        let next = self.mux(enable, next, &held);
        let value = self.register(clock, &next, initial);
        self.drive(&held, &value);
        value
    }

    /// Adds a register with an asynchronous reset: `reset` forces it to `rest` at once, even
    /// between two edges of `clock`.
    pub fn register_with_reset(
        &mut self,
        clock: Bit,
        next: &[Bit],
        initial: &[Bit],
        (reset, rest): (Bit, &[Bit]),
    ) -> Bus {
        // The reset's edge makes two flip-flops differ, until the clock's next edge.
        let seen = self.wire("a reset", &[Bit::ZERO]);
        let raised = self.register(reset, &[!seen[0]], &[]);
        let acknowledged = self.register(clock, &raised, &[]);
        self.drive(&seen, &acknowledged);
        let was_reset = self.xor(&raised, &acknowledged);
        let is_forced = self.or(&[reset], &was_reset)[0];
        let next = self.mux(reset, rest, next);
        let value = self.register(clock, &next, initial);
        self.mux(is_forced, rest, &value)
    }

    /// Adds a memory that starts with `words`, each of `width` bits, which must be at most
    /// [`WORD`].
    pub fn memory(&mut self, width: usize, mut words: Vec<u64>) -> MemoryId {
        words.resize(words.len().next_power_of_two(), 0);
        self.memories.push(Memory { width, words, writes: Vec::new() });
        MemoryId(self.memories.len() - 1)
    }

    /// Adds an asynchronous read port, and returns its data. Address bits beyond the memory's size
    /// are ignored, as they are in a write.
    pub fn read(&mut self, memory: MemoryId, address: &[Bit]) -> Bus {
        let (address, width) = (self.address(memory, address), self.memories[memory.0].width);
        self.cell(Operator::Read(memory), vec![address], width)
    }

    /// Adds a write port. If two ports write one bit at the same edge, the one added later wins.
    pub fn write(&mut self, memory: MemoryId, port: WritePort) {
        if port.clock.level().is_some() || significant(&port.enables).is_empty() {
            return;
        }
        let width = self.memories[memory.0].width;
        let [mut data, mut enables] =
            [port.data, port.enables].map(|it| resized(&it, width, false));
        let (clock, address) = (port.clock, self.address(memory, &port.address));
        // yosys makes a port for each bit that has an enable of its own.
        let writes = &mut self.memories[memory.0].writes;
        if let Some(last) = writes.pop_if(|last| (last.clock, &last.address) == (clock, &address)) {
            for bit in 0..width {
                data[bit] = match last.enables[bit] {
                    Bit::ZERO => data[bit],
                    _ => self.mux(enables[bit], &data[bit..=bit], &last.data[bit..=bit])[0],
                };
            }
            enables = self.or(&enables, &last.enables);
        }
        self.memories[memory.0].writes.push(WritePort { clock, address, data, enables });
    }

    pub(super) fn address(&self, memory: MemoryId, address: &[Bit]) -> Bus {
        resized(address, self.memories[memory.0].words.len().ilog2() as usize, false)
    }
}
