//! The RustHDL design against the virtual panel, in small modes.

use crate::base::{Hertz, MILLISECOND, Role};
use crate::board::Board;
use crate::gateware::video::Content;
use crate::panel::{Axis, Limit, LinkFacts, Panel, PowerLimits, Timing};
use crate::plan::testing::even_schedule;
use crate::plan::{Options, Plan};
use crate::signal::{EdpFormat, Link, LinkKind, Pattern, PowerSchedule};
use crate::sim::bench::design::{self, Wired};
use crate::sim::bench::device::{Device, LinkClocks, Pinout};
use crate::sim::bench::edp::EdpEnd;
use crate::sim::bench::end::RunOptions;
use crate::sim::bench::run::Bench;
use crate::sim::engine::Bit;
use crate::sim::engine::netlist::constant;
use crate::sim::panel::edp::Misbehaviour;
use crate::sim::panel::{Outcome, PowerView, Setup, Verdict, reference};

/// A panel that powers up in milliseconds.
fn small_plan(lanes: u8, bits: u8, width: u32, mhz: u64) -> Plan {
    let axis = |active, front, sync, back| Axis { active, front, sync, back, polarity: None };
    let mut panel = Panel {
        name: "small".into(),
        timings: vec![Timing {
            pixel_clock_hz: mhz * 1_000_000,
            h: axis(width, 45, 3, 32),
            v: axis(120, 1, 2, 3),
            ..Timing::default()
        }],
        bits_per_colour: Some(bits),
        link: LinkFacts { kind: Some(LinkKind::Edp), lanes: Some(lanes), ..LinkFacts::default() },
        power: Some(PowerLimits::default()),
        ..Panel::default()
    };
    panel.pwm.frequency_hz = Limit { typ: Some(2e3), ..Limit::default() };
    let board = Board::load("ecp5-5g-evn").unwrap();
    let mut plan = Plan::new(&panel, &board, &Options::default()).unwrap();
    let wait = std::time::Duration::from_millis(2);
    let even = even_schedule(wait);
    plan.power = PowerSchedule { video_to_supply: 2 * wait, ..even };
    plan
}

fn setup(plan: &Plan, pattern: Pattern) -> Setup<EdpFormat> {
    let (width, height) = (plan.mode.h.active, plan.mode.v.active);
    let bits = plan.edp().bits_per_colour;
    let expected = move |frame| reference::picture(pattern, width, height, bits, frame);
    Setup { expected: Some(Box::new(expected)), ..design::setup(plan).into_edp() }
}

fn wired(plan: &Plan, pattern: Pattern) -> Wired {
    design::wire(plan, &Content::BuiltIn { pattern, minimal: true }).unwrap()
}

fn bench(Wired { netlist, pinout, .. }: Wired, setup: Setup<EdpFormat>) -> Bench<EdpEnd> {
    let mut end = EdpEnd::new(setup, RunOptions::default()).unwrap();
    end.thinning = 5;
    Bench::new(Device::new(netlist, &pinout).unwrap(), end)
}

fn judge(plan: &Plan, setup: Setup<EdpFormat>) -> Verdict {
    bench(wired(plan, Pattern::Address), setup).run(&mut |_| ()).unwrap().verdict
}

fn against(plan: &Plan, misbehaviours: &[Misbehaviour]) -> Verdict {
    judge(plan, Setup { misbehaviours: misbehaviours.into(), ..setup(plan, Pattern::Address) })
}

#[track_caller]
fn assert_passes(verdict: &Verdict) {
    assert!(verdict.passed, "{verdict}\n{:?}", verdict.causes);
    assert_eq!(verdict.row("pixels").unwrap().verdict, Outcome::Pass);
}

#[test]
fn pixels_are_exact_on_each_lane_count_at_each_depth() {
    // Widths that leave a lane short and a byte part-filled; clocks from sparse units to full ones.
    for (lanes, bits, width, mhz, habits) in [
        (1, 6, 101, 118, &[][..]),
        (1, 8, 64, 40, &[Misbehaviour::Basic]),
        (2, 6, 134, 141, &[Misbehaviour::Basic]),
        (2, 8, 127, 177, &[]),
        (4, 6, 258, 288, &[]),
        (4, 8, 203, 100, &[Misbehaviour::Basic]),
    ] {
        let verdict = against(&small_plan(lanes, bits, width, mhz), habits);
        assert_passes(&verdict);
        let framing = if habits.is_empty() { "enhanced, seed FFFE" } else { "default, seed FFFF" };
        assert_eq!(verdict.row("framing").unwrap().measured, framing);
    }
}

#[test]
fn frames_stay_exact_across_scrambler_resets_and_the_eyes_alternate() {
    let mut plan = small_plan(2, 6, 96, 200);
    plan.panel.timings[0].stereo = true;
    plan.link = Link::Edp(EdpFormat { stereo: true, assr: false, ..plan.edp().clone() });
    let setup = Setup { frames: 5, ..setup(&plan, Pattern::Moving) };
    let verdict = bench(wired(&plan, Pattern::Moving), setup).run(&mut |_| ()).unwrap().verdict;
    assert_passes(&verdict);
    assert_eq!(verdict.row("L/R").unwrap().measured, "alternating");
    assert_eq!(verdict.row("framing").unwrap().measured, "enhanced, seed FFFF");
}

#[test]
fn training_gets_past_a_difficult_panel() {
    use Misbehaviour::*;
    let plan = small_plan(2, 6, 96, 141);
    for habits in [
        &[Defer, FastAux, NoHpd][..],
        &[Nack, ShortReplies, MoreSwing],
        &[Garble, SlowAux],
        &[SlowTraining],
    ] {
        let verdict = against(&plan, habits);
        assert_passes(&verdict);
        assert!(verdict.row("link training").unwrap().measured.ends_with("runs: 1"), "{habits:?}");
    }
}

#[test]
fn a_lost_link_is_retrained_with_the_backlight_off_meanwhile() {
    use Misbehaviour::*;
    let plan = small_plan(2, 6, 96, 141);
    // An interrupt lasts 0.75 ms, a panel is gone after 2, and polls come every 10.
    for (habits, noticed_within_ms) in [
        (&[DropLock][..], 1.2),
        (&[Unplug], 2.1),
        (&[DropLock, NoHpd], 10.5),
        (&[Unplug, NoHpd], 15.0),
    ] {
        let verdict = against(&plan, habits);
        assert_passes(&verdict);
        assert!(verdict.row("link training").unwrap().measured.ends_with("runs: 2"), "{habits:?}");
        let lit = verdict.row("backlight without video").unwrap().value.unwrap();
        assert!(lit > 0.0 && lit < noticed_within_ms, "{habits:?}: {lit} ms");
    }
}

#[test]
fn what_cannot_be_overcome_is_reported_and_the_backlight_stays_off() {
    use Misbehaviour::*;
    let plan = small_plan(2, 6, 96, 141);
    for (habit, report) in [
        (Silent, "waking the panel: the panel does not answer on AUX"),
        (DeferAlways, "waking the panel: the panel keeps deferring on AUX"),
        (NackAlways, "waking the panel: the panel refuses a request on AUX"),
        (SlowLink, "reading its capabilities: the panel does not offer 2.7 Gb/s"),
        (OneLane, "reading its capabilities: the panel has fewer lanes than this build"),
        (NeedsSwing, "clock recovery: the panel asks for more swing"),
        (DeadLane, "clock recovery: the panel recovers no clock"),
        (NoisyLane, "equalisation: the panel cannot lock to or align the symbols"),
    ] {
        let setup = Setup { misbehaviours: vec![habit], ..setup(&plan, Pattern::Address) };
        let mut wired = wired(&plan, Pattern::Address);
        wired.netlist.output("status", &wired.netlist.signal("aux$0.status").unwrap());
        let mut bench = bench(wired, setup);
        let mut first_seen = None;
        // Past the time at which a backlight would have come on.
        while first_seen.is_none_or(|time| bench.now() < time + 5 * MILLISECOND) {
            bench.cycle();
            assert!(!bench.device.pins().control().backlight_supply_en, "{habit:?}");
            assert!(bench.now() < 60 * MILLISECOND, "{habit:?} is never reported");
            first_seen = first_seen.or(bench.end.fault().map(|_| bench.now()));
        }
        assert_eq!(bench.end.fault().unwrap().to_string(), format!("stopped at {report}"));
        if habit == DeadLane {
            assert_eq!(bench.device.peek("status") >> 8, 0b0000_0001);
        }
    }
}

#[test]
fn a_failed_run_names_the_step_and_the_cure_and_the_cure_works() {
    let mut plan = small_plan(1, 6, 96, 70);
    let verdict = against(&plan, &[Misbehaviour::NeedsSwing]);
    assert!(
        verdict.causes[0].ends_with("clock recovery: the panel asks for more swing"),
        "{verdict}"
    );
    assert_eq!(verdict.hint.as_deref(), Some("build with a higher --swing"));
    plan.link = Link::Edp(EdpFormat { swing: 2, ..plan.edp().clone() });
    assert_passes(&against(&plan, &[Misbehaviour::NeedsSwing]));
}

#[test]
fn the_power_down_keeps_its_order_and_leaves_nothing_driven() {
    let plan = small_plan(2, 6, 96, 141);
    let verdict = judge(
        &plan,
        Setup {
            power: PowerView { needs_power_down: true, ..PowerView::default() },
            ..setup(&plan, Pattern::Address)
        },
    );
    assert_passes(&verdict);
    assert!(verdict.row("video off to VDD off").unwrap().value.is_some_and(|ms| ms > 1.0));
}

#[test]
fn a_design_for_another_mode_fails_the_rows_that_differ() {
    let plan = small_plan(2, 6, 96, 141);
    let mut setup = setup(&plan, Pattern::Bars);
    setup.claim.h.sync += 4;
    setup.claim.link.bits_per_colour = 8;
    setup.panel.timings[0].stereo = true;
    setup.panel.timings[0].limits.pixel_clock_hz.max = Some(140e6);
    let verdict = judge(&plan, setup);
    for row in ["horizontal sync", "depth", "L/R", "pixel clock", "pixels"] {
        assert_eq!(verdict.row(row).unwrap().verdict, Outcome::Fail, "{row}\n{verdict}");
    }
    assert_eq!(verdict.row("vertical sync").unwrap().verdict, Outcome::Pass);
}

/// Puts on a design's outputs every fault that they can have.
fn spoil(Wired { netlist, pinout, .. }: &mut Wired) {
    let LinkClocks::Edp { link, word } = &mut pinout.clocks else { panic!("the plan is for LVDS") };
    (*link, *word) = (Hertz(link.0 * 1.001), Hertz(word.0 * 1.001));

    let clock = Pinout::link_clock(netlist);
    pinout.lanes[1] = netlist.register(clock, &pinout.lanes[1], &[]);
    let (has_video, words) = (netlist.signal("aux$0.has_video").unwrap()[0], constant(0, 32));
    let words = netlist.wire("words", &words);
    let next = netlist.add(&words, &constant(1, 32));
    let counted = netlist.register_if(clock, has_video, &next, &[]);
    netlist.drive(&words, &counted);
    let is_hit = netlist.equal(&words, &constant(10_000, 32));
    pinout.lanes[0][0] = netlist.xor(&pinout.lanes[0][..1], &[is_hit])[0];

    pinout.outputs.insert(Role::StereoLr, Bit::ONE);
    pinout.outputs.insert(Role::BacklightEn, pinout.outputs[&Role::PanelVddEn]);
}

#[test]
fn faults_in_the_source_fail_their_rows() {
    let mut plan = small_plan(2, 6, 96, 141);
    // The stream now declares, and paces its pixels for, another clock than the PLL makes.
    plan.mode.pixel_clock.0 *= 1.01;
    let mut faulty = wired(&plan, Pattern::Address);
    spoil(&mut faulty);
    let verdict = bench(faulty, setup(&plan, Pattern::Address)).run(&mut |_| ()).unwrap().verdict;
    let rows = ["8b/10b", "lane skew", "symbol rate", "Mvid / Nvid", "L/R"];
    for row in rows.into_iter().chain(["link driven without VDD", "backlight without video"]) {
        assert_eq!(verdict.row(row).unwrap().verdict, Outcome::Fail, "{row}\n{verdict}");
    }
}
