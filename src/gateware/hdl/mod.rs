//! The building blocks that RustHDL lacks, and the Verilog emitter. Nothing here knows of panels.
//!
//! | type | is |
//! |---|---|
//! | [`Parameter`], [`Required`] | a constant or a block that the constructor must set |
//! | [`Optional`] | a port or a block that some designs lack |
//! | [`Plug`] | a block of any type behind a known set of ports |
//! | [`Primitive`] | an FPGA's own cell, with a model of it |
//! | [`Outline`], [`Wires`], [`OwnPin`] | the means to find and connect the ports of a user's block |
//! | [`Synchroniser`], [`Handshake`], [`DualClockRam`] | the only ways from one clock to another |
//! | [`Delay`], [`EdgeDff`], [`Strobe`], [`ClockDivider`], [`Ram`], [`Rom`] | small common blocks |

#[macro_use]
mod forward;

mod cdc;
mod counters;
mod delay;
mod edge_dff;
mod loops;
mod memory;
mod optional;
mod outline;
mod own_pins;
mod parameter;
#[macro_use]
mod plug;
mod port;
mod preloaded;
mod primitive;
mod settle;
pub mod verilog;
#[macro_use]
mod wires;

pub use cdc::{DualClockRam, Handshake, Synchroniser};
pub use counters::{ClockDivider, Strobe, mask_for};
pub use delay::Delay;
pub use edge_dff::{Edge, EdgeDff};
pub use loops::LoopVariables;
pub use memory::{Ram, Rom};
pub use optional::{Optional, several};
pub use outline::{Outline, OutlinePort, as_written, mark};
pub use own_pins::{OwnPin, input_pins, output_pins};
pub use parameter::{Parameter, Required, connect, parameter};
pub use plug::{Plug, Pluggable, Socket};
pub use port::{ClockSpec, Crossing, Direction, Port, RoleList};
pub use primitive::{Primitive, wrapper};
pub use settle::settle;
pub use wires::{Driven, SignalBit, Wires};
