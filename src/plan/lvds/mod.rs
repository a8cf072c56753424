//! Plans an LVDS link, on any family that has a PHY for it.

mod cable;
mod link;
mod slowest;

pub(super) use link::{format, plan};
pub(super) use slowest::slowest;
