//! The description of a panel, whatever file it came from.

use serde::{Deserialize, Serialize};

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
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Panel {
    /// From the user's file: may hold any character.
    pub name: String,
    /// In the file's order, as the file states them. Never empty.
    pub timings: Vec<Timing>,
    /// The index of the timing to use unless another is asked for.
    pub preferred: usize,
    pub size_mm: Option<[f64; 2]>,
    pub bits_per_colour: Option<u8>,
    pub link: LinkFacts,
    /// `None` when the power sequence is unknown.
    pub power: Option<PowerLimits>,
    pub pwm: PwmLimits,
    #[serde(default)]
    pub logic: LogicLevels,
    pub supplies: Vec<Supply>,
    pub connector: Option<Connector>,
    /// For a panel whose backlight has a connector of its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub backlight_connector: Option<Connector>,
    /// What was odd about the source, a sentence each.
    pub remarks: Vec<String>,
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

impl Timing {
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

/// The level of a signal while it is asserted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Polarity {
    High,
    Low,
}

impl Polarity {
    pub fn from_level(is_high: bool) -> Self {
        if is_high { Self::High } else { Self::Low }
    }

    pub fn name(self) -> &'static str {
        if self == Self::High { "high" } else { "low" }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LinkKind {
    Lvds,
    Edp,
}

impl LinkKind {
    pub fn name(self) -> &'static str {
        if self == Self::Lvds { "lvds" } else { "edp" }
    }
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
    pub differential_mv: Limit,
    pub common_mode_v: Limit,
}

/// Which colour bit travels in which slot of which lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mapping {
    #[serde(rename = "jeida-18")]
    Jeida18,
    #[serde(rename = "jeida-24")]
    Jeida24,
    #[serde(rename = "vesa-24")]
    Vesa24,
}

impl Mapping {
    pub const ALL: [Self; 3] = [Self::Jeida18, Self::Jeida24, Self::Vesa24];

    pub fn name(self) -> &'static str {
        match self {
            Self::Jeida18 => "jeida-18",
            Self::Jeida24 => "jeida-24",
            Self::Vesa24 => "vesa-24",
        }
    }

    pub fn bits_per_colour(self) -> u8 {
        if self == Self::Jeida18 { 6 } else { 8 }
    }

    /// The lanes of one channel, the clock last.
    pub fn lanes(self) -> &'static [Lane] {
        use Lane::*;
        if self == Self::Jeida18 { &[D0, D1, D2, Clk] } else { &[D0, D1, D2, D3, Clk] }
    }
}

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

/// One differential pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Pair {
    pub channel: u8,
    pub lane: Lane,
}

impl Pair {
    /// The pin role without its leg, such as `lvds0_d2`.
    pub fn name(self) -> String {
        format!("lvds{}_{}", self.channel, self.lane.name())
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
