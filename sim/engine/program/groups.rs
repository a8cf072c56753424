//! Puts instructions in [`Groups`], each of which runs whole or not at all.
//!
//! Logic that changes at many clock edges is *dense*. It is grouped by the edges that feed it, and
//! runs after each of them without a test. That is all logic under a
//! [fast clock](crate::sim::engine::Netlist::fast_clock), and any logic that reads a bit which has
//! been found busy. All other logic is *sparse*: it is split into small groups, which run only when
//! a bit that they read changes. The grouping affects speed alone, never a result.

use std::collections::BTreeMap;

use super::lower::Lowered;
use super::step::{Kind, Slot};

/// A set of the inputs and clock domains, with one bit for each, whose changes make the simulator
/// run a piece of logic without testing whether its operands have changed.
pub type Feeds = u64;

/// One stage of the simulator's schedule: groups of instructions that run only when a bit that they
/// read changes (sparse), then groups that run at every edge that feeds them (dense). A group lists
/// the state words that it computes, and comes after the groups that it reads.
#[derive(Default)]
pub struct Stage {
    pub sparse: Vec<Vec<Slot>>,
    /// The simulator's groups of instructions that run untested, keyed by the bit set of inputs and
    /// clock domains that trigger them. A set is a larger number than any subset of it, so this
    /// order is also one in which the groups can run.
    pub dense: BTreeMap<Feeds, Vec<Slot>>,
}

/// The instructions that simulate a design, in the order in which they run, and in groups that each
/// run whole or not at all.
pub struct Groups {
    pub stages: Vec<Stage>,
    /// For each of the simulator's state words, the set of inputs and clock domains whose changes
    /// update it. The set is empty unless the word is computed or loaded without first testing for
    /// a change.
    slot_feeds: Vec<Feeds>,
    /// For each clock domain, the bit that stands for it in a `Feeds` set, or 0 if its edges make
    /// the simulator run no logic unconditionally.
    domain_feeds: Vec<Feeds>,
    /// For each of the simulator's state words, whether it depends on a clock that is marked as
    /// fast, whose logic all runs at every edge.
    pub is_fast: Vec<bool>,
}

impl Groups {
    /// Sorts the instructions of the design `lowered` into groups that the simulator runs whole or
    /// not at all. `busy` has, for each state word, the bits that change often.
    pub fn new(lowered: &Lowered, busy: &[u64]) -> Self {
        let mut free_bits = (0..Feeds::BITS).map(|bit| 1 << bit);
        let mut groups = Self::with_fast_feeds(lowered, &mut free_bits)
            .unwrap_or_else(|| Self::without_feeds(lowered));
        let is_fast: Vec<bool> = groups.slot_feeds.iter().map(|&feeds| feeds != 0).collect();
        groups.feed_busy_state(lowered, busy, &mut free_bits);
        groups.place_instructions(lowered, busy, &is_fast);
        Self { is_fast, ..groups }
    }

    pub fn feeds(&self, slot: Slot) -> Feeds {
        self.slot_feeds[slot as usize]
    }

    pub fn domain_feed(&self, domain: usize) -> Feeds {
        self.domain_feeds[domain]
    }

    /// Returns whether the simulator's state word `slot` changes only at edges of the inputs and
    /// clock domains in `feeds`, so that logic which runs at all of those edges need not watch it.
    pub fn changes_only_with(&self, slot: Slot, feeds: Feeds) -> bool {
        self.feeds(slot) != 0 && self.feeds(slot) & !feeds == 0
    }

    fn without_feeds(lowered: &Lowered) -> Self {
        let (slots, domains) = (lowered.sources.len(), lowered.domains.len());
        let (slot_feeds, domain_feeds) = (vec![0; slots], vec![0; domains]);
        Self { stages: Vec::new(), slot_feeds, domain_feeds, is_fast: Vec::new() }
    }

    /// Finds, for all logic under a clock that is marked as fast, the inputs and clock domains at
    /// whose edges the simulator must run it. A domain is fast if its clock is, so each pass may
    /// find one more. Each takes one of `free_bits`; returns `None` if those run out.
    fn with_fast_feeds(
        lowered: &Lowered,
        free_bits: &mut impl Iterator<Item = Feeds>,
    ) -> Option<Self> {
        let (mut groups, domains) = (Self::without_feeds(lowered), &lowered.domains);
        let Self { slot_feeds, domain_feeds, .. } = &mut groups;
        for &input in &lowered.fast_inputs {
            slot_feeds[input as usize] = free_bits.next()?;
        }
        loop {
            for (slot, instruction) in lowered.instructions() {
                let [a, b, c, d] = instruction.from;
                let of = |operand: Slot| slot_feeds[operand as usize];
                let mut feeds = of(a) | of(b) | of(c) | of(d);
                if let Kind::Read(memory) = instruction.kind {
                    for (domain, feed) in domains.iter().zip(&*domain_feeds) {
                        if domain.writes.iter().any(|write| write.memory == memory) {
                            feeds |= feed;
                        }
                    }
                }
                slot_feeds[slot as usize] = feeds;
            }
            let mut has_grown = false;
            for (domain, feed) in domains.iter().zip(&mut *domain_feeds) {
                if *feed == 0 && slot_feeds[domain.clock as usize] != 0 {
                    (*feed, has_grown) = (free_bits.next()?, true);
                    domain.registers.iter().for_each(|it| slot_feeds[it.0 as usize] = *feed);
                }
            }
            if !has_grown {
                return Some(groups);
            }
        }
    }

    /// Marks each input and register that changes often, according to `busy`, as a trigger on which
    /// the simulator runs its readers untested. Each such input or clock domain takes one of
    /// `free_bits`, for as long as they last.
    fn feed_busy_state(
        &mut self,
        lowered: &Lowered,
        busy: &[u64],
        free_bits: &mut impl Iterator<Item = Feeds>,
    ) {
        for (domain, feed) in lowered.domains.iter().zip(&mut self.domain_feeds) {
            for &(register, _) in domain.registers.iter().filter(|it| busy[it.0 as usize] != 0) {
                if *feed == 0 {
                    *feed = free_bits.next().unwrap_or(0);
                }
                self.slot_feeds[register as usize] = *feed;
            }
        }
        for &input in lowered.inputs.values() {
            if busy[input as usize] != 0 && self.feeds(input) == 0 {
                self.slot_feeds[input as usize] = free_bits.next().unwrap_or(0);
            }
        }
    }

    /// Puts each instruction in the first stage of the simulator's schedule in which it can run.
    /// One that reads a `busy` (often changing) bit inherits the clock edges that update that bit.
    /// Logic under a clock that is marked as fast feeds no other, so it stays together in a last
    /// stage.
    fn place_instructions(&mut self, lowered: &Lowered, busy: &[u64], is_fast: &[bool]) {
        let mut stage_of = vec![0; lowered.sources.len()];
        let mut last = Stage::default();
        let mut sparse: Vec<Vec<Slot>> = Vec::new();
        for (slot, instruction) in lowered.instructions() {
            let mut feeds = self.feeds(slot);
            for (operand, bits) in instruction.reads() {
                if is_fast[operand as usize] || busy[operand as usize] & bits != 0 {
                    feeds |= self.feeds(operand);
                }
            }
            self.slot_feeds[slot as usize] = feeds;
            if is_fast[slot as usize] {
                last.dense.entry(feeds).or_default().push(slot);
                continue;
            }
            let mut stage = 0;
            for operand in instruction.from {
                let is_dense = self.feeds(operand) != 0 && lowered.instruction(operand).is_some();
                let must_wait = is_dense && !self.changes_only_with(operand, feeds);
                stage = stage.max(stage_of[operand as usize] + usize::from(must_wait));
            }
            stage_of[slot as usize] = stage;
            if stage == self.stages.len() {
                self.stages.push(Stage::default());
                sparse.push(Vec::new());
            }
            match feeds {
                0 => sparse[stage].push(slot),
                _ => self.stages[stage].dense.entry(feeds).or_default().push(slot),
            }
        }
        for (stage, slots) in self.stages.iter_mut().zip(sparse) {
            stage.sparse = cones(lowered, &slots);
        }
        self.stages.push(last);
    }
}

/// Splits `sparse`, the simulator's instructions that run only when an operand changes, into groups
/// that run together. An instruction joins the group of its readers if they are all in one. A
/// comparison starts its own, since it changes far less often than the counter that it reads.
fn cones(lowered: &Lowered, sparse: &[Slot]) -> Vec<Vec<Slot>> {
    // The last instruction of the group that reads each slot, or 0 if several groups do.
    let mut readers: Vec<Option<Slot>> = vec![None; lowered.sources.len()];
    let mut groups: BTreeMap<Slot, Vec<Slot>> = BTreeMap::new();
    for &slot in sparse.iter().rev() {
        let Some(instruction) = lowered.instruction(slot) else { continue };
        let is_comparison = matches!(instruction.kind, Kind::Differ | Kind::Less);
        let root =
            readers[slot as usize].filter(|&root| root != 0 && !is_comparison).unwrap_or(slot);
        groups.entry(root).or_default().push(slot);
        for operand in instruction.from {
            let reader = &mut readers[operand as usize];
            *reader = Some(if reader.is_none_or(|known| known == root) { root } else { 0 });
        }
    }
    groups.into_values().map(|group| group.into_iter().rev().collect()).collect()
}
