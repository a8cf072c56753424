//! The description of a board.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::base::{Hertz, Note, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Family {
    Ice40,
    Ecp5,
}

impl Family {
    pub const ALL: [Self; 2] = [Self::Ice40, Self::Ecp5];

    /// As board files and reports write it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ice40 => "ice40",
            Self::Ecp5 => "ecp5",
        }
    }
}

/// An FPGA board: its chip, its oscillator and which ball has which role.
#[derive(Clone, Debug, PartialEq)]
pub struct Board {
    /// What `--board` takes, such as `alchitry-cu`.
    pub(crate) name: String,
    /// What people call it, such as `Alchitry Cu`.
    pub(crate) title: String,
    pub(crate) family: Family,
    /// As nextpnr names it, such as `hx8k`.
    pub(crate) device: String,
    /// As nextpnr names it, such as `cb132`.
    pub(crate) package: String,
    pub(crate) oscillator: Hertz,
    pub(crate) pins: BTreeMap<Role, Pin>,
    pub(crate) header: Header,
    pub(crate) leds: Leds,
    /// What `openFPGALoader -b` calls the board.
    pub(crate) loader: Option<String>,
    /// The product string of the board's USB chip, if it tells this board from others.
    pub(crate) usb_product: Option<String>,
    /// What is allowed but unwise in the board's file.
    pub(crate) warnings: Vec<Note>,
}

impl Board {
    /// What `--board` takes, such as `alchitry-cu`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The frequency at its clock pin.
    pub fn oscillator(&self) -> Hertz {
        self.oscillator
    }

    /// The FPGA's ball for a pin role such as `lvds0_d0_p`, if the board has that pin.
    pub fn ball(&self, role: &str) -> Option<&str> {
        Some(&self.pins.get(&Role::from_name(role)?)?.ball)
    }

    pub(crate) fn has(&self, role: Role) -> bool {
        self.pins.contains_key(&role)
    }
}

/// How the LEDs are wired. Every other pin is at 3.3 V.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Leds {
    pub active_low: bool,
    /// Of their I/O bank.
    pub volts: f64,
}

impl Default for Leds {
    fn default() -> Self {
        Self { active_low: false, volts: 3.3 }
    }
}

/// The header pins that do not reach the FPGA.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Header {
    pub ground: Vec<String>,
    pub supply_3v3: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a pin such as { ball = \"M1\", header = \"A2\" }")]
pub struct Pin {
    pub ball: String,
    /// The name printed on the board, if the ball reaches a header.
    pub header: Option<String>,
}
