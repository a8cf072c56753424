//! AUO B160HW02 V0: 1920x1080 on four eDP lanes. Of its ten modes, this is the default.

use crate::table::{Interval::*, Limit, Part::*, Quantity::*, limit};
use crate::testbench::testbench;

/// Section 6.3.1, "Timing Characteristics", column "2D@60Hz", in Hz, MHz, lines and clocks.
fn timing() -> Vec<Limit> {
    vec![
        limit("tv", FrameRate, 1e3 / 16.695..=1e3 / 16.675), // a frame is 16.68 to 16.69 ms
        limit("tv", Vertical(Period), 1130..=1560),
        limit("tvd", Vertical(Active), 1080..=1080),
        limit("tvb", Vertical(Blanking), 50..=480),
        limit("tvw", Vertical(SyncWidth), 2..=7),
        limit("tvfp", Vertical(FrontPorch), 3..=408),
        limit("tvbp", Vertical(BackPorch), 45..=65),
        limit("th", Horizontal(Period), 2038..=2138),
        limit("thd", Horizontal(Active), 1920..=1920),
        limit("thb", Horizontal(Blanking), 118..=218),
        limit("thw", Horizontal(SyncWidth), 70..=90),
        limit("thfp", Horizontal(FrontPorch), 8..=48),
        limit("thbp", Horizontal(BackPorch), 40..=80),
        limit("fclk", Clock, 138..=200),
    ]
}

/// Section 6.4 has only figures, with no times. These are eDP's usual two, in milliseconds, as the
/// B156HAN04.4's datasheet gives them.
fn power() -> Vec<Limit> {
    vec![limit("T10", Power(VideoOffToVddOff), 0..=500), limit("T12", Power(OffTime), 500..)]
}

testbench! { panel: "b160hw02", board: "ecp5-5g-evn", channels: 1, tables: [timing(), power()] }
