//! Runs a program: sets inputs, acts on the clock edges that follow, and lets the logic settle.

use super::netlist::Netlist;
use super::program::{self, BLOCKS, Domain, InputSlot, Program, Slot, Values, Wake};
use crate::error::{Error, Result};

/// More clocks than any design makes one from another.
const MOST_ROUNDS: usize = 1000;

#[derive(Clone, Copy)]
pub struct Input(InputSlot);

#[derive(Clone, Copy)]
pub struct Output(Slot);

/// A design in motion. It knows no time, only the order in which its inputs change. Every value is
/// 0 or 1: registers start at their initial values and memories at theirs, or else at 0.
pub struct Engine {
    program: Program,
    state: State,
    /// Of each of the program's clocks, as last seen.
    levels: Vec<u64>,
    /// The domains whose edge has come.
    due: Vec<usize>,
    is_racing: bool,
}

struct State {
    slots: Vec<u64>,
    memories: Vec<Vec<u64>>,
    flags: Vec<u64>,
    /// Some sparse instruction's flag may be raised.
    is_stirred: bool,
}

impl Engine {
    /// Fails if the design has a combinational loop.
    pub fn new(netlist: &Netlist) -> Result<Self> {
        let netlist = netlist.resolved()?;
        let program = Program::new(&netlist);
        let mut flags = vec![0; program.flag_words];
        let mut raise = |first: usize, count: usize| {
            (0..count).for_each(|flag| flags[first + flag / 64] |= 1 << (flag % 64));
        };
        raise(BLOCKS, program.blocks.len());
        raise(BLOCKS + 1, program.sparse.len());
        for domain in program.domains.iter().filter(|domain| domain.blocks.is_none()) {
            raise(domain.first_flags, domain.registers.len());
        }
        let memories = netlist.memories.into_iter().map(|memory| memory.words).collect();
        let mut state = State { slots: program.initial.clone(), memories, flags, is_stirred: true };
        state.propagate(&program);
        let levels = program.clocks.iter().map(|clock| state.slots[clock.slot as usize]).collect();
        Ok(Self { program, state, levels, due: Vec::new(), is_racing: false })
    }

    pub fn input(&self, name: &str) -> Option<Input> {
        self.program.inputs.get(name).copied().map(Input)
    }

    pub fn output(&self, name: &str) -> Option<Output> {
        self.program.outputs.get(name).copied().map(Output)
    }

    #[inline]
    pub fn get(&self, output: Output) -> u64 {
        self.state.slots[output.0 as usize]
    }

    /// `value` must fit the input. The design has settled when this returns.
    #[inline]
    pub fn set(&mut self, Input(input): Input, value: u64) {
        if std::mem::replace(&mut self.state.slots[input.slot as usize], value) != value {
            self.settle(input);
        }
    }

    /// A rising edge and then a falling one.
    #[inline]
    pub fn pulse(&mut self, clock: Input) {
        self.set(clock, 1);
        self.set(clock, 0);
    }

    /// Fails if registers have been found to clock one another without end.
    pub fn check(&self) -> Result<()> {
        if self.is_racing {
            return Err(Error::new("the design never settles")
                .detail("its registers make edges on one another's clocks without end")
                .hint("clock every register from the clock that its block is given"));
        }
        Ok(())
    }

    fn settle(&mut self, changed: InputSlot) {
        let Self { program, state, levels, due, .. } = self;
        state.wake(&program.wakes[changed.slot as usize]);
        if changed.gates_a_clock {
            state.propagate(program);
        }
        for round in 0..MOST_ROUNDS {
            due.clear();
            for (clock, level) in program.clocks.iter().zip(&mut *levels) {
                let now = state.slots[clock.slot as usize];
                if std::mem::replace(level, now) != now {
                    due.extend(clock.domains[now as usize & 1]);
                }
            }
            if due.is_empty() && round > 0 {
                return;
            }
            // Memories first: their ports read the registers themselves.
            due.iter().for_each(|&domain| state.write(program, &program.domains[domain]));
            due.iter().for_each(|&domain| state.commit(program, &program.domains[domain]));
            state.propagate(program);
        }
        self.is_racing = true;
    }
}

impl State {
    #[inline(always)]
    fn wake(&mut self, wakes: &[Wake]) {
        for &(word, flags) in wakes {
            self.flags[word as usize] |= flags;
            self.is_stirred |= word as usize != BLOCKS;
        }
    }

    #[inline(always)]
    fn write(&mut self, program: &Program, domain: &Domain) {
        for write in &domain.writes {
            let enables = self.slots[write.enables as usize];
            if enables != 0 {
                let [address, data] = [write.address, write.data].map(|it| self.slots[it as usize]);
                let word = &mut self.memories[write.memory][address as usize];
                *word = *word & !enables | data & enables;
                self.wake(&program.memory_wakes[write.memory]);
            }
        }
    }

    #[inline(always)]
    fn commit(&mut self, program: &Program, domain: &Domain) {
        let (first, count) = (domain.registers.start, domain.registers.len());
        if let Some(blocks) = domain.blocks {
            self.slots.copy_within(first + count..first + 2 * count, first);
            self.flags[BLOCKS] |= blocks;
            return;
        }
        for (word, always) in domain.always.iter().enumerate() {
            let mut flags = std::mem::take(&mut self.flags[domain.first_flags + word]) | always;
            while flags != 0 {
                let register = first + 64 * word + flags.trailing_zeros() as usize;
                flags &= flags - 1;
                let next = self.slots[register + count];
                if std::mem::replace(&mut self.slots[register], next) != next {
                    self.wake(&program.wakes[register]);
                }
            }
        }
    }

    #[inline(always)]
    fn propagate(&mut self, program: &Program) {
        if self.is_stirred {
            self.run_sparse(program);
        }
        if self.flags[BLOCKS] != 0 {
            self.run_blocks(program);
        }
    }

    #[inline(never)]
    fn run_sparse(&mut self, program: &Program) {
        let mut values = Values::new(&mut self.slots);
        for (word, instructions) in (BLOCKS + 1..).zip(program.sparse.chunks(64)) {
            // An instruction wakes only later ones, perhaps in this same word.
            while self.flags[word] != 0 {
                let flags = self.flags[word];
                self.flags[word] = flags & (flags - 1);
                let instruction = &instructions[flags.trailing_zeros() as usize];
                let value = instruction.evaluate(instruction.kind, &values, &self.memories);
                let has_changed = u64::from(values.set(instruction.to, value)).wrapping_neg();
                for &(word, flags) in &program.wakes[instruction.to as usize] {
                    self.flags[word as usize] |= flags & has_changed;
                }
            }
        }
        self.is_stirred = false;
    }

    #[inline(never)]
    fn run_blocks(&mut self, program: &Program) {
        let mut values = Values::new(&mut self.slots);
        let mut blocks = std::mem::take(&mut self.flags[BLOCKS]);
        while blocks != 0 {
            for (kind, run) in &program.blocks[blocks.trailing_zeros() as usize].runs {
                program::run(*kind, run, &mut values, &self.memories);
            }
            blocks &= blocks - 1;
        }
    }
}
