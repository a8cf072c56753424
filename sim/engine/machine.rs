//! Runs a program: sets inputs, acts on the clock edges that follow, and lets the logic settle.

use super::netlist::Netlist;
use super::program::{self, MachineCode, Program, Slot};
use crate::base::{Error, Result};

/// More clocks than any design makes one from another.
const MOST_ROUNDS: u32 = 1000;

#[derive(Clone, Copy)]
pub struct Input(program::Input);

#[derive(Clone, Copy)]
pub struct Output(Slot);

/// A design in motion. It knows no time, only the order in which its inputs change. Every value is
/// 0 or 1: registers and memories start at their initial values, or else at 0.
pub struct Engine {
    program: Program,
    machine_code: Option<MachineCode>,
    slots: Vec<u64>,
    is_racing: bool,
}

impl Engine {
    /// Fails if the design has a combinational loop.
    pub fn new(netlist: &Netlist) -> Result<Self> {
        let mut engine = Self::interpreted(netlist)?;
        engine.machine_code = MachineCode::new(&engine.program.steps);
        Ok(engine)
    }

    /// As it runs on a processor for which it has no machine code.
    pub fn interpreted(netlist: &Netlist) -> Result<Self> {
        let mut program = Program::new(&netlist.resolved()?);
        let slots = std::mem::take(&mut program.initial);
        let mut engine = Self { program, machine_code: None, slots, is_racing: false };
        engine.run(engine.program.propagation);
        // A clock that starts high has not risen.
        engine.slots[engine.program.edges.clone()].fill(0);
        Ok(engine)
    }

    pub fn input(&self, name: &str) -> Option<Input> {
        self.program.inputs.get(name).copied().map(Input)
    }

    pub fn output(&self, name: &str) -> Option<Output> {
        self.program.outputs.get(name).copied().map(Output)
    }

    #[inline]
    pub fn get(&self, output: Output) -> u64 {
        self.slots[output.0 as usize]
    }

    /// `value` must fit the input. The design has settled when this returns.
    #[inline]
    pub fn set(&mut self, Input(input): Input, value: u64) {
        if self.slots[input.slot as usize] != value {
            self.change(input, value);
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
            return Err(Error::design("the design never settles")
                .detail("its registers make edges on one another's clocks without end")
                .hint("clock every register from the clock that its block is given"));
        }
        Ok(())
    }

    fn change(&mut self, input: program::Input, value: u64) {
        self.slots[self.program.argument as usize] = value;
        self.run(input.first_step);
        if input.gates_a_clock {
            self.run(self.program.propagation);
        }
        let mut rounds = 0;
        while rounds == 0 || (self.has_edges() && !self.is_racing) {
            self.run(self.program.round);
            rounds += 1;
            self.is_racing |= rounds == MOST_ROUNDS;
        }
    }

    #[inline]
    fn has_edges(&self) -> bool {
        let (mut slot, end) = (self.program.edges.start, self.program.edges.end);
        while slot < end && self.slots[slot] == 0 {
            slot += 1;
        }
        slot < end
    }

    #[inline]
    fn run(&mut self, first: usize) {
        match &self.machine_code {
            Some(code) => code.run(first, &mut self.slots),
            None => program::interpret(&self.program.steps, first, &mut self.slots),
        }
    }
}
