//! The ratings of each FPGA family, in one folder per family. The ECP5 and Gowin share `sites`, a
//! table of balls, and `true_lvds`, the checks for true LVDS drivers.

pub mod ecp5;
pub mod gowin;
pub mod ice40;
pub mod sites;
mod true_lvds;

use super::description::Family;
use super::ratings::Ratings;

impl Family {
    pub fn ratings(self) -> &'static dyn Ratings {
        match self {
            Self::Ice40 => &ice40::Ice40,
            Self::Ecp5 => &ecp5::Ecp5,
            Self::Gowin => &gowin::Gowin,
        }
    }
}
