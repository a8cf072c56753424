//! The format of an LVDS (FPD-Link) signal. In each link clock, every pair carries seven bits.

use serde::{Deserialize, Serialize};

use super::mode::Mode;
use crate::base::{Error, Hertz, Lane, Pair, Result, Role};

/// How pixels are laid out on the pairs of an LVDS link.
#[derive(Clone, Debug, PartialEq)]
pub struct LvdsFormat {
    pub(crate) channels: u8,
    pub(crate) mapping: Mapping,
    /// Whether each LVDS data lane sends the seven bits of each clock period in reverse order, the
    /// last bit first.
    pub(crate) mirror: bool,
    pub(crate) cable: Cable,
}

impl LvdsFormat {
    /// The number of bits that each LVDS pair carries in one cycle of the link clock.
    pub(crate) const SLOTS: f64 = 7.0;

    /// Returns the format of a link with one or two `channels`. Two channels carry the odd and the
    /// even pixels side by side. Fails for any other number of channels.
    pub fn new(channels: u8, mapping: Mapping) -> Result<Self> {
        if !(1..=2).contains(&channels) {
            return Err(Error::design(format!("an LVDS link cannot have {channels} channels"))
                .hint("give it 1 or 2"));
        }
        Ok(Self { channels, mapping, mirror: false, cable: Cable::default() })
    }

    /// Returns the number of LVDS channels: 1 or 2.
    pub fn channels(&self) -> u8 {
        self.channels
    }

    /// Returns the LVDS data mapping, which says which colour bit travels in which of the seven bit
    /// positions per clock of which lane.
    pub fn mapping(&self) -> Mapping {
        self.mapping
    }

    /// Returns the name of each pair in use, such as `lvds0_d1`. They come channel by channel, with
    /// each channel's clock last. Blocks that have a port for each pair use the same order.
    pub fn pair_names(&self) -> Vec<String> {
        self.pairs().into_iter().map(Pair::name).collect()
    }

    /// Returns the frequency of the link clock for `mode`. Each of its cycles carries one pixel on
    /// each channel.
    pub fn link_clock(&self, mode: &Mode) -> Hertz {
        Hertz(mode.pixel_clock.0 / f64::from(self.channels))
    }

    pub(crate) fn pairs(&self) -> Vec<Pair> {
        let is_used =
            |pair: &Pair| pair.channel < self.channels && self.mapping.lanes().contains(&pair.lane);
        Pair::all().filter(is_used).collect()
    }

    /// Returns the roles (signal names) of the FPGA pins that drive the LVDS pairs in use, each p
    /// leg before its n leg.
    pub(crate) fn legs(&self) -> Vec<Role> {
        self.pairs().into_iter().flat_map(Pair::legs).collect()
    }
}

/// An LVDS data mapping: which colour bit travels in which of the seven bit positions per clock of
/// which lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Mapping {
    /// Six bits per colour, on three data lanes.
    #[serde(rename = "jeida-18")]
    Jeida18,
    /// Eight bits per colour, on four data lanes. The fourth carries each colour's two lowest bits.
    #[serde(rename = "jeida-24")]
    Jeida24,
    /// Eight bits per colour, on four data lanes. The fourth carries each colour's two highest
    /// bits.
    #[serde(rename = "vesa-24")]
    Vesa24,
}

impl Mapping {
    pub(crate) const ALL: [Self; 3] = [Self::Jeida18, Self::Jeida24, Self::Vesa24];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Jeida18 => "jeida-18",
            Self::Jeida24 => "jeida-24",
            Self::Vesa24 => "vesa-24",
        }
    }

    /// Returns the number of bits in each of red, green and blue: 6 or 8.
    pub fn bits_per_colour(self) -> u8 {
        if self == Self::Jeida18 { 6 } else { 8 }
    }

    /// Returns the lanes that one channel uses with this mapping, the clock lane last.
    pub(crate) fn lanes(self) -> &'static [Lane] {
        use Lane::*;
        if self == Self::Jeida18 { &[D0, D1, D2, Clk] } else { &[D0, D1, D2, D3, Clk] }
    }
}

/// The wiring faults of an LVDS cable that the gateware compensates for. Pairs are named as on the
/// board.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cable {
    /// The two channels are swapped, so the board's `lvds1` must carry the leftmost pixel.
    pub swap_channels: bool,
    /// The LVDS pairs whose p and n legs are crossed in the cable.
    pub inverted: Vec<Pair>,
    /// The lane that each of an LVDS channel's pairs must carry to make up for a miswired cable,
    /// with the pairs in the order of [`Mapping::lanes`]. If the list is empty, each pair carries
    /// its own lane.
    pub lane_order: Vec<Lane>,
}
