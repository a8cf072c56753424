//! What all gateware is built from: RustHDL's missing pieces, and the way to Verilog.
//!
//! | type | is |
//! |---|---|
//! | [`Parameter`], [`Required`] | a constant or a block that the constructor must set |
//! | [`Optional`] | a port or a block that some designs lack |
//! | [`Plug`] | a block of any type behind a known set of ports |
//! | [`Primitive`] | an FPGA's own cell, with a model of it |
//! | [`Synchroniser`], [`EdgeDff`], [`Strobe`], [`ClockDivider`], [`Ram`], [`Rom`] | small common blocks |

mod counters;
mod edge_dff;
mod edid_port;
mod flash_port;
mod loops;
mod memory;
mod optional;
mod parameter;
#[macro_use]
mod plug;
mod port;
mod primitive;
mod rewrite;
mod settle;
mod synchroniser;
pub mod verilog;

pub use counters::{ClockDivider, Strobe, mask_for};
pub use edge_dff::{Edge, EdgeDff};
pub use edid_port::{EEPROM, EdidClient, EdidSource, SEGMENT_POINTER};
pub use flash_port::FlashMaster;
pub use loops::LoopVariables;
pub use memory::{Ram, Rom};
pub use optional::{Optional, several};
pub use parameter::{Parameter, Required, parameter};
pub use plug::{Plug, Pluggable, Socket};
pub use port::{ClockSpec, Crossing, Direction, Port};
pub use primitive::{Primitive, wrapper};
pub use settle::settle;
pub use synchroniser::Synchroniser;
