//! Property tests: for random panels, boards and options, a plan keeps every limit.

use proptest::option::weighted;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::base::Hertz;
use crate::panel::AxisLimits;
use crate::signal::Mode;

fn seeded() -> Config {
    Config {
        cases: 300,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    }
}

prop_compose! {
    fn any_panel()(
        h in (160..1100, 0..200, 0..200, -40..300),
        v in (200..1300, 0..30, 0..20, -3..40),
        refresh in 45.0..76.0,
    ) -> Panel {
        let (h, v) = ([2 * h.0, h.1 + 41, h.2, h.3], [v.0, v.1, v.2 + 4, v.3]);
        let frame = f64::from(h.iter().sum::<i32>() * v.iter().sum::<i32>());
        bare(frame * refresh / 1e6, h, v)
    }
}

prop_compose! {
    /// Generates a random limit as factors by which to multiply a stated value. The range does not
    /// always include 1, so the stated value may break its own limit.
    fn any_limit()(min in weighted(0.3, 0.5..1.05), max in weighted(0.3, 0.98..2.0)) -> Limit {
        Limit { min, typ: None, max }
    }
}

prop_compose! {
    fn any_limited_panel()(
        mut panel in any_panel(),
        factors in prop::array::uniform12(any_limit()),
    ) -> Panel {
        let timing = &mut panel.timings[0];
        let around = |index: usize, value: f64| {
            let scale = |factor: Option<f64>| factor.map(|factor| factor * value.abs());
            Limit { min: scale(factors[index].min), typ: None, max: scale(factors[index].max) }
        };
        let axis = |first: usize, axis: Axis| AxisLimits {
            total: around(first, axis.total() as f64),
            blanking: around(first + 1, (axis.total() - i64::from(axis.active)) as f64),
            front: around(first + 2, axis.front.into()),
            sync: around(first + 3, axis.sync.into()),
            back: around(first + 4, axis.back.into()),
        };
        timing.limits = panel::TimingLimits {
            pixel_clock_hz: around(0, timing.pixel_clock_hz as f64),
            refresh_hz: around(1, timing.refresh_hz()),
            h: axis(2, timing.h),
            v: axis(7, timing.v),
        };
        panel
    }
}

prop_compose! {
    fn any_options()(
        refresh in weighted(0.3, 30.0..90.0),
        blanking in prop_oneof![Just(Blanking::Typical), Just(Blanking::Min)],
        channels in weighted(0.3, 1..=2u8),
        overclock in any::<bool>(),
    ) -> Options {
        Options { refresh, blanking, channels, overclock, ..Options::default() }
    }
}

fn any_board() -> impl Strategy<Value = Board> {
    let board = cu();
    prop_oneof![Just(100.0), Just(12.0), 10.0..133.0]
        .prop_map(move |mhz| Board { oscillator: Hertz::from_mhz(mhz), ..board.clone() })
}

/// Asserts that the plan's PLL setting is within the iCE40's ratings in data sheet DS1040.
fn assert_inside_the_ratings(plan: &Plan, overclock: bool) {
    let link = plan.lvds().unwrap();
    let [divr, divf, divq] = [0, 1, 2].map(|index| plan.phy.pll.dividers[index].1);
    let detector = plan.board.oscillator.mhz() / f64::from(divr + 1);
    let vco = detector * f64::from(divf + 1);
    let output = vco / f64::from(1 << divq);
    assert!((10.0..=133.0).contains(&detector) && (532.999..1066.001).contains(&vco));
    assert!((15.999..if overclock { 275.001 } else { 250.001 }).contains(&output));
    let pixels = output / 3.5 * f64::from(link.channels);
    assert!((pixels - plan.mode.pixel_clock.mhz()).abs() < 1e-6);
    assert_eq!(noted(plan, &["Warning", "--overclock"]), output > 250.001);
}

fn assert_inside_the_limits(plan: &Plan) {
    let (timing, mode) = (&plan.panel.timings[0], plan.mode);
    assert!(timing.limits.pixel_clock_hz.allows(mode.pixel_clock.0));
    assert!(timing.limits.refresh_hz.allows(mode.refresh().0));
    let axes = [
        ("horizontal", mode.h, timing.h, timing.limits.h),
        ("vertical", mode.v, timing.v, timing.limits.v),
    ];
    for (name, span, stated, limits) in axes {
        assert_eq!(span.active, stated.active);
        assert!(span.total() <= Mode::MAX_TOTAL && limits.total.allows(span.total().into()));
        assert!(limits.blanking.allows((span.total() - span.active).into()));
        let parts = [span.front, span.sync, span.back];
        for (part, limit) in parts.into_iter().zip([limits.front, limits.sync, limits.back]) {
            assert!(part >= 1 && limit.allows(part.into()), "{name} {span:?}");
        }
        let moved = parts.map(|part| part as i32) != [stated.front, stated.sync, stated.back];
        assert_eq!(noted(plan, &[name]), moved);
    }
    let channels = u32::from(plan.lvds().unwrap().channels);
    assert_eq!(mode.h.total() % (2 * channels), 0);
    assert_eq!([mode.h.front, mode.h.sync, mode.h.back].map(|part| part % channels), [0; 3]);
    let moved = (mode.pixel_clock.0 - timing.pixel_clock_hz as f64).abs() >= 1.0;
    assert_eq!(noted(plan, &["The pixel clock is"]), moved);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_plan_keeps_every_limit_and_a_refusal_has_a_hint(
        panel in any_limited_panel(), board in any_board(), options in any_options(),
    ) {
        match Plan::new(&panel, &board, &options) {
            Ok(plan) => {
                assert_inside_the_ratings(&plan, options.overclock);
                assert_inside_the_limits(&plan);
                if let Some(asked) = options.refresh {
                    assert!((plan.mode.refresh().0 / asked - 1.0).abs() <= 0.005);
                }
            }
            Err(error) => assert!(error.to_string().contains("\nhint: ")),
        }
    }

    #[test]
    fn a_bare_timing_plans_near_what_it_states_whenever_50_hz_fits(
        panel in any_panel(), board in any_board(),
    ) {
        let timing = &panel.timings[0];
        let (stated, rate) = (timing.pixel_clock_hz as f64, timing.refresh_hz());
        let options = with(|o| o.channels = Some(2));
        // Two channels carry 142.86 MHz; the PLL's top step is at most 2.5 % below that.
        let fits = stated * rate.min(50.0) / rate < 139e6 && stated > 10e6;
        let too_fast = stated * rate.min(50.0) / rate > 145e6;
        match Plan::new(&panel, &board, &options) {
            Ok(plan) => {
                assert!(!too_fast);
                assert_inside_the_ratings(&plan, false);
                assert_inside_the_limits(&plan);
                let refresh = plan.mode.refresh().0;
                assert!(refresh >= 50.0 || rate < 50.0);
                assert!((refresh / rate - 1.0).abs() < 0.0121 || noted(&plan, &["lowered"]));
                let frame = f64::from(plan.mode.h.total() * plan.mode.v.total());
                let growth = frame / (timing.h.total() * timing.v.total()) as f64;
                assert!(!fits || (1.0..1.04).contains(&growth), "{growth}");
            }
            Err(error) => assert!(!fits, "{error}"),
        }
    }
}
