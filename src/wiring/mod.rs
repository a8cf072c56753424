//! Works out how to connect a board to a panel, from the same plan as the build's pin constraints.
//!
//! [`Wiring`] gathers the wires from `supplies`, `link` and `grounds`, and [`sheet()`] draws them.
//! The values of the parts come from data sheets and simulation: none has been measured.

mod circuits;
mod discrete;
mod edp;
mod ends;
mod grounds;
mod guesses;
mod harness;
mod link;
mod logic;
mod network;
mod parts;
mod rail;
mod sheet;
#[cfg(test)]
mod spice;
mod stock;
mod supplies;
mod svg;
mod switch;
mod usb;
mod wire;

pub use ends::FarEnd;
pub use harness::Wiring;
pub use sheet::sheet;
pub use wire::Wire;
