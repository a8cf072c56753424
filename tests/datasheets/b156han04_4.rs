//! AUO B156HAN04.4: 1920x1080 on two eDP lanes.

use crate::corner::End;
use crate::table::{Interval::*, Limit, Part::*, Quantity::*, limit};
use crate::testbench::Testbench;

/// Section 6.3, "Interface Timing", in MHz, lines and clocks.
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

/// Section 6.4, "Power ON/OFF Sequence", in milliseconds.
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

fn testbench() -> Testbench {
    let channels = 1;
    Testbench::new("b156han04.4", "ecp5-5g-evn", channels, [timing(), power()])
}

#[test]
fn the_design_keeps_the_timing_and_power_tables() {
    testbench().assert_design_keeps_the_tables();
}

#[test]
fn each_minimum_holds_and_fails_just_below() {
    testbench().assert_limits_are_at(End::Minimum);
}

#[test]
fn each_maximum_holds_and_fails_just_above() {
    testbench().assert_limits_are_at(End::Maximum);
}
