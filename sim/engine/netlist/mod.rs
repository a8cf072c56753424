//! The [`Netlist`], the one form that every design takes: cells of up to 64 bits, registers and
//! memories. Its signals are [`Bit`]s and [`Bus`]es.
//!
//! A cell is simplified as it is added, and is never added twice. A wire stands for bits that are
//! not known yet, until [`Netlist::resolved`] replaces it.

mod arithmetic;
mod bit;
#[cfg(test)]
pub mod fan_in;
mod graph;
mod logic;
mod resolve;

pub use self::bit::*;

pub(super) use self::logic::{LUT_INPUTS, lut_pattern};

pub(super) use self::graph::{Cell, Node, Operator};
pub use self::graph::{MemoryId, Netlist, WritePort};
