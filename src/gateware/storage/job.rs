//! The values that pass between the two clocks of the host's way to the flash.

use rust_hdl::prelude::*;

/// What the flash is to do for the host.
#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    Read,
    Checksum,
    /// Reads the JEDEC identity and the status register.
    Identify,
    EraseSector,
    EraseBlock,
    Program,
    /// Lifts the lock that an SST26 has after each power-up.
    Unlock,
    /// Gives the flash back to the slide show. It never becomes a [`Job`].
    Release,
    /// Reads the status register, to see whether an erase or a program has ended.
    Poll,
}

/// One operation on the flash, sent from the control clock to the word clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Job {
    pub operation: Operation,
    pub address: Bits<24>,
    /// The number of bytes to read or to program, less one.
    pub last: Bits<12>,
}

/// How a [`Job`] ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Outcome {
    /// High if the job's address is outside the pictures' area, so that nothing was done.
    pub is_refused: Bit,
    /// High if a chip has answered since the flash was last woken.
    pub has_answered: Bit,
    /// The busy bit of the flash's status register. It is low after a read or a checksum.
    pub is_busy: Bit,
}
