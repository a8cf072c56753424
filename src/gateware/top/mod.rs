//! A [`Plan`](crate::Plan) as a design. This is the only gateware that sees a plan.
//!
//! [`Top`] is the one top level of every bitstream: it joins content, link and PHY. [`Design`] is
//! its Verilog, with what the tools must be told. `export` is the same without a picture, for other
//! HDL projects.

mod board;
pub mod core;
mod design;
pub mod edp;
pub mod export;
mod host_config;
pub mod lvds;
mod parts;
#[cfg(test)]
mod tests;

pub use board::Top;
pub use design::Design;
pub use host_config::HostConfig;
pub use parts::{DesignBuilder, Timebase};
