//! RustHDL's own checks of a design, with messages for those who write blocks of their own.

use rust_hdl::core::check_error::{CheckError, PathedName, check_all};
use rust_hdl::prelude::Block;

use crate::base::{Error, Result};

/// Checks that every signal of `block` is driven, that none is read before it is written, and that
/// no block writes to its own inputs.
pub fn check(block: &impl Block) -> Result<()> {
    let (summary, signals, hint): (_, Vec<PathedName>, _) = match check_all(block) {
        Ok(()) => return Ok(()),
        Err(CheckError::OpenSignal(open)) => (
            "the design has signals that nothing drives",
            open.into_values().collect(),
            "give each a value in `update`; `dff_setup!` does so for a register, and `new` for a block's parameters",
        ),
        Err(CheckError::LogicLoops(signals)) => (
            "the design reads signals before it writes them",
            signals,
            "assign each earlier in `update`, or make it a register",
        ),
        Err(CheckError::WritesToInputs(signals)) => {
            ("the design writes to its own inputs", signals, "write to an output or a local signal")
        }
    };
    let mut names: Vec<_> = signals
        .iter()
        .map(|signal| format!("{}${}", signal.path, signal.name).replace('$', "."))
        .collect();
    names.sort();
    Err(Error::design(summary).detail(names.join("\n")).hint(hint))
}
