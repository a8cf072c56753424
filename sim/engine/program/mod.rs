//! A netlist as bytecode that runs only what may have changed.
//!
//! Its instructions are put in [groups](groups), each with a flag. A change raises the flags of the
//! groups that read it, and a group runs only if its flag is raised. The program is:
//!
//! ```text
//! for each input:  take its new value; return
//! a round:         for each clock edge that has come, write its memories and load its registers
//! propagation:     run each group whose flag is raised, in order; return
//! ```

mod groups;
mod lower;
mod luts;
mod step;
mod x86;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use self::groups::Groups;
use self::lower::{Domain, Lowered, Source};
use self::step::{Flags, Instruction, Kind};
use super::netlist::Netlist;

pub use self::step::{Slot, Step, interpret};
pub use self::x86::MachineCode;

const FLAGS_A_SLOT: usize = 32;

#[derive(Clone, Copy)]
pub struct Input {
    pub slot: Slot,
    /// The step that takes its new value from [`Program::argument`].
    pub first_step: usize,
    /// Logic makes a clock from it, which must act at the same time as the input itself.
    pub gates_a_clock: bool,
}

pub struct Program {
    pub steps: Vec<Step>,
    pub round: usize,
    pub propagation: usize,
    /// The slots as they are before a first propagation.
    pub initial: Vec<u64>,
    pub argument: Slot,
    /// The slots whose flags say that a clock edge has come.
    pub edges: Range<usize>,
    pub inputs: BTreeMap<String, Input>,
    pub outputs: BTreeMap<String, Slot>,
}

/// A run of flags, from the first of a slot.
#[derive(Clone, Copy)]
struct FlagSet {
    first: Slot,
    count: usize,
}

impl FlagSet {
    fn flag(self, index: usize) -> Flags {
        Flags {
            slot: self.first + (index / FLAGS_A_SLOT) as Slot,
            mask: 1 << (index % FLAGS_A_SLOT),
        }
    }

    fn slots(self) -> Range<Slot> {
        self.first..self.first + self.count.div_ceil(FLAGS_A_SLOT) as Slot
    }
}

/// What follows from a change of one slot or memory.
#[derive(Clone, Default)]
struct Watchers {
    /// For some of its bits and a slot of flags, the flags to raise.
    flags: BTreeMap<(u64, Slot), u32>,
    edge: Option<Flags>,
}

struct Writer {
    steps: Vec<Step>,
    initial: Vec<u64>,
    watchers: BTreeMap<Slot, Watchers>,
}

impl Program {
    /// `netlist` is resolved.
    pub fn new(netlist: &Netlist) -> Self {
        let lowered = Lowered::new(netlist);
        let Lowered { sources, domains, .. } = &lowered;
        let groups = Groups::new(&lowered);
        let mut writer = Writer {
            steps: Vec::new(),
            initial: lowered.initial.clone(),
            watchers: BTreeMap::new(),
        };
        let argument = writer.flags(1, false).first;
        // Raised with any sparse group's flag, so that an edge of a fast clock looks at only this.
        let stirred = writer.flags(1, true).flag(0);
        let [sparse, dense] =
            [&groups.sparse, &groups.dense].map(|it| writer.flags(it.len(), true));
        let clocks: Vec<Slot> =
            domains.iter().map(|it| it.clock).collect::<BTreeSet<_>>().into_iter().collect();
        let [edges, due] = [(); 2].map(|()| writer.flags(2 * clocks.len(), false));
        let loads: Vec<FlagSet> =
            domains.iter().map(|it| writer.flags(it.registers.len(), true)).collect();

        for (index, &clock) in clocks.iter().enumerate() {
            writer.watchers.entry(clock).or_default().edge = Some(edges.flag(2 * index));
        }
        for (index, group) in groups.sparse.iter().enumerate() {
            for (slot, bits) in lowered.reads(group) {
                writer.watch(slot, bits, sparse.flag(index));
                if !matches!(sources.get(slot as usize), Some(Source::Instruction(_))) {
                    writer.watch(slot, bits, stirred);
                }
            }
        }
        for (feeds, group) in &groups.dense_with_feeds() {
            for (slot, bits) in lowered.reads(group).filter(|it| groups.is_watched(it.0)) {
                groups.fed_by(*feeds).for_each(|index| writer.watch(slot, bits, dense.flag(index)));
            }
        }
        for (domain, loads) in domains.iter().zip(&loads) {
            for (index, &(register, next)) in domain.registers.iter().enumerate() {
                if groups.feeds(register) == 0 {
                    writer.watch(next, u64::MAX, loads.flag(index));
                }
            }
        }

        let gates = lowered.clock_logic();
        let input = |(name, &slot): (&String, &Slot)| {
            let first_step = writer.steps.len();
            writer.assign(slot, Instruction::copy(argument));
            writer.steps.push(Step::Return);
            (name.clone(), Input { slot, first_step, gates_a_clock: gates.contains(&slot) })
        };
        let inputs = lowered.inputs.iter().map(input).collect();

        let round = writer.steps.len();
        for (now, next) in due.slots().zip(edges.slots()) {
            writer.steps.extend([Step::Compute(now, Instruction::copy(next)), Step::Clear(next)]);
        }
        let edge = |domain: &Domain| {
            let clock = clocks.partition_point(|&clock| clock < domain.clock);
            due.flag(2 * clock + usize::from(domain.is_rising))
        };
        // Memories first: their ports read the registers themselves.
        for domain in domains.iter().filter(|domain| !domain.writes.is_empty()) {
            writer.only_if(edge(domain), |writer| {
                for &write in &domain.writes {
                    writer.steps.push(Step::Write(write));
                    writer.announce(write.memory);
                }
            });
        }
        for (index, (domain, &loads)) in domains.iter().zip(&loads).enumerate() {
            let load = |writer: &mut Writer, index: usize| {
                let (register, next) = domain.registers[index];
                writer.assign(register, Instruction::copy(next));
            };
            writer.only_if(edge(domain), |writer| match groups.of_domain(index) {
                0 => writer.for_each_raised(loads, &load),
                feed => {
                    (0..loads.count).for_each(|index| load(writer, index));
                    writer.raise(groups.fed_by(feed).map(|index| dense.flag(index)));
                }
            });
        }

        let propagation = writer.steps.len();
        let run = |writer: &mut Writer, group: &[Slot]| {
            for &slot in group {
                if let Source::Instruction(instruction) = sources[slot as usize] {
                    writer.assign(slot, instruction);
                }
            }
        };
        writer.only_if(stirred, |writer| {
            writer.for_each_raised(sparse, &|writer, index| run(writer, &groups.sparse[index]));
            writer.steps.push(Step::Clear(stirred.slot));
        });
        writer.for_each_raised(dense, &|writer, index| run(writer, &groups.dense[index]));
        writer.steps.push(Step::Return);

        let Writer { steps, initial, .. } = writer;
        let edges = edges.slots().start as usize..edges.slots().end as usize;
        Self {
            steps,
            round,
            propagation,
            initial,
            argument,
            edges,
            inputs,
            outputs: lowered.outputs,
        }
    }
}

impl Lowered {
    /// The slots and memories that a group reads from outside itself, and which of their bits.
    fn reads(&self, group: &[Slot]) -> impl Iterator<Item = (Slot, u64)> + use<> {
        let mut reads: BTreeMap<Slot, u64> = BTreeMap::new();
        for instruction in group.iter().filter_map(|&slot| self.instruction(slot)) {
            let memory =
                if let Kind::Read(memory) = instruction.kind { Some(memory) } else { None };
            for (slot, bits) in instruction.reads().chain(memory.map(|slot| (slot, u64::MAX))) {
                *reads.entry(slot).or_default() |= bits;
            }
        }
        group.iter().for_each(|slot| _ = reads.remove(slot));
        reads.into_iter()
    }

    /// The slots that logic reads to make a clock.
    fn clock_logic(&self) -> BTreeSet<Slot> {
        let mut read = BTreeSet::new();
        let mut open: Vec<Slot> = self.domains.iter().map(|domain| domain.clock).collect();
        while let Some(slot) = open.pop() {
            let operands = self.instruction(slot).into_iter().flat_map(|it| it.from);
            open.extend(operands.filter(|&operand| read.insert(operand)));
        }
        read
    }
}

impl Writer {
    fn flags(&mut self, count: usize, is_raised: bool) -> FlagSet {
        let set = FlagSet { first: self.initial.len() as Slot, count };
        self.initial.extend(set.slots().map(|_| if is_raised { u32::MAX.into() } else { 0 }));
        set
    }

    fn watch(&mut self, slot: Slot, bits: u64, flags: Flags) {
        let watchers = self.watchers.entry(slot).or_default();
        *watchers.flags.entry((bits, flags.slot)).or_default() |= flags.mask;
    }

    fn assign(&mut self, slot: Slot, instruction: Instruction) {
        let step = if self.watchers.contains_key(&slot) { Step::Update } else { Step::Compute };
        self.steps.push(step(slot, instruction));
        self.announce(slot);
    }

    fn announce(&mut self, slot: Slot) {
        let Some(Watchers { flags, edge }) = self.watchers.get(&slot) else { return };
        let raise = |(&(bits, slot), &mask)| Step::RaiseIfChanged(bits, Flags { slot, mask });
        self.steps.extend(edge.map(Step::RaiseOnEdge).into_iter().chain(flags.iter().map(raise)));
    }

    fn raise(&mut self, flags: impl Iterator<Item = Flags>) {
        for flags in flags {
            match self.steps.last_mut() {
                Some(Step::Raise(last)) if last.slot == flags.slot => last.mask |= flags.mask,
                _ => self.steps.push(Step::Raise(flags)),
            }
        }
    }

    fn only_if(&mut self, flags: Flags, then: impl FnOnce(&mut Self)) {
        let test = self.steps.len();
        self.steps.push(Step::SkipUnless(flags, 0));
        then(self);
        self.steps[test] = Step::SkipUnless(flags, self.steps.len() - test - 1);
    }

    /// Runs `body` for each flag of the `set` that is raised, and clears them. A body may raise
    /// later ones.
    fn for_each_raised(&mut self, set: FlagSet, body: &dyn Fn(&mut Self, usize)) {
        for (slot, first) in set.slots().zip((0..).step_by(FLAGS_A_SLOT)) {
            self.only_if(Flags { slot, mask: u32::MAX }, |writer| {
                writer.search(set, first..set.count.min(first + FLAGS_A_SLOT), body);
                writer.steps.push(Step::Clear(slot));
            });
        }
    }

    /// Tests a quarter of the flags at a time, since few are raised.
    fn search(&mut self, set: FlagSet, range: Range<usize>, body: &dyn Fn(&mut Self, usize)) {
        let size = if range.len() <= 8 { 1 } else { range.len().div_ceil(4) };
        for first in range.clone().step_by(size) {
            let part = first..range.end.min(first + size);
            let mask = part.clone().map(|index| set.flag(index).mask).sum();
            self.only_if(Flags { mask, ..set.flag(first) }, |writer| match size {
                1 => body(writer, first),
                _ => writer.search(set, part, body),
            });
        }
    }
}
