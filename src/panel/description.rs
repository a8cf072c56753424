//! The description of a panel, whatever file it came from.

use serde::{Deserialize, Serialize};

use crate::signal::{AxisTiming, Cable, LinkKind, Mapping, Polarity};

/// A datasheet's minimum, typical and maximum. Any of them may be missing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limit {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub min: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub typ: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max: Option<f64>,
}

impl Limit {
    pub fn allows(&self, value: f64) -> bool {
        self.min.is_none_or(|min| value >= min) && self.max.is_none_or(|max| value <= max)
    }

    /// Without the values that are outside `possible`, which bind nothing.
    pub fn within(self, possible: std::ops::RangeInclusive<f64>) -> Self {
        let [min, typ, max] =
            [self.min, self.typ, self.max].map(|it| it.filter(|it| possible.contains(it)));
        Self { min, typ, max }
    }
}

/// What a datasheet, an EDID or another description says of a panel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Panel {
    /// From the user's file: may hold any character.
    pub(crate) name: String,
    /// In the file's order, as the file states them. Never empty.
    pub(crate) timings: Vec<Timing>,
    /// The index of the timing to use unless another is asked for.
    pub(crate) preferred: usize,
    pub(crate) size_mm: Option<[f64; 2]>,
    pub(crate) bits_per_colour: Option<u8>,
    pub(crate) link: LinkFacts,
    /// `None` when the power sequence is unknown.
    pub(crate) power: Option<PowerLimits>,
    pub(crate) pwm: PwmLimits,
    #[serde(default)]
    pub(crate) logic: LogicLevels,
    pub(crate) supplies: Vec<Supply>,
    pub(crate) connector: Option<Connector>,
    /// For a panel whose backlight has a connector of its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) backlight_connector: Option<Connector>,
    /// What was odd about the source, a sentence each. One that tells of a risk begins with `Warning: `.
    pub(crate) remarks: Vec<String>,
}

/// One video mode. Clock and horizontal values count the whole picture, not one channel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Timing {
    pub name: Option<String>,
    pub pixel_clock_hz: u64,
    pub h: Axis,
    pub v: Axis,
    pub de_polarity: Option<Polarity>,
    pub interlaced: bool,
    /// Frames are for the left and right eye in turn, as the pin `stereo_lr` says.
    #[serde(default)]
    pub stereo: bool,
    pub limits: TimingLimits,
}

/// Pixels of a line or lines of a frame. Shipped EDIDs do state negative porches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    pub active: u32,
    pub front: i32,
    pub sync: i32,
    pub back: i32,
    pub polarity: Option<Polarity>,
}

impl Axis {
    pub fn total(&self) -> i64 {
        i64::from(self.active) + i64::from(self.front) + i64::from(self.sync) + i64::from(self.back)
    }
}

impl From<AxisTiming> for Axis {
    fn from(timing: AxisTiming) -> Self {
        let [_, front, sync, back] = timing.parts().map(u32::cast_signed);
        Self { active: timing.active, front, sync, back, polarity: Some(timing.polarity) }
    }
}

impl Timing {
    /// The most that the fastest FPD-Link receivers take.
    pub const ONE_CHANNEL_HZ: u64 = 112_000_000;

    /// Whether LVDS panels of this size nearly always have two channels. Size is a better guide than
    /// the clock: one-channel panels reach 85 MHz and two-channel ones start at 74.
    pub fn is_large(&self) -> bool {
        self.h.active >= 1400 || u64::from(self.h.active) * u64::from(self.v.active) >= 1280 * 960
    }

    pub fn refresh_hz(&self) -> f64 {
        self.pixel_clock_hz as f64 / (self.h.total() as f64 * self.v.total() as f64)
    }
}

/// How far a timing may move. Counts the whole picture, like [`Timing`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TimingLimits {
    pub pixel_clock_hz: Limit,
    pub refresh_hz: Limit,
    pub h: AxisLimits,
    pub v: AxisLimits,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct AxisLimits {
    pub total: Limit,
    pub blanking: Limit,
    pub front: Limit,
    pub sync: Limit,
    pub back: Limit,
}

/// What the source says of the link. The planner guesses the rest.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LinkFacts {
    pub kind: Option<LinkKind>,
    /// LVDS channels.
    pub channels: Option<u8>,
    pub mapping: Option<Mapping>,
    /// The panel takes its timing from DE and ignores HS and VS.
    pub de_only: bool,
    /// Every data lane takes slot 6 first.
    pub mirror: bool,
    pub cable: Cable,
    /// DisplayPort lanes.
    pub lanes: Option<u8>,
    /// When a DisplayPort panel was made. It sways the guess of its lanes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub year: Option<u16>,
    pub differential_mv: Limit,
    pub common_mode_v: Limit,
    /// What `kind` rests on, or what points to an interface where there is no `kind`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub evidence: Option<Evidence>,
    /// The description is of the sort that industrial panels have, not laptops'. It sways a guess.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub industrial: bool,
}

/// A reason to think that a panel has an interface.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Evidence {
    pub interface: Interface,
    pub weight: Weight,
    /// A clause that follows "because".
    pub reason: String,
    /// Likewise, of lighter evidence for another interface.
    pub against: Option<String>,
}

/// Also those that relight cannot drive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Interface {
    Lvds,
    Edp,
    Dsi,
    Rgb,
}

impl Interface {
    pub const ALL: [Self; 4] = [Self::Lvds, Self::Edp, Self::Dsi, Self::Rgb];

    pub fn name(self) -> &'static str {
        ["lvds", "edp", "dsi", "rgb"][self as usize]
    }

    pub fn title(self) -> &'static str {
        ["LVDS", "eDP", "MIPI DSI", "parallel RGB"][self as usize]
    }

    pub fn link(self) -> Option<LinkKind> {
        match self {
            Self::Lvds => Some(LinkKind::Lvds),
            Self::Edp => Some(LinkKind::Edp),
            Self::Dsi | Self::Rgb => None,
        }
    }
}

impl From<LinkKind> for Interface {
    fn from(kind: LinkKind) -> Self {
        match kind {
            LinkKind::Lvds => Self::Lvds,
            LinkKind::Edp => Self::Edp,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Weight {
    /// Often right. It only warns.
    Hint,
    /// From what the panel is plugged into, or from bits that were not yet defined.
    Sign,
    /// The description's own word.
    Statement,
}

impl Weight {
    pub const ALL: [Self; 3] = [Self::Hint, Self::Sign, Self::Statement];

    pub fn name(self) -> &'static str {
        ["hint", "sign", "statement"][self as usize]
    }
}

/// The intervals of the power sequence, in milliseconds, named by meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PowerLimits {
    pub vdd_rise: Limit,
    pub vdd_to_video: Limit,
    pub video_to_backlight_supply: Limit,
    pub backlight_supply_rise: Limit,
    pub backlight_supply_to_pwm: Limit,
    pub pwm_to_enable: Limit,
    pub enable_off_to_pwm_off: Limit,
    pub pwm_off_to_supply_off: Limit,
    pub backlight_off_to_video_off: Limit,
    pub video_off_to_vdd_off: Limit,
    pub vdd_fall: Limit,
    pub off_time: Limit,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PwmLimits {
    pub frequency_hz: Limit,
    pub duty_percent: Limit,
}

/// What the backlight's PWM and enable inputs, and `stereo_lr`, read as high and as low.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LogicLevels {
    pub high_v: Limit,
    pub low_v: Limit,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Supply {
    /// The signal's name in the connector: `vdd`, `vled`.
    pub name: String,
    pub volts: Limit,
    pub max_milliamps: Option<f64>,
    pub max_watts: Option<f64>,
    pub inrush_milliamps: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Connector {
    pub part: String,
    pub mate: Option<String>,
    /// The signal on each pin, from pin 1: a pin role such as `lvds0_d0_n`, `backlight_pwm`,
    /// `backlight_en`, `ddc_scl` or `ddc_sda`; a supply (`vdd`, `vled`, `ddc_vcc`); `gnd`,
    /// `vled_gnd` or `nc`; or the datasheet's name of an input that relight does not drive.
    pub pins: Vec<String>,
}
