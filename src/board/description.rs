//! The description of a board.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::usb::UsbIdentity;
use crate::base::{Hertz, Note, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Family {
    Ice40,
    Ecp5,
    Gowin,
}

impl Family {
    pub const ALL: [Self; 3] = [Self::Ice40, Self::Ecp5, Self::Gowin];

    /// As board files and reports write it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ice40 => "ice40",
            Self::Ecp5 => "ecp5",
            Self::Gowin => "gowin",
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
    /// The speed grade, if the file states one.
    pub(crate) speed: Option<u8>,
    pub(crate) oscillator: Hertz,
    /// The size of the flash on the roles of [`Role::FLASH`]. Its last block is left out if the
    /// bootloader is kept.
    pub(crate) flash_bytes: Option<u32>,
    pub(crate) bootloader: Option<Bootloader>,
    pub(crate) pins: BTreeMap<Role, Pin>,
    /// What takes the place of `pins` on a link of one channel, which leaves `lvds1`'s balls free.
    pub(crate) one_channel: BTreeMap<Role, Pin>,
    /// The I/O banks that are not at 3.3 V, with their supplies.
    pub(crate) banks: BTreeMap<u8, f64>,
    pub(crate) cautions: Vec<Caution>,
    pub(crate) header: Header,
    pub(crate) leds: Leds,
    /// What `openFPGALoader -b` calls the board.
    pub(crate) loader: Option<String>,
    pub(crate) usb: UsbIdentity,
    /// What is allowed but unwise in the board's file.
    pub(crate) warnings: Vec<Note>,
}

impl Board {
    pub(crate) const USUAL_VOLTS: f64 = 3.3;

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

    /// Returns the address in the flash at which a build's bitstream goes.
    pub(crate) fn bitstream_address(&self) -> u32 {
        self.bootloader.filter(|it| it.keep).map_or(0, |it| it.bytes)
    }

    pub(crate) fn has(&self, role: Role) -> bool {
        self.pins.contains_key(&role)
    }

    /// The board with the pins that a link of so many LVDS channels has.
    pub(crate) fn for_channels(&self, channels: u8) -> Self {
        let mut board = self.clone();
        if channels == 1 && !self.one_channel.is_empty() {
            board.pins.retain(|role, _| !matches!(role, Role::Lvds(pair, _) if pair.channel == 1));
            board.pins.append(&mut board.one_channel);
        }
        board
    }

    /// The I/O bank of a role's ball, if that is known.
    pub(crate) fn bank(&self, role: Role) -> Option<u8> {
        self.family.ratings().bank(self, &self.pins.get(&role)?.ball)
    }

    pub(crate) fn bank_volts(&self, bank: u8) -> f64 {
        let of_leds =
            Role::leds().any(|led| self.bank(led) == Some(bank)).then_some(self.leds.volts);
        self.banks.get(&bank).copied().or(of_leds).unwrap_or(Self::USUAL_VOLTS)
    }

    /// The supply of a role's bank.
    pub(crate) fn volts(&self, role: Role) -> f64 {
        self.bank(role).map_or(Self::USUAL_VOLTS, |bank| self.bank_volts(bank))
    }
}

/// Something to know before wiring this board.
#[derive(Clone, Debug, PartialEq)]
pub struct Caution {
    pub text: String,
    /// It applies if one of these is wired, and always if there are none.
    pub roles: Vec<Role>,
}

/// A bootloader that some boards of this kind have at the start of their flash.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bootloader {
    /// The room that it takes. It starts the bitstream that it finds at this address.
    pub bytes: u32,
    /// Builds lay the flash out so that the bootloader stays.
    #[serde(default)]
    pub keep: bool,
}

/// A loader erases the flash in blocks of up to this many bytes.
pub const ERASE_BLOCK: u32 = 64 << 10;

/// How the LEDs are wired.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Leds {
    pub active_low: bool,
    /// Of their I/O bank.
    pub volts: f64,
}

impl Default for Leds {
    fn default() -> Self {
        Self { active_low: false, volts: Board::USUAL_VOLTS }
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
    /// The pin never drives high. Only its weak pull-up does, so that another chip may pull it low.
    #[serde(default)]
    pub open_drain: bool,
}
