//! A proof of the power sequence on the emitted Verilog, for all inputs and for all time.
//!
//! `power.v` and `aux_backlight.v` state the rules for the blocks that make the sequence, and the
//! `solver` proves them. `pads` proves the limits again for a whole design, at its pads. `flash`
//! uses the same solver to prove that the design writes only the pictures' area of its flash.

mod flash;
mod pads;
mod solver;

use std::time::Duration;

use rust_hdl::prelude::{Block, Synth};

use self::Link::*;
use self::Subject::*;
use self::solver::{Outcomes, Solver};
use super::cosim::{emit, number, with_connection, with_fault};
use crate::base::Hertz;
use crate::gateware::hdl::verilog;
use crate::gateware::link::edp::backlight;
use crate::gateware::power::PowerWaits;
use crate::gateware::power::sequencer::Sequencer;
use crate::gateware::top::Variant;
use crate::gateware::top::{DesignBuilder, Timebase, Top};
use crate::plan::Plan;
use crate::plan::testing::{UNEVEN_SCHEDULE, for_built_in};
use crate::signal::PowerSchedule;

/// The statement in the power sequencer's Verilog that handles a loss of PLL lock. Tests replace it
/// to inject faults.
const ON_FAULT: &str = "steps <= steps & 5'h5";

/// The control clock's cycles per millisecond in the formal proofs of the power sequence. The clock
/// is far slower than a real one, to keep the counters small.
const CYCLES_PER_MS: u32 = 2;

/// The gateware block whose power sequencing a formal proof checks.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    PowerSequencer,
    Control,
    /// The AUX backlight block, together with the power sequencer that drives it.
    AuxBacklight,
}

/// The kind of video link that the power block in a formal proof is built for. On eDP, the block
/// has the extra input `no_video`.
#[derive(Clone, Copy, PartialEq)]
enum Link {
    Lvds,
    Edp,
}

/// Returns the Verilog macro definitions that `power.v`, the formal rules of the power sequence,
/// needs. The waits are those of the test schedule [`UNEVEN_SCHEDULE`].
fn macros(subject: Subject, link: Link) -> String {
    let s = UNEVEN_SCHEDULE;
    let up = [
        ("OFF_TIME", s.off_time),
        ("VDD_TO_VIDEO", s.vdd_to_video),
        ("VIDEO_TO_SUPPLY", s.video_to_supply),
        ("SUPPLY_TO_PWM", s.supply_to_pwm),
        ("PWM_TO_ENABLE", s.pwm_to_enable),
    ];
    let down = [
        ("ENABLE_OFF_TO_PWM_OFF", s.enable_off_to_pwm_off),
        ("PWM_OFF_TO_SUPPLY_OFF", s.pwm_off_to_supply_off),
        ("SUPPLY_OFF_TO_VIDEO_OFF", s.supply_off_to_video_off),
        ("VIDEO_OFF_TO_VDD_OFF", s.video_off_to_vdd_off),
    ];
    // The sequencer waits for exactly n ticks, and the first may come at once: in cycles, a wait
    // of n ms is longer than n - 1 ms. Either way a step takes one more cycle to show.
    let (unit, early) = match subject {
        PowerSequencer | AuxBacklight => (1, 0),
        Control => (CYCLES_PER_MS, CYCLES_PER_MS),
    };
    let least = |wait: Duration| wait.as_millis() as u32 * unit - early;
    let slack = early + 1;
    let longest = |waits: &[(&str, Duration)]| {
        const LATENCY: u32 = 3;
        waits.iter().map(|&(_, wait)| least(wait) + slack).sum::<u32>() + LATENCY
    };
    let (way_up, way_down) = (longest(&up), longest(&down));
    let bits = (way_up + way_down + 1).ilog2() + 1;
    let waits = up.into_iter().chain(down).map(|(name, wait)| (name, least(wait)));
    let others = [
        ("SLACK", slack),
        // In a fault, the supply must fall a tick before VDD. This schedule's usual wait is too
        // long for that.
        ("FAULT_TO_SUPPLY_OFF", least(s.video_off_to_vdd_off - Duration::from_millis(1))),
        ("WAY_TO_VIDEO", longest(&up[..2])),
        ("WAY_UP", way_up),
        ("WAY_DOWN", way_down),
        ("BACKLIGHT_DOWN", longest(&down[..2])),
        ("BITS", bits),
    ];
    let flags = [
        (subject == PowerSequencer).then_some(("SEQUENCER", 1)),
        (link == Edp).then_some(("EDP", 1)),
    ];
    let define = |(name, value)| format!("`define {name} {value}\n");
    waits.chain(others).chain(flags.into_iter().flatten()).map(define).collect()
}

/// Model-checks `verilog` against the power sequence's rules for the block `subject`. Returns, for
/// each output of the rule-checking circuit that the yosys pattern `wanted` matches, whether it can
/// ever be 1.
fn solve(subject: Subject, link: Link, verilog: &str, wanted: &str) -> Outcomes {
    let solver = Solver::new();
    solver.write("top.v", verilog);
    let rules = match subject {
        AuxBacklight => concat!(include_str!("age.v"), include_str!("aux_backlight.v")),
        PowerSequencer | Control => concat!(include_str!("age.v"), include_str!("power.v")),
    };
    solver.solve("read_verilog top.v; proc", &macros(subject, link), rules, wanted)
}

fn sequencer(link: Link, schedule: &PowerSchedule) -> String {
    let waits = PowerWaits::new(schedule).unwrap();
    with_waits(waits, emit(&mut Sequencer::new(waits, link == Edp)))
}

/// Returns `verilog` preceded by the macro `WAITS`, whose value is the power sequence's `waits`.
/// The formal proof's rule-checking circuit ties the design's `waits` input to that macro.
fn with_waits(waits: PowerWaits, verilog: String) -> String {
    format!("`define WAITS {}'h{:x}\n{verilog}", PowerWaits::BITS, number(waits))
}

/// Returns the Verilog of the power control block. The block is taken from a complete top-level
/// design, so that it is built just as for a bitstream.
fn control(link: Link) -> String {
    let panel = if link == Edp { "b156han04.4" } else { "b156hw01" };
    let plan = Plan { power: UNEVEN_SCHEDULE, ..for_built_in(panel) };
    let oscillator = Hertz(f64::from(CYCLES_PER_MS) * 1e3);
    let (timebase, variant) = (Timebase { oscillator, division: 1 }, Variant::default());
    let builder = DesignBuilder::with_timebase(&plan, timebase);
    let mut power = Top::new(builder, &variant).unwrap().display.power;
    with_waits(builder.waits().unwrap(), emit(&mut power))
}

fn aux_backlight() -> String {
    let mut block = backlight::AuxBacklight::new();
    block.connect_all();
    sequencer(Edp, &UNEVEN_SCHEDULE) + &verilog::emit(&block, "backlight", &[]).unwrap()
}

#[track_caller]
fn assert_proved(subject: Subject, link: Link, verilog: &str, rules: usize, states: usize) {
    solver::assert_proved(&solve(subject, link, verilog, "*"), rules, states);
}

#[track_caller]
fn assert_breaks(subject: Subject, link: Link, verilog: &str, rule: &str) {
    let rule = format!("broken_{rule}");
    assert_eq!(solve(subject, link, verilog, &rule), [(rule, true)]);
}

#[test]
#[ignore = "needs yosys"]
fn the_sequencer_keeps_every_rule_whatever_its_inputs_do() {
    assert_proved(PowerSequencer, Lvds, &sequencer(Lvds, &UNEVEN_SCHEDULE), 23, 5);
}

#[test]
#[ignore = "needs yosys"]
fn the_pins_keep_every_rule_whatever_button_host_and_pll_do() {
    assert_proved(Control, Lvds, &control(Lvds), 18, 5);
}

#[test]
#[ignore = "needs yosys"]
fn the_edp_sequencer_keeps_every_rule_whenever_the_picture_comes_and_goes() {
    assert_proved(PowerSequencer, Edp, &sequencer(Edp, &UNEVEN_SCHEDULE), 27, 9);
}

#[test]
#[ignore = "needs yosys"]
fn the_edp_pins_keep_every_rule_whatever_button_host_pll_and_link_do() {
    assert_proved(Control, Edp, &control(Edp), 22, 9);
}

#[test]
#[ignore = "needs yosys"]
fn a_backlight_over_aux_keeps_to_the_sequence_whatever_the_channel_does() {
    assert_proved(AuxBacklight, Edp, &aux_backlight(), 5, 5);
}

#[test]
#[ignore = "needs yosys"]
fn the_proof_fails_on_broken_logic_for_a_backlight_over_aux() {
    let good = aux_backlight();
    for (right, wrong, rule) in [
        (
            "should_be_lit = enable &&",
            "should_be_lit = has_video &&",
            "told_on_outside_the_sequence",
        ),
        ("has_brightness || !can_dim", "1'b1", "told_on_before_its_brightness"),
        (
            "enable_written <= enable_written && is_accepted",
            "enable_written <= enable_written",
            "left_lit",
        ),
        (
            "if (can_switch && !enable_written)",
            "if (can_switch && !enable_written && (is_current || !can_dim || !has_video))",
            "off_is_put_off",
        ),
        ("if (can_switch && !enable_written)", "if (!enable_written)", "write_is_not_offered"),
    ] {
        assert_breaks(AuxBacklight, Edp, &with_fault(&good, right, wrong), rule);
    }
}

#[test]
#[ignore = "needs yosys"]
fn the_proof_fails_when_any_wait_is_a_tick_short() {
    type Field = fn(&mut PowerSchedule) -> &mut Duration;
    let waits: [(&str, Field); 9] = [
        ("off_time", |s| &mut s.off_time),
        ("vdd_to_video", |s| &mut s.vdd_to_video),
        ("video_to_supply", |s| &mut s.video_to_supply),
        ("supply_to_pwm", |s| &mut s.supply_to_pwm),
        ("pwm_to_enable", |s| &mut s.pwm_to_enable),
        ("enable_off_to_pwm_off", |s| &mut s.enable_off_to_pwm_off),
        ("pwm_off_to_supply_off", |s| &mut s.pwm_off_to_supply_off),
        ("supply_off_to_video_off", |s| &mut s.supply_off_to_video_off),
        ("video_off_to_vdd_off", |s| &mut s.video_off_to_vdd_off),
    ];
    for (rule, field) in waits {
        let mut schedule = UNEVEN_SCHEDULE;
        *field(&mut schedule) -= Duration::from_millis(1);
        assert_breaks(PowerSequencer, Lvds, &sequencer(Lvds, &schedule), rule);
    }
}

#[test]
#[ignore = "needs yosys"]
fn the_proof_fails_when_a_wait_with_a_maximum_is_a_tick_long() {
    let longer = |wait| wait + Duration::from_millis(1);
    let late =
        PowerSchedule { vdd_to_video: longer(UNEVEN_SCHEDULE.vdd_to_video), ..UNEVEN_SCHEDULE };
    assert_breaks(PowerSequencer, Lvds, &sequencer(Lvds, &late), "video_too_late");
    let video_off_to_vdd_off = longer(UNEVEN_SCHEDULE.video_off_to_vdd_off);
    let late = PowerSchedule { video_off_to_vdd_off, ..UNEVEN_SCHEDULE };
    assert_breaks(PowerSequencer, Lvds, &sequencer(Lvds, &late), "vdd_off_too_late");
}

#[test]
#[ignore = "needs yosys"]
fn the_proof_fails_on_broken_logic() {
    let good = control(Lvds);
    for (right, wrong, rule) in [
        (".locked(locked)", ".locked(1'b1)", "backlight_without_lock"),
        // The ordinary way down, which keeps VDD on for as long as if video still ran.
        (ON_FAULT, "steps <= steps & 15", "video_without_lock"),
        (ON_FAULT, "steps <= steps & 1", "fault_to_supply_off"),
        ("steps <= in_order$step1;", "steps <= steps;", "supply_outlasts_vdd"),
        ("steps <= 5'd0;", "steps <= 1;", "vdd_awaits_video_too_long"),
        ("go = power_on && lock_seen", "go = lock_seen", "never_goes_dark"),
        (".on(sequencer$pwm)", ".on(video_on)", "backlight_without_supply"),
        // Everything off at once, as a plain reset would do it.
        ("steps <= steps & 5'hf", "steps <= 0", "video_off_to_vdd_off"),
    ] {
        assert_breaks(Control, Lvds, &with_fault(&good, right, wrong), rule);
    }
    let without_video = with_connection(&good, "sequencer", "video", "");
    for (source, rule) in
        [("lock_seen", "video_without_vdd"), ("sequencer$pwm", "backlight_without_video")]
    {
        let miswired = format!("assign video_on = {source};\nendmodule");
        assert_breaks(Control, Lvds, &without_video.replacen("endmodule", &miswired, 1), rule);
    }
}

#[test]
#[ignore = "needs yosys"]
fn the_proof_fails_on_broken_logic_for_a_missing_picture() {
    const APPLIES: &str = "if (go && steps[1])";
    const IS_LOST: &str = "no_video$0 && !falling";
    const TURNS_BACK: &str = "steps <= steps & 5'hf; falling <= steps[2];";
    const RESTARTS_WAIT: &str = "falling <= steps[2]; elapsed <= 12'd0;";
    let good = sequencer(Edp, &UNEVEN_SCHEDULE);
    for (right, wrong, rule) in [
        (APPLIES, "if (go)", "video_never_starts"),
        (APPLIES, "if (steps[1])", "never_goes_dark"),
        (IS_LOST, "no_video$0 && !falling && steps[2]", "backlight_starts_without_picture"),
        (IS_LOST, "no_video$0", "supply_stays_without_picture"),
        (TURNS_BACK, "steps <= steps; falling <= steps[2];", "enable_without_picture"),
        (TURNS_BACK, "steps <= steps & 7; falling <= steps[2];", "enable_off_to_pwm_off"),
        (TURNS_BACK, "steps <= steps & 3; falling <= 0;", "pwm_off_to_supply_off"),
        (RESTARTS_WAIT, "falling <= steps[2];", "picture_to_backlight"),
        ("backlight_only_down$0 <= steps[2]", "backlight_only_down$0 <= 0", "off_without_cause"),
        ("backlight_only_down$0 <= 1'b0", "backlight_only_down$0 <= 1", "never_lights"),
    ] {
        assert_breaks(PowerSequencer, Edp, &with_fault(&good, right, wrong), rule);
    }
}

#[test]
#[ignore = "needs yosys"]
fn the_proof_fails_when_the_control_block_miswires_the_missing_picture() {
    let good = control(Edp);
    let ignored = with_connection(&good, "sequencer", "no_video$0", "1'b0");
    assert_breaks(Control, Edp, &ignored, "enable_without_picture");

    // With this fault the whole panel goes off when the picture is lost. No rule at the pins
    // forbids that, but one of the required states becomes unreachable.
    let as_power = with_connection(&good, "sequencer", "power_on", "!no_video$0 && @");
    let state = "reached_lit_again_with_video_kept";
    assert_eq!(solve(Control, Edp, &as_power, state), [(state.into(), false)]);
}
