//! The engine, the virtual panels, and the bench that joins a design to one of them.

pub mod bench;
pub mod direct;
pub mod edp;
pub mod engine;
mod netlist;
pub mod panel;
#[cfg(test)]
mod properties;
#[cfg(test)]
pub mod prove;
pub mod reference;
pub mod serve;
pub mod verify;
