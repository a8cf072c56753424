//! Tests that run whole designs through the bench into the virtual panels.

pub mod edp;
mod gearbox;
pub mod lvds;
mod properties;
#[cfg(feature = "cli")]
mod send;
#[cfg(feature = "cli")]
pub mod slides;
