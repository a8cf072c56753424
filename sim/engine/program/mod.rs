//! A netlist as bytecode, split by what makes it change.
//!
//! Logic under a [fast clock](Netlist::fast_clock) is *dense*: it is grouped in blocks by the clock
//! edges that feed it, and a block runs whole after any of them. All other logic is *sparse*: an
//! instruction runs only when one of its operands has changed.

mod blocks;
mod instruction;
mod lower;
mod luts;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

pub use self::blocks::Block;
use self::instruction::Kind;
pub use self::instruction::{Instruction, Slot, Values, run};
use self::lower::{Lowering, Source};
use super::netlist::{Bit, Netlist, Node};

/// Flags to raise: a word of them, and which. Word [`BLOCKS`] has a flag for each block. A flag for
/// each sparse instruction follows, and then one for each register of each sparse domain.
pub type Wake = (u32, u64);

pub const BLOCKS: usize = 0;

/// All that acts on one edge of one clock.
#[derive(Default)]
pub struct Domain {
    /// The slots of its registers. Their next values lie in the same number of slots after them.
    pub registers: Range<usize>,
    pub writes: Vec<Write>,
    /// For a dense domain, the blocks that it feeds.
    pub blocks: Option<u64>,
    /// For a sparse one: the first word of its registers' flags, and those flags that always count
    /// as raised because dense logic raises none.
    pub first_flags: usize,
    pub always: Vec<u64>,
}

pub struct Write {
    pub memory: usize,
    pub address: Slot,
    pub data: Slot,
    pub enables: Slot,
}

pub struct Clock {
    pub slot: Slot,
    /// The domains of its falling and its rising edge.
    pub domains: [Option<usize>; 2],
}

#[derive(Clone, Copy)]
pub struct InputSlot {
    pub slot: Slot,
    /// Logic makes a clock from it, which must act at the same time as the input itself.
    pub gates_a_clock: bool,
}

#[derive(Default)]
pub struct Program {
    pub initial: Vec<u64>,
    pub inputs: BTreeMap<String, InputSlot>,
    pub outputs: BTreeMap<String, Slot>,
    pub sparse: Vec<Instruction>,
    pub blocks: Vec<Block>,
    pub clocks: Vec<Clock>,
    pub domains: Vec<Domain>,
    /// For a change of each slot, and of each memory.
    pub wakes: Vec<Vec<Wake>>,
    pub memory_wakes: Vec<Vec<Wake>>,
    pub flag_words: usize,
}

/// A domain before the slots have their final numbers.
#[derive(Default)]
struct Edge {
    clock: Slot,
    is_rising: bool,
    /// Each register's slot, and that of its next value.
    registers: Vec<(Slot, Slot)>,
    writes: Vec<Write>,
}

/// For each slot, memory and edge, the fast inputs and dense domains that feed it, a bit each.
struct Feeds {
    slots: Vec<u64>,
    edges: Vec<u64>,
}

impl Program {
    /// `netlist` is resolved.
    pub fn new(netlist: &Netlist) -> Self {
        let mut lowering = Lowering::new(netlist);
        let inputs: Vec<Slot> = netlist.inputs.values().map(|it| lowering.node(it.node)).collect();
        let outputs: Vec<Slot> = netlist.outputs.values().map(|bus| lowering.bus(bus)).collect();
        let edges = lower_edges(netlist, &mut lowering);
        let sources = lowering.sources;
        let fast = netlist.inputs.values().zip(&inputs).filter(|(input, _)| input.is_fast);
        let feeds = Feeds::new(&sources, &edges, fast.map(|(_, &slot)| slot).collect());

        let numbers = renumber(&sources, &edges);
        let number = |slot: Slot| numbers[slot as usize];
        let size = sources.len().next_power_of_two();
        let mut program = Self {
            initial: vec![0; size],
            outputs: netlist.outputs.keys().cloned().zip(outputs.into_iter().map(number)).collect(),
            wakes: vec![Vec::new(); size],
            memory_wakes: vec![Vec::new(); netlist.memories.len()],
            ..Self::default()
        };
        let gates = clock_logic(&sources, &edges);
        for ((name, input), slot) in netlist.inputs.iter().zip(inputs) {
            program.initial[number(slot) as usize] = input.initial;
            let input = InputSlot { slot: number(slot), gates_a_clock: gates.contains(&slot) };
            program.inputs.insert(name.clone(), input);
        }

        // A block comes after all those whose feeds are among its own.
        let is_instruction = |slot: &usize| matches!(sources[*slot], Source::Instruction(_));
        let sets = (0..sources.len()).filter(is_instruction).map(|slot| feeds.slots[slot]);
        let sets: BTreeSet<u64> = sets.filter(|&set| set != 0).collect();
        let fed_by = |set: u64| -> u64 {
            sets.iter().enumerate().map(|(block, own)| u64::from(own & set == set) << block).sum()
        };
        let mut dense: BTreeMap<u64, Vec<Instruction>> = BTreeMap::new();
        for (slot, source) in sources.iter().enumerate() {
            let to = numbers[slot];
            match *source {
                Source::Constant(value) => program.initial[to as usize] = value,
                Source::Input => {}
                Source::Register(initial) => program.initial[to as usize] = initial,
                Source::Instruction(old) => {
                    let instruction = Instruction { to, from: old.from.map(number), ..old };
                    let wake = match feeds.slots[slot] {
                        0 => {
                            program.sparse.push(instruction);
                            flag(BLOCKS + 1, program.sparse.len() - 1)
                        }
                        set => {
                            dense.entry(set).or_default().push(instruction);
                            (BLOCKS as u32, fed_by(set))
                        }
                    };
                    for operand in instruction.from {
                        add(&mut program.wakes[operand as usize], wake);
                    }
                    if let Some(memory) = memory_read(&old, &sources) {
                        add(&mut program.memory_wakes[memory], wake);
                    }
                }
            }
        }
        program.blocks = dense.into_values().map(Block::new).collect();
        program.flag_words = BLOCKS + 1 + program.sparse.len().div_ceil(64);

        for (edge, &feed) in edges.into_iter().zip(&feeds.edges) {
            let is_dense = |&(_, next): &(Slot, Slot)| feeds.slots[next as usize] != 0;
            let always = edge.registers.chunks(64).map(|registers| {
                registers.iter().rev().fold(0, |all, it| all << 1 | u64::from(is_dense(it)))
            });
            let first = edge.registers.first().map_or(0, |&(slot, _)| number(slot) as usize);
            let renumbered = |write: &Write| {
                let [address, data, enables] =
                    [write.address, write.data, write.enables].map(number);
                Write { memory: write.memory, address, data, enables }
            };
            let domain = Domain {
                registers: first..first + edge.registers.len(),
                writes: edge.writes.iter().map(renumbered).collect(),
                blocks: (feed != 0).then(|| fed_by(feed)),
                first_flags: program.flag_words,
                always: always.collect(),
            };
            program.add_domain(number(edge.clock), edge.is_rising, domain);
        }
        program
    }

    fn add_domain(&mut self, slot: Slot, is_rising: bool, domain: Domain) {
        if domain.blocks.is_none() {
            for index in 0..domain.registers.len() {
                let next = domain.registers.end + index;
                add(&mut self.wakes[next], flag(domain.first_flags, index));
            }
            self.flag_words += domain.always.len();
        }
        let known = self.clocks.iter().position(|clock| clock.slot == slot);
        let clock = known.unwrap_or_else(|| {
            self.clocks.push(Clock { slot, domains: [None; 2] });
            self.clocks.len() - 1
        });
        self.clocks[clock].domains[usize::from(is_rising)] = Some(self.domains.len());
        self.domains.push(domain);
    }
}

fn flag(first_word: usize, index: usize) -> Wake {
    ((first_word + index / 64) as u32, 1 << (index % 64))
}

fn add(wakes: &mut Vec<Wake>, (word, flags): Wake) {
    match wakes.iter_mut().find(|wake| wake.0 == word) {
        Some(wake) => wake.1 |= flags,
        None => wakes.push((word, flags)),
    }
}

fn memory_read(instruction: &Instruction, sources: &[Source]) -> Option<usize> {
    match (instruction.kind, sources[instruction.from[1] as usize]) {
        (Kind::Read, Source::Constant(memory)) => Some(memory as usize),
        _ => None,
    }
}

/// Lowers the inputs of each register and memory that is read, which may bring in more of them.
fn lower_edges(netlist: &Netlist, lowering: &mut Lowering) -> Vec<Edge> {
    let mut edges: BTreeMap<Bit, Edge> = BTreeMap::new();
    let mut taken = BTreeSet::new();
    let (mut registers, mut memories) = (0, 0);
    loop {
        if let Some(&node) = lowering.registers.get(registers) {
            registers += 1;
            let Node::Register(register) = &netlist.nodes[node] else { continue };
            let mut next = lowering.bus(&register.next);
            // Each register has a slot of its own to copy from, so their order does not matter.
            if !matches!(lowering.sources[next as usize], Source::Instruction(_))
                || !taken.insert(next)
            {
                next = lowering.copy(next);
            }
            edges.entry(register.clock).or_default().registers.push((lowering.node(node), next));
        } else if let Some(&memory) = lowering.memories.get(memories) {
            memories += 1;
            for port in &netlist.memories[memory].writes {
                let [address, data, enables] =
                    [&port.address, &port.data, &port.enables].map(|bus| lowering.bus(bus));
                let write = Write { memory, address, data, enables };
                edges.entry(port.clock).or_default().writes.push(write);
            }
        } else {
            for (clock, edge) in &mut edges {
                edge.clock = lowering.bus(&[clock.uninverted()]);
                edge.is_rising = !clock.is_inverted();
            }
            if (registers, memories) == (lowering.registers.len(), lowering.memories.len()) {
                return edges.into_values().collect();
            }
        }
    }
}

/// The slots that logic reads to make a clock.
fn clock_logic(sources: &[Source], edges: &[Edge]) -> BTreeSet<Slot> {
    let mut read = BTreeSet::new();
    let mut open: Vec<Slot> = edges.iter().map(|edge| edge.clock).collect();
    while let Some(slot) = open.pop() {
        if let Source::Instruction(instruction) = sources[slot as usize] {
            open.extend(instruction.from.into_iter().filter(|&operand| read.insert(operand)));
        }
    }
    read
}

/// The final number of each slot: a domain's registers lie together, and then their next values.
fn renumber(sources: &[Source], edges: &[Edge]) -> Vec<Slot> {
    let of_edges = edges.iter().flat_map(|edge| {
        let (registers, nexts): (Vec<Slot>, Vec<Slot>) = edge.registers.iter().copied().unzip();
        [registers, nexts].concat()
    });
    let mut numbers = vec![None; sources.len()];
    let mut count = 0;
    for slot in [0].into_iter().chain(of_edges).chain(0..sources.len() as Slot) {
        if numbers[slot as usize].is_none() {
            numbers[slot as usize] = Some(count);
            count += 1;
        }
    }
    numbers.into_iter().flatten().collect()
}

impl Feeds {
    /// A domain is dense if its clock is, so each round may find more. A design with too many
    /// blocks for one word of flags is all sparse.
    fn new(sources: &[Source], edges: &[Edge], fast: Vec<Slot>) -> Self {
        let sparse = || Self { slots: vec![0; sources.len()], edges: vec![0; edges.len()] };
        let mut feeds = sparse();
        let mut bits = (0..64).map(|bit| 1u64 << bit);
        fast.iter().zip(&mut bits).for_each(|(&slot, bit)| feeds.slots[slot as usize] = bit);
        loop {
            feeds.spread(sources, edges);
            let is_new =
                |&at: &usize| feeds.edges[at] == 0 && feeds.slots[edges[at].clock as usize] != 0;
            let Some(new) = (0..edges.len()).find(is_new) else { break };
            let Some(bit) = bits.next() else { return sparse() };
            feeds.edges[new] = bit;
            edges[new].registers.iter().for_each(|&(slot, _)| feeds.slots[slot as usize] = bit);
        }
        if feeds.slots.iter().collect::<BTreeSet<_>>().len() > 64 { sparse() } else { feeds }
    }

    fn spread(&mut self, sources: &[Source], edges: &[Edge]) {
        for (slot, source) in sources.iter().enumerate() {
            let Source::Instruction(instruction) = source else { continue };
            let memory = memory_read(instruction, sources);
            let writes = |edge: &Edge| edge.writes.iter().any(|write| Some(write.memory) == memory);
            let writers = edges.iter().zip(&self.edges).filter(|(edge, _)| writes(edge));
            let operands = instruction.from.iter().map(|&operand| self.slots[operand as usize]);
            self.slots[slot] = operands.chain(writers.map(|(_, &feed)| feed)).fold(0, |a, b| a | b);
        }
    }
}
