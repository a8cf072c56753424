//! A plan as gateware: its Verilog, and what the tools must be told about it.

use std::time::Duration;

use super::ice40::probe::Probe;
use super::timebase::Timebase;
use super::{Content, ecp5, ice40, verilog};
use crate::error::Result;
use crate::plan::{Link, Plan};
use crate::units::Hertz;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
    OpenDrain,
}

/// A port of the top module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    /// The pin role, which is also its name in the Verilog.
    pub role: String,
    pub direction: Direction,
    /// An input that must read high when nothing is connected.
    pub pull_up: bool,
    /// Its name in RustHDL.
    pub signal: String,
}

impl Port {
    pub fn input(role: impl Into<String>) -> Self {
        let role = role.into();
        Self { signal: role.clone(), role, direction: Direction::Input, pull_up: false }
    }

    pub fn output(role: impl Into<String>) -> Self {
        Self { direction: Direction::Output, ..Self::input(role) }
    }

    pub fn open_drain(role: impl Into<String>) -> Self {
        Self { direction: Direction::OpenDrain, ..Self::input(role) }
    }

    pub fn named(self, signal: impl Into<String>) -> Self {
        Self { signal: signal.into(), ..self }
    }

    pub fn pulled_up(self) -> Self {
        Self { pull_up: true, ..self }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ClockSpec {
    /// Its name in the report.
    pub name: &'static str,
    /// A net of the top module that carries it.
    pub net: &'static str,
    pub frequency: Hertz,
}

/// The longest that a path from one named clock to another may take.
#[derive(Clone, Debug, PartialEq)]
pub struct Crossing {
    pub from: &'static str,
    pub to: &'static str,
    pub budget: Duration,
}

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
        match &plan.link {
            Link::Lvds(_) if matches!(content, Content::NoVideo) => {
                let ports = Probe::ports();
                Ok(Self {
                    verilog: verilog::emit(&Probe::new(plan, timebase)?, "top", &ports)?,
                    ports,
                    clocks: ice40::control_clock_specs(timebase),
                    crossings: Vec::new(),
                })
            }
            Link::Lvds(link) => {
                let mut top = ice40::top::Top::new(plan, link, content, timebase)?;
                top.connect_pins();
                let ports = ice40::ports(&top, link);
                Ok(Self {
                    verilog: verilog::emit(&top, "top", &ports)?,
                    ports,
                    clocks: ice40::clock_specs(link, timebase),
                    crossings: ice40::crossings(link, timebase),
                })
            }
            Link::Edp(link) => {
                let top = ecp5::top::Top::new(plan, link, content, timebase)?;
                let ports = ecp5::ports(&top);
                Ok(Self {
                    verilog: verilog::emit(&top, "top", &ports)?,
                    ports,
                    clocks: ecp5::clock_specs(&top, &plan.mode, timebase),
                    crossings: ecp5::crossings(&top, &plan.mode, timebase),
                })
            }
        }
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
