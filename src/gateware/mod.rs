//! RustHDL blocks for a design of your own, from a pixel's position to the pins of a panel.
//!
//! [`Display`] is the whole of that in one block, for LVDS and eDP on each FPGA family.
//! [`input_pins`] and [`output_pins`] give your design other pins, and [`Build`](crate::Build)
//! turns it into a bitstream.
//!
//! For LVDS from an iCE40, you can also join the parts yourself:
//!
//! ```text
//! TimingGenerator --x, y--> your colours --> LvdsPacker --words--> ice40::Serialiser --> pairs
//!        '------------- DE, HS, VS --------------^                       ^
//! PowerSequencer --video-------------------------------------------------'
//!        '--------> VDD and backlight
//! ```
//!
//! Each block takes plain values, which a [`Plan`](crate::Plan) supplies, and checks them in `new`.
//! Each also has a `Default`, so that a struct which holds it can derive one. That default is only
//! a placeholder: a design that still holds one is refused for its undriven signals.
//!
//! [`verilog`] writes a design out, and [`Testbench`](crate::sim::Testbench) runs one that is made
//! of the parts into a virtual panel. The crate's front page has a whole design of each kind.

// The source, the link and the FPGA family each vary on their own, in `source`, `link` and `phy`.
// `top` joins them.
#[macro_use]
pub(crate) mod hdl;
pub(crate) mod host;
pub(crate) mod link;
pub(crate) mod phy;
pub(crate) mod power;
pub(crate) mod source;
pub(crate) mod storage;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod top;
pub(crate) mod video;

pub use hdl::{input_pins, output_pins};
pub use link::lvds::LvdsPacker;
pub use power::PowerSequencer;
pub use top::{Display, Pins};
pub use video::TimingGenerator;

use rust_hdl::prelude::Block;

use crate::base::{Error, Result};

/// The blocks for the Lattice iCE40 HX, as on the Alchitry Cu.
pub mod ice40 {
    pub use super::phy::ice40::{Pll, Serialiser};
}

/// Returns the Verilog of `block` and of every block inside it. `module` names the top module.
///
/// Prefer it to RustHDL's own `generate_verilog`, which panics on a faulty design and writes some
/// expressions so that they mean something else in Verilog. Element `i` of a port that is a `Vec`
/// gets the name `port$i`. Fails if a signal is undriven or in a combinational loop, or `module` is
/// no plain identifier.
pub fn verilog(block: &mut impl Block, module: &str) -> Result<String> {
    let is_plain = module.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && module.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if !is_plain {
        return Err(Error::design(format!("`{module}` cannot name a Verilog module"))
            .hint("use letters, digits and `_`, and start with a letter"));
    }
    hdl::connect(block)?;
    hdl::verilog::emit(block, module, &[])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_that_is_left_at_its_default_is_refused() {
        let outcomes = [
            verilog(&mut TimingGenerator::default(), "top"),
            verilog(&mut LvdsPacker::default(), "top"),
            verilog(&mut PowerSequencer::default(), "top"),
            verilog(&mut ice40::Pll::default(), "top"),
            verilog(&mut ice40::Serialiser::default(), "top"),
            verilog(&mut Display::default(), "top"),
        ];
        for outcome in outcomes {
            assert!(outcome.unwrap_err().to_string().contains("nothing drives"));
        }
    }
}
