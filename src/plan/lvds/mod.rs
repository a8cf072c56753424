//! Plans an LVDS link, on any family that has a PHY for it.

mod cable;
mod format;
mod link;
mod slowest;

pub(super) use format::format;
pub(super) use link::plan;
pub(super) use slowest::slowest;
