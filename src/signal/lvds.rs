//! The format of an LVDS (FPD-Link) signal. In each link clock, every pair carries seven bits.

use serde::{Deserialize, Serialize};

use super::mode::Mode;
use crate::base::{Error, Hertz, Lane, Pair, Result, Role};

/// How pixels are laid out on the pairs of an LVDS link.
#[derive(Clone, Debug, PartialEq)]
pub struct LvdsFormat {
    pub(crate) channels: u8,
    pub(crate) mapping: Mapping,
    /// Each data lane sends slot 6 first.
    pub(crate) mirror: bool,
    pub(crate) cable: Cable,
}

impl LvdsFormat {
    pub(crate) const SLOTS: f64 = 7.0;

    /// Two `channels` carry the even and the odd pixels side by side. Fails unless it is 1 or 2.
    pub fn new(channels: u8, mapping: Mapping) -> Result<Self> {
        if !(1..=2).contains(&channels) {
            return Err(Error::design(format!("an LVDS link cannot have {channels} channels"))
                .hint("give it 1 or 2"));
        }
        Ok(Self { channels, mapping, mirror: false, cable: Cable::default() })
    }

    /// 1 or 2.
    pub fn channels(&self) -> u8 {
        self.channels
    }

    /// Which colour bit travels where.
    pub fn mapping(&self) -> Mapping {
        self.mapping
    }

    /// The name of each pair in use, such as `lvds0_d1`: a channel at a time, its clock last.
    /// Blocks that have a port for each pair keep this order.
    pub fn pair_names(&self) -> Vec<String> {
        self.pairs().into_iter().map(Pair::name).collect()
    }

    /// The link clock, which carries one pixel on each channel.
    pub fn link_clock(&self, mode: &Mode) -> Hertz {
        Hertz(mode.pixel_clock.0 / f64::from(self.channels))
    }

    pub(crate) fn pairs(&self) -> Vec<Pair> {
        let is_used =
            |pair: &Pair| pair.channel < self.channels && self.mapping.lanes().contains(&pair.lane);
        Pair::all().filter(is_used).collect()
    }

    /// For each pair in use, its p leg and then its n leg.
    pub(crate) fn legs(&self) -> Vec<Role> {
        self.pairs().into_iter().flat_map(Pair::legs).collect()
    }
}

/// Which colour bit travels in which slot of which lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Mapping {
    /// Six bits per colour, on three data lanes.
    #[serde(rename = "jeida-18")]
    Jeida18,
    /// Eight bits per colour; the fourth lane has the two lowest.
    #[serde(rename = "jeida-24")]
    Jeida24,
    /// Eight bits per colour; the fourth lane has the two highest.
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

    /// 6 or 8.
    pub fn bits_per_colour(self) -> u8 {
        if self == Self::Jeida18 { 6 } else { 8 }
    }

    /// The lanes of one channel, the clock last.
    pub(crate) fn lanes(self) -> &'static [Lane] {
        use Lane::*;
        if self == Self::Jeida18 { &[D0, D1, D2, Clk] } else { &[D0, D1, D2, D3, Clk] }
    }
}

/// Faults of a cable that the gateware undoes. Pairs are named as on the board.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cable {
    /// `lvds1` carries the leftmost pixel.
    pub swap_channels: bool,
    /// Pairs whose legs are crossed.
    pub inverted: Vec<Pair>,
    /// What each pair of a channel carries, in the order of [`Mapping::lanes`]. Empty: its own lane.
    pub lane_order: Vec<Lane>,
}
