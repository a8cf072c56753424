//! The PHYs: for each FPGA family, the clocks, serialisers and pads that turn a link's words into
//! pins. Only these folders name a vendor's cells.
//!
//! `interface` is all that the top level knows of a family. `gearbox` is the LVDS PHY of both the
//! ECP5 and Gowin, which each give it their own cells.

pub(crate) mod control_clock;
pub(crate) mod ddc_pads;
pub mod ecp5;
pub(crate) mod flash_pads;
pub(crate) mod gearbox;
pub mod gowin;
pub mod ice40;
mod interface;
pub(crate) mod pll;

use crate::board::Family;

pub use interface::*;

pub fn cells_of(family: Family) -> &'static dyn FamilyCells {
    match family {
        Family::Ice40 => &ice40::Ice40,
        Family::Ecp5 => &ecp5::Ecp5,
        Family::Gowin => &gowin::Gowin,
    }
}
