//! The datasheet's tables and tests for the AUO B156HAN04.4: 1920x1080 on two eDP lanes.

use crate::table::{Interval::*, Limit, Part::*, Quantity::*, limit};
use crate::testbench::testbench;

/// Returns the limits of the datasheet's section 6.3, "Interface Timing", in MHz, lines and clocks.
fn timing() -> Vec<Limit> {
    vec![
        limit("note 2", Clock, ..=149.1),
        limit("TV", Vertical(Period), 1084..=3080),
        limit("TVD", Vertical(Active), 1080..=1080),
        limit("TVB", Vertical(Blanking), 4..=2000),
        limit("TH", Horizontal(Period), 2000..=2320),
        limit("THD", Horizontal(Active), 1920..=1920),
        limit("THB", Horizontal(Blanking), 80..=400),
    ]
}

/// Returns the limits of the datasheet's section 6.4, "Power ON/OFF Sequence", in milliseconds.
fn power() -> Vec<Limit> {
    vec![
        limit("T7", Power(VideoToSupply), 50..), // the panel may take this long to show the video
        limit("T10", Power(VideoOffToVddOff), 0..=500),
        limit("T12", Power(OffTime), 500..),
        limit("T14", Power(SupplyToPwm), 10..),
        limit("T15", Power(PwmToEnable), 10..),
        limit("T16", Power(EnableOffToPwmOff), 10..),
        limit("T17", Power(PwmOffToSupplyOff), 10..),
    ]
}

/// Returns the PWM limits of the datasheet's section 5.2.2, "Backlight input signal
/// characteristics", in hertz and per cent.
fn pwm() -> Vec<Limit> {
    vec![limit("FPWM", PwmFrequency, 200..=10_000), limit("Duty", PwmDuty, 5..=100)]
}

testbench! {
    panel: "b156han04.4",
    board: "ecp5-5g-evn",
    channels: 1,
    tables: [timing(), power(), pwm()]
}
