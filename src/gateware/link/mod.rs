//! The links, which take the mixer's `Video` to the panel's pins.
//!
//! LVDS and eDP each sit behind the same [`LinkPort`], together with the bus over which they read
//! the EDID. A link names no FPGA: it gets its PHY from the board's family.

pub mod edp;
pub mod lvds;
mod port;

use crate::base::Result;
use crate::signal;

pub use port::{DdcPins, EdpPins, Link, LinkPort, LinkRequest, PHY_PATH};

/// Builds the gateware of the LVDS or eDP link that `format` describes. No other gateware asks
/// which kind of link a design has.
pub fn build(format: &signal::Link, request: &LinkRequest) -> Result<Link> {
    match format {
        signal::Link::Lvds(format) => lvds::link(format, request),
        signal::Link::Edp(format) => edp::link(format, request),
    }
}
