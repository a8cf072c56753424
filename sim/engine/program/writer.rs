//! Appends steps to a program, with the flags by which one step tells a later one to run.

use std::collections::BTreeMap;
use std::ops::Range;

use super::step::{Condition, Flags, Instruction, Slot, Step};

const FLAGS_PER_SLOT: usize = 32;

/// A run of consecutive flag bits in the simulator's state, which starts at bit 0 of a word. Each
/// flag tells the bytecode that one piece of work is due.
#[derive(Clone, Copy)]
pub struct FlagSet {
    first: Slot,
    count: usize,
    /// An extra flag bit that is set whenever any flag of this set is, so that the simulator can
    /// skip a large idle set with one test.
    summary: Option<Flags>,
}

impl FlagSet {
    pub fn flag(self, index: usize) -> Flags {
        Flags {
            slot: self.first + (index / FLAGS_PER_SLOT) as Slot,
            mask: 1 << (index % FLAGS_PER_SLOT),
        }
    }

    /// Returns the simulator's flag bits to set so that [`Writer::for_each_raised`] finds flag
    /// `index` of this set: that flag, and the one that stands for the whole set, if there is one.
    pub fn with_summary(self, index: usize) -> impl Iterator<Item = Flags> {
        [self.flag(index)].into_iter().chain(self.summary)
    }

    pub fn slots(self) -> Range<Slot> {
        self.first..self.first + self.count.div_ceil(FLAGS_PER_SLOT) as Slot
    }
}

/// The flag bits that the simulator sets when one state word or memory changes, so that the logic
/// which reads it runs.
#[derive(Default)]
struct Watchers {
    /// For each mask of a watched state word's bits, the flag bits that the simulator sets when any
    /// of them changes. The flags are given as a mask for each word that holds some.
    flags: BTreeMap<u64, BTreeMap<Slot, u32>>,
    /// If the watched state word is a clock, the simulator's flag bit that records its falling
    /// edge. The next bit up records its rising edge.
    edge: Option<Flags>,
}

/// The simulator's bytecode while it is being written. Every call of `watch` and `watch_edges`,
/// which say what a change must trigger, must come before the first step is added.
pub struct Writer {
    pub steps: Vec<Step>,
    /// The index in the simulator's state of the first word after the design's values. The flag
    /// bits that say which logic has to run start here.
    first_flag: usize,
    /// The initial value of each of the simulator's state words that hold flag bits, which say what
    /// logic has to run.
    pub flags: Vec<u64>,
    watchers: BTreeMap<Slot, Watchers>,
}

impl Writer {
    pub fn new(first_flag: usize) -> Self {
        Self { steps: Vec::new(), first_flag, flags: Vec::new(), watchers: BTreeMap::new() }
    }

    /// Allocates `count` flag bits in the simulator's state, all initially clear, with which the
    /// bytecode can mark work as due.
    pub fn lowered_flags(&mut self, count: usize) -> FlagSet {
        let first = (self.first_flag + self.flags.len()) as Slot;
        self.flags.resize(self.flags.len() + count.div_ceil(FLAGS_PER_SLOT), 0);
        FlagSet { first, count, summary: None }
    }

    /// Allocates `count` flag bits in the simulator's state, all initially set, to mark which
    /// bodies of a [`Self::for_each_raised`] have to run.
    pub fn raised_flags(&mut self, count: usize) -> FlagSet {
        let start = self.flags.len();
        let summary = (count > FLAGS_PER_SLOT).then(|| self.lowered_flags(1).flag(0));
        let set = FlagSet { summary, ..self.lowered_flags(count) };
        self.flags[start..].fill(u32::MAX.into());
        set
    }

    /// Makes the simulator's bytecode set the flag bits `flags` whenever any of the `bits` of the
    /// state word `slot` changes.
    pub fn watch(&mut self, slot: Slot, bits: u64, flags: impl IntoIterator<Item = Flags>) {
        let raised = self.watchers.entry(slot).or_default().flags.entry(bits).or_default();
        for Flags { slot, mask } in flags {
            *raised.entry(slot).or_default() |= mask;
        }
    }

    /// Makes the simulator's bytecode record the edges of `clock`: a falling edge sets the bit
    /// `flag`, and a rising edge the next bit up.
    pub fn watch_edges(&mut self, clock: Slot, flag: Flags) {
        self.watchers.entry(clock).or_default().edge = Some(flag);
    }

    /// Returns whether a change of the simulator's state word `slot` makes any bytecode run.
    pub fn is_watched(&self, slot: Slot) -> bool {
        self.watchers.contains_key(&slot)
    }

    /// Appends the bytecode that computes the simulator's state word `slot` with `instruction` and,
    /// if it has changed, flags the logic that reads it to run.
    pub fn assign(&mut self, slot: Slot, instruction: Instruction) {
        let step = if self.is_watched(slot) { Step::Update } else { Step::Compute };
        self.steps.push(step(slot, instruction));
        self.announce(slot);
    }

    /// Appends the bytecode that flags the readers of the simulator's state word `slot` to run if
    /// it has changed. Call it straight after the step that writes that word.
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

    /// Appends the simulator's bytecode that sets the bits `flags`, with one step for each run of
    /// flags that lie in the same state word.
    pub fn raise(&mut self, flags: impl Iterator<Item = Flags>) {
        let start = self.steps.len();
        for flags in flags {
            match self.steps[start..].last_mut() {
                Some(Step::Raise(last)) if last.slot == flags.slot => last.mask |= flags.mask,
                _ => self.steps.push(Step::Raise(flags)),
            }
        }
    }

    /// Appends the simulator's bytecode that `then` writes, behind a jump that skips it unless
    /// `condition` holds.
    pub fn only_if(&mut self, condition: Condition, then: impl FnOnce(&mut Self)) {
        let test = self.steps.len();
        self.steps.push(Step::SkipUnless(condition, 0));
        then(self);
        self.steps[test] = Step::SkipUnless(condition, self.steps.len() - test - 1);
    }

    /// Appends the simulator's bytecode that `body` writes for each flag bit of `set`, to run only
    /// if that flag is raised, and then steps that clear the flags. A body may raise later flags of
    /// the set.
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

    /// Appends the simulator's bytecode that tests the flag bits `range` of `set`, and runs the
    /// code from `body` for each that is raised. The tests go a quarter of the range at a time,
    /// since few flags are raised.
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
