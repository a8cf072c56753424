//! Whole designs through the bench into the virtual panels.

pub mod edp;
pub mod lvds;
mod properties;
