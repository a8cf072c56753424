//! The engine's bytecode, [`Step`] and [`Instruction`], and the interpreter that defines its
//! meaning. All state is one array of 64-bit slots.

/// An index into the logic simulator's state: the array of 64-bit words that holds all of a running
/// design's values. Word 0 always holds 0.
pub type Slot = u32;

/// What an instruction of the logic simulator's bytecode computes from its operands `a` to `d`. For
/// most kinds, the instruction's mask has the bits of the operands that count: the others may hold
/// anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A simulator instruction that rotates its operand `b` left, masks it, and combines it with
    /// operand `a` by exclusive OR. That moves a field of `b` into zeros of `a`, or inverts it
    /// where `a` has ones.
    Deposit,
    /// A simulator instruction that copies one bit of its operand `b` to every bit that is set in
    /// its mask, and combines that with operand `a` by exclusive OR.
    Spread,
    And,
    Or,
    Xor,
    /// A simulator instruction that gives its operand `a` if a chosen bit of operand `c` is 1, and
    /// otherwise operand `b`.
    Mux,
    Add,
    Subtract,
    Multiply,
    ShiftLeft,
    ShiftRight,
    Less,
    /// A simulator instruction that gives 1 if its operands `a` and `b` differ in any bit that is
    /// set in its mask.
    Differ,
    Parity,
    /// A simulator instruction that takes one bit of each operand, and looks those bits up in the
    /// truth table that its `mask` field holds.
    Lut,
    /// A simulator instruction that reads a memory's word at the address in its operand `a`. The
    /// memory starts at this index of the simulator's state.
    Read(Slot),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    pub kind: Kind,
    /// The indices, in the simulator's state, of the instruction's operands `a` to `d`. An unused
    /// operand has index 0.
    pub from: [Slot; 4],
    /// For each operand of a simulator instruction, the number of the bit that is taken from it or
    /// the distance that it is rotated left, depending on the kind of instruction.
    pub places: [u8; 4],
    pub mask: u64,
}

/// A selection of the 32 flag bits in one word of the simulator's state. A raised flag tells the
/// bytecode that some logic has to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flags {
    pub slot: Slot,
    pub mask: u32,
}

/// The test that decides whether a [`Step::SkipUnless`], the conditional jump of the simulator's
/// bytecode, lets the following steps run.
#[derive(Clone, Copy, Debug)]
pub enum Condition {
    /// The condition that at least one of these flag bits in the simulator's state is set.
    Raised(Flags),
    /// The condition that the simulator's last [`Step::Update`] or [`Step::Write`] changed at least
    /// one of these bits in the word that it wrote.
    Changed(u64),
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// A bytecode step that evaluates the instruction, and stores its value at this index of the
    /// simulator's state.
    Compute(Slot, Instruction),
    /// A bytecode step that evaluates the instruction, stores its value at this index of the
    /// simulator's state, and notes which bits there have changed.
    Update(Slot, Instruction),
    /// A bytecode step that comes straight after the `Update` of a simulated clock, and records its
    /// edge. It sets the given flag bit if the clock fell, and the next bit up if it rose.
    RaiseOnEdge(Flags),
    Raise(Flags),
    Clear(Slot),
    /// Jumps forward over this many steps of the simulator's bytecode.
    Skip(usize),
    /// Jumps forward over this many steps of the simulator's bytecode, unless the condition holds.
    SkipUnless(Condition, usize),
    /// A bytecode step that writes the enabled bits of a simulated memory's word, and notes which
    /// of them have changed.
    Write(Write),
    Return,
}

#[derive(Clone, Copy, Debug)]
pub struct Write {
    /// The index in the simulator's state of the first word of the memory that is written.
    pub memory: Slot,
    pub address: Slot,
    /// A mask of the bits of the write address that the simulated memory decodes.
    pub mask: u32,
    pub data: Slot,
    pub enables: Slot,
}

impl Instruction {
    pub fn copy(slot: Slot) -> Self {
        Self { kind: Kind::Deposit, from: [slot, 0, 0, 0], places: [0; 4], mask: 0 }
    }

    /// Returns the index in the simulator's state of each of this instruction's operands, with a
    /// mask of the bits on which the result depends.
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

    /// Returns the instruction's result, for operands that it takes from the state `slots`.
    pub fn evaluate(&self, slots: &[u64]) -> u64 {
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

/// Interprets the simulator's bytecode `steps` from index `first` until a `Return`. `slots` is the
/// state that they work on.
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
