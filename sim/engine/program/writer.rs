//! Appends steps to a program, with the flags by which one step tells a later one to run.

use std::collections::BTreeMap;
use std::ops::Range;

use super::step::{Condition, Flags, Instruction, Slot, Step};

const FLAGS_PER_SLOT: usize = 32;

/// A row of flags, which starts at bit 0 of a slot.
#[derive(Clone, Copy)]
pub struct FlagSet {
    first: Slot,
    count: usize,
    /// A flag that is raised with any other, so that one test can pass over a long row.
    summary: Option<Flags>,
}

impl FlagSet {
    pub fn flag(self, index: usize) -> Flags {
        Flags {
            slot: self.first + (index / FLAGS_PER_SLOT) as Slot,
            mask: 1 << (index % FLAGS_PER_SLOT),
        }
    }

    /// Returns the flags to raise so that [`Writer::for_each_raised`] finds flag `index`.
    pub fn with_summary(self, index: usize) -> impl Iterator<Item = Flags> {
        [self.flag(index)].into_iter().chain(self.summary)
    }

    pub fn slots(self) -> Range<Slot> {
        self.first..self.first + self.count.div_ceil(FLAGS_PER_SLOT) as Slot
    }
}

/// The flags that a change of one slot or memory raises.
#[derive(Default)]
struct Watchers {
    /// For each mask of the slot's bits, the flags to raise in each slot of flags.
    flags: BTreeMap<u64, BTreeMap<Slot, u32>>,
    /// If the slot is a clock, the flag for its falling edge. The next flag is for its rising edge.
    edge: Option<Flags>,
}

/// A program under construction. Every watcher must be added before the first step.
pub struct Writer {
    pub steps: Vec<Step>,
    /// The first slot after the design's own. The flags start here.
    first_flag: usize,
    /// The initial value of each slot of flags.
    pub flags: Vec<u64>,
    watchers: BTreeMap<Slot, Watchers>,
}

impl Writer {
    pub fn new(first_flag: usize) -> Self {
        Self { steps: Vec::new(), first_flag, flags: Vec::new(), watchers: BTreeMap::new() }
    }

    /// Allocates `count` flags that start low.
    pub fn lowered_flags(&mut self, count: usize) -> FlagSet {
        let first = (self.first_flag + self.flags.len()) as Slot;
        self.flags.resize(self.flags.len() + count.div_ceil(FLAGS_PER_SLOT), 0);
        FlagSet { first, count, summary: None }
    }

    /// Allocates `count` flags that start raised, for [`Self::for_each_raised`].
    pub fn raised_flags(&mut self, count: usize) -> FlagSet {
        let start = self.flags.len();
        let summary = (count > FLAGS_PER_SLOT).then(|| self.lowered_flags(1).flag(0));
        let set = FlagSet { summary, ..self.lowered_flags(count) };
        self.flags[start..].fill(u32::MAX.into());
        set
    }

    /// Makes a change in any of the `bits` of `slot` raise `flags`.
    pub fn watch(&mut self, slot: Slot, bits: u64, flags: impl IntoIterator<Item = Flags>) {
        let raised = self.watchers.entry(slot).or_default().flags.entry(bits).or_default();
        for Flags { slot, mask } in flags {
            *raised.entry(slot).or_default() |= mask;
        }
    }

    /// Makes a falling edge of `clock` raise `flag`, and a rising edge the flag after it.
    pub fn watch_edges(&mut self, clock: Slot, flag: Flags) {
        self.watchers.entry(clock).or_default().edge = Some(flag);
    }

    /// Appends the steps that compute `slot` and raise the flags that watch it.
    pub fn assign(&mut self, slot: Slot, instruction: Instruction) {
        let step = if self.watchers.contains_key(&slot) { Step::Update } else { Step::Compute };
        self.steps.push(step(slot, instruction));
        self.announce(slot);
    }

    /// Appends the steps that raise the flags which watch `slot`, after a step that changes it.
    pub fn announce(&mut self, slot: Slot) {
        let Some(watchers) = self.watchers.remove(&slot) else { return };
        self.steps.extend(watchers.edge.map(Step::RaiseOnEdge));
        let raise_each = |writer: &mut Self| {
            for (&bits, raised) in &watchers.flags {
                writer.only_if(Condition::Changed(bits), |writer| {
                    writer.raise(raised.iter().map(|(&slot, &mask)| Flags { slot, mask }));
                });
            }
        };
        match watchers.flags.len() {
            0 | 1 => raise_each(self),
            _ => {
                let watched = watchers.flags.keys().fold(0, |all, bits| all | bits);
                self.only_if(Condition::Changed(watched), raise_each);
            }
        }
        self.watchers.insert(slot, watchers);
    }

    /// Appends the steps that raise `flags`, with one for each run of flags in the same slot.
    pub fn raise(&mut self, flags: impl Iterator<Item = Flags>) {
        let start = self.steps.len();
        for flags in flags {
            match self.steps[start..].last_mut() {
                Some(Step::Raise(last)) if last.slot == flags.slot => last.mask |= flags.mask,
                _ => self.steps.push(Step::Raise(flags)),
            }
        }
    }

    /// Appends the steps of `then`, to be skipped unless `condition` holds.
    pub fn only_if(&mut self, condition: Condition, then: impl FnOnce(&mut Self)) {
        let test = self.steps.len();
        self.steps.push(Step::SkipUnless(condition, 0));
        then(self);
        self.steps[test] = Step::SkipUnless(condition, self.steps.len() - test - 1);
    }

    /// Appends the steps of `body` for each flag of `set`, to run if that flag is raised, and then
    /// steps that clear the flags. A body may raise later flags of the set.
    pub fn for_each_raised(&mut self, set: FlagSet, body: &dyn Fn(&mut Self, usize)) {
        if let Some(summary) = set.summary {
            return self.only_if(Condition::Raised(summary), |writer| {
                writer.for_each_raised(FlagSet { summary: None, ..set }, body);
                writer.steps.push(Step::Clear(summary.slot));
            });
        }
        for (slot, first) in set.slots().zip((0..).step_by(FLAGS_PER_SLOT)) {
            self.only_if(Condition::Raised(Flags { slot, mask: u32::MAX }), |writer| {
                match set.count.min(first + FLAGS_PER_SLOT) {
                    end if end == first + 1 => body(writer, first),
                    end => writer.search(set, first..end, body),
                }
                writer.steps.push(Step::Clear(slot));
            });
        }
    }

    /// Appends the tests of the flags in `range`. They go a quarter at a time, since few are raised.
    fn search(&mut self, set: FlagSet, range: Range<usize>, body: &dyn Fn(&mut Self, usize)) {
        let size = if range.len() <= 8 { 1 } else { range.len().div_ceil(4) };
        for first in range.clone().step_by(size) {
            let part = first..range.end.min(first + size);
            let mask = part.clone().map(|index| set.flag(index).mask).sum();
            self.only_if(
                Condition::Raised(Flags { mask, ..set.flag(first) }),
                |writer| match size {
                    1 => body(writer, first),
                    _ => writer.search(set, part, body),
                },
            );
        }
    }
}
