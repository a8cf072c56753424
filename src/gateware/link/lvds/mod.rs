//! LVDS as FPD-Link has it: seven bits per pair in each link clock.

mod packer;
#[cfg(test)]
mod tests;

pub use packer::LvdsPacker;
