//! Plans an eDP link, on any family that has a PHY for it.

mod link;
#[cfg(test)]
mod tests;

pub(super) use link::{choose_timing, plan};
