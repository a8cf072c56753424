//! Imports an ECP5's netlist for the bench, for an LVDS or an eDP design.

mod block_ram;
mod cells;
mod edp;
mod hard_blocks;
mod lvds;
mod pll;
mod serdes;

use super::models::{Models, Yosys};
use super::parameters::HardBlock;
use super::reader::{ImportedNetlist, Reader};
use crate::base::{Hertz, Result};
use crate::sim::engine::yosys::{Importer, Instance, Module, Outcome};

/// The ECP5 cell types for which relight has its own simulation models, in both LVDS and eDP
/// designs. Apart from the LVDS hard blocks in [`lvds::CELLS`], all other types use yosys's models.
const OWN_MODELS: [&str; 9] = [
    "USRMCLK",
    "EHXPLLL",
    "DCUA",
    "DP16KD",
    "MULT18X18D",
    "TRELLIS_COMB",
    "TRELLIS_RAMW",
    "TRELLIS_IO",
    "DCCA",
];

pub struct Ecp5;

impl Reader for Ecp5 {
    fn hard_blocks(&self) -> &'static [HardBlock] {
        hard_blocks::HARD_BLOCKS
    }

    fn import(
        &self,
        top: &Module,
        oscillator: Hertz,
        yosys: &Yosys,
    ) -> Result<Outcome<ImportedNetlist>> {
        let models = models(top, yosys)?;
        let fabric =
            |importer: &mut Importer, instance: Instance| build(importer, instance, &models);
        Ok(match top.cells.values().any(|cell| cell.kind == "DCUA") {
            true => edp::import(top, oscillator, fabric),
            false => lvds::import(top, oscillator, fabric),
        })
    }
}

/// Returns yosys's models of the cells in `top` that relight does not model itself.
pub(super) fn models(top: &Module, yosys: &Yosys) -> Result<Models> {
    let has_own_model = |kind: &str| OWN_MODELS.contains(&kind) || lvds::CELLS.contains(&kind);
    yosys.models("ecp5", top.cells.values().filter(|cell| !has_own_model(&cell.kind)))
}

/// Adds the model of one ECP5 cell to the simulator's netlist. It takes any cell but a PLL or a
/// video link's hard blocks.
pub(super) fn build(
    importer: &mut Importer,
    mut instance: Instance,
    models: &Models,
) -> Outcome<()> {
    match instance.cell.kind.as_str() {
        "DP16KD" => block_ram::build(importer, &instance),
        "MULT18X18D" => {
            cells::multiplier(importer, &instance);
            Ok(())
        }
        "TRELLIS_COMB" => cells::half_slice(importer, &instance),
        "TRELLIS_IO" => cells::pad(importer, &instance),
        "TRELLIS_RAMW" | "DCCA" => {
            cells::wires(importer, &instance);
            Ok(())
        }
        kind => {
            // A flip-flop that is not beside its LUT takes its data on another pin.
            if kind == "TRELLIS_FF" && instance.cell.text("SD", "1") == "0" {
                instance.connect("DI", instance.port("M").into());
            }
            models.build(importer, &instance)
        }
    }
}
