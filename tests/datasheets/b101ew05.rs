//! The datasheet's tables and tests for the AUO B101EW05 V3: 1280x800 on one LVDS channel.

use crate::table::{Interval::*, Limit, Part::*, Quantity::*, limit};
use crate::testbench::testbench;

/// Returns the limits of the datasheet's section 6.5.1, "Timing Characteristics", in Hz, MHz, lines
/// and clocks.
fn timing() -> Vec<Limit> {
    vec![
        limit("1/TClock", Clock, 64..=85),
        limit("TV", Vertical(Period), 808..=1023),
        limit("TVD", Vertical(Active), 800..=800),
        limit("TVB", Vertical(Blanking), 8..=223),
        limit("TH", Horizontal(Period), 1310..=2047), // THB's minimum is stricter: 1320
        limit("THD", Horizontal(Active), 1280..=1280),
        limit("THB", Horizontal(Blanking), 40..=767),
    ]
}

/// Returns the limits of the datasheet's section 6.6, "Power ON/OFF Sequence", in milliseconds.
fn power() -> Vec<Limit> {
    vec![
        limit("T2", Power(VddToVideo), 0..=50),
        limit("T3", Power(VideoToSupply), 200..),
        limit("T4", Power(BacklightOffToVideoOff), 200..),
        limit("T5", Power(VideoOffToVddOff), 0..=50),
        limit("T7", Power(OffTime), 500..),
        limit("T8", Power(SupplyToPwm), 10..),
        limit("T9", Power(PwmToEnable), 0..=180),
        limit("T10", Power(EnableOffToPwmOff), 0..=180),
        limit("T11", Power(PwmOffToSupplyOff), 10..),
    ]
}

/// Returns the PWM limits of the datasheet's section 5.3.2, "Backlight input signal
/// characteristics", in hertz and per cent.
fn pwm() -> Vec<Limit> {
    vec![limit("FPWM", PwmFrequency, 200..=20_000), limit("Duty", PwmDuty, 5..=100)]
}

testbench! {
    panel: "b101ew05",
    board: "alchitry-cu",
    channels: 1,
    tables: [timing(), power(), pwm()]
}
