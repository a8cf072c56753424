//! Tests of the search for a mode: its pixel clock, totals and refresh rate.

use super::*;
use crate::base::Hertz;
use crate::board::family::ice40::Ice40Pll;
use crate::signal::AxisTiming;

fn parts(span: AxisTiming) -> [u32; 4] {
    [span.active, span.front, span.sync, span.back]
}

#[test]
fn built_in_panels_run_within_half_a_percent_of_60_hz_inside_their_datasheets() {
    // From the datasheets' timing tables, which count per channel: the number of channels, and the
    // ranges of the clock in MHz, the line length and the frame height.
    let datasheets = [
        ("b156hw01", 2, 0.0..=85.0, 990..=u32::MAX, 1088..=u32::MAX),
        ("b156hw03", 2, 0.0..=85.0, 990..=u32::MAX, 1088..=u32::MAX),
        ("b101ew05", 1, 64.0..=85.0, 1320..=2047, 808..=1023),
    ];
    for (name, channels, clock, line, frame) in datasheets {
        for board in ["alchitry-cu", "alchitry-cu-v2", "ice40-hx8k-breakout"] {
            for blanking in [Blanking::Typical, Blanking::Min] {
                let options = with(|o| o.blanking = blanking);
                let plan =
                    Plan::new(&built_in(name), &Board::load(board).unwrap(), &options).unwrap();
                let (mode, link) = (plan.mode, plan.lvds().unwrap());
                assert!((59.7..=60.3).contains(&mode.refresh().0), "{name} {board} {mode:?}");
                assert_eq!(u32::from(link.channels), channels);
                assert!(
                    clock.contains(&link.link_clock(&plan.mode).mhz())
                        && 7.0 * link.link_clock(&plan.mode).mhz() < 500.001
                );
                assert!(line.contains(&(mode.h.total() / channels)));
                assert!(frame.contains(&mode.v.total()));
                assert!(!noted(&plan, &["Guessed"]), "{:?}", plan.notes);
            }
        }
    }
}

#[test]
fn least_blanking_takes_the_lowest_clock_that_the_datasheet_allows() {
    // 990 x 1088 x 59.7 Hz x 3.5 is 225.06 MHz, and the PLL's next step from 100 MHz is 227.5.
    let plan = planned(&built_in("b156hw01"), |o| o.blanking = Blanking::Min);
    assert_eq!(plan.phy.pll.output, Hertz(227.5e6));
    assert_noted(&plan, &["horizontal", "total 1980", "--blanking min"]);
    // 64 MHz x 3.5 is 224 MHz, and the next step is 225.
    let plan = planned(&built_in("b101ew05"), |o| o.blanking = Blanking::Min);
    assert_eq!(plan.phy.pll.output, Hertz(225e6));
}

#[test]
fn least_blanking_trims_nothing_that_is_not_known_to_work() {
    let plan = planned(&xga(), |o| o.blanking = Blanking::Min);
    assert_eq!((plan.mode.h.total(), plan.mode.v.total()), (1344, 806));
    assert_noted(&plan, &["--blanking min trims nothing"]);
}

#[test]
fn a_timing_that_the_pll_can_make_is_built_as_stated_without_a_note() {
    let plan = planned(&xga(), |_| ());
    assert_eq!(plan.mode.pixel_clock, Hertz(65e6));
    assert_eq!((parts(plan.mode.h), parts(plan.mode.v)), ([1024, 24, 136, 160], [768, 3, 6, 29]));
    assert!(!noted(&plan, &["stated"]), "{:?}", plan.notes);
}

#[test]
fn a_lower_rate_grows_blanking_when_the_clock_has_a_minimum() {
    let plan = planned(&built_in("b101ew05"), |o| o.refresh = Some(50.0));
    assert!(plan.mode.pixel_clock.mhz() >= 64.0);
    assert!((50.0..=50.25).contains(&plan.mode.refresh().0));
    assert_noted(&plan, &["--refresh"]);
}

#[test]
fn a_rate_that_cannot_be_had_is_refused_with_the_rule() {
    let rate = |hz| move |o: &mut Options| o.refresh = Some(hz);
    assert_refused(&built_in("b156hw01"), rate(49.9), &["49.9 Hz", "at least 50"]);
    // 990 clocks x 1088 lines x 75 Hz x 7 bits is 565 Mb/s.
    assert_refused(&built_in("b156hw01"), rate(75.0), &["565 Mb/s", "500", "--refresh 66.3"]);
    assert_refused(&built_in("b156hw01"), rate(70.0), &["--overclock"]);
    assert_refused(&built_in("b101ew05"), rate(25.0), &["64.000 MHz", "--refresh 30.8"]);
    planned(&built_in("b156hw01"), rate(66.3));
    planned(&built_in("b101ew05"), rate(30.8));
    for nonsense in [0.0, -60.0, f64::NAN, f64::INFINITY] {
        assert_refused(&xga(), rate(nonsense), &["not a refresh rate"]);
    }
}

#[test]
fn a_rate_beyond_the_panels_own_clock_is_refused_with_the_highest() {
    let mut panel = xga();
    panel.timings[0].limits.pixel_clock_hz = between(50e6, 65e6);
    assert_refused(&panel, |o| o.refresh = Some(64.0), &["the highest rate is --refresh 60"]);
}

#[test]
fn a_rate_stays_clear_of_the_panels_maximum() {
    let (mut panel, stated) = (xga(), 65e6 / (1344.0 * 806.0));
    panel.timings[0].limits.refresh_hz = between(50.0, stated);
    assert!((58.0..stated - 1e-4).contains(&planned(&panel, |_| ()).mode.refresh().0));
}

#[test]
fn beyond_the_rating_blanking_is_trimmed_before_the_rate_is_lowered() {
    let mut panel = bare(148.5, [1920, 88, 44, 148], [1080, 4, 5, 36]);
    let lowered = planned(&panel, |_| ());
    assert_eq!((lowered.mode.h.total(), lowered.mode.v.total()), (2200, 1125));
    assert_noted(&lowered, &["lowered from 60.00 Hz to 57.72 Hz"]);

    panel.timings[0].limits.h.back = between(40.0, 200.0);
    let trimmed = planned(&panel, |_| ());
    assert!((59.7..=60.3).contains(&trimmed.mode.refresh().0));
    assert_noted(&trimmed, &["horizontal", "trimmed"]);
    assert!(!noted(&trimmed, &["lowered"]));

    panel.timings[0].limits.h.back = between(128.0, 200.0);
    let both = planned(&panel, |_| ());
    assert_eq!(parts(both.mode.h), [1920, 88, 44, 128]);
    assert_noted(&both, &["lowered", "least blanking"]);
}

#[test]
fn only_the_parts_with_a_known_minimum_are_trimmed() {
    let mut panel = bare(148.5, [1920, 88, 44, 148], [1080, 4, 5, 36]);
    panel.timings[0].limits.h.front = between(8.0, 100.0);
    let plan = planned(&panel, |o| o.blanking = Blanking::Min);
    assert_eq!(parts(plan.mode.h), [1920, 8, 44, 148]);
}

#[test]
fn the_rate_goes_below_50_hz_only_when_asked() {
    let panel = bare(193.25, [1920, 136, 200, 336], [1200, 3, 6, 36]);
    assert_refused(&panel, |_| (), &["44.27 Hz", "50.00 Hz", "--refresh 44.2"]);
    let plan = planned(&panel, |o| o.refresh = Some(44.2));
    assert!((plan.mode.refresh().0 / 44.2 - 1.0).abs() < 0.005);
}

#[test]
fn overclocking_warns_and_stops_at_the_limit_of_the_pll() {
    let panel = bare(167.0, [1920, 200, 100, 248], [1080, 10, 10, 28]);
    let plan = planned(&panel, |o| o.overclock = true);
    assert_eq!(plan.phy.pll.output, Hertz(275e6));
    assert_noted(&plan, &["Warning", "550 Mb/s"]);
    assert!(!noted(&planned(&built_in("b156hw01"), |o| o.overclock = true), &["Warning"]));
}

#[test]
fn odd_and_negative_porches_are_mended_with_a_note() {
    let plan = planned(&bare(69.3, [1366, 48, 32, -13], [768, 0, 4, 34]), |_| ());
    assert_eq!((plan.mode.h.total(), plan.mode.v.total()), (1434, 806));
    assert_noted(&plan, &["horizontal", "back porch of -13", "multiple of 2"]);
    assert_noted(&plan, &["vertical", "front porch of 0"]);

    let plan = planned(&bare(96.5, [1440, 65, 33, 218], [900, 4, 4, 8]), |_| ());
    assert_eq!(parts(plan.mode.h), [1440, 66, 32, 218]);
    assert_noted(&plan, &["odd porches"]);
    assert!(!noted(&plan, &["multiple of"]));
}

#[test]
fn a_stated_timing_outside_its_own_limits_is_moved_inside() {
    let mut panel = xga();
    panel.timings[0].limits.v.total = between(810.0, 900.0);
    panel.timings[0].limits.h.sync = between(8.0, 100.0);
    let plan = planned(&panel, |_| ());
    assert_eq!((plan.mode.v.total(), plan.mode.h.sync), (810, 100));
    assert_noted(&plan, &["vertical", "outside the panel's limits"]);
    assert_noted(&plan, &["sync of 136 is outside"]);
}

#[test]
fn impossible_timings_are_refused() {
    assert_refused(&bare(65.0, [1024, 8, 8, -16], [768, 3, 6, 29]), |_| (), &["total 1024"]);
    assert_refused(&bare(9.0, [64, 8, 8, 8], [9000, 3, 6, 29]), |_| (), &["9038", "8191"]);
    assert_refused(&bare(90.0, [1441, 8, 8, 7], [900, 3, 6, 29]), |_| (), &["1441", "odd"]);
    assert_refused(&bare(0.1, [32, 2, 2, 4], [32, 1, 1, 2]), |_| (), &["no rate that the panel"]);
    let mut panel = xga();
    panel.timings[0].limits.refresh_hz = between(60.0, 60.0);
    assert_refused(&panel, |_| (), &["refresh: 60.00 Hz to 60.00 Hz"]);
    let mut panel = xga();
    panel.timings[0].limits.h.total = between(1345.0, 1345.0);
    assert_refused(&panel, |_| (), &["1345", "multiple of 2"]);
    panel.timings[0].interlaced = true;
    assert_refused(&panel, |_| (), &["interlaced"]);
}

#[test]
fn a_mode_is_chosen_by_index_name_or_size_and_rate() {
    let mut panel = built_in("b156hw03");
    panel.timings[1].name = Some("Slow".into());
    for (asked, index) in [("0", 0), ("1", 1), ("slow", 1), ("1920x1080", 0), ("1920X1080@40", 1)] {
        let plan = planned(&panel, |o| o.mode = Some(asked.into()));
        assert_eq!((plan.timing, plan.mode.refresh().0.round()), (index, [60.0, 40.0][index]));
    }
    assert_refused(&panel, |o| o.mode = Some("2".into()), &["1: 1920x1080 at 40.01 Hz \"Slow\""]);
}

#[test]
fn pll_settings_are_those_that_icepll_prints() {
    // Input and output in MHz; then DIVR, DIVF, DIVQ and FILTER_RANGE from `icepll -i .. -o ..`.
    let printed = [
        (100.0, 250.0, [0, 9, 2, 5]),
        (100.0, 275.0, [1, 10, 1, 4]),
        (100.0, 227.5, [9, 90, 2, 1]),
        (100.0, 237.5, [1, 18, 2, 4]),
        (100.0, 241.667, [2, 28, 2, 3]),
        (100.0, 243.75, [3, 38, 2, 2]),
        (100.0, 245.833, [5, 58, 2, 1]),
        (100.0, 100.0, [0, 7, 3, 5]),
        (12.0, 249.0, [0, 82, 2, 1]),
        (12.0, 16.875, [0, 44, 5, 1]),
        (120.0, 240.0, [0, 7, 2, 6]),
    ];
    for (input, output, expected) in printed {
        let reference = Hertz::from_mhz(input);
        let settings = Ice40Pll::settings(reference, crate::board::family::ice40::PLL_RATING);
        let pll = settings.iter().find(|pll| (pll.output(reference).mhz() - output).abs() < 1e-3);
        assert_eq!(pll.map(|p| [p.divr, p.divf, p.divq, p.filter_range]), Some(expected));
    }
}

#[test]
fn blanking_below_the_panels_minimum_is_given_as_the_reason_for_a_longer_line() {
    let mut panel = xga();
    panel.timings[0].limits.h.blanking = at_least(340.0);
    let plan = planned(&panel, |_| {});
    assert!(plan.mode.h.total() >= 1024 + 340);
    assert!(noted(&plan, &["horizontal", "outside the panel's limits"]), "{:?}", plan.notes);
}
