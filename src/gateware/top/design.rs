//! A plan as gateware: its Verilog, and what the tools must be told about it.

use std::collections::BTreeMap;

use super::board::Top;
use super::builder::DesignBuilder;
use super::header;
use super::variant::Variant;
use crate::base::Result;
use crate::gateware::hdl::{ClockSpec, Crossing, OwnPin, Port, verilog};
use crate::gateware::link::PHY_PATH;
use crate::plan::Plan;

/// A top level as the FPGA tools take it.
pub struct Design {
    /// The comment that heads the Verilog file. It does not affect the bitstream.
    pub header: String,
    /// Module `top` and all that it uses, apart from the FPGA's primitives.
    pub verilog: String,
    pub ports: Vec<Port>,
    /// The FPGA pins that the user's logic declares for itself, with their package balls.
    pub own_pins: Vec<OwnPin>,
    pub clocks: Vec<ClockSpec>,
    /// The path of each clock's net, by the clock's name, if that net is not in the top module.
    pub clock_paths: BTreeMap<&'static str, String>,
    /// Every path between clocks that the design is known to have.
    pub crossings: Vec<Crossing>,
    /// The clock domain crossings that a user's logic may add, each with its timing budget.
    pub allowed_crossings: Vec<Crossing>,
    /// The path of the PHY's instance, whose cells some families' constraints place.
    pub phy_path: String,
}

impl Design {
    /// Builds the FPGA design that has relight's own top level, rather than a user's. `command` is
    /// the command line that makes it, for the comment that heads the Verilog file.
    pub fn new(plan: &Plan, variant: &Variant, command: &str) -> Result<Self> {
        Self::with_builder(DesignBuilder::new(plan), variant, command)
    }

    pub fn with_builder(builder: DesignBuilder, variant: &Variant, command: &str) -> Result<Self> {
        let top = Top::new(builder, variant)?;
        let timing = top.display.timing();
        let to_flash = variant.stored().into_iter().flat_map(|stored| {
            let budget = builder.plan.flash_timing(&stored.format).fabric_budget();
            let ends = [("word", Crossing::PINS), (Crossing::PINS, "word")];
            ends.map(|(from, to)| Crossing { from, to, budget })
        });
        let facts = header::facts(builder.plan, timing.phy.is_some(), &timing.clocks, command);
        Ok(Self {
            header: Self::header(&facts, top.own_pins()),
            verilog: verilog::emit(&top, "top", top.ports())?,
            ports: top.ports().into(),
            own_pins: top.own_pins().into(),
            clocks: timing.clocks.clone(),
            clock_paths: BTreeMap::new(),
            crossings: timing.crossings.iter().cloned().chain(to_flash).collect(),
            allowed_crossings: Vec::new(),
            phy_path: format!("{}.{PHY_PATH}", Top::LINK),
        })
    }

    /// Returns the header of a top level's file, around the lines of [`header::facts`].
    pub(super) fn header(facts: &str, own_pins: &[OwnPin]) -> String {
        let line = |OwnPin { role, label, ball, .. }: &OwnPin| {
            format!("\nThe port {role} is your `{label}`, on ball {ball}.")
        };
        let own_pins: String = own_pins.iter().map(line).collect();
        let version = env!("CARGO_PKG_VERSION");
        header::comment(&format!(
            "Module `top`, written by relight {version} from RustHDL. Build it again rather than edit it.\n\
             It has only been simulated, and has never run on a real panel.\n\n{facts}\n\n\
             Each port of `top` is a pin, and is named for its role in the board's file.{own_pins}"
        )) + "\n"
    }
}
