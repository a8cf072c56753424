//! What `verify` needs to know of an FPGA family.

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

pub trait Reader {
    /// Lists the family's hard blocks, with the parameters that each may have.
    fn hard_blocks(&self) -> &'static [HardBlock];

    /// Builds the family's cells, and cuts the netlist at those that have no model. The outer error
    /// is a tool's, and the inner says why the netlist cannot be one of ours.
    fn join(&self, top: &Module, oscillator: Hertz, yosys: &Yosys) -> Result<Outcome<Joined>>;

    /// `None` if the family's bitstream cannot be read back.
    fn unpacker(&self) -> Option<&'static dyn Unpacker> {
        None
    }
}

/// Outside tools that turn a bitstream back into Verilog.
pub trait Unpacker {
    fn name(&self) -> &'static str;

    /// Refuses what is plainly no bitstream. Runs no tools.
    fn check(&self, bytes: &[u8], path: &Path) -> Result<()>;

    /// Fails unless the tools are installed.
    fn require(&self) -> Result<()>;

    /// Module `chip`, in which the ports that the bench knows have their roles as names. It works in
    /// `folder`. The inner error says why the bitstream cannot be the report's.
    fn unpack(
        &self,
        folder: &Path,
        bytes: &[u8],
        path: &Path,
        report: &Report,
    ) -> Result<Outcome<String>>;
}

/// A netlist whose pins and hard blocks are joined to the bench.
pub struct Joined {
    pub netlist: Netlist,
    pub pinout: Pinout,
    /// What could be judged without running it.
    pub rows: Vec<Row>,
}

/// Those of a netlist's ports that have a role.
pub fn by_role<'a>(ports: impl IntoIterator<Item = (&'a &'a str, &'a Bus)>) -> BTreeMap<Role, Bit> {
    ports
        .into_iter()
        .filter_map(|(name, bus)| Some((Role::from_name(name)?, *bus.first()?)))
        .collect()
}

/// The level of a pad of an LVDS design while nothing inside drives it. Resistors pull a panel's signal
/// low; any other pad floats high.
pub fn lvds_pad(netlist: &mut Netlist, name: &str) -> Bit {
    match Role::from_name(name) {
        Some(
            role @ (Role::Clock | Role::UartRx | Role::Button | Role::FlashIo0 | Role::FlashIo1),
        ) => Pinout::input(netlist, role).unwrap_or(Bit::ONE),
        Some(role) => Bit::from(!matches!(role, Role::Lvds(..)) && !Role::POWER.contains(&role)),
        None => Bit::ONE,
    }
}

/// The role of the port that `pad` is.
pub fn role_of(ports: &BTreeMap<&str, Bus>, pad: &[Bit]) -> Option<Role> {
    Role::from_name(ports.iter().find(|(_, bus)| *bus == pad)?.0)
}
