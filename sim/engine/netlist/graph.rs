//! The nodes of a netlist, and how to add them.

use std::collections::{BTreeMap, HashMap};

use super::bit::{Bit, Bus, NodeId, WORD, constant, resized, significant, value_of};
use crate::base::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::sim::engine) enum Operator {
    And,
    Or,
    Xor,
    /// Of a select bit, the value if it is 1, and the value if it is 0.
    Mux,
    Add,
    Subtract,
    Multiply,
    ShiftLeft,
    ShiftRight,
    /// Unsigned.
    Less,
    /// This and `Parity` take bits of a single node.
    Any,
    Parity,
    /// A truth table. The first bit of its one operand is the lowest bit of the address.
    Lut(u16),
    /// The word at an address of this memory, without a clock.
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
    /// It acts as this rises, so an inverted bit makes a falling edge.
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
    /// A power of two of them.
    pub words: Vec<u64>,
    pub writes: Vec<WritePort>,
}

/// As `clock` rises, the bits of `data` that `enables` marks go to `address`.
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

#[derive(Clone)]
pub struct Netlist {
    pub(in crate::sim::engine) nodes: Vec<Node>,
    pub(in crate::sim::engine) memories: Vec<Memory>,
    pub(in crate::sim::engine) inputs: BTreeMap<String, Input>,
    pub(in crate::sim::engine) outputs: BTreeMap<String, Bus>,
    pub(in crate::sim::engine) cells: HashMap<Cell, NodeId>,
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

    /// A value of at most [`WORD`] bits that the bench sets. Asked for again, it is the same one.
    pub fn input(&mut self, name: &str, width: usize, initial: u64) -> Bus {
        if let Some(input) = self.inputs.get(name) {
            return self.bits_of(input.node);
        }
        self.inputs.insert(name.into(), Input { node: self.nodes.len(), initial, is_fast: false });
        self.push(Node::Input { width })
    }

    /// An input for a clock under which most logic changes at most edges. That logic is run whole,
    /// which is quicker than finding out what changed. The results are the same.
    pub fn fast_clock(&mut self, name: &str) -> Bit {
        let bit = self.input(name, 1, 0)[0];
        self.inputs.entry(name.into()).and_modify(|input| input.is_fast = true);
        bit
    }

    /// A value of at most [`WORD`] bits that the bench reads. Logic that reaches none is dropped.
    pub fn output(&mut self, name: &str, bus: &[Bit]) {
        self.outputs.insert(name.into(), bus.into());
    }

    /// Bits that stand at `rest` until they are [driven](Self::drive). An error calls them `name`.
    pub fn wire(&mut self, name: &str, rest: &[Bit]) -> Bus {
        let wire = |drivers: &[Bit]| Node::Wire { name: name.into(), drivers: drivers.into() };
        rest.chunks(WORD).flat_map(|drivers| self.push(wire(drivers))).collect()
    }

    /// Gives each bit of `wire` another driver, and returns those that it had. Bits that belong to
    /// no wire, such as a cell's open outputs, stay as they are.
    pub fn drive(&mut self, wire: &[Bit], value: &[Bit]) -> Bus {
        let replace = |(&bit, &driver): (&Bit, &Bit)| match &mut self.nodes[bit.node()] {
            Node::Wire { drivers, .. } if driver != bit => {
                std::mem::replace(&mut drivers[bit.index()], driver)
            }
            _ => bit,
        };
        wire.iter().zip(value).map(replace).collect()
    }

    /// Lets [`Self::signal`] find `bus`.
    pub fn name(&mut self, name: String, bus: Bus) {
        self.signals.insert(name, bus);
    }

    /// A signal of the design by its path, such as `clocks.pll.locked`.
    pub fn signal(&self, name: &str) -> Option<Bus> {
        self.signals.get(name).cloned()
    }

    /// Returns the signal at `path`, or an error that names the path if the design has no such signal.
    #[allow(dead_code)]
    pub fn required_signal(&self, path: &str) -> Result<Bus> {
        self.signal(path).ok_or_else(|| {
            Error::design(format!("the design has no signal `{path}`"))
                .hint("check the names of the blocks and the port on that path")
        })
    }

    pub fn signals(&self) -> impl Iterator<Item = &str> {
        self.signals.keys().map(String::as_str)
    }

    /// Takes `next` as `clock` rises. `initial` is a constant.
    pub fn register(&mut self, clock: Bit, next: &[Bit], initial: &[Bit]) -> Bus {
        let initial = resized(initial, next.len(), false);
        let register = |(next, initial): (&[Bit], &[Bit])| {
            let initial = value_of(initial).unwrap_or(0);
            self.push(Node::Register(Register { clock, next: next.into(), initial }))
        };
        next.chunks(WORD).zip(initial.chunks(WORD)).flat_map(register).collect()
    }

    /// A register that keeps its value unless `enable` is high.
    pub fn register_if(&mut self, clock: Bit, enable: Bit, next: &[Bit], initial: &[Bit]) -> Bus {
        let held = self.wire("a register", &constant(0, next.len()));
        let next = self.mux(enable, next, &held);
        let value = self.register(clock, &next, initial);
        self.drive(&held, &value);
        value
    }

    /// A register that `reset` forces to `rest` at once, even between two edges of `clock`.
    pub fn register_with_reset(
        &mut self,
        clock: Bit,
        next: &[Bit],
        initial: &[Bit],
        (reset, rest): (Bit, &[Bit]),
    ) -> Bus {
        // Two flags differ from the reset's edge until the clock's next one.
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

    /// Words of at most [`WORD`] bits.
    pub fn memory(&mut self, width: usize, mut words: Vec<u64>) -> MemoryId {
        words.resize(words.len().next_power_of_two(), 0);
        self.memories.push(Memory { width, words, writes: Vec::new() });
        MemoryId(self.memories.len() - 1)
    }

    /// Bits of the address beyond the memory's size are ignored, here and in a write.
    pub fn read(&mut self, memory: MemoryId, address: &[Bit]) -> Bus {
        let (address, width) = (self.address(memory, address), self.memories[memory.0].width);
        self.cell(Operator::Read(memory), vec![address], width)
    }

    /// Of two writes to a bit at one edge, the port that was added later wins.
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
