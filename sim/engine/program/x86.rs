//! Holds a program's [`MachineCode`] for x86-64, and calls it. The code runs several times faster
//! than [`super::interpret`], which defines what it must do and replaces it on other processors.

use memmap2::{Mmap, MmapMut};

use super::assembler::Assembler;
use super::step::Step;

pub struct MachineCode {
    /// The executable memory that holds the simulator's generated machine code. `addresses` point
    /// into it.
    _memory: Mmap,
    /// The address of the machine code for each step of the simulator's bytecode.
    addresses: Box<[usize]>,
    /// The number of 64-bit words that the simulator's state must have for this machine code to
    /// stay within it.
    slots: usize,
}

impl MachineCode {
    /// Assembles the simulator's bytecode `steps` to x86-64 code, which will be entered only at the
    /// `entries`. The code need not store a state word that `is_internal` marks. Returns `None` on
    /// another processor, or if the system lets no program run code that it has written.
    pub fn new(steps: &[Step], entries: &[usize], is_internal: &[bool]) -> Option<Self> {
        if !cfg!(target_arch = "x86_64") || !matches!(steps.last(), Some(Step::Return)) {
            return None;
        }
        let Assembler { code, offsets, slots, .. } = Assembler::run(steps, entries, is_internal)?;
        // Beyond this, a slot's offset would not fit an instruction.
        i32::try_from(slots.checked_mul(8)?).ok()?;
        let mut memory = MmapMut::map_anon(code.len()).ok()?;
        memory.copy_from_slice(&code);
        let memory = memory.make_exec().ok()?;
        let start = memory.as_ptr().expose_provenance();
        let addresses = offsets.iter().map(|offset| start + offset).collect();
        Some(Self { _memory: memory, addresses, slots })
    }

    /// Runs the machine code for the simulator's bytecode, from step `first` until a
    /// [`Step::Return`]. `slots` is the state that it works on.
    #[inline(always)]
    pub fn run(&self, first: usize, slots: &mut [u64]) {
        assert!(slots.len() >= self.slots);
        #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
        let address = self.addresses[first];
        #[cfg(target_arch = "x86_64")]
        // SAFETY: from the start of any step, the code only jumps forward to the start of another,
        // and the last returns. It changes only the registers that are named here, and only the
        // slots that the assembler has counted, all of which are there.
        unsafe {
            std::arch::asm!(
                "call rax",
                inout("rax") address => _,
                in("rdi") slots.as_mut_ptr(),
                out("rcx") _, out("rdx") _, out("rsi") _,
                out("r8") _, out("r9") _, out("r10") _, out("r11") _,
                out("r12") _, out("r13") _, out("r14") _, out("r15") _,
            );
        }
    }
}
