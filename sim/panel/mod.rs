//! The virtual panels: models that see only a board's pins, and judge them against a datasheet.
//!
//! They share no packing, counting or pattern code with the gateware, so that a mistake made there
//! cannot cancel itself here. A [`Setup`] describes the panel and the signal to expect. The modules
//! `lvds` and `edp` receive the two links, and `common` checks what both carry and makes the
//! [`Verdict`].

mod common;
pub mod edp;
pub mod lvds;
mod setup;
mod virtual_panel;

pub use common::*;
pub use setup::{Claim, Setup};
pub use virtual_panel::VirtualPanel;
