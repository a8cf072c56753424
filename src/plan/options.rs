//! What the user may ask of the planner.

use std::fmt;
use std::str::FromStr;

use crate::base::shell::quoted;
use crate::base::{Lane, Pair};
use crate::signal::{LinkKind, LinkRate, Mapping, Polarity};

/// What to ask of the planner. Each field is the flag of the same name; where one is unset, the
/// panel's description or a guess decides. Start from `Options::default()`, and set fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Which of the panel's timings: its index from 0, its name, or such as `1920x1080@60`.
    pub mode: Option<String>,
    /// Frames per second.
    pub refresh: Option<f64>,
    /// Allow a bit rate beyond the rating of the FPGA's outputs.
    pub overclock: bool,
    /// LVDS channels: 1 or 2.
    pub channels: Option<u8>,
    /// The LVDS bit mapping.
    pub mapping: Option<Mapping>,
    /// The backlight's duty cycle from power-up, in per cent.
    pub brightness: Option<u8>,
    /// The backlight's PWM frequency, in hertz.
    pub pwm: Option<f64>,
    /// The arguments that named the panel and the board, to repeat in suggested commands.
    pub(crate) origin: Vec<String>,
    pub(crate) blanking: Blanking,
    pub(crate) lvds: bool,
    pub(crate) swap_channels: bool,
    pub(crate) invert: Vec<Inversion>,
    pub(crate) lane_order: Vec<Lane>,
    pub(crate) mirror: bool,
    pub(crate) hsync: Option<Polarity>,
    pub(crate) vsync: Option<Polarity>,
    pub(crate) de: Option<Polarity>,
    pub(crate) edp: EdpOptions,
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
    pub(crate) fn insists_on_lvds(&self) -> bool {
        self.lvds || self.channels.is_some() || self.mapping.is_some()
    }

    /// The arguments that give these options, quoted for a shell.
    pub(crate) fn arguments(&self) -> String {
        let words = self.origin.iter().cloned().chain(self.words());
        words.map(|word| quoted(&word)).collect::<Vec<_>>().join(" ")
    }

    /// The flags that were given, but for those in `origin`.
    pub(crate) fn flags(&self) -> Vec<String> {
        self.words().into_iter().filter(|word| word.starts_with("--")).collect()
    }

    /// The first flag that was given and that means nothing on this link.
    pub(super) fn flag_foreign_to(&self, link: LinkKind) -> Option<String> {
        let lvds_only = [
            ("--lvds", self.lvds),
            ("--channels", self.channels.is_some()),
            ("--mapping", self.mapping.is_some()),
            ("--swap-channels", self.swap_channels),
            ("--invert", !self.invert.is_empty()),
            ("--lane-order", !self.lane_order.is_empty()),
            ("--mirror", self.mirror),
            ("--overclock", self.overclock),
            ("--de", self.de.is_some()),
        ];
        match link {
            LinkKind::Lvds => self.edp.arguments().into_iter().next(),
            LinkKind::Edp => {
                lvds_only.iter().find(|(_, given)| *given).map(|&(flag, _)| flag.into())
            }
        }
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

/// Each field is the flag of the same name.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EdpOptions {
    pub rate: Option<LinkRate>,
    pub lanes: Option<u8>,
    pub bits: Option<u8>,
    pub swing: Option<u8>,
    pub no_assr: bool,
    pub nvid: Option<u32>,
    pub async_clock: bool,
}

impl EdpOptions {
    /// The arguments that give these options.
    pub fn arguments(&self) -> Vec<String> {
        let values = [
            ("--rate", self.rate.map(LinkRate::gigabits)),
            ("--lanes", self.lanes.map(f64::from)),
            ("--bits", self.bits.map(f64::from)),
            ("--swing", self.swing.map(f64::from)),
            ("--nvid", self.nvid.map(f64::from)),
        ];
        let switches = [("--no-assr", self.no_assr), ("--async-clock", self.async_clock)];
        let values =
            values.into_iter().filter_map(|(flag, it)| Some([flag.into(), it?.to_string()]));
        let switches = switches.into_iter().filter(|switch| switch.1).map(|switch| switch.0.into());
        values.flatten().chain(switches).collect()
    }
}
