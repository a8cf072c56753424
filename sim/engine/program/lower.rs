//! Turns a resolved netlist into its [`Lowered`] form: a slot for each value, and an instruction
//! for each slot that is computed, after the slots that it reads.

use std::collections::{BTreeMap, HashMap};

use super::luts;
use super::step::{Instruction, Kind, Slot, Write};
use crate::sim::engine::netlist::{
    Bit, Bus, Cell, Netlist, Node, NodeId, Operator, WORD, lut_pattern, ones,
};

/// Where the value of one 64-bit word of the logic simulator's state comes from.
#[derive(Clone, Copy)]
pub enum Source {
    /// The simulator's state word is not computed: it holds a constant, an input, a register or a
    /// word of a memory.
    Stored,
    Instruction(Instruction),
}

/// The registers and write ports that act on one edge of one clock.
#[derive(Default)]
pub struct Domain {
    pub clock: Slot,
    pub is_rising: bool,
    /// For each register of the clock domain, the indices in the simulator's state of its value and
    /// of its next value. The next value is never itself a register.
    pub registers: Vec<(Slot, Slot)>,
    pub writes: Vec<Write>,
}

/// A design as the logic simulator's 64-bit state words and the instructions that compute them,
/// before those are put in an order to run.
#[derive(Default)]
pub struct Lowered {
    /// Where each word of the simulator's state gets its value. Word 0 is the constant 0, and the
    /// memories' contents follow it. Tables of results come last.
    pub sources: Vec<Source>,
    pub initial: Vec<u64>,
    /// The index of the first word of the simulator's state after the memories' contents.
    pub first_signal: usize,
    pub domains: Vec<Domain>,
    pub inputs: BTreeMap<String, Slot>,
    pub fast_inputs: Vec<Slot>,
    pub outputs: BTreeMap<String, Slot>,
}

impl Lowered {
    pub fn new(netlist: &Netlist) -> Self {
        let mut lowering = Lowering {
            netlist,
            lowered: Self::default(),
            registers: Vec::new(),
            memories: Vec::new(),
            slots: vec![None; netlist.nodes.len()],
            luts: luts::merge(netlist),
            constants: HashMap::new(),
            emitted: HashMap::new(),
        };
        lowering.slots[0] = Some(lowering.constant(0));
        for memory in &netlist.memories {
            lowering.memories.push(lowering.lowered.initial.len() as Slot);
            memory.words.iter().for_each(|&word| _ = lowering.push(Source::Stored, word));
        }
        lowering.lowered.first_signal = lowering.lowered.initial.len();
        for (name, input) in &netlist.inputs {
            let slot = lowering.push(Source::Stored, input.initial);
            lowering.slots[input.node] = Some(slot);
            lowering.lowered.inputs.insert(name.clone(), slot);
            lowering.lowered.fast_inputs.extend(input.is_fast.then_some(slot));
        }
        let outputs = netlist.outputs.iter().map(|(name, bus)| (name.clone(), lowering.bus(bus)));
        let outputs = outputs.collect();
        let domains = lowering.domains();
        Self { outputs, domains, ..lowering.lowered }
    }

    /// Returns each of the simulator's instructions with the index of the state word that it
    /// computes. Each comes after those whose results it reads.
    pub fn instructions(&self) -> impl Iterator<Item = (Slot, Instruction)> {
        let slots = self.first_signal as Slot..self.sources.len() as Slot;
        slots.filter_map(|slot| Some((slot, self.instruction(slot)?)))
    }

    /// Returns the instruction that computes the simulator's state word `slot`, if one does.
    pub fn instruction(&self, slot: Slot) -> Option<Instruction> {
        match self.sources.get(slot as usize)? {
            Source::Instruction(instruction) => Some(*instruction),
            Source::Stored => None,
        }
    }
}

struct Lowering<'a> {
    netlist: &'a Netlist,
    lowered: Lowered,
    /// The netlist's registers that have been given a word of the simulator's state, but whose
    /// inputs are still to be turned into instructions.
    registers: Vec<NodeId>,
    /// For each memory of the netlist, the index in the simulator's state at which its contents
    /// start.
    memories: Vec<Slot>,
    /// For each node of the netlist, the index of the simulator's state word that holds it, once it
    /// has one.
    slots: Vec<Option<Slot>>,
    luts: HashMap<NodeId, (Bus, u16)>,
    constants: HashMap<u64, Slot>,
    emitted: HashMap<Instruction, Slot>,
}

impl Lowering<'_> {
    fn domains(&mut self) -> Vec<Domain> {
        let netlist = self.netlist;
        let mut domains = BTreeMap::new();
        for (index, memory) in netlist.memories.iter().enumerate() {
            for port in &memory.writes {
                let [address, data, enables] =
                    [&port.address, &port.data, &port.enables].map(|bus| self.bus(bus));
                let mask = memory.words.len() as u32 - 1;
                let write = Write { memory: self.memories[index], address, mask, data, enables };
                self.domain(&mut domains, port.clock).writes.push(write);
            }
        }
        while let Some(node) = self.registers.pop() {
            let Node::Register(register) = &netlist.nodes[node] else { continue };
            let (slot, next) = (self.node(node), self.bus(&register.next));
            self.domain(&mut domains, register.clock).registers.push((slot, next));
        }
        let mut domains: Vec<Domain> = domains.into_values().collect();
        let mut data_inputs: Vec<Slot> = self.lowered.inputs.values().copied().collect();
        data_inputs.retain(|&input| domains.iter().all(|domain| domain.clock != input));
        for (_, next) in domains.iter_mut().flat_map(|domain| &mut domain.registers) {
            // With a copy between two registers, the order of their loads does not matter. A
            // register that samples a clock needs one too, to see its level from before the edge.
            if self.lowered.instruction(*next).is_none() && !data_inputs.contains(next) {
                *next = self.emit(Instruction::copy(*next));
            }
        }
        domains
    }

    fn domain<'d>(&mut self, domains: &'d mut BTreeMap<Bit, Domain>, clock: Bit) -> &'d mut Domain {
        domains.entry(clock).or_insert_with(|| {
            let (slot, is_rising) = (self.bus(&[clock.uninverted()]), !clock.is_inverted());
            Domain { clock: slot, is_rising, ..Domain::default() }
        })
    }

    fn push(&mut self, source: Source, initial: u64) -> Slot {
        self.lowered.sources.push(source);
        self.lowered.initial.push(initial);
        self.lowered.sources.len() as Slot - 1
    }

    fn constant(&mut self, value: u64) -> Slot {
        if let Some(&slot) = self.constants.get(&value) {
            return slot;
        }
        self.constants.insert(value, self.lowered.sources.len() as Slot);
        self.push(Source::Stored, value)
    }

    fn emit(&mut self, instruction: Instruction) -> Slot {
        if let Some(&slot) = self.emitted.get(&instruction) {
            return slot;
        }
        self.emitted.insert(instruction, self.lowered.sources.len() as Slot);
        self.push(Source::Instruction(instruction), 0)
    }

    /// Adds a simulator instruction unless an equal one exists, and returns the index of the state
    /// word that holds its result. Each operand is a state word's index and its entry in
    /// [`Instruction::places`].
    fn compute(&mut self, kind: Kind, operands: &[(Slot, usize)], mask: u64) -> Slot {
        let operand = |at: usize| operands.get(at).copied().unwrap_or_default();
        let from = std::array::from_fn(|at| operand(at).0);
        self.emit(Instruction {
            kind,
            from,
            places: std::array::from_fn(|at| operand(at).1 as u8),
            mask,
        })
    }

    /// Returns the index of the simulator's state word that holds the netlist's node `wanted`, with
    /// zeros above its bits. First adds the instructions that compute it, if need be.
    fn node(&mut self, wanted: NodeId) -> Slot {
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
                    self.push(Source::Stored, register.initial)
                }
                _ => 0,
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
                let from = [(self.low_bits(first), 0), (self.bus(last), 0)];
                let kind = if is_left { Kind::ShiftLeft } else { Kind::ShiftRight };
                return self.compute(kind, &from, ones(*width));
            }
            Operator::Mux => return self.mux(first[0], &operands[1], last),
            Operator::Any | Operator::Parity => {
                let mask = first.iter().map(|bit| 1 << bit.index()).sum();
                let inverted = first.iter().map(|bit| u64::from(bit.is_inverted()) << bit.index());
                let from = [(self.node(first[0].node()), 0), (self.constant(inverted.sum()), 0)];
                let kind = if *operator == Operator::Any { Kind::Differ } else { Kind::Parity };
                return self.compute(kind, &from, mask);
            }
            Operator::Lut(_) => return self.lut(node, false),
            Operator::Read(memory) => {
                let (kind, address) = (Kind::Read(self.memories[memory.0]), self.low_bits(first));
                return self.compute(kind, &[(address, 0)], ones(first.len()));
            }
        };
        let from = [(self.low_bits(first), 0), (self.low_bits(last), 0)];
        self.compute(kind, &from, ones(first.len()))
    }

    fn bit(&mut self, bit: Bit) -> (Slot, usize) {
        (self.node(bit.node()), bit.index())
    }

    fn mux(&mut self, select: Bit, if_one: &[Bit], if_zero: &[Bit]) -> Slot {
        let [a, b] = [if_one, if_zero].map(|bus| self.low_bits(bus));
        let is_exact = !self.has_more(if_one) && !self.has_more(if_zero);
        let from = [(a, 0), (b, 0), self.bit(select)];
        self.compute(Kind::Mux, &from, if is_exact { u64::MAX } else { ones(if_one.len()) })
    }

    fn lut(&mut self, node: NodeId, is_inverted: bool) -> Slot {
        let (leaves, table) = self.luts[&node].clone();
        let table = if is_inverted { !table } else { table };
        // Many tables are multiplexers, which run faster as such.
        let roles = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        let is_mux = |roles: &[usize; 3]| {
            let [select, a, b] = roles.map(lut_pattern);
            table == select & a | !select & b
                && roles[1..].iter().all(|&at| leaves[at].index() == 0)
        };
        if let Some([select, a, b]) = roles.into_iter().find(is_mux) {
            return self.mux(leaves[select], &[leaves[a]], &[leaves[b]]);
        }
        let from: Vec<_> = leaves.iter().map(|&leaf| self.bit(leaf)).collect();
        self.compute(Kind::Lut, &from, table.into())
    }

    /// Returns the index of a word of the simulator's state that has `bus` in its low bits, and may
    /// have anything above them.
    fn low_bits(&mut self, bus: &[Bit]) -> Slot {
        if self.has_more(bus) { self.node(bus[0].node()) } else { self.bus(bus) }
    }

    /// Returns whether `bus` is the low bits, in order, of a wider node of the netlist.
    fn has_more(&self, bus: &[Bit]) -> bool {
        let Some(node) = bus.first().map(|bit| bit.node()) else { return false };
        bus.len() < self.netlist.width(node)
            && bus.iter().copied().eq((0..bus.len()).map(|at| Bit::of(node, at)))
    }

    /// Returns the index of a word of the simulator's state that holds `bus`, with zeros above it.
    /// Adds any instructions that are needed to gather the bits.
    fn bus(&mut self, bus: &[Bit]) -> Slot {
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
        for ((node, rotation), mask) in moves {
            let slot = self.node(node);
            let is_whole = mask == ones(self.netlist.width(node)).rotate_left(rotation as u32);
            value = match (is_whole, value, rotation) {
                (true, 0, 0) => slot,
                _ => self.compute(
                    Kind::Deposit,
                    &[(value, 0), (slot, rotation)],
                    if is_whole { u64::MAX } else { mask },
                ),
            };
        }
        for (bit, places) in copies.into_iter().filter(|(_, places)| places.count_ones() > 2) {
            let from = [(value, 0), self.bit(bit)];
            value = self.compute(Kind::Spread, &from, places);
        }
        value
    }
}
