//! The bytecode as x86-64 machine code, a fixed template for each step. It runs several times faster
//! than [`super::interpret`], which says what it must do and takes its place on other processors.
//!
//! Encodings are from the Intel 64 Software Developer's Manual, volume 2. `rdi` points at the slots,
//! `rax` has the last value computed, `rdx` the bits that last changed, and `rcx` and `rsi` are
//! scratch. The System V convention lets a function use them all.

use Operand::Register;
use memmap2::{Mmap, MmapMut};

use super::step::{Flags, Instruction, Kind, Slot, Step, Write};

const RAX: u8 = 0;
const RCX: u8 = 1;
const RDX: u8 = 2;
const RSI: u8 = 6;
const RDI: u8 = 7;
/// The prefix for 64-bit operands.
const WIDE: u8 = 0x48;

// Opcodes that take a register and then a register or a slot.
const ADD: &[u8] = &[WIDE, 0x03];
const OR: &[u8] = &[WIDE, 0x0b];
const ADD_WITH_CARRY: &[u8] = &[0x13];
const SUBTRACT_WITH_BORROW: &[u8] = &[WIDE, 0x1b];
const AND: &[u8] = &[WIDE, 0x23];
const SUBTRACT: &[u8] = &[WIDE, 0x2b];
const XOR: &[u8] = &[WIDE, 0x33];
const COMPARE: &[u8] = &[WIDE, 0x3b];
const TEST: &[u8] = &[WIDE, 0x85];
const STORE: &[u8] = &[WIDE, 0x89];
const LOAD: &[u8] = &[WIDE, 0x8b];
const LOAD_IF_NO_CARRY: &[u8] = &[WIDE, 0x0f, 0x43];
const MULTIPLY: &[u8] = &[WIDE, 0x0f, 0xaf];

// Opcodes that have a further number in place of the first register.
const AND_CONSTANT: (&[u8], u8) = (&[0x81], 4);
const OR_CONSTANT: (&[u8], u8) = (&[WIDE, 0x81], 1);
const COMPARE_BYTE: (&[u8], u8) = (&[WIDE, 0x83], 7);
const STORE_CONSTANT: (&[u8], u8) = (&[WIDE, 0xc7], 0);
const TEST_CONSTANT: (&[u8], u8) = (&[0xf7], 0);
const NEGATE: (&[u8], u8) = (&[WIDE, 0xf7], 3);
const ROTATE_LEFT: (&[u8], u8) = (&[WIDE, 0xc1], 0);
const SHIFT_LEFT_BY_CL: (&[u8], u8) = (&[WIDE, 0xd3], 4);
const SHIFT_RIGHT_BY_CL: (&[u8], u8) = (&[WIDE, 0xd3], 5);
const BIT_TO_CARRY: (&[u8], u8) = (&[WIDE, 0x0f, 0xba], 4);

const JUMP_IF_ZERO: [u8; 2] = [0x0f, 0x84];
const RETURN: u8 = 0xc3;

#[derive(Clone, Copy)]
enum Operand {
    Register(u8),
    Slot(Slot),
    /// The slot that lies as many after this one as `rcx` says.
    Indexed(Slot),
}

pub struct MachineCode {
    memory: Mmap,
    /// Where the code of each step begins.
    offsets: Vec<usize>,
    /// One more than the last slot that it can touch.
    slots: usize,
}

impl MachineCode {
    /// `None` on another processor, or if the system lets no program run code that it has written.
    pub fn new(steps: &[Step]) -> Option<Self> {
        if !cfg!(target_arch = "x86_64") || !matches!(steps.last(), Some(Step::Return)) {
            return None;
        }
        let mut assembler = Assembler::default();
        let (mut offsets, mut jumps) = (Vec::new(), Vec::new());
        let mut is_target = vec![false; steps.len()];
        for (index, step) in steps.iter().enumerate() {
            offsets.push(assembler.code.len());
            assembler.in_rax = assembler.in_rax.filter(|_| !is_target[index]);
            assembler.step(step);
            if let Step::SkipUnless(_, count) = step {
                *is_target.get_mut(index + 1 + count)? = true;
                jumps.push((assembler.code.len(), index + 1 + count));
            }
        }
        let Assembler { mut code, slots, .. } = assembler;
        for (end, target) in jumps {
            let distance = i32::try_from(offsets.get(target)? - end).ok()?;
            code[end - 4..end].copy_from_slice(&distance.to_le_bytes());
        }
        // Beyond this, a slot's place would not fit an instruction.
        i32::try_from(slots.checked_mul(8)?).ok()?;
        let mut memory = MmapMut::map_anon(code.len()).ok()?;
        memory.copy_from_slice(&code);
        Some(Self { memory: memory.make_exec().ok()?, offsets, slots })
    }

    /// As [`super::interpret`].
    #[inline]
    pub fn run(&self, first: usize, slots: &mut [u64]) {
        assert!(slots.len() >= self.slots);
        #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
        let start = &raw const self.memory[self.offsets[first]];
        #[cfg(target_arch = "x86_64")]
        // SAFETY: from the start of any step, the code only jumps forward to the start of another,
        // and the last returns. It keeps to the registers that a callee may change, and to the slots
        // that `Assembler::operand` has counted, all of which are there.
        unsafe {
            let function: extern "sysv64" fn(*mut u64) = std::mem::transmute(start);
            function(slots.as_mut_ptr());
        }
    }
}

#[derive(Default)]
struct Assembler {
    code: Vec<u8>,
    slots: usize,
    /// The slot whose value `rax` is known to have.
    in_rax: Option<Slot>,
}

impl Assembler {
    fn operand(&mut self, opcode: &[u8], register: u8, operand: Operand) {
        self.code.extend(opcode);
        let slot = match operand {
            Register(other) => return self.code.push(0xc0 | register << 3 | other),
            Operand::Slot(slot) => {
                self.code.push(0x80 | register << 3 | RDI);
                slot
            }
            Operand::Indexed(slot) => {
                self.code.extend([0x84 | register << 3, 0xc0 | RCX << 3 | RDI]);
                slot
            }
        };
        self.slots = self.slots.max(slot as usize + 1);
        self.code.extend(slot.wrapping_mul(8).to_le_bytes());
    }

    fn extended(&mut self, (opcode, number): (&[u8], u8), operand: Operand, constant: &[u8]) {
        self.operand(opcode, number, operand);
        self.code.extend(constant);
    }

    fn constant(&mut self, register: u8, value: u64) {
        match u32::try_from(value) {
            Ok(short) => self.code.extend([0xb8 | register].into_iter().chain(short.to_le_bytes())),
            Err(_) => {
                self.code.extend([WIDE, 0xb8 | register].into_iter().chain(value.to_le_bytes()))
            }
        }
    }

    fn load(&mut self, register: u8, slot: Slot) {
        match self.in_rax == Some(slot) {
            true if register == RAX => {}
            true => self.operand(LOAD, register, Register(RAX)),
            false if slot == 0 => self.constant(register, 0),
            false => self.operand(LOAD, register, Operand::Slot(slot)),
        }
        self.in_rax = self.in_rax.filter(|_| register != RAX);
    }

    fn mask(&mut self, register: u8, mask: u64) {
        match u32::try_from(mask) {
            // An operation on 32 bits clears the other 32.
            Ok(short) => self.extended(AND_CONSTANT, Register(register), &short.to_le_bytes()),
            Err(_) if mask == u64::MAX => {}
            Err(_) => {
                self.constant(RSI, mask);
                self.operand(AND, register, Register(RSI));
            }
        }
    }

    fn bit_to_carry(&mut self, slot: Slot, bit: u8) {
        let operand = if self.in_rax == Some(slot) { Register(RAX) } else { Operand::Slot(slot) };
        self.extended(BIT_TO_CARRY, operand, &[bit]);
    }

    fn carry_to_rax(&mut self) {
        self.constant(RAX, 0);
        self.operand(ADD_WITH_CARRY, RAX, Register(RAX));
    }

    /// The word of a memory at the address in `rcx`, of which the bits of `mask` count.
    fn word(&mut self, memory: Slot, mask: u32) -> Operand {
        self.mask(RCX, mask.into());
        self.slots = self.slots.max(memory as usize + mask as usize + 1);
        Operand::Indexed(memory)
    }

    fn raise(&mut self, Flags { slot, mask }: Flags) {
        // The constant's top bit spreads upwards, where nothing looks.
        self.extended(OR_CONSTANT, Operand::Slot(slot), &mask.to_le_bytes());
    }

    /// Jumps over what `then` writes if the last result was zero.
    fn unless_zero(&mut self, then: impl FnOnce(&mut Self)) {
        self.code.extend([0x74, 0]);
        let start = self.code.len();
        then(self);
        self.code[start - 1] = (self.code.len() - start) as u8;
    }

    fn step(&mut self, step: &Step) {
        match *step {
            Step::Compute(to, ref instruction) | Step::Update(to, ref instruction) => {
                self.compute(instruction);
                if matches!(step, Step::Update(..)) {
                    self.operand(LOAD, RDX, Operand::Slot(to));
                    self.operand(XOR, RDX, Register(RAX));
                }
                self.operand(STORE, RAX, Operand::Slot(to));
                self.in_rax = Some(to);
            }
            Step::RaiseIfChanged(bits, flags) => {
                if bits != u64::MAX {
                    self.constant(RSI, bits);
                }
                self.operand(TEST, if bits == u64::MAX { RDX } else { RSI }, Register(RDX));
                self.unless_zero(|code| code.raise(flags));
            }
            Step::RaiseOnEdge(Flags { slot, mask }) => {
                self.constant(RSI, mask.into());
                self.operand(MULTIPLY, RSI, Register(RDX));
                self.operand(LOAD, RCX, Register(RAX));
                self.extended(SHIFT_LEFT_BY_CL, Register(RSI), &[]);
                self.operand(OR, RSI, Operand::Slot(slot));
                self.operand(STORE, RSI, Operand::Slot(slot));
            }
            Step::Raise(flags) => self.raise(flags),
            Step::Clear(slot) => self.extended(STORE_CONSTANT, Operand::Slot(slot), &[0; 4]),
            Step::SkipUnless(Flags { slot, mask }, _) => {
                self.extended(TEST_CONSTANT, Operand::Slot(slot), &mask.to_le_bytes());
                self.code.extend(JUMP_IF_ZERO.into_iter().chain([0; 4]));
            }
            Step::Write(Write { memory, address, mask, data, enables }) => {
                self.load(RDX, enables);
                self.operand(TEST, RDX, Register(RDX));
                self.unless_zero(|code| {
                    code.load(RCX, address);
                    let word = code.word(memory, mask);
                    code.operand(LOAD, RSI, word);
                    code.operand(XOR, RSI, Operand::Slot(data));
                    code.operand(AND, RDX, Register(RSI));
                    code.operand(LOAD, RSI, word);
                    code.operand(XOR, RSI, Register(RDX));
                    code.operand(STORE, RSI, word);
                });
            }
            Step::Return => self.code.push(RETURN),
        }
        if !matches!(step, Step::Compute(..) | Step::Update(..)) {
            self.in_rax = None;
        }
    }

    /// Into `rax`.
    fn compute(&mut self, &Instruction { kind, from, places, mask }: &Instruction) {
        let [a, b, c, _] = from;
        let mut with = |opcode: &[u8]| {
            self.load(RAX, a);
            self.operand(opcode, RAX, Operand::Slot(b));
            self.mask(RAX, mask);
        };
        match kind {
            Kind::And => with(AND),
            Kind::Or => with(OR),
            Kind::Xor => with(XOR),
            Kind::Add => with(ADD),
            Kind::Subtract => with(SUBTRACT),
            Kind::Multiply => with(MULTIPLY),
            Kind::Differ => {
                with(XOR);
                self.extended(NEGATE, Register(RAX), &[]);
                self.carry_to_rax();
            }
            Kind::Parity => {
                with(XOR);
                for half in [32, 16, 8, 4, 2, 1] {
                    self.operand(LOAD, RCX, Register(RAX));
                    self.extended(ROTATE_LEFT, Register(RCX), &[half]);
                    self.operand(XOR, RAX, Register(RCX));
                }
                self.mask(RAX, 1);
            }
            Kind::Deposit if mask == 0 => self.load(RAX, a),
            Kind::Deposit | Kind::Spread => {
                let part = if a == 0 { RAX } else { RCX };
                if kind == Kind::Spread {
                    self.bit_to_carry(b, places[1]);
                    self.operand(SUBTRACT_WITH_BORROW, part, Register(part));
                } else {
                    self.load(part, b);
                    if places[1] != 0 {
                        self.extended(ROTATE_LEFT, Register(part), &[places[1]]);
                    }
                }
                self.mask(part, mask);
                if a != 0 {
                    self.load(RAX, a);
                    self.operand(XOR, RAX, Register(RCX));
                }
            }
            Kind::Mux => {
                self.bit_to_carry(c, places[2]);
                // A load leaves the carry as it is.
                self.load(RAX, a);
                self.operand(LOAD_IF_NO_CARRY, RAX, Operand::Slot(b));
                self.mask(RAX, mask);
            }
            Kind::ShiftLeft | Kind::ShiftRight => {
                self.load(RCX, b);
                self.load(RAX, a);
                self.mask(RAX, mask);
                let shift =
                    if kind == Kind::ShiftLeft { SHIFT_LEFT_BY_CL } else { SHIFT_RIGHT_BY_CL };
                self.extended(shift, Register(RAX), &[]);
                self.mask(RAX, mask);
                // The processor would shift by the distance modulo 64.
                self.extended(COMPARE_BYTE, Register(RCX), &[64]);
                self.operand(LOAD_IF_NO_CARRY, RAX, Operand::Slot(0));
            }
            Kind::Less => {
                self.load(RCX, b);
                self.load(RAX, a);
                [RCX, RAX].into_iter().for_each(|register| self.mask(register, mask));
                self.operand(COMPARE, RAX, Register(RCX));
                self.carry_to_rax();
            }
            Kind::Lut => {
                self.constant(RCX, 0);
                for (slot, place) in from.into_iter().zip(places).rev().skip_while(|it| it.0 == 0) {
                    self.bit_to_carry(slot, place);
                    self.operand(ADD_WITH_CARRY, RCX, Register(RCX));
                }
                self.constant(RAX, mask);
                self.extended(SHIFT_RIGHT_BY_CL, Register(RAX), &[]);
                self.mask(RAX, 1);
            }
            Kind::Read(memory) => {
                self.load(RCX, a);
                let word = self.word(memory, mask as u32);
                self.operand(LOAD, RAX, word);
            }
        }
    }
}
