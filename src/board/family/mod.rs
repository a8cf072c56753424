//! The ratings of each FPGA family, a file each.

pub mod ecp5;
pub mod ice40;

use super::description::Family;
use super::ratings::Ratings;

impl Family {
    pub fn ratings(self) -> &'static dyn Ratings {
        match self {
            Self::Ice40 => &ice40::Ice40,
            Self::Ecp5 => &ecp5::Ecp5,
        }
    }
}
