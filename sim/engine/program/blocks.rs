//! Orders a block's instructions into long runs of one kind, which need no dispatch.

use std::collections::{BTreeMap, HashMap};

use super::instruction::{Instruction, Kind};

pub struct Block {
    pub runs: Vec<(Kind, Vec<Instruction>)>,
}

impl Block {
    /// `instructions` come after those that they read.
    pub fn new(instructions: Vec<Instruction>) -> Self {
        let places: HashMap<_, _> = instructions.iter().map(|it| it.to).zip(0..).collect();
        let mut readers = vec![Vec::new(); instructions.len()];
        let mut awaited = vec![0; instructions.len()];
        let mut ready: BTreeMap<Kind, Vec<usize>> = BTreeMap::new();
        for (place, instruction) in instructions.iter().enumerate() {
            for operand in instruction.from.iter().filter_map(|slot| places.get(slot)) {
                let readers: &mut Vec<usize> = &mut readers[*operand];
                readers.push(place);
                awaited[place] += 1;
            }
            if awaited[place] == 0 {
                ready.entry(instruction.kind).or_default().push(place);
            }
        }

        let mut runs = Vec::new();
        while let Some((&kind, _)) = ready.iter().max_by_key(|(_, places)| places.len()) {
            // Breadth first, so that neighbours rarely wait for one another's results.
            let mut run = Vec::new();
            while let Some(wave) = ready.remove(&kind) {
                for place in wave {
                    run.push(instructions[place]);
                    for &reader in &readers[place] {
                        awaited[reader] -= 1;
                        if awaited[reader] == 0 {
                            ready.entry(instructions[reader].kind).or_default().push(reader);
                        }
                    }
                }
            }
            runs.push((kind, run));
        }
        Self { runs }
    }
}
