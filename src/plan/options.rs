//! [`Options`] and [`EdpOptions`], the user's choices for the planner, and their form as
//! command-line arguments.

use std::fmt;
use std::str::FromStr;

use crate::base::shell::quoted;
use crate::base::{Lane, Pair};
use crate::signal::{LinkKind, LinkRate, Mapping, Polarity};

/// The user's choices for the planner. Each field matches the command-line flag of the same name;
/// where one is unset, the panel's description or a guess decides. Start from `Options::default()`,
/// and set the fields that you need.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Which of the panel's timings to use: its index from 0, its name, or a size and rate such as
    /// `1920x1080@60`.
    pub mode: Option<String>,
    /// The refresh rate to aim at, in frames per second.
    pub refresh: Option<f64>,
    /// Whether to allow a bit rate beyond the rating of the FPGA's outputs.
    pub overclock: bool,
    /// The number of LVDS channels: 1 or 2.
    pub channels: Option<u8>,
    /// The LVDS bit mapping, which says which colour bit travels in which of the seven bit
    /// positions per clock of which lane.
    pub mapping: Option<Mapping>,
    /// The backlight's PWM duty cycle at power-up, in per cent.
    pub brightness: Option<u8>,
    /// The backlight's PWM frequency, in hertz.
    pub pwm: Option<f64>,
    /// The command-line arguments that named the panel and the board, kept to repeat in suggested
    /// commands.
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

/// How much blanking the planner aims for, as `--blanking` sets it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Blanking {
    /// Keep the blanking as near the panel's stated timing as possible.
    #[default]
    Typical,
    /// Use the least blanking that the panel allows, which gives the lowest pixel clock.
    Min,
}

/// The LVDS pairs that one value of `--invert` names: one pair (`lvds0_d1`), one lane of every
/// channel (`d1`), a whole channel (`lvds1`), or `all`. A field that is `None` matches anything.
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
    /// Returns whether the user has said that the panel is LVDS: with `--lvds`, or by naming a
    /// channel count or a mapping.
    pub(crate) fn insists_on_lvds(&self) -> bool {
        self.lvds || self.channels.is_some() || self.mapping.is_some()
    }

    /// Returns the command-line arguments that reproduce these options, panel and board included,
    /// quoted for a shell.
    pub(crate) fn arguments(&self) -> String {
        let words = self.origin.iter().cloned().chain(self.words());
        words.map(|word| quoted(&word)).collect::<Vec<_>>().join(" ")
    }

    /// Returns the names of the planner's command-line flags that the user gave, except those that
    /// name the panel and the board.
    pub(crate) fn flags(&self) -> Vec<String> {
        self.words().into_iter().filter(|word| word.starts_with("--")).collect()
    }

    /// Returns the first given flag that does not apply to this kind of link, such as `--lanes` on
    /// LVDS.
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

/// The user's choices for an eDP link. Each field matches the command-line flag of the same name.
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
    /// Returns the command-line arguments that reproduce these options.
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
