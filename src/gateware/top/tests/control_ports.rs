//! Tests the exported core's ports `locked`, `video_on` and `brightness`.

use std::time::Duration;

use crate::base::Hertz;
use crate::gateware::hdl::settle;
use crate::gateware::phy::ice40::lvds::LvdsPhy;
use crate::gateware::top::core::{CoreOptions, ExportedCore};
use crate::gateware::top::{DesignBuilder, Timebase};
use crate::plan::testing::{even_schedule, for_built_in};
use crate::signal::Backlight;

/// The number of control cycles in a millisecond, which is also one period of the PWM.
const MILLISECOND: usize = 100;

/// Returns an exported core whose panel allows a backlight duty cycle of 20 to 90 %, and whose
/// power sequence's waits are each 1 ms.
fn core() -> ExportedCore {
    let mut plan = for_built_in("b101ew05");
    plan.power = even_schedule(Duration::from_millis(1));
    let frequency = Hertz(1e3);
    plan.backlight =
        Backlight { frequency, period: 100, percent: 50, min_percent: 20, max_percent: 90 };
    let timebase = Timebase { oscillator: Hertz(100e3), division: 1 };
    let options = CoreOptions { latency: 0, has_control_ports: true };
    let mut core =
        ExportedCore::new(DesignBuilder::with_timebase(&plan, timebase), options).unwrap();
    core.power_on.next = true;
    core
}

/// Runs `core` for `cycles` of its oscillator, and returns in how many the PWM pin was high. The
/// serial clock runs only while the PLL `is_locked`.
fn run(core: &mut ExportedCore, is_locked: bool, cycles: usize) -> usize {
    let cycle = |_: &usize| {
        for level in [true, false] {
            let pll = &mut core.display.lvds_phy::<LvdsPhy>().pll;
            (pll.locked.next, pll.clock.next) = (is_locked, (level && is_locked).into());
            core.clock.next = level.into();
            assert!(settle(core));
        }
        core.backlight_pwm.val()
    };
    (0..cycles).filter(cycle).count()
}

#[test]
fn the_brightness_reaches_the_pwm_pin_within_the_panels_limits() {
    let mut core = core();
    run(&mut core, true, 8 * MILLISECOND);
    assert!(core.backlight_en.val());
    for (asked, duty) in [(37, 37), (0, 0), (1, 20), (20, 20), (90, 90), (91, 90), (127, 90)] {
        core.brightness[0].next = (asked as u64).into();
        run(&mut core, true, 2 * MILLISECOND);
        assert_eq!(run(&mut core, true, MILLISECOND), duty, "{asked} % was asked for");
    }
}

#[test]
fn locked_follows_the_pll_and_video_on_follows_the_pairs() {
    let mut core = core();
    // The core must pass through these states of `locked` and `video_on`, one for each step.
    for (is_locked, power_on, cycles, expected) in [
        (false, true, 3 * MILLISECOND, (false, false)),
        (true, true, 5, (true, false)),
        (true, true, 6 * MILLISECOND, (true, true)),
        (false, true, 5, (false, false)),
        (true, true, 8 * MILLISECOND, (true, true)),
        (true, false, 6 * MILLISECOND, (true, false)),
    ] {
        core.power_on.next = power_on;
        for _ in 0..cycles {
            run(&mut core, is_locked, 1);
            let is_driven = core.legs.iter().any(|leg| leg.val());
            assert_eq!(core.video_on[0].val(), is_driven);
        }
        assert_eq!((core.locked[0].val(), core.video_on[0].val()), expected, "{cycles} cycles");
    }
}
