//! [`Limit`], one line of a datasheet's table, and the comparison of a measured value with it.

use std::ops::{Bound, RangeBounds};

/// The quantity that a line of a datasheet's table limits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    /// The frame rate, in hertz.
    FrameRate,
    /// The pixel clock, in megahertz. On a dual-channel LVDS panel it is the clock of one channel.
    Clock,
    /// A part of a video line, such as its front porch, in clocks. On a dual-channel LVDS panel
    /// these are the clocks of one channel.
    Horizontal(Part),
    /// A part of a video frame, such as its front porch, in lines.
    Vertical(Part),
    /// An interval of the panel's power sequence, in milliseconds.
    Power(Interval),
    /// The backlight's PWM frequency, in hertz.
    PwmFrequency,
    /// The backlight's PWM duty cycle, in per cent.
    PwmDuty,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Period,
    Active,
    Blanking,
    FrontPorch,
    SyncWidth,
    BackPorch,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Interval {
    OffTime,
    VddToVideo,
    VideoToSupply,
    SupplyToPwm,
    PwmToEnable,
    EnableOffToPwmOff,
    PwmOffToSupplyOff,
    BacklightOffToVideoOff,
    VideoOffToVddOff,
}

impl Quantity {
    /// Returns the name under which a simulation's results list the measurement of this quantity.
    pub fn row(self) -> String {
        let axis = |name: &str, active: &str, part: Part| match part {
            Part::Active => active.to_owned(),
            Part::Period => format!("{name} total"),
            Part::Blanking => format!("{name} blanking"),
            Part::FrontPorch => format!("{name} front porch"),
            Part::SyncWidth => format!("{name} sync"),
            Part::BackPorch => format!("{name} back porch"),
        };
        let name = match self {
            Self::Horizontal(part) => return axis("horizontal", "active width", part),
            Self::Vertical(part) => return axis("vertical", "active height", part),
            Self::FrameRate => "refresh rate",
            Self::Clock => "pixel clock",
            Self::PwmFrequency => "PWM frequency",
            Self::PwmDuty => "PWM duty cycle",
            Self::Power(Interval::OffTime) => "off time",
            Self::Power(Interval::VddToVideo) => "VDD to video",
            Self::Power(Interval::VideoToSupply) => "video to backlight supply",
            Self::Power(Interval::SupplyToPwm) => "backlight supply to PWM",
            Self::Power(Interval::PwmToEnable) => "PWM to enable",
            Self::Power(Interval::EnableOffToPwmOff) => "enable off to PWM off",
            Self::Power(Interval::PwmOffToSupplyOff) => "PWM off to supply off",
            Self::Power(Interval::BacklightOffToVideoOff) => "backlight off to video off",
            Self::Power(Interval::VideoOffToVddOff) => "video off to VDD off",
        };
        name.to_owned()
    }

    /// Returns the name of the datasheet's unit for this quantity, and the factor that converts it
    /// to the unit in which the simulated panel measures it.
    pub fn unit(self, channels: u32) -> (&'static str, f64) {
        match self {
            Self::FrameRate | Self::PwmFrequency => ("Hz", 1.0),
            Self::PwmDuty => ("%", 1.0),
            Self::Clock => ("MHz", 1e6 * f64::from(channels)),
            Self::Horizontal(_) => ("clocks", f64::from(channels)),
            Self::Vertical(_) => ("lines", 1.0),
            Self::Power(_) => ("ms", 1.0),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// The quantity's symbol as the datasheet prints it, such as `T2`.
    pub symbol: &'static str,
    pub quantity: Quantity,
    pub min: Option<f64>,
    pub max: Option<f64>,
}

pub fn limit<T: Copy + Into<f64>>(
    symbol: &'static str,
    quantity: Quantity,
    range: impl RangeBounds<T>,
) -> Limit {
    let value = |bound: Bound<&T>| match bound {
        Bound::Included(&value) | Bound::Excluded(&value) => Some(value.into()),
        Bound::Unbounded => None,
    };
    Limit { symbol, quantity, min: value(range.start_bound()), max: value(range.end_bound()) }
}

impl Limit {
    /// Compares `value` with the limit. Returns a sentence that gives both, as `Ok` if the value is
    /// within the limit and as `Err` if not.
    pub fn compare(&self, value: f64, unit: &str) -> Result<String, String> {
        let rounded = (value * 1e3).round() / 1e3;
        let found = format!("{} ({}) is {rounded} {unit}", self.symbol, self.quantity.row());
        let show = |limit: Option<f64>| limit.map_or("none".to_owned(), |it| it.to_string());
        match (self.min, self.max) {
            (Some(min), _) if value < min => Err(format!("{found}; the minimum is {min}")),
            (_, Some(max)) if value > max => Err(format!("{found}; the maximum is {max}")),
            (min, max) => Ok(format!("{found}; minimum {}, maximum {}", show(min), show(max))),
        }
    }
}

#[test]
fn a_failure_gives_the_value_and_the_limit() {
    let t2 = limit("T2", Quantity::Power(Interval::VddToVideo), 0..=50);
    assert!(t2.compare(50.0, "ms").is_ok());
    assert_eq!(
        t2.compare(51.0, "ms").unwrap_err(),
        "T2 (VDD to video) is 51 ms; the maximum is 50"
    );
    assert_eq!(t2.compare(-1.0, "ms").unwrap_err(), "T2 (VDD to video) is -1 ms; the minimum is 0");
}
