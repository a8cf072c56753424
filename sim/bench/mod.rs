//! The one run loop: clocks any [`Device`] into a virtual panel, from power-up to power-down.
//!
//! The control clock always runs. The link's clocks cost far more, so they run only while the panel
//! asks for them. `design` makes a device of a plan's RustHDL design, and `testbench` of a user's.

mod camera;
pub mod design;
mod device;
pub mod direct;
pub mod edp;
pub mod end;
mod flash;
mod host;
mod judge;
pub mod lvds;
#[cfg(feature = "cli")]
pub mod port;
mod run;
mod serial;
pub mod simulation;
pub mod sources;
pub mod testbench;
#[cfg(test)]
pub mod tests;
pub mod timebase;

pub use self::camera::Camera;
pub use self::device::{Device, Input, Lanes, LinkClocks, Output, Pinout, Pins, StartUp};
pub use self::end::{PanelModel, Progress, RunOptions};
pub use self::host::HostLine;
pub use self::judge::{judge, judge_from};
pub use self::run::Bench;
#[cfg(test)]
pub use self::serial::SerialChip;
