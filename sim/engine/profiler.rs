//! Finds out which bits of a running design are busy, by sampling what an input's change does.
//!
//! A test for whether logic has to run costs more than the logic itself once its outcome is hard to
//! predict. The engine therefore runs the logic that reads busy bits without a test.

/// The number of samples from which each decision is made.
const WINDOW: u32 = 256;
/// A bit is busy once it changes in this many samples of a window, and until it changes in none.
const BUSY_CHANGES: u16 = 4;
/// The mean number of changes from one sample to the next, in the first window and at most.
const FIRST_STRIDE: u32 = 64;
const LONGEST_STRIDE: u32 = 8192;
/// The cost of a change that sparse logic has to follow, in instructions.
const SPARSE_COST: u32 = 8;
/// A new program has to save this many instructions per change to be worth writing.
const LEAST_SAVING: u32 = 12;

pub struct Profiler {
    /// The number of changes until the next sample.
    pub countdown: u32,
    /// The mean number of changes between two samples.
    stride: u32,
    /// The number of samples in this window so far.
    samples: u32,
    /// The first slot that is sampled. Those before it are the memories' words.
    first_slot: usize,
    /// The sampled slots as they were before the change.
    before: Box<[u64]>,
    /// For each sampled slot that has changed in this window, how often each bit did.
    changes: Vec<Option<Box<[u16; 64]>>>,
    /// The busy bits of each slot.
    pub busy: Vec<u64>,
}

impl Profiler {
    /// Returns a profiler for the slots from `first_slot` up to `slots`, with no bit busy.
    pub fn new(first_slot: usize, slots: usize) -> Self {
        Self {
            countdown: FIRST_STRIDE,
            stride: FIRST_STRIDE,
            samples: 0,
            first_slot,
            before: vec![0; slots - first_slot].into(),
            changes: vec![None; slots - first_slot],
            busy: vec![0; slots],
        }
    }

    /// Notes the slots before the change that is to be sampled.
    pub fn begin_sample(&mut self, slots: &[u64]) {
        self.before.copy_from_slice(&slots[self.first_slot..self.busy.len()]);
    }

    /// Counts the bits that the change has altered. Returns whether [`Self::busy`] is new.
    pub fn end_sample(&mut self, slots: &[u64]) -> bool {
        let mut index = 0;
        while index < self.before.len() {
            let mut changed = self.before[index] ^ slots[self.first_slot + index];
            while changed != 0 {
                let counts = self.changes[index].get_or_insert_with(|| Box::new([0; 64]));
                counts[changed.trailing_zeros() as usize] += 1;
                changed &= changed - 1;
            }
            index += 1;
        }
        self.samples += 1;
        // An uneven stride does not fall in step with a counter of the design.
        let jitter = (self.samples * self.samples).wrapping_mul(0x9E37_79B9) >> 16;
        self.countdown = self.stride / 2 + jitter % self.stride;
        self.samples == WINDOW && self.end_window()
    }

    /// Replaces [`Self::busy`] and returns true, if this window shows that it is well out of date.
    fn end_window(&mut self) -> bool {
        (self.samples, self.stride) = (0, LONGEST_STRIDE.min(4 * self.stride));
        let (mut busy, mut saving) = (vec![0; self.busy.len()], 0);
        for (counts, slot) in self.changes.iter_mut().zip(self.first_slot..) {
            let mut missed = 0;
            for (bit, &count) in counts.take().iter().flat_map(|counts| counts.iter().enumerate()) {
                let was_busy = self.busy[slot] >> bit & 1 == 1;
                if count >= if was_busy { 1 } else { BUSY_CHANGES } {
                    busy[slot] |= 1 << bit;
                    missed = missed.max(if was_busy { 0 } else { count });
                }
            }
            let has_calmed = self.busy[slot] != 0 && busy[slot] == 0;
            saving += SPARSE_COST * u32::from(missed) + WINDOW * u32::from(has_calmed);
        }
        let is_worth_it = saving >= LEAST_SAVING * WINDOW;
        if is_worth_it {
            self.busy = busy;
        }
        is_worth_it
    }
}
