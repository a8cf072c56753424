//! Translates bytecode to x86-64 machine code, with a fixed template for each step.
//!
//! Encodings are from the Intel 64 Software Developer's Manual, volume 2. `rdi` points at the
//! slots, `rdx` has the bits that last changed, and `rax`, `rcx` and `rsi` are scratch. Results go
//! to `r8` to `r15` in turn, so that the next few steps need not wait for them to pass through
//! memory.

use Operand::Register;

use super::step::{Condition, Flags, Instruction, Kind, Slot, Step, Write};

const RAX: u8 = 0;
const RCX: u8 = 1;
const RDX: u8 = 2;
const RSI: u8 = 6;
const RDI: u8 = 7;
const R8: u8 = 8;
/// The number of x86-64 registers, from `r8` on, in which the simulator's generated code keeps
/// recent results.
const CACHED: usize = 8;

/// The REX prefix for operands of 32 bits, whose result clears the other 32, and for those of 64.
const NARROW: u8 = 0x40;
const WIDE: u8 = 0x48;

/// An x86-64 instruction's REX prefix and opcode bytes.
type Opcode = (u8, &'static [u8]);

// Opcodes that take a register, and then a register or a slot.
const ADD: Opcode = (WIDE, &[0x03]);
const OR: Opcode = (WIDE, &[0x0b]);
const ADD_WITH_CARRY: Opcode = (NARROW, &[0x13]);
const SUBTRACT_WITH_BORROW: Opcode = (WIDE, &[0x1b]);
const AND: Opcode = (WIDE, &[0x23]);
const SUBTRACT: Opcode = (WIDE, &[0x2b]);
const XOR: Opcode = (WIDE, &[0x33]);
const XOR_NARROW: Opcode = (NARROW, &[0x33]);
const COMPARE: Opcode = (WIDE, &[0x3b]);
const TEST: Opcode = (WIDE, &[0x85]);
const STORE: Opcode = (WIDE, &[0x89]);
const LOAD: Opcode = (WIDE, &[0x8b]);
const LOAD_IF_NO_CARRY: Opcode = (WIDE, &[0x0f, 0x43]);
const LOAD_IF_ZERO: Opcode = (WIDE, &[0x0f, 0x44]);
const NAMED_BIT_TO_CARRY: Opcode = (NARROW, &[0x0f, 0xa3]);
const MULTIPLY: Opcode = (WIDE, &[0x0f, 0xaf]);

// Opcodes that have a further number in place of the first register.
const AND_CONSTANT: (Opcode, u8) = ((NARROW, &[0x81]), 4);
const OR_CONSTANT: (Opcode, u8) = ((WIDE, &[0x81]), 1);
const COMPARE_BYTE: (Opcode, u8) = ((WIDE, &[0x83]), 7);
const STORE_CONSTANT: (Opcode, u8) = ((WIDE, &[0xc7]), 0);
const TEST_BYTE: (Opcode, u8) = ((NARROW, &[0xf6]), 0);
const TEST_CONSTANT: (Opcode, u8) = ((NARROW, &[0xf7]), 0);
const ROTATE_LEFT: (Opcode, u8) = ((WIDE, &[0xc1]), 0);
const SHIFT_LEFT_BY_CL: (Opcode, u8) = ((WIDE, &[0xd3]), 4);
const SHIFT_RIGHT_BY_CL: (Opcode, u8) = ((WIDE, &[0xd3]), 5);
const SET_IF_CARRY: (Opcode, u8) = ((NARROW, &[0x0f, 0x92]), 0);
const SET_IF_NOT_ZERO: (Opcode, u8) = ((NARROW, &[0x0f, 0x95]), 0);
const BIT_TO_CARRY: (Opcode, u8) = ((WIDE, &[0x0f, 0xba]), 4);

const JUMP: &[u8] = &[0xe9];
const JUMP_IF_ZERO: &[u8] = &[0x0f, 0x84];
const SHORT_JUMP_IF_ZERO: u8 = 0x74;
const LOAD_CONSTANT: u8 = 0xb8;
const RETURN: u8 = 0xc3;

#[derive(Clone, Copy)]
enum Operand {
    Register(u8),
    Slot(Slot),
    /// An x86-64 memory operand: the word of the simulator's state at this index plus the value of
    /// `rcx`.
    Indexed(Slot),
}

/// For each x86-64 register from `r8` on, the index of the simulator's state word whose value it is
/// known to hold, or 0 for none.
type Cache = [Slot; CACHED];

#[derive(Default)]
pub struct Assembler {
    pub code: Vec<u8>,
    /// For each step of the simulator's bytecode, the offset at which its machine code begins.
    pub offsets: Vec<usize>,
    /// One more than the highest index in the simulator's array of state words that the machine
    /// code can touch.
    pub slots: usize,
    cache: Cache,
    /// The x86-64 register that holds the generated code's latest result, counted from `r8`. It is
    /// also an index into `cache`.
    last_result: usize,
    /// For each of the simulated design's state words, whether its value may stay in a processor
    /// register and never be stored to memory.
    is_unstored: Vec<bool>,
}

impl Assembler {
    /// Assembles the simulator's bytecode `steps`, which may be entered at the `entries`, to x86-64
    /// code. Returns `None` if a jump is out of range. A state word that `is_internal` marks is
    /// stored only if the code loads it again.
    pub fn run(steps: &[Step], entries: &[usize], is_internal: &[bool]) -> Option<Self> {
        // The first pass finds the slots that are loaded.
        let first = Self::pass(steps, entries, is_internal.into())?;
        if first.is_unstored == is_internal {
            return Some(first);
        }
        Self::pass(steps, entries, first.is_unstored)
    }

    fn pass(steps: &[Step], entries: &[usize], is_unstored: Vec<bool>) -> Option<Self> {
        let mut assembler = Self { is_unstored, ..Self::default() };
        // For each step that is jumped to, what the registers hold after every such jump.
        let mut arrivals: Vec<Option<Cache>> = vec![None; steps.len()];
        for &entry in entries {
            *arrivals.get_mut(entry)? = Some(Cache::default());
        }
        let mut jumps = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            assembler.offsets.push(assembler.code.len());
            assembler.cache = common(assembler.cache, arrivals[index]);
            assembler.step(step);
            if let Step::Skip(count) | Step::SkipUnless(_, count) = step {
                let arrival = arrivals.get_mut(index + 1 + count)?;
                *arrival = Some(common(assembler.cache, *arrival));
                jumps.push((assembler.code.len(), index + 1 + count));
            }
        }
        for (end, target) in jumps {
            let distance = i32::try_from(assembler.offsets[target] - end).ok()?;
            assembler.code[end - 4..end].copy_from_slice(&distance.to_le_bytes());
        }
        Some(assembler)
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.code.extend_from_slice(bytes);
    }

    fn emit(&mut self, (prefix, opcode): Opcode, register: u8, operand: Operand) {
        let other = if let Register(other) = operand { other } else { RDI };
        let prefix = prefix | (register >> 3) << 2 | other >> 3;
        if prefix != NARROW {
            self.code.push(prefix);
        }
        self.bytes(opcode);
        let register = (register & 7) << 3;
        let slot = match operand {
            Register(other) => return self.code.push(0xc0 | register | other & 7),
            Operand::Slot(slot) => {
                self.code.push(0x80 | register | RDI);
                slot
            }
            Operand::Indexed(slot) => {
                self.bytes(&[0x84 | register, 0xc0 | RCX << 3 | RDI]);
                slot
            }
        };
        self.slots = self.slots.max(slot as usize + 1);
        self.bytes(&slot.wrapping_mul(8).to_le_bytes());
    }

    fn extended(&mut self, (opcode, number): (Opcode, u8), operand: Operand, constant: &[u8]) {
        self.emit(opcode, number, operand);
        self.bytes(constant);
    }

    /// Returns the x86-64 operand from which to read the simulator's state word `slot`: a register
    /// that holds its value, or else the word in memory.
    fn source(&mut self, slot: Slot) -> Operand {
        match self.cache.iter().position(|&cached| cached == slot) {
            Some(place) if slot != 0 => Register(R8 + place as u8),
            _ => {
                if let Some(is_unstored) = self.is_unstored.get_mut(slot as usize) {
                    *is_unstored = false;
                }
                Operand::Slot(slot)
            }
        }
    }

    /// Appends an x86-64 instruction whose second operand is the value of the simulator's state
    /// word `slot`.
    fn with_slot(&mut self, opcode: Opcode, register: u8, slot: Slot) {
        let source = self.source(slot);
        self.emit(opcode, register, source);
    }

    fn load(&mut self, register: u8, slot: Slot) {
        self.with_slot(LOAD, register, slot);
    }

    fn clear(&mut self, register: u8) {
        self.emit(XOR_NARROW, register, Register(register));
    }

    /// Loads `value` into one of the first eight registers.
    fn constant(&mut self, register: u8, value: u64) {
        let is_wide = value >> 32 != 0;
        if is_wide {
            self.code.push(WIDE);
        }
        self.code.push(LOAD_CONSTANT | register);
        self.bytes(&value.to_le_bytes()[..if is_wide { 8 } else { 4 }]);
    }

    fn mask(&mut self, register: u8, mask: u64) {
        match u32::try_from(mask) {
            Ok(short) => self.extended(AND_CONSTANT, Register(register), &short.to_le_bytes()),
            Err(_) if mask == u64::MAX => {}
            Err(_) => {
                self.constant(RSI, mask);
                self.emit(AND, register, Register(RSI));
            }
        }
    }

    /// Sets the processor's zero flag if `operand` has none of `bits`.
    fn test(&mut self, operand: Operand, bits: u64) {
        match (operand, u32::try_from(bits)) {
            (Register(register), _) if bits == u64::MAX => self.emit(TEST, register, operand),
            (Operand::Slot(_) | Register(R8..), Ok(..256)) => {
                self.extended(TEST_BYTE, operand, &[bits as u8]);
            }
            (_, Ok(short)) => self.extended(TEST_CONSTANT, operand, &short.to_le_bytes()),
            (_, Err(_)) => {
                self.constant(RSI, bits);
                self.emit(TEST, RSI, operand);
            }
        }
    }

    fn test_slot(&mut self, slot: Slot, bits: u64) {
        let source = self.source(slot);
        self.test(source, bits);
    }

    fn bit_to_carry(&mut self, slot: Slot, bit: u8) {
        let source = self.source(slot);
        self.extended(BIT_TO_CARRY, source, &[bit]);
    }

    /// Appends x86-64 code that masks the address in `rcx` with `mask`, and returns the operand for
    /// that word of a simulated memory. The memory starts at index `memory` of the simulator's
    /// state.
    fn word(&mut self, memory: Slot, mask: u32) -> Operand {
        self.mask(RCX, mask.into());
        self.slots = self.slots.max(memory as usize + mask as usize + 1);
        Operand::Indexed(memory)
    }

    /// Appends an x86-64 jump whose 32-bit distance is filled in later.
    fn jump(&mut self, opcode: &[u8]) {
        self.bytes(opcode);
        self.bytes(&[0; 4]);
    }

    fn step(&mut self, step: &Step) {
        match *step {
            Step::Compute(to, ref instruction) | Step::Update(to, ref instruction) => {
                self.last_result = (self.last_result + 1) % CACHED;
                self.cache[self.last_result] = 0;
                let result = R8 + self.last_result as u8;
                self.compute(result, instruction);
                if matches!(step, Step::Update(..)) {
                    self.load(RDX, to);
                    self.emit(XOR, RDX, Register(result));
                }
                if self.is_unstored.get(to as usize) != Some(&true) {
                    self.emit(STORE, result, Operand::Slot(to));
                }
                if let Some(stale) = self.cache.iter().position(|&cached| cached == to) {
                    self.cache[stale] = 0;
                }
                self.cache[self.last_result] = to;
            }
            Step::RaiseOnEdge(Flags { slot, mask }) => {
                self.constant(RSI, mask.into());
                self.emit(MULTIPLY, RSI, Register(RDX));
                self.emit(LOAD, RCX, Register(R8 + self.last_result as u8));
                self.extended(SHIFT_LEFT_BY_CL, Register(RSI), &[]);
                self.emit(OR, RSI, Operand::Slot(slot));
                self.emit(STORE, RSI, Operand::Slot(slot));
            }
            // The constant's top bit spreads upwards, where nothing looks.
            Step::Raise(Flags { slot, mask }) => {
                self.extended(OR_CONSTANT, Operand::Slot(slot), &mask.to_le_bytes());
            }
            Step::Clear(slot) => self.extended(STORE_CONSTANT, Operand::Slot(slot), &[0; 4]),
            Step::Skip(_) => self.jump(JUMP),
            Step::SkipUnless(condition, _) => {
                match condition {
                    Condition::Raised(Flags { slot, mask }) => self.test_slot(slot, mask.into()),
                    Condition::Changed(bits) => self.test(Register(RDX), bits),
                }
                self.jump(JUMP_IF_ZERO);
            }
            Step::Write(Write { memory, address, mask, data, enables }) => {
                self.load(RDX, enables);
                self.test(Register(RDX), u64::MAX);
                self.bytes(&[SHORT_JUMP_IF_ZERO, 0]);
                let start = self.code.len();
                self.load(RCX, address);
                let word = self.word(memory, mask);
                self.emit(LOAD, RSI, word);
                self.with_slot(XOR, RSI, data);
                self.emit(AND, RDX, Register(RSI));
                self.emit(LOAD, RSI, word);
                self.emit(XOR, RSI, Register(RDX));
                self.emit(STORE, RSI, word);
                self.code[start - 1] = (self.code.len() - start) as u8;
            }
            Step::Return => self.code.push(RETURN),
        }
    }

    /// Appends the x86-64 code that evaluates one of the simulator's bytecode instructions into the
    /// register `result`.
    fn compute(&mut self, result: u8, &Instruction { kind, from, places, mask }: &Instruction) {
        let [a, b, c, _] = from;
        let mut with = |opcode: Opcode| {
            self.load(result, a);
            self.with_slot(opcode, result, b);
            self.mask(result, mask);
        };
        match kind {
            Kind::And => with(AND),
            Kind::Or => with(OR),
            Kind::Xor => with(XOR),
            Kind::Add => with(ADD),
            Kind::Subtract => with(SUBTRACT),
            Kind::Multiply => with(MULTIPLY),
            Kind::Differ => {
                self.clear(result);
                if b == 0 {
                    self.test_slot(a, mask);
                } else {
                    self.load(RAX, a);
                    self.with_slot(XOR, RAX, b);
                    self.test(Register(RAX), mask);
                }
                self.extended(SET_IF_NOT_ZERO, Register(result), &[]);
            }
            Kind::Parity => {
                with(XOR);
                for half in [32, 16, 8, 4, 2, 1] {
                    self.emit(LOAD, RCX, Register(result));
                    self.extended(ROTATE_LEFT, Register(RCX), &[half]);
                    self.emit(XOR, result, Register(RCX));
                }
                self.mask(result, 1);
            }
            Kind::Deposit if mask == 0 => self.load(result, a),
            Kind::Deposit | Kind::Spread => {
                if kind == Kind::Spread {
                    self.bit_to_carry(b, places[1]);
                    self.emit(SUBTRACT_WITH_BORROW, result, Register(result));
                } else {
                    self.load(result, b);
                    if places[1] != 0 {
                        self.extended(ROTATE_LEFT, Register(result), &[places[1]]);
                    }
                }
                self.mask(result, mask);
                if a != 0 {
                    self.with_slot(XOR, result, a);
                }
            }
            Kind::Mux => {
                self.load(result, a);
                self.test_slot(c, 1 << places[2]);
                self.with_slot(LOAD_IF_ZERO, result, b);
                self.mask(result, mask);
            }
            Kind::ShiftLeft | Kind::ShiftRight => {
                self.load(RCX, b);
                self.load(result, a);
                self.mask(result, mask);
                let shift =
                    if kind == Kind::ShiftLeft { SHIFT_LEFT_BY_CL } else { SHIFT_RIGHT_BY_CL };
                self.extended(shift, Register(result), &[]);
                self.mask(result, mask);
                // The processor would shift by the distance modulo 64.
                self.extended(COMPARE_BYTE, Register(RCX), &[64]);
                self.with_slot(LOAD_IF_NO_CARRY, result, 0);
            }
            Kind::Less => {
                for (register, slot) in [(RAX, a), (RCX, b)] {
                    self.load(register, slot);
                    self.mask(register, mask);
                }
                self.clear(result);
                self.emit(COMPARE, RAX, Register(RCX));
                self.extended(SET_IF_CARRY, Register(result), &[]);
            }
            Kind::Lut => {
                self.clear(RCX);
                for (slot, place) in from.into_iter().zip(places).rev().skip_while(|it| it.0 == 0) {
                    self.bit_to_carry(slot, place);
                    self.emit(ADD_WITH_CARRY, RCX, Register(RCX));
                }
                self.clear(result);
                self.constant(RAX, mask);
                self.emit(NAMED_BIT_TO_CARRY, RCX, Register(RAX));
                self.extended(SET_IF_CARRY, Register(result), &[]);
            }
            Kind::Read(memory) => {
                self.load(RCX, a);
                let word = self.word(memory, mask as u32);
                self.emit(LOAD, result, word);
            }
        }
    }
}

/// Returns what the x86-64 registers are known to hold where two paths of generated code meet: the
/// entries on which `cache` and `other` agree, or all of `cache` if there is no second path.
fn common(cache: Cache, other: Option<Cache>) -> Cache {
    let Some(other) = other else { return cache };
    std::array::from_fn(|place| if cache[place] == other[place] { cache[place] } else { 0 })
}
