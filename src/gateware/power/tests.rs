//! Testbenches for the power control and the PWM, against the datasheets' intervals.

use rust_hdl::prelude::Block;

use super::PowerControl;
use super::pwm::Pwm;
use crate::base::Hertz;
use crate::gateware::hdl::settle;
use crate::gateware::testing::Compiled;
use crate::gateware::top::{DesignBuilder, Timebase};
use crate::plan::testing::for_built_in;
use crate::plan::{Options, Plan};
use crate::sim::Outcome;
use crate::sim::panel::{PowerMonitor, PowerPins};

/// Returns the panel's power and backlight control that `plan` gets on LVDS, on a control clock of
/// frequency `clock`.
fn control(plan: &Plan, clock: Hertz) -> PowerControl {
    let builder = DesignBuilder::with_timebase(plan, Timebase { oscillator: clock, division: 1 });
    let mut control = PowerControl::new(builder.power_config().unwrap());
    control.waits.next = builder.waits().unwrap();
    control.waits.update_all();
    control
}

const CYCLES_PER_MS: u64 = 20;

/// A [`PowerControl`] with a panel's power monitor on its pins.
struct Board {
    control: Compiled,
    monitor: PowerMonitor,
    cycles: u64,
    video_on: bool,
}

impl Board {
    fn new(panel: &str) -> Self {
        let mut plan = for_built_in(panel);
        plan.backlight.frequency = Hertz(200.0);
        plan.backlight.percent = 100;
        let mut control = Compiled::new(&control(&plan, Hertz(1e3 * CYCLES_PER_MS as f64)));
        control.set("locked", true);
        control.set("power_allowed", true);
        let monitor = PowerMonitor::new(&plan.panel, Default::default(), Default::default());
        Self { control, monitor, cycles: 0, video_on: false }
    }

    fn cycle(&mut self) {
        self.control.cycle();
        self.cycles += 1;
        let now = self.cycles * 1_000_000_000 / CYCLES_PER_MS;
        let [panel_vdd_en, video_on, backlight_supply_en, backlight_pwm, backlight_en] =
            self.steps();
        self.monitor.control(
            now,
            PowerPins { panel_vdd_en, backlight_supply_en, backlight_pwm, backlight_en },
        );
        if std::mem::replace(&mut self.video_on, video_on) != video_on {
            self.monitor.video(now, video_on);
        }
    }

    fn steps(&self) -> [bool; 5] {
        [
            "pins.panel_vdd_en",
            "video_on",
            "pins.backlight_supply_en",
            "pins.backlight_pwm",
            "pins.backlight_en",
        ]
        .map(|pin| self.control.is_high(pin))
    }

    fn wait(&mut self, ms: u64) {
        (0..ms * CYCLES_PER_MS).for_each(|_| self.cycle());
    }

    /// Returns the milliseconds until exactly the first `count` steps of the panel's power sequence
    /// (VDD, video, backlight supply, PWM, backlight enable) are on.
    fn time_to(&mut self, count: usize) -> f64 {
        let start = self.cycles;
        while self.steps() != std::array::from_fn(|step| step < count) {
            self.cycle();
            assert!(self.cycles - start < 3000 * CYCLES_PER_MS, "stuck at {:?}", self.steps());
        }
        (self.cycles - start) as f64 / CYCLES_PER_MS as f64
    }

    fn assert_no_violation(&self) {
        let failures: Vec<_> =
            self.monitor.rows().into_iter().filter(|row| row.verdict == Outcome::Fail).collect();
        assert!(failures.is_empty(), "{failures:#?}");
    }
}

#[test]
fn power_goes_up_and_down_inside_each_datasheets_intervals() {
    const ANY: f64 = 3000.0;
    // Off time, then each interval up and down, in ms. Rise times of up to 10 ms are added.
    for (panel, off, pwm_to_enable, enable_to_pwm, video_to_vdd) in [
        ("b156hw01", 400.0, 10.0..ANY, 0.0..ANY, 0.5..50.0),
        ("b156hw03", 500.0, 10.0..180.0, 10.0..180.0, 0.0..50.0),
        ("b101ew05", 500.0, 0.0..180.0, 0.0..180.0, 0.0..50.0),
    ] {
        let mut board = Board::new(panel);
        let up = [off..ANY, 10.0..50.0, 200.0..ANY, 20.0..ANY, pwm_to_enable];
        for (count, limits) in (1..).zip(up) {
            let took = board.time_to(count);
            assert!(limits.contains(&took), "{panel}: step {count} came after {took} ms");
        }
        board.wait(600);
        assert_eq!(board.steps(), [true; 5]);
        board.control.set("power_allowed", false);
        let down = [0.0..1.0, enable_to_pwm, 10.0..ANY, 200.0..ANY, video_to_vdd];
        for (count, limits) in (0..5).rev().zip(down) {
            let took = board.time_to(count);
            assert!(limits.contains(&took), "{panel}: step {count} went after {took} ms");
        }
        board.control.set("power_allowed", true);
        assert!(board.time_to(1) >= off + 10.0, "{panel}: VDD needs 10 ms to fall");
    }
}

#[test]
fn the_waits_are_those_on_the_input() {
    let mut board = Board::new("b156hw01");
    board.control.set("waits.off_time", 7_u16);
    board.control.set("waits.vdd_to_video", 90_u16);
    assert_eq!([1, 2].map(|count| board.time_to(count).round()), [7.0, 90.0]);
}

#[test]
fn nothing_turns_on_without_lock() {
    let mut board = Board::new("b156hw01");
    board.control.set("locked", false);
    for _ in 0..1500 {
        board.wait(1);
        assert_eq!((board.steps(), board.control.is_high("lock_seen")), ([false; 5], false));
    }
}

#[test]
fn losing_lock_stops_video_at_once_then_the_supply_and_vdd_and_the_panel_comes_back() {
    let mut board = Board::new("b156hw03");
    board.time_to(5);
    board.control.set("locked", false);
    (0..4).for_each(|_| board.cycle());
    assert_eq!(board.steps(), [true, false, true, false, false]);
    board.control.set("locked", true);
    // The datasheet's T11, T5 and T7.
    let to_supply_off = board.time_to(1);
    assert!(to_supply_off >= 10.0 && to_supply_off + board.time_to(0) <= 50.0);
    assert!(board.time_to(1) >= 500.0);
    board.time_to(5);
}

#[test]
fn turning_back_at_any_moment_keeps_every_interval() {
    for (count, ms) in (1..=5).flat_map(|count| [(count, 0), (count, 9), (count, 19)]) {
        let mut board = Board::new("b156hw03");
        board.time_to(count);
        board.wait(ms);
        board.control.set("power_allowed", false);
        board.wait(1);
        board.control.set("power_allowed", true);
        board.time_to(0);
        board.time_to(5);
        board.assert_no_violation();
    }
}

/// Returns the PWM's output in each of 900 cycles, which are three periods. `percent` gives the
/// brightness setting in each cycle.
fn pwm_wave(percent: impl Fn(usize) -> u64) -> Vec<bool> {
    let mut pwm = Pwm::new(300);
    pwm.on.next = true;
    let step = |at: usize| {
        pwm.percent.next = percent(at).into();
        cycle(&mut pwm)
    };
    (0..900).map(step).collect()
}

fn cycle(pwm: &mut Pwm) -> bool {
    for level in [false, true] {
        // The duty cycle reaches the register before the edge does.
        pwm.clock.next = level.into();
        assert!(settle(pwm));
    }
    pwm.pulses.val()
}

#[test]
fn the_pwm_is_high_for_its_share_of_each_period_and_steady_at_both_ends() {
    for percent in [0, 1, 5, 80, 99, 100] {
        let expected: Vec<bool> = (0..900).map(|cycle| cycle % 300 < 3 * percent).collect();
        assert_eq!(pwm_wave(|_| percent as u64), expected, "{percent} %");
    }
}

#[test]
fn a_brighter_setting_adds_no_pulse_to_the_period_under_way() {
    let expected: Vec<bool> =
        (0..900).map(|cycle| if cycle < 300 { cycle < 30 } else { cycle % 300 < 270 }).collect();
    assert_eq!(pwm_wave(|cycle| if cycle < 100 { 10 } else { 90 }), expected);
}

#[test]
fn on_the_boards_own_clock_the_pwm_pin_has_the_frequency_and_duty_cycle_that_the_plan_states() {
    let panel = crate::panel::built_in("b156hw03").unwrap();
    for (board, clock) in [("alchitry-cu", 10e6), ("ice40-hx8k-breakout", 12e6)] {
        for asked in [7e3, 15e3, 19e3] {
            let options = Options { pwm: Some(asked), brightness: Some(37), ..Options::default() };
            let plan = Plan::new(&panel, &crate::Board::load(board).unwrap(), &options).unwrap();
            let mut pwm = control(&plan, Hertz(clock)).pwm;
            (pwm.on.next, pwm.percent.next) = (true, 37.into());
            let wave = (0..4000).map(|_| cycle(&mut pwm));
            let wave: Vec<bool> = wave.collect();
            let rises: Vec<usize> =
                (1..wave.len()).filter(|&at| wave[at] && !wave[at - 1]).collect();
            let period = &wave[rises[0]..rises[1]];
            let hertz = clock / period.len() as f64;
            let duty = period.iter().filter(|&&high| high).count() as f64 / period.len() as f64;
            assert!((hertz - plan.backlight.frequency.0).abs() < 1e-6, "{hertz} for {asked}");
            assert!((hertz / asked - 1.0).abs() < 1e-3, "{hertz} for {asked}");
            assert!((0.37..0.372).contains(&duty), "{duty}");
        }
    }
}
