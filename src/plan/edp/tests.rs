//! Tests of eDP planning: lanes, depth, clocks, drive levels and refusals.

use crate::base::{Hertz, Result};
use crate::board::Board;
use crate::panel::{self, Limit, Panel, Timing};
use crate::plan::options::{Blanking, Options};
use crate::plan::outcome::Plan;
use crate::plan::record::PlanRecord;
use crate::plan::testing::for_built_in;
use crate::signal::{Drive, LinkRate};

fn plan_with(panel: &Panel, change: impl FnOnce(&mut Options)) -> Result<Plan> {
    let mut options = Options::default();
    change(&mut options);
    Plan::new(panel, &Board::load("ecp5-5g-evn").unwrap(), &options)
}

fn b160hw02() -> Panel {
    panel::built_in("b160hw02").unwrap()
}

/// Returns a panel that is known only by one timing, as if read from an EDID. `blanking` is the
/// horizontal blanking in pixels.
fn bare(size: [u32; 2], blanking: i32, pixel_clock_hz: u64, bits: Option<u8>) -> Panel {
    let axis = |active, front| panel::Axis { active, front, sync: 4, back: 4, polarity: None };
    let (h, v) = (axis(size[0], blanking - 8), axis(size[1], 22));
    let timing = Timing { pixel_clock_hz, h, v, ..Timing::default() };
    Panel { timings: vec![timing], bits_per_colour: bits, ..Panel::default() }
}

#[test]
fn the_two_panels_keep_their_own_clocks_and_totals() {
    for (panel, refresh, mhz, totals, symbols, bytes, m_vid) in [
        ("b156han04.4", None, 141.0, [2100, 1118], 4021.28, 37.6, 17112),
        ("b160hw02", Some(60.0), 144.0, [2100, 1144], 3937.5, 19.2, 17476),
        ("b160hw02", Some(75.0), 288.0, [3136, 1224], 2940.0, 38.4, 34953),
        ("b160hw02", Some(120.0), 288.0, [2100, 1144], 1968.75, 38.4, 34953),
    ] {
        let plan = plan_with(&panel::built_in(panel).unwrap(), |it| it.refresh = refresh).unwrap();
        let (mode, link) = (&plan.mode, plan.edp());
        assert_eq!((mode.pixel_clock.mhz(), [mode.h.total(), mode.v.total()]), (mhz, totals));
        assert!((link.line_symbols(mode) - symbols).abs() < 0.01);
        assert!((link.units(mode).average() - bytes).abs() < 1e-4);
        assert_eq!(link.m_vid(mode), m_vid);
        let record = &serde_json::to_value(PlanRecord::new(&plan)).unwrap()["link"];
        assert!((record["bytes_per_unit"].as_f64().unwrap() - bytes).abs() < 1e-4);
        assert!((record["symbols_per_line"].as_f64().unwrap() - symbols).abs() < 0.01);
        assert_eq!(plan.phy.reference_pll.as_ref().unwrap().output, Hertz(135e6));
        assert_eq!(plan.phy.pll.output.mhz(), mhz / 4.0);
    }
}

#[test]
fn every_mode_of_the_b160hw02_plans_inside_its_datasheet() {
    // The datasheet's frame periods in milliseconds, and widths of VSYNC.
    let periods = [16.68, 13.33, 10.43, 10.0, 9.08, 8.34, 10.43, 10.0, 9.08, 8.34];
    let vsyncs = [6, 6, 12, 12, 12, 12, 24, 24, 24, 24];
    let panel = b160hw02();
    assert_eq!(panel.timings.len(), 10);
    for (index, timing) in panel.timings.iter().enumerate() {
        for blanking in [Blanking::Typical, Blanking::Min] {
            let choose =
                |it: &mut Options| (it.mode, it.blanking) = (timing.name.clone(), blanking);
            let plan = plan_with(&panel, choose).unwrap();
            let (mode, limits) = (plan.mode, timing.limits);
            assert_eq!((plan.timing, plan.edp().stereo), (index, index >= 6));
            assert!(limits.pixel_clock_hz.allows(mode.pixel_clock.0));
            assert!((1e3 / mode.refresh().0 - periods[index]).abs() < 0.016, "{mode:?}");
            assert!(blanking == Blanking::Min || mode.v.sync == vsyncs[index]);
            for (span, limits) in [(mode.h, limits.h), (mode.v, limits.v)] {
                let parts =
                    [span.total(), span.total() - span.active, span.front, span.sync, span.back];
                let limits =
                    [limits.total, limits.blanking, limits.front, limits.sync, limits.back];
                let is_inside = |(part, limit): (u32, Limit)| limit.allows(part.into());
                assert!(parts.into_iter().zip(limits).all(is_inside), "{index}: {span:?}");
            }
        }
    }
}

#[test]
fn refresh_chooses_the_2d_mode_of_that_rate() {
    for (refresh, timing) in [(60.0, 0), (59.9, 0), (96.0, 2), (100.0, 3), (110.0, 4), (120.0, 5)] {
        assert_eq!(plan_with(&b160hw02(), |it| it.refresh = Some(refresh)).unwrap().timing, timing);
    }
    let both = |it: &mut Options| (it.mode, it.refresh) = (Some("3d-120".into()), Some(120.0));
    assert_eq!(plan_with(&b160hw02(), both).unwrap().timing, 9);
    let error = plan_with(&b160hw02(), |it| it.refresh = Some(90.0)).unwrap_err().to_string();
    assert!(error.contains("its modes are for 60, 75, 96, 100, 110, 120 Hz"), "{error}");
}

#[test]
fn a_panel_with_one_timing_refuses_a_rate_by_its_limits() {
    let mut panel = bare([1920, 1080], 160, 138_500_000, None);
    panel.timings[0].limits.refresh_hz = Limit { min: Some(50.0), typ: None, max: Some(65.0) };
    let error = plan_with(&panel, |it| it.refresh = Some(70.0)).unwrap_err().to_string();
    assert!(error.contains("50.00 Hz to 65.00 Hz"), "{error}");
}

#[test]
fn the_stated_clock_gives_way_to_a_rate_that_is_asked_for() {
    // The panel's own 141 MHz gives 60.06 Hz.
    let panel = panel::built_in("b156han04.4").unwrap();
    let plan = plan_with(&panel, |it| it.refresh = Some(60.31)).unwrap();
    assert!((plan.mode.refresh().0 - 60.31).abs() < 0.05, "{:?}", plan.mode);
}

#[test]
fn a_lower_rate_makes_room_for_eight_bits() {
    // Two lanes carry a pixel clock of 178 MHz at 24 bits per pixel, and 60 Hz needs 138.5 MHz.
    let mut panel = bare([1920, 1080], 160, 200_000_000, Some(8));
    panel.link.lanes = Some(2);
    for (refresh, bits) in [(None, 6), (Some(60.0), 8)] {
        assert_eq!(
            plan_with(&panel, |it| it.refresh = refresh).unwrap().edp().bits_per_colour,
            bits
        );
    }
}

#[test]
fn a_lower_rate_is_suggested_only_inside_the_panels_limits() {
    let mut panel = bare([3840, 2160], 160, 533_250_000, Some(8));
    let suggests =
        |panel: &Panel| plan_with(panel, |_| {}).unwrap_err().to_string().contains("--refresh");
    assert!(suggests(&panel));
    panel.timings[0].limits.refresh_hz.min = Some(55.0);
    assert!(!suggests(&panel));
}

#[test]
fn the_lanes_guessed_are_those_usual_for_the_size_or_more_if_they_cannot_carry_it() {
    for (size, hz, bits, lanes, sent_bits) in [
        ([1366, 768], 72_000_000, Some(6), 1, 6),
        ([1366, 768], 100_000_000, Some(8), 2, 8),
        ([1600, 900], 97_000_000, Some(6), 2, 6),
        ([1920, 1200], 105_000_000, Some(6), 2, 6),
        ([1920, 1080], 285_000_000, Some(6), 4, 6),
        ([2160, 1440], 206_000_000, Some(6), 4, 6),
        ([1920, 1080], 141_000_000, None, 2, 6),
        ([2560, 1440], 241_500_000, Some(8), 4, 8),
        ([3200, 1800], 373_000_000, Some(8), 4, 6),
    ] {
        let plan = plan_with(&bare(size, 160, hz, bits), |_| {}).unwrap();
        assert_eq!((plan.edp().lanes, plan.edp().bits_per_colour), (lanes, sent_bits));
        assert!(
            plan.notes
                .iter()
                .any(|note| note.to_string().starts_with(&format!("Guessed {lanes} lane")))
        );
    }
}

#[test]
fn an_early_panel_of_1600x900_is_taken_to_have_one_lane() {
    for (year, lanes) in [(2012, 1), (2013, 2)] {
        let mut panel = bare([1600, 900], 160, 97_000_000, Some(6));
        panel.link.year = Some(year);
        assert_eq!(plan_with(&panel, |_| {}).unwrap().edp().lanes, lanes);
    }
}

#[test]
fn the_low_rate_carries_both_panels_at_60_hz() {
    // At 1.62 Gb/s a transfer unit holds 5/3 as many pixel bytes as at 2.7 Gb/s.
    for (panel, mhz, bytes) in [("b156han04.4", 141.0, 62.67), ("b160hw02", 144.0, 32.0)] {
        let slow = |it: &mut Options| it.edp.rate = Some(LinkRate::Rbr);
        let plan = plan_with(&panel::built_in(panel).unwrap(), slow).unwrap();
        assert_eq!(
            (plan.mode.pixel_clock.mhz(), plan.phy.reference_pll.clone().unwrap().output.mhz()),
            (mhz, 81.0)
        );
        assert!((plan.edp().units(&plan.mode).average() - bytes).abs() < 0.01);
    }
}

#[test]
fn every_level_stays_inside_the_panels_limit_at_a_quarter_more() {
    let drive = |min, max, swing| {
        let mut panel = b160hw02();
        panel.link.differential_mv = Limit { min, max, typ: None };
        plan_with(&panel, |it| it.edp.swing = swing).map(|plan| plan.edp().drive)
    };
    for (max, highest) in
        [(None, 1040), (Some(1300.0), 1040), (Some(1299.0), 880), (Some(500.0), 400)]
    {
        assert_eq!(drive(None, max, None).unwrap().highest_mv(), highest);
    }
    assert_eq!(drive(None, Some(1320.0), Some(3)).unwrap(), Drive::Fixed(3));
    assert_eq!(drive(Some(600.0), None, None).unwrap().built_in().swing, 2);
    assert_eq!(drive(None, Some(600.0), None).unwrap().built_in().swing, 0);
    assert!(drive(None, Some(1299.0), Some(3)).unwrap_err().to_string().contains("a quarter more"));
    assert!(drive(None, Some(499.0), None).unwrap_err().to_string().contains("any level"));
}

#[test]
fn a_line_of_the_b156han04_4_ends_with_its_last_pixel_byte() {
    // 57 whole transfer units hold 2143 of a lane's 2160 bytes, which leaves 17.
    let plan = for_built_in("b156han04.4");
    assert_eq!(plan.edp().units(&plan.mode).active_symbols, 57 * 64 + 17);
}

#[test]
fn what_the_link_cannot_do_is_refused_with_its_rule() {
    let b156 = panel::built_in("b156han04.4").unwrap();
    type Change = fn(&mut Options);
    let cases: [(Panel, Change, &str); 11] = [
        (b156.clone(), |it| it.edp.lanes = Some(4), "the pins of 2 lanes"),
        (b156.clone(), |it| it.edp.lanes = Some(3), "1, 2 or 4"),
        (b156.clone(), |it| it.edp.bits = Some(7), "--bits 6 or --bits 8"),
        (b156.clone(), |it| it.edp.swing = Some(4), "swing level 4"),
        (b156.clone(), |it| it.edp.nvid = Some(1 << 24), "24 bits"),
        (b156, |it| it.mirror = true, "--mirror means nothing"),
        (b160hw02(), |it| (it.edp.lanes, it.refresh) = (Some(2), Some(120.0)), "give --lanes 4"),
        (
            panel::built_in("b156han04.4").unwrap(),
            |it| (it.edp.rate, it.edp.bits) = (Some(LinkRate::Rbr), Some(8)),
            "give --rate 2.7",
        ),
        (bare([3840, 2160], 160, 533_250_000, Some(8)), |_| {}, "the link carries 400.000 MHz"),
        (
            bare([1920, 1080], 8, 118_000_000, None),
            |it| it.edp.lanes = Some(1),
            "a line's header needs",
        ),
        (bare([32, 1080], 400, 30_000_000, None), |_| {}, "must hold 64 pixels"),
    ];
    for (panel, change, rule) in cases {
        let error = plan_with(&panel, change).unwrap_err().to_string();
        assert!(error.contains(rule), "{rule}: {error}");
    }
}
