//! The bytecode, and what it means. All state is one array of 64-bit slots.

/// An index in that array. Slot 0 always holds 0.
pub type Slot = u32;

/// What an instruction computes from its operands `a` to `d`. For most kinds, the mask has the bits
/// of the operands that count: the others may hold anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Moves bits of `b` into `a`, rotated. It is by exclusive or, so ones in `a` invert them.
    Deposit,
    /// Copies one bit of `b` to many of `a`.
    Spread,
    And,
    Or,
    Xor,
    /// `a` if one bit of `c` is 1, else `b`.
    Mux,
    Add,
    Subtract,
    Multiply,
    ShiftLeft,
    ShiftRight,
    Less,
    Differ,
    Parity,
    /// The mask is a truth table, over one bit of each operand.
    Lut,
    /// The word at address `a` of the memory that starts at this slot.
    Read(Slot),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    pub kind: Kind,
    pub from: [Slot; 4],
    /// For each operand, the bit that is taken of it or the distance that it is rotated left.
    pub places: [u8; 4],
    pub mask: u64,
}

/// Some of the 32 flags in a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flags {
    pub slot: Slot,
    pub mask: u32,
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    Compute(Slot, Instruction),
    /// As `Compute`, and notes the value and which of its bits have changed.
    Update(Slot, Instruction),
    /// After an `Update`: raises the flags if any of these bits changed.
    RaiseIfChanged(u64, Flags),
    /// After an `Update` of a clock: raises the flag if it fell, and the next one if it rose.
    RaiseOnEdge(Flags),
    Raise(Flags),
    Clear(Slot),
    /// Skips so many steps, unless one of the flags is raised.
    SkipUnless(Flags, usize),
    /// Writes the enabled bits of a memory's word, and notes which of them have changed.
    Write(Write),
    Return,
}

#[derive(Clone, Copy, Debug)]
pub struct Write {
    /// The memory's first slot.
    pub memory: Slot,
    pub address: Slot,
    /// The bits of the address that count.
    pub mask: u32,
    pub data: Slot,
    pub enables: Slot,
}

impl Instruction {
    pub fn copy(slot: Slot) -> Self {
        Self { kind: Kind::Deposit, from: [slot, 0, 0, 0], places: [0; 4], mask: 0 }
    }

    /// Each operand, and those of its bits on which the result depends.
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
                changed = std::mem::replace(&mut slots[to as usize], value) ^ value;
            }
            Step::RaiseIfChanged(bits, _) if changed & bits == 0 => {}
            Step::RaiseIfChanged(_, Flags { slot, mask }) | Step::Raise(Flags { slot, mask }) => {
                slots[slot as usize] |= u64::from(mask);
            }
            Step::RaiseOnEdge(Flags { slot, mask }) => {
                slots[slot as usize] |= (changed * u64::from(mask)) << value;
            }
            Step::Clear(slot) => slots[slot as usize] = 0,
            Step::SkipUnless(Flags { slot, mask }, count) => {
                if slots[slot as usize] & u64::from(mask) == 0 {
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
