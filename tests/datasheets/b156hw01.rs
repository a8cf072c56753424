//! The datasheet's tables and tests for the AUO B156HW01 V2: 1920x1080 on two LVDS channels, which
//! carry odd and even pixels.

use crate::table::{Interval::*, Limit, Part::*, Quantity::*, limit};
use crate::testbench::testbench;

/// Returns the limits of the datasheet's section 6.4.1, "Timing Characteristics", in Hz, MHz, lines
/// and clocks per channel.
fn timing() -> Vec<Limit> {
    vec![
        limit("frame rate", FrameRate, 50..),
        limit("1/TClock", Clock, ..=85),
        limit("TV", Vertical(Period), 1088..),
        limit("TVD", Vertical(Active), 1080..=1080),
        limit("TVB", Vertical(Blanking), 8..),
        limit("TH", Horizontal(Period), 990..),
        limit("THD", Horizontal(Active), 960..=960),
        limit("THB", Horizontal(Blanking), 30..),
    ]
}

/// Returns the limits of the datasheet's section 6.5, "Power ON/OFF Sequence", in milliseconds.
fn power() -> Vec<Limit> {
    vec![
        limit("T2", Power(VddToVideo), 0..=50),
        limit("T3", Power(VideoToSupply), 200..),
        limit("T5", Power(SupplyToPwm), 10..),
        limit("T6", Power(PwmToEnable), 10..),
        limit("T7", Power(EnableOffToPwmOff), 0..),
        limit("T8", Power(PwmOffToSupplyOff), 10..),
        limit("T10", Power(BacklightOffToVideoOff), 200..),
        limit("T11", Power(VideoOffToVddOff), 0.5..=50.0),
        limit("T13", Power(OffTime), 400..),
    ]
}

/// Returns the PWM limits of the datasheet's section 5.2.2, "Backlight input signal
/// characteristics", in hertz and per cent.
fn pwm() -> Vec<Limit> {
    vec![limit("FPWM", PwmFrequency, 100..=20_000), limit("Duty", PwmDuty, 5..=100)]
}

testbench! {
    panel: "b156hw01",
    board: "alchitry-cu",
    channels: 2,
    tables: [timing(), power(), pwm()]
}
