//! Plans an eDP link, on any family that has a PHY for it.

mod drive;
mod lanes;
mod link;
#[cfg(test)]
mod tests;

pub(super) use link::plan;
