//! Finds out which bits of a running design are busy, by sampling what an input's change does.
//!
//! A test for whether logic has to run costs more than the logic itself once its outcome is hard to
//! predict. The engine therefore runs the logic that reads busy bits without a test.

/// The number of input changes that the simulator's profiler samples before each decision on which
/// bits change often.
const WINDOW: u32 = 256;
/// The simulator's profiler counts a bit as busy once it changes in this many samples of one
/// profiling window, and until it changes in no sample of a window.
const BUSY_CHANGES: u16 = 4;
/// The mean number of input changes between two samples of the simulator's profiler, at the start
/// of a run. It later grows to `LONGEST_STRIDE`.
const FIRST_STRIDE: u32 = 64;
const LONGEST_STRIDE: u32 = 8192;
/// The estimated cost to the simulator, in instructions, of a change in a bit that it took to be
/// quiet, whose readers run only when they are flagged.
const SPARSE_COST: u32 = 8;
/// The simulator rewrites its bytecode only if the profile shows that this saves at least this many
/// instructions per change of an input.
const LEAST_SAVING: u32 = 12;

pub struct Profiler {
    /// The number of changes of the simulated design's inputs until the profiler takes its next
    /// sample.
    pub countdown: u32,
    /// The mean number of changes of the simulated design's inputs between two of the profiler's
    /// samples.
    stride: u32,
    /// The number of samples that the simulator's profiler has taken since it last decided which
    /// bits change often.
    samples: u32,
    /// The index of the first word of the simulator's state that the profiler samples. Those before
    /// it hold the memories' contents.
    first_slot: usize,
    /// The simulator's profiled state words, as they were before the input change that is being
    /// sampled.
    before: Box<[u64]>,
    /// For each of the simulator's state words that has changed in the profiler's current batch of
    /// samples, how often each bit did.
    changes: Vec<Option<Box<[u16; 64]>>>,
    /// For each 64-bit word of the simulator's state, a mask of the bits that have been found to
    /// change often.
    pub busy: Vec<u64>,
}

impl Profiler {
    /// Returns a profiler that finds the bits which change often in the simulator's state words
    /// from `first_slot` up to `slots`. It starts with no bit marked.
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

    /// Saves `slots`, the simulator's state, before an input change that the profiler is to sample.
    pub fn begin_sample(&mut self, slots: &[u64]) {
        self.before.copy_from_slice(&slots[self.first_slot..self.busy.len()]);
    }

    /// Ends a profiling sample: counts the bits of `slots`, the simulator's state, that an input
    /// change has altered. Returns whether [`Self::busy`], the record of bits that change often,
    /// was replaced.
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

    /// Ends a batch of profiling samples. If they show that [`Self::busy`], the record of bits that
    /// change often, is well out of date, replaces it and returns true.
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
