//! A plan as gateware: its Verilog, and what the tools must be told about it.

use super::board::Top;
use super::parts::{DesignBuilder, Timebase};
use crate::base::Result;
use crate::gateware::hdl::{ClockSpec, Crossing, Port, verilog};
use crate::gateware::video::Content;
use crate::plan::Plan;

pub struct Design {
    verilog: String,
    ports: Vec<Port>,
    clocks: Vec<ClockSpec>,
    crossings: Vec<Crossing>,
}

impl Design {
    pub fn new(plan: &Plan, content: &Content) -> Result<Self> {
        Self::with_timebase(plan, content, Timebase::of_board(plan))
    }

    pub fn with_timebase(plan: &Plan, content: &Content, timebase: Timebase) -> Result<Self> {
        let parts = DesignBuilder { plan, timebase };
        let top = Top::new(parts, content)?;
        let phy = top.phy().map(|(_, timing)| timing);
        Ok(Self {
            verilog: verilog::emit(&top, "top", top.ports())?,
            ports: top.ports().into(),
            clocks: parts.clocks(phy),
            crossings: phy.map_or(Vec::new(), |phy| parts.crossings(phy, content)),
        })
    }

    /// Module `top` and all that it uses, but for the FPGA's primitives.
    pub fn verilog(&self) -> &str {
        &self.verilog
    }

    pub fn ports(&self) -> &[Port] {
        &self.ports
    }

    pub fn clocks(&self) -> &[ClockSpec] {
        &self.clocks
    }

    /// Every path between clocks that the design means to have.
    pub fn crossings(&self) -> &[Crossing] {
        &self.crossings
    }
}
