//! Tests of the planned power sequence and backlight PWM.

use super::*;
use crate::panel::PowerLimits;
use crate::plan::testing::for_built_in;

fn waits(plan: &Plan) -> [u128; 9] {
    let p = plan.power;
    [
        p.off_time,
        p.vdd_to_video,
        p.video_to_supply,
        p.supply_to_pwm,
        p.pwm_to_enable,
        p.enable_off_to_pwm_off,
        p.pwm_off_to_supply_off,
        p.supply_off_to_video_off,
        p.video_off_to_vdd_off,
    ]
    .map(|wait| wait.as_millis())
}

fn limited(change: impl FnOnce(&mut PowerLimits)) -> Panel {
    let mut limits = PowerLimits::default();
    change(&mut limits);
    Panel { power: Some(limits), ..xga() }
}

#[test]
fn unknown_and_built_in_panels_get_the_safe_sequence() {
    let safe = [520, 25, 250, 25, 20, 20, 20, 250, 20];
    let unknown = planned(&xga(), |_| ());
    assert_eq!(waits(&unknown), safe);
    assert_noted(&unknown, &["power sequence is unknown"]);
    for name in ["b156hw01", "b156hw03", "b101ew05"] {
        assert_eq!(waits(&for_built_in(name)), safe);
    }
}

#[test]
fn the_off_time_starts_once_vdd_has_fallen() {
    let panel = limited(|l| (l.off_time, l.vdd_fall) = (at_least(1000.0), between(0.0, 100.0)));
    let plan = planned(&panel, |_| ());
    assert!((1102..1200).contains(&plan.power.off_time.as_millis()));
    assert_noted(&plan, &["off time"]);
}

#[test]
fn each_wait_moves_inside_its_own_limit_and_no_other_moves() {
    let fields: [fn(&mut PowerLimits) -> &mut Limit; 9] = [
        |l| &mut l.off_time,
        |l| &mut l.vdd_to_video,
        |l| &mut l.video_to_backlight_supply,
        |l| &mut l.backlight_supply_to_pwm,
        |l| &mut l.pwm_to_enable,
        |l| &mut l.enable_off_to_pwm_off,
        |l| &mut l.pwm_off_to_supply_off,
        |l| &mut l.backlight_off_to_video_off,
        |l| &mut l.video_off_to_vdd_off,
    ];
    let usual = waits(&planned(&xga(), |_| ()));
    for (index, field) in fields.into_iter().enumerate() {
        for (min, max) in [(600, 700), (0, 15)] {
            let panel = limited(|l| *field(l) = between(min as f64, max as f64));
            let mut moved = waits(&planned(&panel, |_| ()));
            assert!((min + 2..max).contains(&moved[index]), "{index}: {moved:?}");
            moved[index] = usual[index];
            assert_eq!(moved, usual);
        }
    }
}

#[test]
fn a_typical_wait_or_brightness_replaces_the_usual_one() {
    let mut panel = limited(|l| l.vdd_to_video.typ = Some(40.0));
    panel.pwm.duty_percent.typ = Some(60.0);
    let plan = planned(&panel, |_| ());
    assert_eq!((plan.power.vdd_to_video.as_millis(), plan.backlight.percent), (40, 60));
}

#[test]
fn a_typical_wait_a_millisecond_inside_its_maximum_is_kept() {
    let panel = limited(|l| l.vdd_to_video = Limit { typ: Some(49.0), ..between(0.0, 50.0) });
    assert_eq!(planned(&panel, |_| ()).power.vdd_to_video.as_millis(), 49);
}

#[test]
fn a_window_shorter_than_the_rise_of_the_supply_is_a_warning() {
    let plan = planned(&limited(|l| l.vdd_to_video = between(0.0, 10.0)), |_| ());
    assert_eq!(plan.power.vdd_to_video.as_millis(), 9);
    assert_noted(&plan, &["Warning", "within 8 ms"]);
}

#[test]
fn an_interval_that_the_sequencer_cannot_time_is_refused() {
    assert_refused(&limited(|l| l.pwm_to_enable = between(0.0, 1.0)), |_| (), &["0 to 1 ms"]);
    assert_refused(&limited(|l| l.off_time = at_least(5000.0)), |_| (), &["5000 ms", "4095"]);
    assert_refused(&limited(|l| l.off_time = at_least(4090.0)), |_| (), &["4090 ms", "4095"]);
}

#[test]
fn pwm_stays_strictly_inside_the_range_after_the_divider_rounds() {
    // The B101EW05 takes 200 Hz to 20 kHz.
    for asked in [200.0, 1000.0, 20e3] {
        let hz = planned(&built_in("b101ew05"), |o| o.pwm = Some(asked)).backlight.frequency.0;
        assert!(200.0 < hz && hz < 20e3 && (hz / asked - 1.0).abs() < 0.0125, "{hz}");
    }
    assert_eq!(for_built_in("b156hw01").backlight.frequency.0, 200.0);
    assert_noted(&planned(&xga(), |_| ()), &["Guessed", "--pwm"]);
    for outside in [199.0, 20_001.0, f64::NAN] {
        assert_refused(
            &built_in("b101ew05"),
            |o| o.pwm = Some(outside),
            &["200.00 Hz to 20.00 kHz"],
        );
    }
    let mut narrow = xga();
    narrow.pwm.frequency_hz = between(200.0, 200.0);
    assert_refused(&narrow, |_| (), &["no PWM frequency"]);
}

#[test]
fn brightness_is_dark_or_inside_the_duty_range() {
    let panel = built_in("b156hw01");
    for percent in [0, 5, 100] {
        let backlight = planned(&panel, |o| o.brightness = Some(percent)).backlight;
        assert_eq!((backlight.percent, backlight.min_percent), (percent, 5));
    }
    assert_refused(&panel, |o| o.brightness = Some(4), &["4 %", "5 to 100"]);
}

#[test]
fn the_waits_around_the_pwms_end_allow_for_a_last_pulse_one_period_early() {
    // The B156HW03 needs 10 ms from enable off to PWM off, and a wait may end 1 ms early.
    let plan = planned(&built_in("b156hw03"), |o| o.pwm = Some(101.0));
    assert!(plan.power.enable_off_to_pwm_off.as_secs_f64() >= 0.010 + 0.001 + 1.0 / 101.0);
    let tight = limited(|l| l.pwm_off_to_supply_off = between(0.0, 10.0));
    assert_refused(&tight, |o| o.pwm = Some(100.0), &["10.0 ms, early", "a faster --pwm"]);
}

#[test]
fn a_duty_cycle_that_rounding_would_lift_over_the_panels_maximum_is_refused() {
    let mut panel = xga();
    panel.pwm.duty_percent = between(5.0, 90.0);
    assert_eq!(planned(&panel, |o| o.pwm = Some(1e3)).backlight.max_percent, 90);
    // 90 % of 526 cycles is 473.4.
    assert_refused(&panel, |o| (o.pwm, o.brightness) = (Some(19e3), Some(90)), &["5 to 89 %"]);
}
