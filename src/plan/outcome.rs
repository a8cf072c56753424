//! What the planner decides. [`super::plan`] returns only valid plans; the fields are open so that
//! tests can make faulty ones.

use std::time::Duration;

use crate::board::Board;
use crate::panel::{Axis, Cable, Mapping, Pair, Panel, Polarity};
use crate::units::Hertz;

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub panel: Panel,
    /// The index in `panel.timings` that `mode` was made from.
    pub timing: usize,
    pub board: Board,
    pub mode: Mode,
    pub link: Link,
    pub power: PowerSchedule,
    pub backlight: Backlight,
    /// A slower mode to fall back on, if the panel allows one.
    pub slowest: Option<super::Slowest>,
    /// A sentence for each guess and each departure from the description. Those that tell of a
    /// risk begin with `Warning: `.
    pub notes: Vec<String>,
}

/// The timing to be built, for the whole picture. `h.total()` is a multiple of the link's pixels
/// per word, and no total exceeds [`Mode::MAX_TOTAL`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mode {
    pub pixel_clock: Hertz,
    pub h: Span,
    pub v: Span,
    pub de_polarity: Polarity,
}

impl Mode {
    /// The raster counts in 13 bits.
    pub const MAX_TOTAL: u32 = 8191;

    pub fn refresh(&self) -> Hertz {
        Hertz(self.pixel_clock.0 / (f64::from(self.h.total()) * f64::from(self.v.total())))
    }
}

/// Pixels of a line or lines of a frame, each part at least 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub active: u32,
    pub front: u32,
    pub sync: u32,
    pub back: u32,
    pub polarity: Polarity,
}

impl Span {
    /// The same lengths, as a panel's description states them.
    pub fn as_axis(&self) -> Axis {
        Axis {
            active: self.active,
            front: self.front as i32,
            sync: self.sync as i32,
            back: self.back as i32,
            polarity: Some(self.polarity),
        }
    }

    pub fn total(&self) -> u32 {
        self.active + self.front + self.sync + self.back
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Link {
    Lvds(LvdsLink),
    Edp(super::EdpLink),
}

impl Link {
    pub fn bits_per_colour(&self) -> u8 {
        match self {
            Self::Lvds(lvds) => lvds.mapping.bits_per_colour(),
            Self::Edp(edp) => edp.bits_per_colour,
        }
    }

    /// Pixels that the raster makes in one cycle of the word clock: 1, 2 or 4.
    pub fn pixels_per_word(&self) -> usize {
        match self {
            Self::Lvds(lvds) => 2 * usize::from(lvds.channels),
            Self::Edp(_) => super::EdpLink::PIXELS_PER_WORD as usize,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct LvdsLink {
    pub channels: u8,
    pub mapping: Mapping,
    pub mirror: bool,
    pub cable: Cable,
    /// The link clock: one pixel a channel.
    pub clock: Hertz,
    pub pll: Ice40Pll,
}

impl LvdsLink {
    /// Seven slots a link clock, two on each serial clock.
    pub fn serial_clock(&self) -> Hertz {
        Hertz(self.clock.0 * 3.5)
    }

    pub fn word_clock(&self) -> Hertz {
        Hertz(self.clock.0 / 2.0)
    }

    /// The board's pairs in use, a channel at a time.
    pub fn pairs(&self) -> Vec<Pair> {
        pairs(self.channels, self.mapping)
    }

    /// Faster than the FPGA's outputs are rated for.
    pub fn overclocked(&self) -> bool {
        self.serial_clock().0.round() > super::ice40_pll::BUFFER_RATING.0
    }
}

pub(super) fn pairs(channels: u8, mapping: Mapping) -> Vec<Pair> {
    let lanes = mapping.lanes();
    (0..channels)
        .flat_map(|channel| lanes.iter().map(move |&lane| Pair { channel, lane }))
        .collect()
}

/// The parameters of `SB_PLL40_CORE` with simple feedback.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ice40Pll {
    pub divr: u8,
    pub divf: u8,
    pub divq: u8,
    pub filter_range: u8,
}

impl Ice40Pll {
    /// The rate at which the phase detector compares. The faster, the less jitter.
    pub fn detector(&self, reference: Hertz) -> Hertz {
        Hertz(reference.0 / (f64::from(self.divr) + 1.0))
    }

    pub fn output(&self, reference: Hertz) -> Hertz {
        let divider = (f64::from(self.divr) + 1.0) * f64::from(1u32 << self.divq);
        Hertz(reference.0 * (f64::from(self.divf) + 1.0) / divider)
    }
}

/// How long the sequencer waits between steps: whole milliseconds, from 2 to
/// [`PowerSchedule::LONGEST`]. A wait may end up to a millisecond early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PowerSchedule {
    pub off_time: Duration,
    pub vdd_to_video: Duration,
    pub video_to_supply: Duration,
    pub supply_to_pwm: Duration,
    pub pwm_to_enable: Duration,
    pub enable_off_to_pwm_off: Duration,
    pub pwm_off_to_supply_off: Duration,
    pub supply_off_to_video_off: Duration,
    pub video_off_to_vdd_off: Duration,
}

impl PowerSchedule {
    /// Each wait under the name that panel files give its limit.
    pub fn waits(&self) -> [(&'static str, Duration); 9] {
        [
            ("off_time", self.off_time),
            ("vdd_to_video", self.vdd_to_video),
            ("video_to_backlight_supply", self.video_to_supply),
            ("backlight_supply_to_pwm", self.supply_to_pwm),
            ("pwm_to_enable", self.pwm_to_enable),
            ("enable_off_to_pwm_off", self.enable_off_to_pwm_off),
            ("pwm_off_to_supply_off", self.pwm_off_to_supply_off),
            ("backlight_off_to_video_off", self.supply_off_to_video_off),
            ("video_off_to_vdd_off", self.video_off_to_vdd_off),
        ]
    }

    /// The sequencer counts in 12 bits.
    pub const LONGEST: Duration = Duration::from_millis(4095);
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Backlight {
    /// What the pin gives: the control clock over `period`.
    pub frequency: Hertz,
    /// In cycles of the control clock.
    pub period: u32,
    /// The duty cycle from power-up.
    pub percent: u8,
    /// The least duty cycle, other than 0, that the panel allows.
    pub min_percent: u8,
    pub max_percent: u8,
}

impl Backlight {
    /// The duty cycle at the pin, whose high time is rounded up to whole cycles.
    pub fn duty_percent(percent: u8, period: u32) -> f64 {
        100.0 * f64::from((u32::from(percent) * period).div_ceil(100)) / f64::from(period)
    }
}
