//! Property tests: the virtual panel must pass the design for any plan that the planner accepts.

use proptest::option::weighted;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::board::Board;
use crate::panel::{Axis, Limit, LinkFacts, Panel, PowerLimits, PwmLimits, Timing};
use crate::plan::{Options, Plan};
use crate::signal::{Mapping, Pattern, Polarity};
use crate::sim::bench::simulation::Simulation;

prop_compose! {
    /// Generates a limit with any subset of minimum, typical and maximum, in rising order, between
    /// 0 and `scale`.
    fn any_limit(scale: f64)(
        min in weighted(0.4, 0.0..0.3),
        typ in weighted(0.2, 0.3..0.6),
        max in weighted(0.4, 0.6..1.0),
    ) -> Limit {
        let [min, typ, max] = [min, typ, max].map(|share| share.map(|it: f64| it * scale));
        Limit { min, typ, max }
    }
}

prop_compose! {
    fn any_power()(short in prop::array::uniform6(any_limit(40.0)), long in prop::array::uniform3(any_limit(400.0))) -> PowerLimits {
        PowerLimits {
            vdd_to_video: short[0],
            backlight_supply_to_pwm: short[1],
            pwm_to_enable: short[2],
            enable_off_to_pwm_off: short[3],
            pwm_off_to_supply_off: short[4],
            video_off_to_vdd_off: short[5],
            off_time: long[0],
            video_to_backlight_supply: long[1],
            backlight_off_to_video_off: long[2],
            ..PowerLimits::default()
        }
    }
}

fn any_polarity() -> impl Strategy<Value = Option<Polarity>> {
    weighted(0.5, any::<bool>().prop_map(Polarity::from_level))
}

prop_compose! {
    /// Generates a random timing that is tiny, so that a frame is quick to simulate.
    fn any_timing()(
        h in (20..40u32, 0..12, 0..12, 8..20, any_polarity()),
        v in (40..70u32, 0..4, 0..4, 3..8, any_polarity()),
        de_polarity in any_polarity(),
        pixel_clock_hz in 9_500_000..12_000_000u64,
    ) -> Timing {
        let h = Axis { active: 8 * h.0 + 2, front: h.1, sync: h.2, back: h.3, polarity: h.4 };
        let v = Axis { active: v.0, front: v.1, sync: v.2, back: v.3, polarity: v.4 };
        Timing { pixel_clock_hz, h, v, de_polarity, ..Timing::default() }
    }
}

prop_compose! {
    fn any_panel()(
        timing in any_timing(),
        channels in weighted(0.7, 1..=2u8),
        mapping in weighted(0.7, prop::sample::select(&Mapping::ALL[..])),
        (mirror, de_only) in any::<(bool, bool)>(),
        power in weighted(0.85, any_power()),
        (frequency_hz, duty_percent) in (any_limit(1000.0), any_limit(100.0)),
    ) -> Panel {
        Panel {
            name: "any".into(),
            timings: vec![timing],
            link: LinkFacts { channels, mapping, mirror, de_only, ..LinkFacts::default() },
            power,
            pwm: PwmLimits { frequency_hz, duty_percent },
            ..Panel::default()
        }
    }
}

prop_compose! {
    /// Generates random planner options, of only the kinds that cannot contradict a panel's
    /// description.
    fn any_options()(
        pwm in weighted(0.4, 50.0..700.0),
        brightness in weighted(0.5, prop_oneof![Just(0), Just(100), 1..100u8]),
    ) -> Options {
        Options { pwm, brightness, ..Options::default() }
    }
}

fn assert_passes(panel: &Panel, board: &str, options: &Options) -> Result<(), TestCaseError> {
    let plan = Plan::new(panel, &Board::load(board).unwrap(), options);
    let plan = plan.map_err(|refusal| TestCaseError::reject(refusal.to_string()))?;

    let verdict = Simulation::new(&plan, Pattern::Address).run().unwrap().verdict;
    prop_assert!(verdict.passed, "{verdict}\n{:#?}", verdict.causes);
    Ok(())
}

/// Returns a proptest configuration that runs `cases` cases from a fixed seed. Set `PROPTEST_CASES`
/// to run more.
fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn whatever_the_planner_accepts_for_lvds_the_virtual_panel_passes(
        panel in any_panel(),
        board in prop::sample::select(&["alchitry-cu", "ice40-hx8k-breakout"][..]),
        options in any_options(),
    ) {
        assert_passes(&panel, board, &options)?;
    }
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    #[ignore = "takes a whole eDP power sequence for each case"]
    fn whatever_the_planner_accepts_for_edp_the_virtual_panel_passes(
        mut panel in any_panel(),
        lanes in weighted(0.7, prop::sample::select(&[1u8, 2, 4][..])),
        options in any_options(),
    ) {
        panel.link = LinkFacts { lanes, ..LinkFacts::default() };
        // The ECP5's PLL makes no slower clock.
        panel.timings[0].pixel_clock_hz += 4_000_000;
        assert_passes(&panel, "ecp5-5g-evn", &options)?;
    }
}
