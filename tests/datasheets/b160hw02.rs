//! The datasheet's tables and tests for the AUO B160HW02 V0: 1920x1080 on four eDP lanes. The panel
//! has ten modes, of which 2D at 60 Hz is the default.

use std::ops::RangeInclusive;

use crate::table::{Interval::*, Limit, Part::*, Quantity::*, limit};
use crate::testbench::{mode_testbench, testbench};

/// The timing limits of one mode: a column of the datasheet's section 6.3.1, "Timing
/// Characteristics".
struct Column {
    /// The length of a frame in milliseconds, which the datasheet rounds to two places.
    frame_ms: RangeInclusive<f64>,
    /// The ranges of the vertical period, blanking, sync width, front porch and back porch, in
    /// lines. The datasheet calls them tv, tvb, tvw, tvfp and tvbp.
    vertical: [RangeInclusive<u32>; 5],
    /// The ranges of the horizontal period, blanking, sync width, front porch and back porch, in
    /// clocks. The datasheet calls them th, thb, thw, thfp and thbp.
    horizontal: [RangeInclusive<u32>; 5],
    /// The range of the pixel clock (fclk in the datasheet), in megahertz.
    clock: RangeInclusive<f64>,
}

const STILL_60: Column = Column {
    frame_ms: 16.68..=16.69,
    vertical: [1130..=1560, 50..=480, 2..=7, 3..=408, 45..=65],
    horizontal: [2038..=2138, 118..=218, 70..=90, 8..=48, 40..=80],
    clock: 138.0..=200.0,
};
const STILL_75: Column = Column {
    frame_ms: 13.33..=13.33,
    vertical: [1204..=1245, 124..=165, 2..=7, 38..=46, 84..=112],
    horizontal: [3100..=3170, 1180..=1250, 70..=90, 970..=980, 140..=180],
    clock: 280.0..=296.0,
};
const FILM_96: Column = Column {
    frame_ms: 10.43..=10.43,
    vertical: [1290..=1310, 210..=230, 10..=14, 42..=54, 158..=162],
    horizontal: [2000..=2360, 80..=440, 20..=60, 50..=350, 10..=30],
    clock: 247.43..=296.5,
};
const PAL_100: Column = Column {
    frame_ms: 10.0..=10.0,
    vertical: [1142..=1162, 62..=82, 10..=14, 14..=26, 38..=42],
    horizontal: [2000..=2550, 80..=630, 20..=60, 50..=540, 10..=30],
    clock: 228.4..=296.31,
};
const ANIMATION_110: Column = Column {
    frame_ms: 9.08..=9.08,
    vertical: [1142..=1162, 62..=82, 10..=14, 20..=32, 32..=36],
    horizontal: [2000..=2320, 80..=400, 20..=60, 50..=310, 10..=30],
    clock: 251.54..=296.9,
};
const NTSC_120: Column = Column {
    frame_ms: 8.34..=8.34,
    vertical: [1134..=1154, 54..=74, 10..=14, 18..=30, 26..=30],
    horizontal: [2000..=2140, 80..=220, 20..=60, 50..=130, 10..=30],
    clock: 271.89..=296.05,
};

/// Returns the timing limits of a stereo 3D mode, given `column`, the datasheet's limits for the 2D
/// mode with the same rate. They differ only in the vertical sync width and the vertical `front`
/// and `back` porches.
fn in_3d(column: Column, front: RangeInclusive<u32>, back: RangeInclusive<u32>) -> Column {
    let [period, blanking, ..] = column.vertical.clone();
    Column { vertical: [period, blanking, 22..=26, front, back], ..column }
}

/// Converts one video mode's column of the datasheet's timing table to a list of limits. The line
/// time and the clock period are left out, because they follow from the other rows.
fn timing(column: Column) -> Vec<Limit> {
    let (shortest, longest) = (column.frame_ms.start() - 0.005, column.frame_ms.end() + 0.005);
    let mut limits = vec![
        limit("tv", FrameRate, 1e3 / longest..=1e3 / shortest),
        limit("tvd", Vertical(Active), 1080..=1080),
        limit("thd", Horizontal(Active), 1920..=1920),
        limit("fclk", Clock, column.clock),
    ];
    let parts = [Period, Blanking, SyncWidth, FrontPorch, BackPorch];
    for (symbols, quantities, ranges) in [
        (["tv", "tvb", "tvw", "tvfp", "tvbp"], parts.map(Vertical), column.vertical),
        (["th", "thb", "thw", "thfp", "thbp"], parts.map(Horizontal), column.horizontal),
    ] {
        limits.extend((0..5).map(|row| limit(symbols[row], quantities[row], ranges[row].clone())));
    }
    limits
}

/// Returns eDP's usual two power-sequence limits in milliseconds, as the B156HAN04.4's datasheet
/// gives them. Section 6.4 of the tested panel's own datasheet has only diagrams, with no times.
fn power() -> Vec<Limit> {
    vec![limit("T10", Power(VideoOffToVddOff), 0..=500), limit("T12", Power(OffTime), 500..)]
}

/// Returns the PWM limits of the datasheet's section 5.2.2, "Backlight input signal
/// characteristics", in hertz and per cent.
fn pwm() -> Vec<Limit> {
    vec![limit("FPWM", PwmFrequency, 20_000..=24_000), limit("Duty", PwmDuty, 12..=100)]
}

testbench! {
    panel: "b160hw02",
    board: "ecp5-5g-evn",
    channels: 1,
    tables: [timing(STILL_60), power(), pwm()],
    at_the_limits: #[ignore = "takes six runs on four lanes"]
}

mode_testbench! {
    panel: "b160hw02",
    board: "ecp5-5g-evn",
    still_75: "2d-75" => timing(STILL_75),
    film_96: "2d-96" => timing(FILM_96),
    pal_100: "2d-100" => timing(PAL_100),
    animation_110: "2d-110" => timing(ANIMATION_110),
    ntsc_120: "2d-120" => timing(NTSC_120),
    film_96_in_3d: "3d-96" => timing(in_3d(FILM_96, 40..=52, 148..=152)),
    pal_100_in_3d: "3d-100" => timing(in_3d(PAL_100, 26..=38, 14..=18)),
    animation_110_in_3d: "3d-110" => timing(in_3d(ANIMATION_110, 32..=44, 8..=12)),
    ntsc_120_in_3d: "3d-120" => timing(in_3d(NTSC_120, 30..=42, 2..=6)),
}
