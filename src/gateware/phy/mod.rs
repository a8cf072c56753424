//! The PHYs: for each FPGA family, the clocks, serialisers and pads that turn a link's words into
//! pins. Only these folders name a vendor's cells.
//!
//! `interface` is all that the top level knows of a family.

pub mod ecp5;
pub mod ice40;
mod interface;

use crate::board::Family;

pub use interface::*;

pub fn cells_of(family: Family) -> &'static dyn FamilyCells {
    match family {
        Family::Ice40 => &ice40::Ice40,
        Family::Ecp5 => &ecp5::Ecp5,
    }
}
