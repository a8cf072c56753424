//! The [`Toolchain`] of each FPGA family. Each family has a file or a folder here.

mod ecp5;
mod gowin;
mod ice40;

use super::toolchain::Toolchain;
use crate::board::Family;

/// Returns the toolchain that builds bitstreams for `family`.
pub fn toolchain(family: Family) -> &'static dyn Toolchain {
    match family {
        Family::Ice40 => &ice40::Ice40,
        Family::Ecp5 => &ecp5::Ecp5,
        Family::Gowin => &gowin::Gowin,
    }
}
