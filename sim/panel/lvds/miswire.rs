//! The wiring mistakes that can be put in the virtual LVDS cable ([`Miswire`]), and their syntax on
//! the command line.

use std::fmt;
use std::str::FromStr;

use crate::base::{Lane, Pair};

/// A selection of LVDS pairs: one lane of one channel or, if `channel` is `None`, that lane of
/// every channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pairs {
    pub channel: Option<u8>,
    pub lane: Lane,
}

impl Pairs {
    pub fn holds(self, pair: Pair) -> bool {
        self.lane == pair.lane && self.channel.is_none_or(|channel| channel == pair.channel)
    }
}

impl fmt::Display for Pairs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.channel {
            Some(channel) => f.write_str(&Pair { channel, lane: self.lane }.name()),
            None => f.write_str(self.lane.name()),
        }
    }
}

impl FromStr for Pairs {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        [None, Some(0), Some(1)]
            .into_iter()
            .flat_map(|channel| Lane::ALL.map(|lane| Self { channel, lane }))
            .find(|pairs| pairs.to_string() == text)
            .ok_or_else(|| {
                "a pair is d0 to d3 or clk, or one channel's, such as lvds1_d2".to_owned()
            })
    }
}

/// A wiring mistake in an LVDS cable. Pairs are named as on the board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Miswire {
    /// No wiring mistake. It states that the virtual LVDS cable is correct, even if the design
    /// compensates for a fault.
    None,
    SwapChannels,
    /// The p and n legs of these LVDS pairs are crossed.
    Invert(Pairs),
    /// These LVDS pairs are exchanged with the given lane of the same channel.
    Exchange(Pairs, Lane),
    Open(Pairs),
    /// The clock lanes arrive one slot (one bit time) before the data.
    ClockEarly,
    ClockLate,
}

impl Miswire {
    /// Returns the pairs that an LVDS link must have for this wiring mistake to be possible.
    pub fn pairs(self) -> Vec<Pairs> {
        match self {
            Self::SwapChannels => vec![Pairs { channel: Some(1), lane: Lane::Clk }],
            Self::Invert(pairs) | Self::Open(pairs) => vec![pairs],
            Self::Exchange(pairs, lane) => vec![pairs, Pairs { lane, ..pairs }],
            Self::None | Self::ClockEarly | Self::ClockLate => Vec::new(),
        }
    }
}

impl fmt::Display for Miswire {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::None => f.write_str("none"),
            Self::SwapChannels => f.write_str("swap-channels"),
            Self::Invert(pairs) => write!(f, "invert:{pairs}"),
            Self::Exchange(pairs, lane) => {
                write!(f, "exchange:{pairs}:{}", Pairs { lane, ..pairs })
            }
            Self::Open(pairs) => write!(f, "open:{pairs}"),
            Self::ClockEarly => f.write_str("clock-early"),
            Self::ClockLate => f.write_str("clock-late"),
        }
    }
}

impl FromStr for Miswire {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.to_ascii_lowercase();
        match text.split([':', '=']).collect::<Vec<_>>()[..] {
            ["none"] => Ok(Self::None),
            ["swap-channels"] => Ok(Self::SwapChannels),
            ["clock-early"] => Ok(Self::ClockEarly),
            ["clock-late"] => Ok(Self::ClockLate),
            ["invert", pairs] => pairs.parse().map(Self::Invert),
            ["open", pairs] => pairs.parse().map(Self::Open),
            ["exchange", one, other] => {
                let (one, other): (Pairs, Pairs) = (one.parse()?, other.parse()?);
                if one.lane == other.lane || one.channel != other.channel {
                    return Err("exchange takes two different lanes of the same channel".to_owned());
                }
                Ok(Self::Exchange(one, other.lane))
            }
            _ => {
                Err("the mistakes are swap-channels, invert:PAIR, exchange:PAIR:PAIR, open:PAIR, \
                      clock-early and clock-late; none is a sound cable"
                    .to_owned())
            }
        }
    }
}
