//! The toolchain of each FPGA family, a file or a folder each.

mod ecp5;
mod gowin;
mod ice40;

use super::toolchain::Toolchain;
use crate::board::Family;

pub fn toolchain(family: Family) -> &'static dyn Toolchain {
    match family {
        Family::Ice40 => &ice40::Ice40,
        Family::Ecp5 => &ecp5::Ecp5,
        Family::Gowin => &gowin::Gowin,
    }
}
