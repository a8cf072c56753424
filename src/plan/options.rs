//! What the user may ask of the planner.

use std::fmt;
use std::str::FromStr;

use crate::panel::{Lane, Mapping, Pair, Polarity};
use crate::shell::quoted;

/// Each field is the flag of the same name. Unset, the panel's description or a guess decides.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    /// The arguments that named the panel and the board, to repeat in suggested commands.
    pub origin: Vec<String>,
    pub mode: Option<String>,
    pub refresh: Option<f64>,
    pub blanking: Blanking,
    pub overclock: bool,
    pub lvds: bool,
    pub channels: Option<u8>,
    pub mapping: Option<Mapping>,
    pub swap_channels: bool,
    pub invert: Vec<Inversion>,
    pub lane_order: Vec<Lane>,
    pub mirror: bool,
    pub hsync: Option<Polarity>,
    pub vsync: Option<Polarity>,
    pub de: Option<Polarity>,
    pub edp: super::EdpOptions,
    pub brightness: Option<u8>,
    pub pwm: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Blanking {
    /// As near the stated timing as can be.
    #[default]
    Typical,
    /// Whatever gives the lowest clock.
    Min,
}

/// The pairs that one `--invert` names: `lvds0_d1`, `d1` of each channel, all of `lvds1`, or `all`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inversion {
    pub channel: Option<u8>,
    pub lane: Option<Lane>,
}

impl Inversion {
    pub(super) fn covers(self, pair: Pair) -> bool {
        self.channel.is_none_or(|channel| channel == pair.channel)
            && self.lane.is_none_or(|lane| lane == pair.lane)
    }
}

impl fmt::Display for Inversion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.channel, self.lane) {
            (Some(channel), Some(lane)) => f.write_str(&Pair { channel, lane }.name()),
            (Some(channel), None) => write!(f, "lvds{channel}"),
            (None, Some(lane)) => f.write_str(lane.name()),
            (None, None) => f.write_str("all"),
        }
    }
}

impl FromStr for Inversion {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let lanes = || Lane::ALL.map(Some).into_iter().chain([None]);
        [Some(0), Some(1), None]
            .into_iter()
            .flat_map(|channel| lanes().map(move |lane| Self { channel, lane }))
            .find(|inversion| inversion.to_string().eq_ignore_ascii_case(text.trim()))
            .ok_or("name a pair (lvds0_d1, lvds1_clk), a lane (d1), a channel (lvds0) or `all`")
    }
}

impl Options {
    /// Naming a channel count or a mapping says that the panel is LVDS as plainly as `--lvds` does.
    pub fn insists_on_lvds(&self) -> bool {
        self.lvds || self.channels.is_some() || self.mapping.is_some()
    }

    /// The arguments that give these options, quoted for a shell.
    pub fn arguments(&self) -> String {
        let words = self.origin.iter().cloned().chain(self.words());
        words.map(|word| quoted(&word)).collect::<Vec<_>>().join(" ")
    }

    /// The flags that were given, but for those in `origin`.
    pub fn flags(&self) -> Vec<String> {
        self.words().into_iter().filter(|word| word.starts_with("--")).collect()
    }

    fn words(&self) -> Vec<String> {
        let list = |words: Vec<String>| (!words.is_empty()).then(|| words.join(","));
        let values = [
            ("--mode", self.mode.clone()),
            ("--channels", self.channels.map(|count| count.to_string())),
            ("--mapping", self.mapping.map(|mapping| mapping.name().into())),
            ("--invert", list(self.invert.iter().map(Inversion::to_string).collect())),
            ("--lane-order", list(self.lane_order.iter().map(|lane| lane.name().into()).collect())),
            ("--hsync", self.hsync.map(|polarity| polarity.name().into())),
            ("--vsync", self.vsync.map(|polarity| polarity.name().into())),
            ("--de", self.de.map(|polarity| polarity.name().into())),
            ("--brightness", self.brightness.map(|percent| percent.to_string())),
            ("--pwm", self.pwm.map(|hz| hz.to_string())),
            ("--refresh", self.refresh.map(|hz| hz.to_string())),
            ("--blanking", (self.blanking == Blanking::Min).then(|| "min".into())),
        ];
        let switches = [
            ("--lvds", self.lvds),
            ("--swap-channels", self.swap_channels),
            ("--mirror", self.mirror),
            ("--overclock", self.overclock),
        ];
        let mut words = Vec::new();
        words.extend(switches.iter().filter(|(_, on)| *on).map(|(flag, _)| flag.to_string()));
        for (flag, value) in values {
            words.extend(value.into_iter().flat_map(|value| [flag.to_owned(), value]));
        }
        words.extend(self.edp.arguments());
        words
    }
}
