//! The interface through which `verify` reads each FPGA family's builds: a [`Reader`] for its
//! netlists, and an [`Unpacker`] for its bitstreams. It also has helpers that the readers share.

use std::collections::BTreeMap;
use std::path::Path;

use super::models::Yosys;
use super::parameters::HardBlock;
use crate::base::{Hertz, Result, Role};
use crate::sim::bench::Pinout;
use crate::sim::engine::yosys::{Module, Outcome};
use crate::sim::engine::{Bit, Bus, Netlist};
use crate::sim::panel::Row;
use crate::synth::Report;

pub const BUILD_AGAIN: &str = "run `relight build` again with this folder as --out";

/// Imports one FPGA family's netlists into the simulation engine.
pub trait Reader {
    /// Lists the family's hard blocks, with the parameters that each may have.
    fn hard_blocks(&self) -> &'static [HardBlock];

    /// Imports module `top` of an FPGA's netlist into the simulator. Cells that have a model are
    /// built, and the bench takes the place of those that have none, such as the PLL. The outer
    /// error is a failure of yosys, and the inner one says why `verify` cannot run this netlist.
    fn import(
        &self,
        top: &Module,
        oscillator: Hertz,
        yosys: &Yosys,
    ) -> Result<Outcome<ImportedNetlist>>;

    /// Returns the tools that unpack the family's bitstreams, or `None` if `verify` cannot run its
    /// bitstreams.
    fn unpacker(&self) -> Option<&'static dyn Unpacker> {
        None
    }
}

/// Outside tools that turn a bitstream back into Verilog.
pub trait Unpacker {
    /// Returns the name of the tools that unpack bitstreams, such as `IceStorm`, for messages.
    fn name(&self) -> &'static str;

    /// Fails if `bytes`, read from `path`, are plainly not a bitstream of this family. This runs no
    /// tools.
    fn check(&self, bytes: &[u8], path: &Path) -> Result<()>;

    /// Fails unless the tools that unpack bitstreams are installed.
    fn require(&self) -> Result<()>;

    /// Unpacks a bitstream into the Verilog of a module `chip`, whose ports are named after their
    /// pins' functions, such as `panel_vdd_en`, where the simulation bench knows them. Scratch
    /// files go into `folder`. The inner error says why the bitstream cannot be the one that
    /// `report` describes.
    fn unpack(
        &self,
        folder: &Path,
        bytes: &[u8],
        path: &Path,
        report: &Report,
    ) -> Result<Outcome<String>>;
}

/// An FPGA build's netlist after its import into the simulator, with its pins and hard blocks
/// connected to the bench.
pub struct ImportedNetlist {
    pub netlist: Netlist,
    /// The nets on which the bench finds the design's pins, and the frequencies of its clocks.
    pub pinout: Pinout,
    /// The verdict's rows for what was judged without simulation, such as the PLL's dividers.
    pub rows: Vec<Row>,
}

/// Returns the net of each top-level port that is named after a pin's role (its function, such as
/// `panel_vdd_en`), keyed by that role.
pub fn by_role<'a>(ports: impl IntoIterator<Item = (&'a &'a str, &'a Bus)>) -> BTreeMap<Role, Bit> {
    ports
        .into_iter()
        .filter_map(|(name, bus)| Some((Role::from_name(name)?, *bus.first()?)))
        .collect()
}

/// Returns the level of the port `name` of an LVDS design while the FPGA does not drive it. The
/// simulation bench drives the oscillator, UART, button and flash inputs. Resistors pull the
/// panel's signals low, and any other pad floats high.
pub fn lvds_pad(netlist: &mut Netlist, name: &str) -> Bit {
    match Role::from_name(name) {
        Some(
            role @ (Role::Clock | Role::UartRx | Role::Button | Role::FlashIo0 | Role::FlashIo1),
        ) => Pinout::input(netlist, role).unwrap_or(Bit::ONE),
        Some(role) => Bit::from(!matches!(role, Role::Lvds(..)) && !Role::POWER.contains(&role)),
        None => Bit::ONE,
    }
}

/// Returns the role of the top-level port whose nets are `pad`, if there is such a port.
pub fn role_of(ports: &BTreeMap<&str, Bus>, pad: &[Bit]) -> Option<Role> {
    Role::from_name(ports.iter().find(|(_, bus)| *bus == pad)?.0)
}
