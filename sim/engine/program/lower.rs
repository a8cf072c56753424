//! Turns a resolved netlist into instructions, each after those that it reads.

use std::collections::{BTreeMap, HashMap};

use super::instruction::{Instruction, Kind, Slot};
use super::luts;
use crate::sim::engine::netlist::{Bit, Bus, Cell, Netlist, Node, NodeId, Operator, WORD, ones};

/// What gives a slot its value.
#[derive(Clone, Copy)]
pub enum Source {
    Constant(u64),
    Input,
    /// With its initial value.
    Register(u64),
    Instruction(Instruction),
}

pub struct Lowering<'a> {
    netlist: &'a Netlist,
    /// For each slot.
    pub sources: Vec<Source>,
    /// The registers and memories that have been read, in that order.
    pub registers: Vec<NodeId>,
    pub memories: Vec<usize>,
    slots: Vec<Option<Slot>>,
    luts: HashMap<NodeId, (Bus, u16)>,
    constants: HashMap<u64, Slot>,
    emitted: HashMap<Instruction, Slot>,
}

impl<'a> Lowering<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        Self {
            netlist,
            sources: vec![Source::Constant(0)],
            registers: Vec::new(),
            memories: Vec::new(),
            slots: (0..netlist.nodes.len()).map(|node| (node == 0).then_some(0)).collect(),
            luts: luts::merge(netlist),
            constants: HashMap::from([(0, 0)]),
            emitted: HashMap::new(),
        }
    }

    fn push(&mut self, source: Source) -> Slot {
        self.sources.push(source);
        self.sources.len() as Slot - 1
    }

    fn constant(&mut self, value: u64) -> Slot {
        if let Some(&slot) = self.constants.get(&value) {
            return slot;
        }
        self.constants.insert(value, self.sources.len() as Slot);
        self.push(Source::Constant(value))
    }

    fn emit(&mut self, kind: Kind, from: &[Slot], rotation: usize, mask: u64) -> Slot {
        let from = std::array::from_fn(|at| from.get(at).copied().unwrap_or(0));
        let instruction = Instruction { kind, rotation: rotation as u8, to: 0, from, mask };
        if let Some(&slot) = self.emitted.get(&instruction) {
            return slot;
        }
        self.emitted.insert(instruction, self.sources.len() as Slot);
        self.push(Source::Instruction(instruction))
    }

    /// A new slot that follows `slot`.
    pub fn copy(&mut self, slot: Slot) -> Slot {
        let from = [slot, 0, 0, 0];
        let copy = Instruction { kind: Kind::Deposit, rotation: 0, to: 0, from, mask: 0 };
        self.push(Source::Instruction(copy))
    }

    /// The slot that holds a node, and zeros above it.
    pub fn node(&mut self, wanted: NodeId) -> Slot {
        let netlist = self.netlist;
        let mut path = vec![wanted];
        while let Some(node) = path.pop() {
            if self.slots[node].is_some() {
                continue;
            }
            let operands = match (&netlist.nodes[node], self.luts.get(&node)) {
                (_, Some((leaves, _))) => std::slice::from_ref(leaves),
                (Node::Cell(cell), _) => &cell.operands,
                _ => &[],
            };
            let mut nodes = operands.iter().flatten().map(|bit| bit.node());
            if let Some(missing) = nodes.find(|&operand| self.slots[operand].is_none()) {
                path.extend([node, missing]);
                continue;
            }
            self.slots[node] = Some(match &netlist.nodes[node] {
                Node::Cell(cell) => self.cell(node, cell),
                Node::Register(register) => {
                    self.registers.push(node);
                    self.push(Source::Register(register.initial))
                }
                _ => self.push(Source::Input),
            });
        }
        self.slots[wanted].unwrap_or(0)
    }

    fn cell(&mut self, node: NodeId, Cell { operator, operands, width }: &Cell) -> Slot {
        let (first, last) = (&operands[0], &operands[operands.len() - 1]);
        let kind = match operator {
            Operator::And => Kind::And,
            Operator::Or => Kind::Or,
            Operator::Xor => Kind::Xor,
            Operator::Add => Kind::Add,
            Operator::Subtract => Kind::Subtract,
            Operator::Multiply => Kind::Multiply,
            Operator::Less => Kind::Less,
            Operator::ShiftLeft | Operator::ShiftRight => {
                let is_left = *operator == Operator::ShiftLeft;
                let from = [self.low_bits(first), self.bus(last)];
                let kind = if is_left { Kind::ShiftLeft } else { Kind::ShiftRight };
                return self.emit(kind, &from, 0, ones(*width));
            }
            Operator::Mux => {
                let select = self.node(first[0].node());
                let from = [self.low_bits(&operands[1]), self.low_bits(last), select];
                return self.emit(Kind::Mux, &from, first[0].index(), ones(*width));
            }
            Operator::Any | Operator::Parity => {
                let mask = first.iter().map(|bit| 1 << bit.index()).sum();
                let inverted = first.iter().map(|bit| u64::from(bit.is_inverted()) << bit.index());
                let from = [self.node(first[0].node()), self.constant(inverted.sum())];
                let kind = if *operator == Operator::Any { Kind::Differ } else { Kind::Parity };
                return self.emit(kind, &from, 0, mask);
            }
            Operator::Lut(_) => return self.lut(node, false),
            Operator::Read(memory) => {
                if !self.memories.contains(&memory.0) {
                    self.memories.push(memory.0);
                }
                let from = [self.low_bits(first), self.constant(memory.0 as u64)];
                return self.emit(Kind::Read, &from, 0, ones(first.len()));
            }
        };
        let from = [self.low_bits(first), self.low_bits(last)];
        self.emit(kind, &from, 0, ones(first.len()))
    }

    fn lut(&mut self, node: NodeId, is_inverted: bool) -> Slot {
        let (leaves, table) = self.luts[&node].clone();
        let table = u64::from(if is_inverted { !table } else { table });
        let from: Vec<Slot> = leaves.iter().map(|leaf| self.node(leaf.node())).collect();
        if leaves.iter().all(|leaf| self.netlist.width(leaf.node()) == 1) {
            return self.emit(Kind::Lut, &from, 0, table);
        }
        let indices =
            leaves.iter().zip(4..).map(|(leaf, byte)| (leaf.index() as u64) << (8 * byte));
        self.emit(Kind::LutOfBits, &from, 0, table | indices.sum::<u64>())
    }

    /// A slot with `bus` in its low bits, and anything above.
    fn low_bits(&mut self, bus: &[Bit]) -> Slot {
        let node = bus.first().map_or(0, |bit| bit.node());
        let width = self.netlist.width(node);
        let in_place = |at: usize| if at < width { Bit::of(node, at) } else { Bit::ZERO };
        if bus.iter().copied().eq((0..bus.len()).map(in_place)) {
            self.node(node)
        } else {
            self.bus(bus)
        }
    }

    /// A slot that holds exactly `bus`.
    pub fn bus(&mut self, bus: &[Bit]) -> Slot {
        if let [bit] = bus
            && self.luts.contains_key(&bit.node())
        {
            return self.lut(bit.node(), bit.is_inverted());
        }
        // Bits of a node that all move by the same distance go together, as do copies of one bit.
        let mut copies: BTreeMap<Bit, u64> = BTreeMap::new();
        let mut inverted = 0;
        for (at, bit) in bus.iter().enumerate() {
            inverted |= u64::from(bit.is_inverted()) << at;
            if bit.level().is_none() {
                *copies.entry(bit.uninverted()).or_default() |= 1 << at;
            }
        }
        let mut moves: BTreeMap<(NodeId, usize), u64> = BTreeMap::new();
        for (bit, &places) in copies.iter().filter(|(_, places)| places.count_ones() <= 2) {
            for at in (0..WORD).filter(|at| places >> at & 1 == 1) {
                *moves.entry((bit.node(), (WORD + at - bit.index()) % WORD)).or_default() |=
                    1 << at;
            }
        }
        let mut value = self.constant(inverted);
        let mut whole = Vec::new();
        for ((node, rotation), mask) in moves {
            let slot = self.node(node);
            if mask != ones(self.netlist.width(node)).rotate_left(rotation as u32) {
                value = self.emit(Kind::Deposit, &[value, slot], rotation, mask);
            } else if (value, rotation) == (0, 0) {
                value = slot;
            } else {
                whole.push((slot, rotation as u64));
            }
        }
        for three in whole.chunks(3) {
            let from: Vec<Slot> = [value].into_iter().chain(three.iter().map(|it| it.0)).collect();
            let rotations = three.iter().rev().fold(0, |all, (_, rotation)| all << 8 | rotation);
            value = self.emit(Kind::Join, &from, 0, rotations);
        }
        for (bit, places) in copies.into_iter().filter(|(_, places)| places.count_ones() > 2) {
            let slot = self.node(bit.node());
            value = self.emit(Kind::Spread, &[value, slot], bit.index(), places);
        }
        value
    }
}
