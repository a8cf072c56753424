//! The virtual panel, and the drivers that clock a design into it.

pub mod direct;
pub mod edp;
pub mod panel;
#[cfg(test)]
mod properties;
#[cfg(test)]
pub mod prove;
pub mod reference;
pub mod rig;
pub mod run;
pub mod serve;
mod timebase;
pub mod verify;
