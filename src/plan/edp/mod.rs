//! Plans an eDP link, on any family that has a PHY for it.

mod drive;
mod lanes;
mod link;
#[cfg(test)]
mod tests;
mod timing;

pub(super) use link::plan;
pub(super) use timing::choose_timing;
