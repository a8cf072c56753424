//! Tests of LVDS planning on the ECP5 and on Gowin. The expected ratings are from data sheets
//! FPGA-DS-02012 and DS100.

use super::*;
use crate::signal::Mapping;

fn on(board: &str, panel: &Panel, change: impl FnOnce(&mut Options)) -> Result<Plan> {
    Plan::new(
        panel,
        &Board::load(board).unwrap(),
        &with(|options| {
            options.lvds = true;
            change(options)
        }),
    )
}

/// Returns a panel with VESA's CVT timing for 1920x1200 at 60 Hz, with reduced blanking.
fn wuxga() -> Panel {
    bare(154.0, [1920, 48, 32, 80], [1200, 3, 6, 26])
}

#[test]
fn the_three_panels_run_at_60_hz_inside_each_rating() {
    for (board, rated_mbps) in
        [("ulx3s-12f", 525.0), ("tang-nano-9k", 900.0), ("ecp5-5g-evn", 756.0)]
    {
        for panel in ["b156hw01", "b156hw03", "b101ew05"] {
            let plan = on(board, &built_in(panel), |_| ()).unwrap();
            assert!((plan.mode.refresh().0 - 60.0).abs() <= 0.3, "{panel} on {board}");
            assert!(2.0 * plan.phy.pll.output.mhz() <= rated_mbps && !noted(&plan, &["Warning"]));
            assert_eq!(plan.rated_bit_rate(), Some(rated_mbps));
        }
    }
}

#[test]
fn a_link_clock_beyond_the_logic_of_a_gowin_is_noted() {
    let at = |refresh| on("tang-nano-9k", &wuxga(), |options| options.refresh = Some(refresh));
    assert!(!noted(&at(60.0).unwrap(), &["the logic reaches"]));
    assert_noted(&at(85.0).unwrap(), &["the logic reaches about 100", "may fail"]);
}

#[test]
fn wuxga_is_slowed_only_on_the_slowest_ecp5() {
    for board in ["tang-nano-9k", "ecp5-5g-evn"] {
        assert!((on(board, &wuxga(), |_| ()).unwrap().mode.refresh().0 - 60.0).abs() < 0.3);
    }
    let slowed = on("ulx3s-85f", &wuxga(), |_| ()).unwrap();
    assert_eq!(slowed.mode.pixel_clock.mhz(), 150.0);
    assert_noted(&slowed, &["lowered", "rating"]);
    let overclocked = on("ulx3s-85f", &wuxga(), |options| options.overclock = true).unwrap();
    assert_noted(&overclocked, &["Warning", "beyond the 525"]);
    let grade_7 = Board { speed: Some(7), ..Board::load("ulx3s-85f").unwrap() };
    assert!(!noted(&Plan::new(&wuxga(), &grade_7, &Options::default()).unwrap(), &["lowered"]));
}

#[test]
fn every_setting_of_each_pll_keeps_its_ranges() {
    for name in ["ulx3s-12f", "icepi-zero", "ecp5-5g-evn", "tang-nano-9k"] {
        let board = Board::load(name).unwrap();
        let clockings = board.family.ratings().lvds().unwrap().clockings(&board, true);
        assert!(clockings.len() > 100, "{name}");
        for clocking in clockings {
            let [input, multiplier, divider] =
                [0, 1, 2].map(|it| f64::from(clocking.pll.dividers[it].1));
            let (slowest_detector, detector, vco, fastest_vco) = match name {
                "tang-nano-9k" => (
                    3.0,
                    27.0 / (input + 1.0),
                    27.0 / (input + 1.0) * (multiplier + 1.0) * divider,
                    1200.001,
                ),
                _ => (
                    10.0,
                    board.oscillator.mhz() / input,
                    board.oscillator.mhz() / input * multiplier,
                    800.001,
                ),
            };
            assert!(
                detector >= slowest_detector && (399.999..fastest_vco).contains(&vco),
                "{clocking:?}"
            );
            assert!((vco / divider / 3.5 - clocking.link_clock.mhz()).abs() < 1e-6, "{clocking:?}");
        }
    }
}

#[test]
fn one_channel_of_24_bits_borrows_a_pair_and_two_may_span_the_chip() {
    let deep = |options: &mut Options| options.mapping = Some(Mapping::Vesa24);
    let single = on("ulx3s-12f", &xga(), deep).unwrap();
    assert_eq!(single.board.ball("lvds0_d3_p"), Some("L16"));
    assert!(!noted(&single, &["Warning"]));
    assert_noted(&on("ulx3s-12f", &wuxga(), deep).unwrap(), &["Warning", "two sides of the chip"]);
    assert!(!noted(&on("ecp5-5g-evn", &wuxga(), deep).unwrap(), &["Warning"]));
}

#[test]
fn a_refusal_names_a_board_that_can() {
    let refusal = |board, panel: &Panel, change: fn(&mut Options)| {
        Plan::new(panel, &Board::load(board).unwrap(), &with(change)).unwrap_err().to_string()
    };
    let few = refusal("icepi-zero", &built_in("b156hw01"), |_| ());
    assert!(
        few.contains("too few pairs") && few.contains("--board alchitry-cu drives it at 60"),
        "{few}"
    );
    let fast = refusal("alchitry-cu", &wuxga(), |options| options.refresh = Some(60.0));
    assert!(fast.contains("--board tang-nano-9k drives it at 60"), "{fast}");
    let deep = refusal("tang-nano-9k", &wuxga(), |options| options.mapping = Some(Mapping::Vesa24));
    assert!(deep.contains("--board ecp5-5g-evn drives it at 60"), "{deep}");
    assert!(
        !refusal("alchitry-cu", &wuxga(), |options| options.refresh = Some(240.0))
            .contains("drives it at")
    );
}

#[test]
fn the_first_off_time_outlasts_the_plls_lock() {
    let with_off_time = |off_time| {
        let mut panel = built_in("b101ew05");
        panel.power.as_mut().unwrap().off_time = off_time;
        on("icepi-zero", &panel, |_| ())
    };
    let short = Limit { typ: Some(3.0), ..at_least(1.0) };
    assert!(with_off_time(short).unwrap().power.off_time.as_millis() > 15);
    assert!(with_off_time(between(1.0, 6.0)).unwrap_err().to_string().contains("15 ms to lock"));
}

#[test]
fn the_evaluation_board_takes_an_unknown_link_for_edp_as_it_always_has() {
    let plan =
        Plan::new(&xga(), &Board::load("ecp5-5g-evn").unwrap(), &Options::default()).unwrap();
    assert_noted(&plan, &["Guessed eDP", "--lvds"]);
}

#[test]
fn each_board_has_its_control_clock_and_its_pixels_per_word() {
    // The boards' oscillators run at 100, 25 and 27 MHz. Gowin's is not divided.
    for (board, mhz, pixels) in
        [("alchitry-cu", 10.0, 4), ("ulx3s-25f", 12.5, 2), ("tang-nano-9k", 27.0, 2)]
    {
        let plan = on(board, &built_in("b156hw01"), |_| ()).unwrap();
        assert_eq!(
            (control_clock::control_clock(&plan.board).mhz(), plan.pixels_per_word()),
            (mhz, pixels)
        );
    }
}

#[test]
fn one_channel_is_guessed_up_to_the_112_mhz_that_receivers_take() {
    for (mhz, channels) in [(112.0, 1), (112.1, 2)] {
        let panel = bare(mhz, [1366, 48, 32, 80], [768, 3, 6, 14]);
        assert_eq!(on("tang-nano-9k", &panel, |_| ()).unwrap().lvds().unwrap().channels, channels);
    }
}
