//! [`Panel`] and the types of its fields: the description of a panel, whatever kind of file it came
//! from.

use serde::{Deserialize, Serialize};

use crate::signal::{AxisTiming, Cable, LinkKind, Mapping, Polarity};

/// The minimum, typical and maximum values of a quantity in a datasheet. Any of them may be
/// missing.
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

    /// Returns the limit without any of its three values that lie outside the `possible` range,
    /// since such a value restricts nothing.
    pub fn within(self, possible: std::ops::RangeInclusive<f64>) -> Self {
        let [min, typ, max] =
            [self.min, self.typ, self.max].map(|it| it.filter(|it| possible.contains(it)));
        Self { min, typ, max }
    }
}

/// The description of a display panel, as read from a datasheet, an EDID or another source: its
/// timings, link, power sequence and connector.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Panel {
    /// The panel's name. It may come from a user's file, so it may hold any character.
    pub(crate) name: String,
    /// The panel's timings, unaltered and in the order of its file. There is always at least one.
    pub(crate) timings: Vec<Timing>,
    /// The index in `timings` of the timing to use unless the user asks for another.
    pub(crate) preferred: usize,
    pub(crate) size_mm: Option<[f64; 2]>,
    pub(crate) bits_per_colour: Option<u8>,
    pub(crate) link: LinkFacts,
    /// The limits of the panel's power sequence, or `None` if they are unknown.
    pub(crate) power: Option<PowerLimits>,
    pub(crate) pwm: PwmLimits,
    #[serde(default)]
    pub(crate) logic: LogicLevels,
    pub(crate) supplies: Vec<Supply>,
    pub(crate) connector: Option<Connector>,
    /// The backlight's connector, if it is separate from the main one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) backlight_connector: Option<Connector>,
    /// One sentence for each unusual thing about the panel's source file. A sentence that warns of
    /// a risk begins with `Warning: `.
    pub(crate) remarks: Vec<String>,
}

/// One video timing that a panel's description states. The clock and the horizontal values are for
/// the whole picture, not for one LVDS channel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Timing {
    pub name: Option<String>,
    pub pixel_clock_hz: u64,
    pub h: Axis,
    pub v: Axis,
    pub de_polarity: Option<Polarity>,
    pub interlaced: bool,
    /// The timing is for 3D: frames alternate between the left and right eye, and the pin
    /// `stereo_lr` tells the panel which is which.
    #[serde(default)]
    pub stereo: bool,
    pub limits: TimingLimits,
}

/// The horizontal timing (in pixels) or the vertical timing (in lines) that a panel states. The
/// lengths are signed because real EDIDs do state negative porches.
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
    /// The highest pixel clock that one LVDS channel can carry, which is the limit of the fastest
    /// FPD-Link receivers.
    pub const ONE_CHANNEL_HZ: u64 = 112_000_000;

    /// Returns whether the picture is so large that LVDS panels of its size nearly always have two
    /// channels. Size is a better guide than the clock: one-channel panels reach 85 MHz, and
    /// two-channel ones start at 74 MHz.
    pub fn is_large(&self) -> bool {
        self.h.active >= 1400 || u64::from(self.h.active) * u64::from(self.v.active) >= 1280 * 960
    }

    pub fn refresh_hz(&self) -> f64 {
        self.pixel_clock_hz as f64 / (self.h.total() as f64 * self.v.total() as f64)
    }
}

/// The ranges within which a panel accepts a timing. As in [`Timing`], the values are for the whole
/// picture, not for one LVDS channel.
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

/// The facts that a panel's description gives about its video link. The planner guesses any that
/// are missing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LinkFacts {
    pub kind: Option<LinkKind>,
    /// The number of LVDS channels, if stated.
    pub channels: Option<u8>,
    pub mapping: Option<Mapping>,
    /// The panel takes its timing from DE and ignores HS and VS.
    pub de_only: bool,
    /// The panel expects the seven bits of each LVDS data lane in reverse order, slot 6 first.
    pub mirror: bool,
    pub cable: Cable,
    /// The number of eDP lanes, if stated.
    pub lanes: Option<u8>,
    /// The year in which an eDP panel was made. The planner uses it to guess the number of lanes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub year: Option<u16>,
    pub differential_mv: Limit,
    pub common_mode_v: Limit,
    /// The strongest evidence of the panel's interface: the reason for `kind` or, if there is no
    /// `kind`, a hint or a sign of an interface that relight cannot drive.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub evidence: Option<Evidence>,
    /// The description is in a form that is typical of industrial panels rather than laptop ones,
    /// such as a devicetree. The planner uses this to guess the LVDS mapping.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub industrial: bool,
}

/// A reason to think that a panel has a particular interface, such as LVDS or eDP.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Evidence {
    pub interface: Interface,
    pub weight: Weight,
    /// The evidence in words, as a clause that can follow "because" in a message.
    pub reason: String,
    /// Any weaker evidence that points to a different interface, as a clause that can follow
    /// "because".
    pub against: Option<String>,
}

/// A kind of panel interface, including those that relight cannot drive (MIPI DSI and parallel
/// RGB).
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

/// The strength of a piece of [`Evidence`], weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Weight {
    /// Evidence that is often right but not reliable. It causes a warning, and decides nothing.
    Hint,
    /// Indirect evidence that is enough to decide the interface, such as the output that the panel
    /// is plugged into, or EDID bits that its version had not yet defined.
    Sign,
    /// The panel's description states the interface explicitly.
    Statement,
}

impl Weight {
    pub const ALL: [Self; 3] = [Self::Hint, Self::Sign, Self::Statement];

    pub fn name(self) -> &'static str {
        ["hint", "sign", "statement"][self as usize]
    }
}

/// The datasheet's limits on each interval of the power sequence, in milliseconds. The fields are
/// named by meaning, since datasheets number the intervals differently.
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

/// The voltages that the panel's PWM, backlight enable and `stereo_lr` inputs read as high and as
/// low.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LogicLevels {
    pub high_v: Limit,
    pub low_v: Limit,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Supply {
    /// The supply's name in the connector's list of pins, such as `vdd` or `vled`.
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
