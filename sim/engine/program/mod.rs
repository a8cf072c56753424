//! Turns a netlist into a [`Program`]: bytecode that runs only the logic that may have changed.
//!
//! Its instructions are put in [`groups`], each with a flag. A change raises the flags of the
//! groups that read it, and a group runs only if its flag is raised. The program is:
//!
//! ```text
//! for each input:  take its new value; go to the round if it is a clock, else to the propagation
//! the round:       for each clock edge that has come, write its memories and load its registers
//! the propagation: run each group whose flag is raised, in order; return
//! ```

mod assembler;
mod groups;
mod lower;
mod luts;
mod step;
mod tables;
mod writer;
mod x86;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use self::groups::{Feeds, Groups};
use self::step::{Condition, Flags, Instruction, Kind};
use self::writer::{FlagSet, Writer};
use super::netlist::Netlist;

pub use self::lower::Lowered;
pub use self::step::{Slot, Step, interpret};
pub use self::x86::MachineCode;

/// Turns a resolved `netlist` into words and instructions, with tables where those are quicker.
pub fn lower(netlist: &Netlist) -> Lowered {
    let mut lowered = Lowered::new(netlist);
    tables::tabulate(&mut lowered);
    lowered
}

/// The bytecode that simulates a design. It works on one array of 64-bit words: the design's
/// values, followed by the program's own flags, which say what has to run.
pub struct Program {
    pub steps: Vec<Step>,
    /// For each input of the simulated design, in order of name, the index of the bytecode step
    /// that takes the input's new value from the state word `argument`.
    pub entries: Box<[usize]>,
    /// For each input, in order of name, whether a change of it makes nothing run. Such an input
    /// only feeds registers that are loaded at every edge, as a synchroniser's is under noise.
    pub is_unwatched: Box<[bool]>,
    /// The index of the first bytecode step of the routine that writes memories and loads registers
    /// for the clock edges that have come.
    pub round: usize,
    /// The index of the first bytecode step of the routine that lets the combinational logic
    /// settle.
    pub propagation: usize,
    /// The initial values of the simulator's scheduling flags, which follow the design's values in
    /// its state. With these, the first pass runs all of the combinational logic.
    pub flags: Vec<u64>,
    /// The index of the simulator's state word through which an input's new value is passed to the
    /// bytecode.
    pub argument: Slot,
    /// The indices of the simulator's state words whose bits flag the clock edges that have come
    /// and are still to be acted on.
    pub edges: Range<usize>,
    /// For each state word of `edges`, the bits of those edges on which some register or memory
    /// acts. The other edges need no round.
    pub used_edges: Box<[u64]>,
    /// For each of the simulated design's state words, whether nothing but the bytecode reads it,
    /// so that machine code need not store it.
    is_internal: Vec<bool>,
}

/// The layout of the run-time flag bits that say which parts of the simulator's bytecode have to
/// run.
struct Schedule<'a> {
    lowered: &'a Lowered,
    groups: Groups,
    /// For each stage of the simulator's schedule, the flag bits that make its groups of
    /// instructions run: first for the groups that run when an operand changes, then for those that
    /// run at every edge that feeds them.
    stages: Vec<[FlagSet; 2]>,
    /// The simulator's groups of instructions that run at every edge that feeds them, in running
    /// order. Each has the inputs and clock domains that trigger it, and the set and index of the
    /// flag bit that makes it run.
    dense: Vec<(Feeds, FlagSet, usize)>,
    /// For each clock domain, the registers that the simulator loads only when their next value has
    /// changed, and the flag bits that record such changes. Each register is a pair of indices into
    /// the state: its value and its next value.
    quiet_registers: Vec<(Vec<(Slot, Slot)>, FlagSet)>,
    /// The index of each clock's word in the simulator's state, in ascending order.
    clocks: Vec<Slot>,
    /// The simulator's flag bits that record pending clock edges: for each clock, one for its
    /// falling edge and one for its rising edge.
    edges: FlagSet,
}

impl Program {
    /// Writes the bytecode that simulates the design `lowered`. `busy` has, for each state word,
    /// the bits that change often; it affects only how fast the bytecode is.
    pub fn new(lowered: &Lowered, busy: &[u64]) -> Self {
        let mut writer = Writer::new(lowered.initial.len());
        let argument = writer.lowered_flags(1).slots().start;
        let schedule = Schedule::new(lowered, Groups::new(lowered, busy), &mut writer);
        schedule.add_watchers(&mut writer);

        let is_unwatched = lowered.inputs.values().map(|&it| !writer.is_watched(it)).collect();
        let (mut entries, mut jumps) = (Vec::new(), Vec::new());
        for &input in lowered.inputs.values() {
            entries.push(writer.steps.len());
            writer.assign(input, Instruction::copy(argument));
            jumps.push((writer.steps.len(), input));
            writer.steps.push(Step::Skip(0));
        }
        let round = writer.steps.len();
        schedule.write_round(&mut writer);
        let propagation = writer.steps.len();
        let is_internal = schedule.internal_slots();
        schedule.write_propagation(&mut writer);

        // A clock that logic makes from an input must act at the same time as the input itself.
        let clock_logic = lowered.clock_logic();
        for (step, input) in jumps {
            let acts_now = schedule.clocks.contains(&input) && !clock_logic.contains(&input);
            writer.steps[step] = Step::Skip(if acts_now { round } else { propagation } - step - 1);
        }
        let Range { start, end } = schedule.edges.slots();
        let mut used_edges: Box<[u64]> = vec![0; (end - start) as usize].into();
        for domain in 0..lowered.domains.len() {
            let Flags { slot, mask } = schedule.edges.flag(schedule.edge_of(domain));
            used_edges[(slot - start) as usize] |= u64::from(mask);
        }
        let Writer { steps, flags, .. } = writer;
        let edges = start as usize..end as usize;
        let entries = entries.into();
        Self {
            steps,
            entries,
            is_unwatched,
            round,
            propagation,
            flags,
            argument,
            edges,
            used_edges,
            is_internal,
        }
    }

    /// Returns the simulator's bytecode as x86-64 machine code, if this processor and system can
    /// run that.
    pub fn assemble(&self) -> Option<MachineCode> {
        let entries = [&self.entries[..], &[self.round, self.propagation]].concat();
        MachineCode::new(&self.steps, &entries, &self.is_internal)
    }
}

impl<'a> Schedule<'a> {
    fn new(lowered: &'a Lowered, groups: Groups, writer: &mut Writer) -> Self {
        let (mut stages, mut dense, mut quiet_registers) = (Vec::new(), Vec::new(), Vec::new());
        for stage in &groups.stages {
            let flags = [stage.sparse.len(), stage.dense.len()].map(|it| writer.raised_flags(it));
            dense.extend(stage.dense.keys().zip(0..).map(|(&feeds, at)| (feeds, flags[1], at)));
            stages.push(flags);
        }
        for domain in &lowered.domains {
            let mut registers = domain.registers.clone();
            registers.retain(|&(register, _)| groups.feeds(register) == 0);
            let flags = writer.raised_flags(registers.len());
            quiet_registers.push((registers, flags));
        }
        let clocks: BTreeSet<Slot> = lowered.domains.iter().map(|it| it.clock).collect();
        let edges = writer.lowered_flags(2 * clocks.len());
        let clocks = clocks.into_iter().collect();
        Self { lowered, groups, stages, dense, quiet_registers, clocks, edges }
    }

    /// Returns the flag bits that make the simulator run each edge-triggered group of instructions,
    /// from number `first` on, whose triggers include all the inputs and clock domains in `feeds`.
    /// That covers every group that reads a group with those triggers and does not watch it for
    /// changes.
    fn dense_flags(&self, first: usize, feeds: Feeds) -> impl Iterator<Item = Flags> {
        let groups = self.dense[first..].iter().filter(move |group| group.0 & feeds == feeds);
        groups.flat_map(|&(_, set, index)| set.with_summary(index))
    }

    /// Tells `writer` which flag bits a change of each of the simulator's state words has to raise,
    /// so that the logic which reads that word runs.
    fn add_watchers(&self, writer: &mut Writer) {
        let Self { lowered, groups, .. } = self;
        for (index, &clock) in self.clocks.iter().enumerate() {
            writer.watch_edges(clock, self.edges.flag(2 * index));
        }
        for (stage, [flags, _]) in groups.stages.iter().zip(&self.stages) {
            let members: BTreeSet<Slot> = stage.sparse.iter().flatten().copied().collect();
            for (index, group) in stage.sparse.iter().enumerate() {
                for (slot, bits) in lowered.reads(group) {
                    match members.contains(&slot) {
                        true => writer.watch(slot, bits, [flags.flag(index)]),
                        false => writer.watch(slot, bits, flags.with_summary(index)),
                    }
                }
            }
        }
        let inputs: BTreeSet<Slot> = lowered.inputs.values().copied().collect();
        for (index, (&feeds, group)) in groups.stages.iter().flat_map(|it| &it.dense).enumerate() {
            for (slot, bits) in lowered.reads(group) {
                if inputs.contains(&slot) || !groups.changes_only_with(slot, feeds) {
                    writer.watch(slot, bits, self.dense_flags(index, feeds));
                }
            }
        }
        for (registers, flags) in &self.quiet_registers {
            for (index, &(_, next)) in registers.iter().enumerate() {
                writer.watch(next, u64::MAX, flags.with_summary(index));
            }
        }
    }

    /// Returns the index, among the flag bits of [`Self::edges`], of the edge on which the clock
    /// domain with this index acts.
    fn edge_of(&self, domain: usize) -> usize {
        let domain = &self.lowered.domains[domain];
        let clock = self.clocks.partition_point(|&clock| clock < domain.clock);
        2 * clock + usize::from(domain.is_rising)
    }

    fn write_round(&self, writer: &mut Writer) {
        // An edge that this round makes belongs to the next, so the round works on a copy.
        let due = writer.lowered_flags(2 * self.clocks.len());
        for (now, next) in due.slots().zip(self.edges.slots()) {
            writer.steps.extend([Step::Compute(now, Instruction::copy(next)), Step::Clear(next)]);
        }
        let domains = &self.lowered.domains;
        let is_due = |domain: usize| Condition::Raised(due.flag(self.edge_of(domain)));
        // Memories come first, because their ports read the registers themselves.
        for (index, domain) in domains.iter().enumerate().filter(|it| !it.1.writes.is_empty()) {
            writer.only_if(is_due(index), |writer| {
                for &write in &domain.writes {
                    writer.steps.push(Step::Write(write));
                    writer.announce(write.memory);
                }
            });
        }
        let load = |writer: &mut Writer, (register, next): (Slot, Slot)| {
            writer.assign(register, Instruction::copy(next));
        };
        for (index, (quiet, flags)) in self.quiet_registers.iter().enumerate() {
            writer.only_if(is_due(index), |writer| {
                let registers = domains[index].registers.iter();
                registers
                    .filter(|it| self.groups.feeds(it.0) != 0)
                    .for_each(|&it| load(writer, it));
                match self.groups.domain_feed(index) {
                    0 => {}
                    feed => writer.raise(self.dense_flags(0, feed)),
                }
                writer.for_each_raised(*flags, &|writer, index| load(writer, quiet[index]));
            });
        }
    }

    /// Returns, for each of the simulator's state words, whether only the compiled program reads
    /// it. That holds for combinational logic which is no output and is clocked by a fast clock,
    /// such as the LVDS serial clock: the profiler, which looks for quiet logic, skips that logic.
    fn internal_slots(&self) -> Vec<bool> {
        let mut is_internal = vec![false; self.lowered.sources.len()];
        for (slot, _) in self.lowered.instructions() {
            is_internal[slot as usize] = self.groups.is_fast[slot as usize];
        }
        self.lowered.outputs.values().for_each(|&slot| is_internal[slot as usize] = false);
        is_internal
    }

    fn write_propagation(&self, writer: &mut Writer) {
        let run = |writer: &mut Writer, group: &[Slot]| {
            for &slot in group {
                if let Some(instruction) = self.lowered.instruction(slot) {
                    writer.assign(slot, instruction);
                }
            }
        };
        for (stage, &[sparse_flags, dense_flags]) in self.groups.stages.iter().zip(&self.stages) {
            let dense: Vec<_> = stage.dense.values().collect();
            writer.for_each_raised(sparse_flags, &|writer, at| run(writer, &stage.sparse[at]));
            writer.for_each_raised(dense_flags, &|writer, at| run(writer, dense[at]));
        }
        writer.steps.push(Step::Return);
    }
}

impl Lowered {
    /// Returns the simulator's state words and memories that the instructions for `group` read from
    /// outside that group, each with a mask of the bits read.
    fn reads(&self, group: &[Slot]) -> BTreeMap<Slot, u64> {
        let mut reads: BTreeMap<Slot, u64> = BTreeMap::new();
        for instruction in group.iter().filter_map(|&slot| self.instruction(slot)) {
            let memory =
                if let Kind::Read(memory) = instruction.kind { Some(memory) } else { None };
            for (slot, bits) in instruction.reads().chain(memory.map(|slot| (slot, u64::MAX))) {
                *reads.entry(slot).or_default() |= bits;
            }
        }
        group.iter().for_each(|slot| _ = reads.remove(slot));
        reads
    }

    /// Returns the indices of the simulator's state words that combinational logic reads to make a
    /// clock.
    fn clock_logic(&self) -> BTreeSet<Slot> {
        let mut read = BTreeSet::new();
        let mut open: Vec<Slot> = self.domains.iter().map(|domain| domain.clock).collect();
        while let Some(slot) = open.pop() {
            let operands = self.instruction(slot).into_iter().flat_map(|it| it.from);
            open.extend(operands.filter(|&operand| read.insert(operand)));
        }
        read
    }

    /// Returns, for each of the simulator's state words, whether anything follows when it changes
    /// to 0: logic or a register reads it, or something is clocked by its falling edge.
    pub fn slots_needing_falls(&self) -> Vec<bool> {
        let mut is_needed = vec![false; self.sources.len()];
        let clocks = self.domains.iter().filter(|it| !it.is_rising).map(|it| it.clock);
        let operands = self.instructions().flat_map(|(_, instruction)| instruction.from);
        let loaded = self.domains.iter().flat_map(|it| &it.registers).map(|&(_, next)| next);
        clocks.chain(operands).chain(loaded).for_each(|slot| is_needed[slot as usize] = true);
        is_needed
    }
}
