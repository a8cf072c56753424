//! The bytecode. An instruction reads up to four slots of 64 bits, and gives the value of another.

/// An index in the engine's values. Slot 0 always holds 0.
pub type Slot = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    pub kind: Kind,
    pub rotation: u8,
    pub to: Slot,
    pub from: [Slot; 4],
    /// For most kinds, the bits of the operands that count. The others may hold anything.
    pub mask: u64,
}

/// The slots. Their number is a power of two, so that an index is masked rather than checked.
pub struct Values<'a>(&'a mut [u64]);

impl<'a> Values<'a> {
    #[inline(always)]
    pub fn new(slots: &'a mut [u64]) -> Self {
        assert!(!slots.is_empty());
        Self(slots)
    }

    #[inline(always)]
    pub fn get(&self, slot: Slot) -> u64 {
        self.0[slot as usize & (self.0.len() - 1)]
    }

    /// Returns whether the value is new.
    #[inline(always)]
    pub fn set(&mut self, slot: Slot, value: u64) -> bool {
        let index = slot as usize & (self.0.len() - 1);
        std::mem::replace(&mut self.0[index], value) != value
    }
}

/// Declares each kind with what it computes, once for a single instruction and once for a run.
macro_rules! kinds {
    (|$a:ident, $b:ident, $c:ident, $d:ident, $rotation:ident, $mask:ident, $memories:ident|
     $($(#[$doc:meta])* $kind:ident => $value:expr,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Kind {
            $($(#[$doc])* $kind,)+
        }

        impl Instruction {
            #[inline(always)]
            pub fn evaluate(&self, kind: Kind, values: &Values, $memories: &[Vec<u64>]) -> u64 {
                let [first, second, third, fourth] = self.from;
                let ($a, $b) = (values.get(first), values.get(second));
                let ($c, $d) = (values.get(third), values.get(fourth));
                let ($rotation, $mask) = (u32::from(self.rotation), self.mask);
                match kind {
                    $(Kind::$kind => $value,)+
                }
            }
        }

        /// Runs instructions that are all of one `kind`, which is looked at only once.
        #[inline(always)]
        pub fn run(kind: Kind, run: &[Instruction], values: &mut Values, memories: &[Vec<u64>]) {
            match kind {
                $(Kind::$kind => for instruction in run {
                    values.set(instruction.to, instruction.evaluate(Kind::$kind, values, memories));
                },)+
            }
        }
    };
}

kinds! {
    |a, b, c, d, rotation, mask, memories|
    /// Moves bits of `b` into `a`. With exclusive or, ones in `a` invert them.
    Deposit => a ^ (b.rotate_left(rotation) & mask),
    /// Moves all of `b`, `c` and `d` into `a`, each by a byte of the mask.
    Join => a ^ b.rotate_left(byte(mask, 0)) ^ c.rotate_left(byte(mask, 1)) ^ d.rotate_left(byte(mask, 2)),
    /// Copies one bit of `b` to many of `a`.
    Spread => a ^ (bit(b, rotation).wrapping_neg() & mask),
    And => a & b & mask,
    Or => (a | b) & mask,
    Xor => (a ^ b) & mask,
    Mux => std::hint::select_unpredictable(bit(c, rotation) == 1, a, b) & mask,
    Add => a.wrapping_add(b) & mask,
    Subtract => a.wrapping_sub(b) & mask,
    Multiply => a.wrapping_mul(b) & mask,
    ShiftLeft => if b < 64 { a << b & mask } else { 0 },
    ShiftRight => if b < 64 { (a & mask) >> b } else { 0 },
    Less => u64::from(a & mask < b & mask),
    Differ => u64::from((a ^ b) & mask != 0),
    Parity => u64::from(((a ^ b) & mask).count_ones() & 1),
    /// The mask is the table, and each operand is 0 or 1.
    Lut => bit(mask, (a | b << 1 | c << 2 | d << 3) as u32),
    /// As `Lut`, on any bit of each operand: the top four bytes of the mask say which.
    LutOfBits => {
        let [a, b, c, d] = [bit(a, byte(mask, 4)), bit(b, byte(mask, 5)), bit(c, byte(mask, 6)), bit(d, byte(mask, 7))];
        bit(mask, (a | b << 1 | c << 2 | d << 3) as u32)
    },
    /// `b` is the number of a memory.
    Read => memories[b as usize][(a & mask) as usize],
}

#[inline(always)]
fn bit(word: u64, index: u32) -> u64 {
    word.wrapping_shr(index) & 1
}

#[inline(always)]
fn byte(word: u64, index: u32) -> u32 {
    u32::from((word >> (8 * index)) as u8)
}
