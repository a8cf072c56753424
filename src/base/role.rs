//! The [`Role`] of each pin, and the [`Pair`], [`Lane`] and [`Leg`] that name an LVDS pin. A role's
//! name is the same in board files, Verilog, reports and waveforms.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The purpose of one pin of the FPGA.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    /// The board's oscillator.
    Clock,
    /// The board's button, which is low while it is pressed.
    Button,
    PanelVddEn,
    BacklightSupplyEn,
    BacklightPwm,
    BacklightEn,
    UartRx,
    UartTx,
    Led(u8),
    /// An output that is always high, for something on the board that needs it.
    TieHigh,
    /// An input that nothing reads. It is there for its weak pull-up.
    PullUp,
    DdcScl,
    DdcSda,
    /// The chip select of the serial flash that holds pictures.
    FlashCs,
    FlashSck,
    /// The FPGA pin wired to the SPI flash's data input, which is also an output in a read of two
    /// bits at a time.
    FlashIo0,
    /// The FPGA pin wired to the SPI flash's data output.
    FlashIo1,
    /// The SPI flash's write protect input, which is driven high on a board that wires it to the
    /// FPGA.
    FlashWp,
    /// The SPI flash's hold input, which is driven high on a board that wires it to the FPGA.
    FlashHold,
    Lvds(Pair, Leg),
    EdpAuxOut,
    EdpAuxOe,
    EdpAuxIn,
    EdpHpd,
    /// The output that tells which eye a frame of a 3D mode is for. It is high for the left.
    StereoLr,
    EdpLane(u8, Leg),
    /// An input of a user's own block, by its number. Board files cannot name it.
    OwnInput(usize),
    /// An output of a user's own block, by its number. Board files cannot name it.
    OwnOutput(usize),
}

/// The start of the names of [`Role::OwnInput`] and [`Role::OwnOutput`].
const OWN_PREFIX: &str = "own_";

impl Role {
    /// The power and backlight pins, in the order in which they rise. All are active high.
    pub const POWER: [Self; 4] =
        [Self::PanelVddEn, Self::BacklightSupplyEn, Self::BacklightPwm, Self::BacklightEn];

    pub const FLASH: [Self; 4] = [Self::FlashCs, Self::FlashSck, Self::FlashIo0, Self::FlashIo1];

    pub fn leds() -> impl Iterator<Item = Self> {
        (0..8).map(Self::Led)
    }

    /// Returns the FPGA pin roles of the positive and the negative wire of an eDP lane.
    pub fn edp_legs(lane: u8) -> [Self; 2] {
        Leg::BOTH.map(|leg| Self::EdpLane(lane, leg))
    }

    /// Returns every FPGA pin role (a pin's purpose) that a board file can name.
    pub fn all() -> impl Iterator<Item = Self> {
        use Role::*;
        ([Clock, Button].into_iter().chain(Self::POWER).chain([UartRx, UartTx]))
            .chain(Self::leds())
            .chain([TieHigh, PullUp, DdcScl, DdcSda])
            .chain(Self::FLASH)
            .chain([FlashWp, FlashHold])
            .chain(Pair::all().flat_map(Pair::legs))
            .chain([EdpAuxOut, EdpAuxOe, EdpAuxIn, EdpHpd, StereoLr])
            .chain((0..4).flat_map(Self::edp_legs))
    }

    /// Returns the FPGA pin role (a pin's purpose) that a board file calls `name`, if there is one.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|role| role.to_string() == name)
    }

    /// Returns whether `name` is that of a pin of a user's own, such as `own_in0`.
    pub fn is_own_name(name: &str) -> bool {
        let rest = name.strip_prefix(OWN_PREFIX);
        let number = rest.and_then(|it| it.strip_prefix("in").or(it.strip_prefix("out")));
        number.is_some_and(|number| number.parse::<usize>().is_ok())
    }

    /// Returns whether the pin is an input that must read high when nothing drives it.
    pub fn is_pulled_up(self) -> bool {
        use Role::*;
        matches!(self, Button | UartRx | FlashIo0 | FlashIo1 | PullUp | OwnInput(_))
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Led(number) => return write!(f, "led{number}"),
            Self::Lvds(pair, leg) => return write!(f, "{}_{}", pair.name(), leg.name()),
            Self::EdpLane(lane, leg) => return write!(f, "edp_lane{lane}_{}", leg.name()),
            Self::OwnInput(number) => return write!(f, "{OWN_PREFIX}in{number}"),
            Self::OwnOutput(number) => return write!(f, "{OWN_PREFIX}out{number}"),
            Self::Clock => "clock",
            Self::Button => "button",
            Self::PanelVddEn => "panel_vdd_en",
            Self::BacklightSupplyEn => "backlight_supply_en",
            Self::BacklightPwm => "backlight_pwm",
            Self::BacklightEn => "backlight_en",
            Self::UartRx => "uart_rx",
            Self::UartTx => "uart_tx",
            Self::TieHigh => "tie_high",
            Self::PullUp => "pull_up",
            Self::DdcScl => "ddc_scl",
            Self::DdcSda => "ddc_sda",
            Self::FlashCs => "flash_cs",
            Self::FlashSck => "flash_sck",
            Self::FlashIo0 => "flash_io0",
            Self::FlashIo1 => "flash_io1",
            Self::FlashWp => "flash_wp",
            Self::FlashHold => "flash_hold",
            Self::EdpAuxOut => "edp_aux_out",
            Self::EdpAuxOe => "edp_aux_oe",
            Self::EdpAuxIn => "edp_aux_in",
            Self::EdpHpd => "edp_hpd",
            Self::StereoLr => "stereo_lr",
        })
    }
}

/// One of the two wires of a differential pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Leg {
    P,
    N,
}

impl Leg {
    pub const BOTH: [Self; 2] = [Self::P, Self::N];

    pub fn name(self) -> &'static str {
        if self == Self::P { "p" } else { "n" }
    }
}

/// One of the four data lanes of an LVDS channel, or its clock lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Lane {
    D0,
    D1,
    D2,
    D3,
    Clk,
}

impl Lane {
    pub const ALL: [Self; 5] = [Self::D0, Self::D1, Self::D2, Self::D3, Self::Clk];

    pub fn name(self) -> &'static str {
        ["d0", "d1", "d2", "d3", "clk"][self as usize]
    }
}

/// One differential pair of an LVDS link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Pair {
    pub channel: u8,
    pub lane: Lane,
}

impl Pair {
    /// Returns every LVDS pair that a board can have: those of channel 0, and then of channel 1.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..2).flat_map(|channel| Lane::ALL.map(|lane| Self { channel, lane }))
    }

    pub fn legs(self) -> [Role; 2] {
        Leg::BOTH.map(|leg| Role::Lvds(self, leg))
    }

    /// Returns the LVDS pair's name, such as `lvds0_d2`, which starts the names of its two pins.
    pub fn name(self) -> String {
        format!("lvds{}_{}", self.channel, self.lane.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_those_of_the_board_files() {
        let pair = Pair { channel: 1, lane: Lane::D2 };
        for (name, role) in [
            ("lvds1_d2_n", Role::Lvds(pair, Leg::N)),
            ("edp_lane3_p", Role::EdpLane(3, Leg::P)),
            ("led7", Role::Led(7)),
            ("backlight_supply_en", Role::BacklightSupplyEn),
        ] {
            assert_eq!(Role::from_name(name), Some(role));
        }
        assert_eq!(["led8", "lvds2_d0_p", "lvds0_d0"].map(Role::from_name), [None; 3]);
    }
}
