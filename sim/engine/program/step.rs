//! The engine's bytecode, [`Step`] and [`Instruction`], and the interpreter that defines its
//! meaning. All state is one array of 64-bit slots.

/// An index into the array that holds all of a running design's values. Slot 0 always holds 0.
pub type Slot = u32;

/// What an instruction computes from its operands `a` to `d`. For most kinds, the mask has the bits
/// of the operands that count: the others may hold anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Rotates `b` left, masks it, and combines it with `a` by exclusive OR. That moves a field of
    /// `b` into zeros of `a`, or inverts it where `a` has ones.
    Deposit,
    /// Copies one bit of `b` to every bit of the mask, and combines that with `a` by exclusive OR.
    Spread,
    And,
    Or,
    Xor,
    /// Selects `a` if one bit of `c` is 1, and otherwise `b`.
    Mux,
    Add,
    Subtract,
    Multiply,
    ShiftLeft,
    ShiftRight,
    Less,
    /// Gives 1 if `a` and `b` differ in any bit of the mask.
    Differ,
    Parity,
    /// Looks up one bit of each operand in a truth table, which is the mask.
    Lut,
    /// Reads the word at address `a` of the memory that starts at this slot.
    Read(Slot),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    pub kind: Kind,
    /// The slots of the operands `a` to `d`. An unused operand is slot 0.
    pub from: [Slot; 4],
    /// For each operand, the bit that is taken of it or the distance that it is rotated left.
    pub places: [u8; 4],
    pub mask: u64,
}

/// A selection of the 32 flags that one slot holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flags {
    pub slot: Slot,
    pub mask: u32,
}

/// What decides whether a [`Step::SkipUnless`] lets the following steps run.
#[derive(Clone, Copy, Debug)]
pub enum Condition {
    /// At least one of these flags is raised.
    Raised(Flags),
    /// The last [`Step::Update`] or [`Step::Write`] changed at least one of these bits.
    Changed(u64),
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// Evaluates the instruction, and stores its value in the slot.
    Compute(Slot, Instruction),
    /// Evaluates the instruction and stores its value, noting which bits of the slot have changed.
    Update(Slot, Instruction),
    /// Follows the `Update` of a clock. Raises the flag if the clock fell, and the next flag if it
    /// rose.
    RaiseOnEdge(Flags),
    Raise(Flags),
    Clear(Slot),
    /// Skips this many steps.
    Skip(usize),
    /// Skips this many steps, unless the condition holds.
    SkipUnless(Condition, usize),
    /// Writes the enabled bits of a memory's word, and notes which of them have changed.
    Write(Write),
    Return,
}

#[derive(Clone, Copy, Debug)]
pub struct Write {
    /// The memory's first slot.
    pub memory: Slot,
    pub address: Slot,
    /// The bits of the address that the memory decodes.
    pub mask: u32,
    pub data: Slot,
    pub enables: Slot,
}

impl Instruction {
    pub fn copy(slot: Slot) -> Self {
        Self { kind: Kind::Deposit, from: [slot, 0, 0, 0], places: [0; 4], mask: 0 }
    }

    /// Returns each operand's slot, with those of its bits on which the result depends.
    pub fn reads(&self) -> impl Iterator<Item = (Slot, u64)> {
        let (bit, mask) = (|operand: usize| 1 << self.places[operand], self.mask);
        let masks = match self.kind {
            Kind::Deposit => [!0, mask.rotate_right(self.places[1].into()), 0, 0],
            Kind::Spread => [!0, bit(1), 0, 0],
            Kind::ShiftLeft | Kind::ShiftRight => [mask, !0, 0, 0],
            Kind::Lut => [0, 1, 2, 3].map(bit),
            _ => [mask, mask, bit(2), 0],
        };
        self.from.into_iter().zip(masks).filter(|&(slot, _)| slot != 0)
    }

    fn evaluate(&self, slots: &[u64]) -> u64 {
        let (a, b, mask) = (slots[self.from[0] as usize], slots[self.from[1] as usize], self.mask);
        let bit = |operand: usize| slots[self.from[operand] as usize] >> self.places[operand] & 1;
        match self.kind {
            Kind::Deposit => a ^ (b.rotate_left(self.places[1].into()) & mask),
            Kind::Spread => a ^ (bit(1).wrapping_neg() & mask),
            Kind::And => a & b & mask,
            Kind::Or => (a | b) & mask,
            Kind::Xor => (a ^ b) & mask,
            Kind::Mux => (b ^ ((a ^ b) & bit(2).wrapping_neg())) & mask,
            Kind::Add => a.wrapping_add(b) & mask,
            Kind::Subtract => a.wrapping_sub(b) & mask,
            Kind::Multiply => a.wrapping_mul(b) & mask,
            Kind::ShiftLeft | Kind::ShiftRight if b >= 64 => 0,
            Kind::ShiftLeft => a << b & mask,
            Kind::ShiftRight => (a & mask) >> b,
            Kind::Less => u64::from(a & mask < b & mask),
            Kind::Differ => u64::from((a ^ b) & mask != 0),
            Kind::Parity => u64::from(((a ^ b) & mask).count_ones() & 1),
            Kind::Lut => mask >> (bit(0) | bit(1) << 1 | bit(2) << 2 | bit(3) << 3) & 1,
            Kind::Read(memory) => slots[memory as usize + (a & mask) as usize],
        }
    }
}

/// Runs `steps` from the `first` until a `Return`.
pub fn interpret(steps: &[Step], first: usize, slots: &mut [u64]) {
    let (mut next, mut value, mut changed) = (first, 0, 0);
    loop {
        next += 1;
        match steps[next - 1] {
            Step::Compute(to, ref instruction) => slots[to as usize] = instruction.evaluate(slots),
            Step::Update(to, ref instruction) => {
                value = instruction.evaluate(slots);
                changed = slots[to as usize] ^ value;
                slots[to as usize] = value;
            }
            Step::Raise(Flags { slot, mask }) => slots[slot as usize] |= u64::from(mask),
            Step::RaiseOnEdge(Flags { slot, mask }) => {
                slots[slot as usize] |= (changed * u64::from(mask)) << value;
            }
            Step::Clear(slot) => slots[slot as usize] = 0,
            Step::Skip(count) => next += count,
            Step::SkipUnless(condition, count) => {
                let hits = match condition {
                    Condition::Raised(Flags { slot, mask }) => {
                        slots[slot as usize] & u64::from(mask)
                    }
                    Condition::Changed(bits) => changed & bits,
                };
                if hits == 0 {
                    next += count;
                }
            }
            Step::Write(Write { memory, address, mask, data, enables }) => {
                let word = memory as usize + (slots[address as usize] as u32 & mask) as usize;
                changed = (slots[word] ^ slots[data as usize]) & slots[enables as usize];
                slots[word] ^= changed;
            }
            Step::Return => return,
        }
    }
}
