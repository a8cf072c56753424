//! The description of a board: [`Board`], its FPGA's [`Family`], and the [`Pin`] of each role.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::usb::UsbIdentity;
use crate::base::{Hertz, Note, Role};

/// An FPGA family that relight can build for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Family {
    Ice40,
    Ecp5,
    Gowin,
}

impl Family {
    pub const ALL: [Self; 3] = [Self::Ice40, Self::Ecp5, Self::Gowin];

    /// Returns the family's name as board files and reports spell it, such as `ice40`.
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
    /// The board's name for `--board`, such as `alchitry-cu`.
    pub(crate) name: String,
    /// The board's name in messages, such as `Alchitry Cu`.
    pub(crate) title: String,
    pub(crate) family: Family,
    /// The FPGA's device name as nextpnr spells it, such as `hx8k`.
    pub(crate) device: String,
    /// The FPGA's package name as nextpnr spells it, such as `cb132`.
    pub(crate) package: String,
    /// The FPGA's speed grade, if the board file states one.
    pub(crate) speed: Option<u8>,
    pub(crate) oscillator: Hertz,
    /// The usable size in bytes of the flash on the [`Role::FLASH`] pins. If builds keep the
    /// board's bootloader, this leaves out the flash's last erase block.
    pub(crate) flash_bytes: Option<u32>,
    pub(crate) bootloader: Option<Bootloader>,
    pub(crate) pins: BTreeMap<Role, Pin>,
    /// The board's pin assignments that override or add to the usual `pins` when the LVDS link has
    /// only one channel. They may reuse the balls of the second channel, `lvds1`, which is then
    /// dropped.
    pub(crate) one_channel: BTreeMap<Role, Pin>,
    /// The supply in volts of each I/O bank that is not at 3.3 V, by bank number.
    pub(crate) banks: BTreeMap<u8, f64>,
    pub(crate) cautions: Vec<Caution>,
    pub(crate) header: Header,
    pub(crate) leds: Leds,
    /// The board's name for `openFPGALoader -b`.
    pub(crate) loader: Option<String>,
    /// The name for `openFPGALoader -c` of a separate JTAG programmer, if the board is loaded
    /// through one.
    pub(crate) programmer: Option<String>,
    pub(crate) usb: UsbIdentity,
    /// Warnings about choices in the board file that are allowed but unwise.
    pub(crate) warnings: Vec<Note>,
}

impl Board {
    /// The supply of an I/O bank for which the board file states none.
    pub(crate) const USUAL_VOLTS: f64 = 3.3;

    /// Returns the board's name for `--board`, such as `alchitry-cu`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the frequency of the oscillator that feeds the FPGA's clock pin.
    pub fn oscillator(&self) -> Hertz {
        self.oscillator
    }

    /// Returns the FPGA's ball for a pin role such as `lvds0_d0_p`, if the board has that pin.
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

    /// Returns a copy of the board with the pins to use for an LVDS link of `channels` channels. It
    /// differs only for one channel, on a board whose file has a `[one_channel]` table.
    pub(crate) fn for_channels(&self, channels: u8) -> Self {
        let mut board = self.clone();
        if channels == 1 && !self.one_channel.is_empty() {
            board.pins.retain(|role, _| !matches!(role, Role::Lvds(pair, _) if pair.channel == 1));
            board.pins.append(&mut board.one_channel);
        }
        board
    }

    /// Returns the number of the I/O bank that holds the FPGA ball of the pin `role`, if that is
    /// known.
    pub(crate) fn bank(&self, role: Role) -> Option<u8> {
        self.family.ratings().bank(self, &self.pins.get(&role)?.ball)
    }

    /// Returns an I/O bank's supply in volts: from `[banks]`, else from `[leds]` if the bank holds
    /// an LED, else 3.3 V.
    pub(crate) fn bank_volts(&self, bank: u8) -> f64 {
        let of_leds =
            Role::leds().any(|led| self.bank(led) == Some(bank)).then_some(self.leds.volts);
        self.banks.get(&bank).copied().or(of_leds).unwrap_or(Self::USUAL_VOLTS)
    }

    /// Returns the supply in volts of the I/O bank that holds the FPGA ball of the pin `role`, or
    /// 3.3 V if the bank is unknown.
    pub(crate) fn volts(&self, role: Role) -> f64 {
        self.bank(role).map_or(Self::USUAL_VOLTS, |bank| self.bank_volts(bank))
    }
}

/// A piece of advice from the board file, which `relight wiring` shows to whoever wires the board.
#[derive(Clone, Debug, PartialEq)]
pub struct Caution {
    pub text: String,
    /// The FPGA pins, by role, that this piece of wiring advice concerns. It applies when any of
    /// them is wired, or always if the list is empty.
    pub roles: Vec<Role>,
}

/// A bootloader that some boards of this kind have at the start of their flash.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bootloader {
    /// The flash space that the bootloader takes, in bytes. This is also the address of the
    /// bitstream that it starts.
    pub bytes: u32,
    /// Whether builds put their bitstream in the flash after the board's bootloader, instead of
    /// overwriting the bootloader.
    #[serde(default)]
    pub keep: bool,
}

/// The largest block, in bytes, that a programming tool erases from the flash at once.
pub const ERASE_BLOCK: u32 = crate::signal::PictureFormat::ERASE_BLOCK;

/// How the board's LEDs are wired: the `[leds]` table of a board file.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Leds {
    pub active_low: bool,
    /// The supply, in volts, of the I/O bank that drives the LEDs.
    pub volts: f64,
}

impl Default for Leds {
    fn default() -> Self {
        Self { active_low: false, volts: Board::USUAL_VOLTS }
    }
}

/// The printed names of the board's header pins that carry ground or 3.3 V, not an FPGA signal.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Header {
    pub ground: Vec<String>,
    pub supply_3v3: Vec<String>,
}

/// Where one signal is on the FPGA's package and on the board.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a pin such as { ball = \"M1\", header = \"A2\" }")]
pub struct Pin {
    pub ball: String,
    /// The pin's name as printed on the board, if its ball is wired to a header.
    pub header: Option<String>,
    /// Whether the FPGA never drives this pin high. Only its weak pull-up raises the pin, so
    /// another chip may safely pull it low.
    #[serde(default)]
    pub open_drain: bool,
}
