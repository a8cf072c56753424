//! Tests of how the virtual panel judges the power sequence and the PWM, with the limits of the
//! B156HW03's datasheet.

use super::transmitter::*;
use super::{assert_blames, assert_passes};
use crate::sim::panel::lvds::panel::LvdsPanel;
use crate::sim::panel::*;

const NEVER: f64 = 9999.0;

fn on(step: usize, ms: f64) -> Verdict {
    Bench::dual().with(|bench| bench.on[step] = ms).verdict()
}

fn off(step: usize, ms: f64) -> Verdict {
    Bench::dual().with(|bench| bench.off[step] = ms).verdict()
}

fn duty(percent: f64) -> Bench {
    let percent = Some(percent);
    Bench::dual().with(|it| {
        (it.sent.power.duty_percent, it.setup.claim.power.duty_percent) = (percent, percent)
    })
}

#[test]
fn every_interval_is_measured_both_ways() {
    let verdict = Bench::dual().verdict();
    assert_passes(&verdict);
    for (name, measured) in [
        ("off time", "500 ms"),
        ("VDD to video", "25 ms"),
        ("video to backlight supply", "250 ms"),
        ("backlight supply to PWM", "25 ms"),
        ("PWM to enable", "20 ms"),
        ("PWM frequency", "1.00 kHz"),
        ("PWM duty cycle", "40 %"),
        ("enable off to PWM off", "19.4 ms"),
        ("PWM off to supply off", "20.6 ms"),
        ("backlight off to video off", "250 ms"),
        ("video off to VDD off", "20 ms"),
    ] {
        assert_eq!(verdict.row(name).unwrap().measured, measured, "{name}");
    }
}

#[test]
fn each_step_up_fails_outside_its_limits() {
    assert_blames(&on(0, 499.0), "VDD comes on too early: off time of 499 ms");
    assert_blames(&on(1, 551.0), "VDD to video of 51 ms is above");
    assert_blames(&on(2, 724.0), "the backlight is on too early");
    assert_passes(&on(2, 725.0));
    assert_blames(&on(3, 784.0), "PWM starts too early");
    assert_blames(&on(4, 809.0), "enabled too early");
}

#[test]
fn each_step_down_fails_outside_its_limits() {
    assert_blames(&off(4, 915.0), "PWM stops too early");
    assert_blames(&off(2, 925.0), "supply goes off too early");
    assert_blames(&off(2, 991.0), "the video stops too early");
    assert_blames(&off(0, 1241.0), "video off to VDD off of 51 ms is above");
}

#[test]
fn steps_out_of_order_fail() {
    assert_blames(&on(2, 510.0), "the backlight supply comes on before video");
    assert_blames(&on(3, 770.0), "PWM comes on before the backlight supply");
    assert_blames(&on(4, 790.0), "enable comes on before PWM");
    assert_blames(&off(4, 930.0), "PWM goes off before the backlight enable");
    assert_blames(&off(4, 950.0), "PWM goes off before the backlight enable");
    assert_blames(&off(2, 1200.0), "video goes off before the backlight supply");
    assert!(!off(3, 960.0).passed);
    let steady = duty(100.0).with(|it| it.off[3] = 960.0).verdict();
    assert_blames(&steady, "the backlight supply goes off before PWM");
}

#[test]
fn nothing_may_be_driven_without_vdd() {
    assert_blames(&on(1, 499.0), "the pairs are driven before VDD");
    assert_blames(&off(0, 1180.0), "the pairs are driven before VDD is on, or after it is off");
    assert_blames(&on(4, 1.0), "the backlight enable is high while VDD is off (at 1.00 ms)");
}

#[test]
fn a_panel_without_limits_gets_the_strictest_known() {
    let unknown = |bench: &mut Bench| bench.setup.panel.power = None;
    assert_passes(&Bench::dual().with(unknown).verdict());
    for (step, ms, cause) in [
        (0, 490.0, "off time"),
        (1, 551.0, "VDD to video of 51 ms"),
        (2, 724.0, "the backlight is on too early"),
        (3, 784.0, "PWM starts too early"),
        (4, 809.0, "enabled too early"),
    ] {
        assert_blames(&Bench::dual().with(unknown).with(|it| it.on[step] = ms).verdict(), cause);
    }
    for (step, ms, cause) in [
        (4, 915.0, "PWM stops too early"),
        (2, 925.0, "supply goes off too early"),
        (2, 991.0, "the video stops too early"),
        (0, 1241.0, "video off to VDD off of 51 ms"),
    ] {
        assert_blames(&Bench::dual().with(unknown).with(|it| it.off[step] = ms).verdict(), cause);
    }
}

#[test]
fn what_never_happened_is_not_passed() {
    let stays_on = |bench: &mut Bench| bench.off = [NEVER; 5];
    assert_blames(&Bench::dual().with(stays_on).verdict(), "never observed: enable off to PWM off");
    let verdict =
        Bench::dual().with(stays_on).with(|it| it.setup.power.needs_power_down = false).verdict();
    assert_passes(&verdict);
    assert_eq!(verdict.row("video off to VDD off").unwrap().verdict, Outcome::NotObserved);
    assert_blames(&on(4, NEVER), "never observed: PWM to enable");
    assert_blames(&Bench::dual().with(|it| it.on = [NEVER; 5]).verdict(), "never observed: pairs");
}

#[test]
fn pwm_is_held_to_the_panels_range_and_the_plan() {
    assert_blames(
        &Bench::dual().with(|it| it.pwm_hz = 25e3).verdict(),
        "PWM frequency of 25.00 kHz",
    );
    assert_blames(&duty(4.0).verdict(), "PWM duty cycle of 4 % is below");
    let verdict = Bench::dual().with(|it| it.sent.power.duty_percent = Some(41.0)).verdict();
    assert_blames(&verdict, "differs from the plan's 40 %");
}

#[test]
fn full_and_zero_brightness_are_steady_levels() {
    for (percent, level) in [(100.0, "steady high"), (0.0, "steady low")] {
        let verdict = duty(percent).verdict();
        assert_passes(&verdict);
        assert_eq!(verdict.row("PWM frequency").unwrap().measured, level);
    }
}

#[test]
fn a_second_power_up_must_keep_the_off_time() {
    let mut monitor =
        PowerMonitor::new(&Bench::dual().setup.panel, PlannedPower::default(), Default::default());
    for (ms, bits) in [(500, 1), (510, 0), (1009, 1)] {
        monitor.control(ms * MS, PowerPins::from_bits(bits));
        assert_eq!(monitor.is_powered_down(), bits == 0);
    }
    assert_blames(&Verdict::new("", monitor.rows(), None), "off time of 499 ms to 500 ms");
}

#[test]
fn a_driver_learns_when_to_stop() {
    let mut panel = LvdsPanel::new(Bench::dual().setup).unwrap();
    panel.control(500 * MS, PowerPins::from_bits(0b0001));
    Bench::dual().send_video(&mut panel, 525 * MS);
    for (ms, bits) in [(775, 0b0011), (800, 0b0111), (820, 0b1111)] {
        assert!(!panel.has_seen_backlight(ms * MS) && !panel.has_failed());
        panel.control(ms * MS, PowerPins::from_bits(bits));
    }
    assert!(!panel.has_seen_backlight(839 * MS) && panel.has_seen_backlight(840 * MS));
    assert!((1300 * MS..4000 * MS).contains(&panel.deadline()));
    panel.control(850 * MS, PowerPins::from_bits(0b1110));
    assert!(panel.has_failed());
}

#[test]
fn a_pwm_frequency_or_a_wait_that_is_not_the_planned_one_fails() {
    let planned = |change: fn(&mut PlannedPower)| {
        let bench = Bench::dual().with(|it| {
            let power = &mut it.setup.claim.power;
            (power.pwm, power.off_time) = (Some(crate::base::Hertz(1e3)), Some(500.0));
            power.up = [25.0, 250.0, 25.0, 20.0].map(Some);
            power.down = [20.0, 250.0, 20.0, 20.0].map(Some);
            change(power);
        });
        bench.verdict()
    };
    assert_passes(&planned(|_| ()));
    let faster = planned(|it| it.pwm = Some(crate::base::Hertz(1002.0)));
    assert_blames(&faster, "PWM frequency of 1.00 kHz differs from the plan's");
    assert_blames(&planned(|it| it.off_time = Some(502.0)), "off time of 500 ms differs");
    assert_blames(&planned(|it| it.up[1] = Some(248.0)), "supply of 250 ms differs");
    assert_blames(&planned(|it| it.down[3] = Some(23.0)), "enable off to PWM off of 19.4 ms");
}

#[test]
fn video_that_is_noticed_late_excuses_only_the_wait_that_follows_it() {
    let planned = PlannedPower { up: [25.0, 260.0, 35.0, 20.0].map(Some), ..Default::default() };
    let mut monitor = PowerMonitor::new(&Bench::dual().setup.panel, planned, Default::default())
        .with_video_lag(17.0);
    monitor.control(500 * MS, PowerPins::from_bits(0b0001));
    monitor.video(525 * MS, true);
    // Each comes 10 ms sooner than planned.
    monitor.control(775 * MS, PowerPins::from_bits(0b0011));
    monitor.control(800 * MS, PowerPins::from_bits(0b0111));
    let verdict = Verdict::new("", monitor.rows(), None);
    let outcomes = ["video to backlight supply", "backlight supply to PWM"]
        .map(|name| verdict.row(name).unwrap().verdict);
    assert_eq!(outcomes, [Outcome::Pass, Outcome::Fail]);
}
