//! The [`Engine`], which runs a program: it sets an input, acts on the clock edges that follow, and
//! lets the logic settle.

use std::collections::BTreeMap;

use super::netlist::Netlist;
use super::profiler::Profiler;
use super::program::{self, Lowered, MachineCode, Program, Slot};
use crate::base::{Error, Result};

/// The most rounds of clock edges, each caused by the last, that the logic simulator runs after one
/// change of an input. No design chains so many clocks.
const MOST_ROUNDS: u32 = 1000;

/// A handle by which an [`Engine`]'s input is set.
#[derive(Clone, Copy)]
pub struct Input {
    slot: Slot,
    /// This input's index in [`Program::entries`], the simulator's table of bytecode entry points.
    index: u32,
    is_fast_clock: bool,
    /// False if the simulator has nothing to run when this input changes to 0, as with most clocks.
    acts_on_fall: bool,
}

/// A handle by which an [`Engine`]'s output is read.
#[derive(Clone, Copy)]
pub struct Output(Slot);

/// A running design. It knows no time, only the order in which its inputs change. Every value is
/// 0 or 1: registers and memories start at their initial values, or else at 0.
pub struct Engine {
    lowered: Lowered,
    inputs: BTreeMap<String, Input>,
    program: Program,
    machine_code: Option<MachineCode>,
    /// The logic simulator's state, as 64-bit words: first the design's values, then the flags that
    /// say which logic has to run.
    slots: Box<[u64]>,
    profiler: Profiler,
    /// Registers have been found to clock one another without end.
    is_racing: bool,
}

impl Engine {
    /// Compiles `netlist`, to machine code where possible. Fails if it has a combinational loop.
    pub fn new(netlist: &Netlist) -> Result<Self> {
        let mut engine = Self::interpreted(netlist)?;
        engine.machine_code = engine.program.assemble();
        Ok(engine)
    }

    /// Compiles `netlist` for the interpreter alone, as on a processor other than x86-64.
    pub fn interpreted(netlist: &Netlist) -> Result<Self> {
        let lowered = program::lower(&netlist.resolved()?);
        let needing_falls = lowered.slots_needing_falls();
        let input = |((name, &slot), index): ((&String, &Slot), u32)| {
            let is_fast_clock = lowered.fast_inputs.contains(&slot);
            let acts_on_fall = needing_falls[slot as usize];
            (name.clone(), Input { slot, index, is_fast_clock, acts_on_fall })
        };
        let inputs = lowered.inputs.iter().zip(0..).map(input).collect();
        let profiler = Profiler::new(lowered.first_signal, lowered.initial.len());
        let (program, slots) = (Program::new(&lowered, &profiler.busy), lowered.initial[..].into());
        let mut engine = Self {
            lowered,
            inputs,
            program,
            machine_code: None,
            slots,
            profiler,
            is_racing: false,
        };
        engine.start_program();
        Ok(engine)
    }

    /// Returns the input with this name, if the netlist has one.
    pub fn input(&self, name: &str) -> Option<Input> {
        self.inputs.get(name).copied()
    }

    /// Returns the output with this name, if the netlist has one.
    pub fn output(&self, name: &str) -> Option<Output> {
        self.lowered.outputs.get(name).copied().map(Output)
    }

    #[inline(always)]
    pub fn get(&self, output: Output) -> u64 {
        self.slots[output.0 as usize]
    }

    /// Gives `input` a value, which must fit it. The design has settled when this returns.
    #[inline(always)]
    pub fn set(&mut self, input: Input, value: u64) {
        let slot = &mut self.slots[input.slot as usize];
        if !input.acts_on_fall && value == 0 {
            *slot = 0;
        } else if *slot != value {
            self.profiler.countdown -= u32::from(!input.is_fast_clock);
            if self.profiler.countdown == 0 {
                self.sample_change(input, value);
            } else {
                self.change(input, value);
            }
        }
    }

    /// Does what [`Self::set`] does, but more quickly for an input that changes at random. Where
    /// only a busy register reads it, this makes no test whose outcome the processor must guess.
    #[inline(always)]
    pub fn set_noisy(&mut self, input: Input, value: u64) {
        if self.program.is_unwatched[input.index as usize] {
            self.slots[input.slot as usize] = value;
        } else {
            self.set(input, value);
        }
    }

    /// Gives `clock` a rising edge and then a falling one.
    #[inline(always)]
    pub fn pulse(&mut self, clock: Input) {
        self.set(clock, 1);
        self.set(clock, 0);
    }

    /// Fails if the simulated design's registers have been found to clock one another without end.
    pub fn check(&self) -> Result<()> {
        if self.is_racing {
            return Err(Error::design("the design never settles")
                .detail("its registers make edges on one another's clocks without end")
                .hint("clock every register from the clock that its block is given"));
        }
        Ok(())
    }

    /// Rewrites the simulator's bytecode as if profiling had found other bits to change often.
    /// `busy` is called for each 64-bit word of the state, and returns the mask of those bits.
    #[cfg(test)]
    pub fn assume_busy(&mut self, busy: impl FnMut() -> u64) {
        self.profiler.busy.fill_with(busy);
        self.rewrite_program();
    }

    /// Adds the flags of newly written bytecode to the simulator's state, and runs all of the
    /// design's logic once.
    fn start_program(&mut self) {
        self.slots =
            [&self.slots[..self.lowered.initial.len()], &self.program.flags].concat().into();
        self.run(self.program.propagation);
        // A clock that starts high has not risen.
        self.slots[self.program.edges.clone()].fill(0);
    }

    /// Replaces the simulator's bytecode by a version that is tuned for the bits which now change
    /// often.
    fn rewrite_program(&mut self) {
        self.program = Program::new(&self.lowered, &self.profiler.busy);
        if self.machine_code.is_some() {
            self.machine_code = self.program.assemble();
        }
        self.start_program();
    }

    #[cold]
    fn sample_change(&mut self, input: Input, value: u64) {
        self.profiler.begin_sample(&self.slots);
        self.change(input, value);
        if self.profiler.end_sample(&self.slots) {
            self.rewrite_program();
        }
    }

    #[inline(always)]
    fn change(&mut self, input: Input, value: u64) {
        self.slots[self.program.argument as usize] = value;
        self.run(self.program.entries[input.index as usize]);
        if self.has_edges() {
            self.run_rounds();
        }
    }

    /// Acts on the edges of the clocks that the design itself makes, until there are no more.
    fn run_rounds(&mut self) {
        let mut rounds = 0;
        while rounds == 0 || (self.has_edges() && !self.is_racing) {
            self.run(self.program.round);
            rounds += 1;
            self.is_racing |= rounds == MOST_ROUNDS;
        }
    }

    #[inline(always)]
    fn has_edges(&self) -> bool {
        let (first, used, mut index) = (self.program.edges.start, &*self.program.used_edges, 0);
        while index < used.len() && self.slots[first + index] & used[index] == 0 {
            index += 1;
        }
        index < used.len()
    }

    #[inline(always)]
    fn run(&mut self, first: usize) {
        match &self.machine_code {
            Some(code) => code.run(first, &mut self.slots),
            None => program::interpret(&self.program.steps, first, &mut self.slots),
        }
    }
}
