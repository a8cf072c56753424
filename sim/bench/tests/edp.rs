//! Tests of the RustHDL eDP design against the virtual panel, in small modes.

use super::lvds::{Gradient, own};
use crate::base::{Hertz, Image, MILLISECOND, Role};
use crate::board::Board;
use crate::gateware::top::Variant;
use crate::panel::{Axis, Limit, LinkFacts, Panel, PowerLimits, Timing};
use crate::plan::testing::even_schedule;
use crate::plan::{Options, Plan};
use crate::protocol::{BAUD, Request};
use crate::signal::{Drive, EdpFormat, Link, LinkKind, LinkRate, Pattern, PowerSchedule};
use crate::sim::bench::SerialChip;
use crate::sim::bench::design::{self, BenchNetlist};
use crate::sim::bench::device::{Device, Input, LinkClocks, Pinout};
use crate::sim::bench::edp::EdpEnd;
use crate::sim::bench::end::RunOptions;
use crate::sim::bench::run::Bench;
use crate::sim::engine::Bit;
use crate::sim::engine::netlist::constant;
use crate::sim::panel::edp::Misbehaviour;
use crate::sim::panel::{Outcome, PowerView, Setup, Verdict, reference};

pub fn small_plan(lanes: u8, bits: u8, width: u32, mhz: u64) -> Plan {
    plan_at(LinkRate::Hbr, lanes, bits, width, mhz)
}

/// Returns the plan for an eDP panel of `width` x 120 pixels, with a pixel clock of `mhz`, that
/// powers up in milliseconds.
fn plan_at(rate: LinkRate, lanes: u8, bits: u8, width: u32, mhz: u64) -> Plan {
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
    let mut options = Options::default();
    options.edp.rate = Some(rate);
    let mut plan = Plan::new(&panel, &board, &options).unwrap();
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

fn wired(plan: &Plan, pattern: Pattern) -> BenchNetlist {
    design::wire(plan, &Variant::minimal(pattern)).unwrap()
}

fn bench(
    BenchNetlist { netlist, pinout, .. }: BenchNetlist,
    setup: Setup<EdpFormat>,
) -> Bench<EdpEnd> {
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
fn a_users_own_pixels_arrive_at_either_depth() {
    for (lanes, bits) in [(2, 6), (4, 8)] {
        let (plan, variant) = (small_plan(lanes, bits, 134, 141), own(|_| Gradient::default()));
        let colour = move |x: u32, y: u32| [x, y, x ^ y].map(|it| it as u8 >> (8 - bits));
        let mut setup = setup(&plan, Pattern::Address);
        setup.expected = Some(Box::new(move |_| Image::from_fn(134, 120, bits, colour)));
        let end = EdpEnd::new(setup, RunOptions::default()).unwrap();
        let bench = Bench::new(design::device(&plan, &variant).unwrap(), end);
        assert_passes(&bench.run(&mut |_| ()).unwrap().verdict);
    }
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
        (SlowLink, "reading its capabilities: the panel does not offer this build's rate"),
        (OneLane, "reading its capabilities: the panel has fewer lanes than this build"),
        (DeadLane, "clock recovery: the panel recovers no clock"),
        (NoisyLane, "equalisation: the panel cannot lock to or align the symbols"),
    ] {
        let setup = Setup { misbehaviours: vec![habit], ..setup(&plan, Pattern::Address) };
        let mut wired = wired(&plan, Pattern::Address);
        wired.netlist.output("status", &wired.netlist.signal("display.link.port$status").unwrap());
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

fn with_drive(plan: &Plan, drive: Drive) -> Plan {
    Plan { link: Link::Edp(EdpFormat { drive, ..plan.edp().clone() }), ..plan.clone() }
}

#[track_caller]
fn measured<'a>(verdict: &'a Verdict, row: &str) -> &'a str {
    &verdict.row(row).unwrap().measured
}

#[test]
fn a_failed_run_names_the_step_and_the_cure_and_the_cure_works() {
    use Misbehaviour::*;
    let plan = small_plan(2, 6, 96, 141);
    for (habit, drive, step) in [
        (NeedsSwing, Drive::Fixed(1), "clock recovery"),
        (NeedsPreEmphasis, Drive::Fixed(2), "clock recovery"),
        (NeedsPreEmphasis, Drive::Trained { lowest_swing: 0, highest_mv: 900 }, "equalisation"),
    ] {
        let verdict = against(&with_drive(&plan, drive), &[habit]);
        let cause = format!("{step}: the panel asks for more swing or pre-emphasis");
        assert!(verdict.causes[0].ends_with(&cause), "{verdict}");
        assert!(verdict.hint.unwrap().starts_with("build without --swing"));
    }
    assert_passes(&against(&plan, &[NeedsSwing]));
    assert_passes(&against(&with_drive(&plan, Drive::Fixed(2)), &[NeedsSwing]));
    assert_passes(&against(&with_drive(&plan, Drive::Fixed(1)), &[MoreSwing]));
}

#[test]
fn each_lane_gets_the_level_that_it_asks_for_and_no_more_than_the_panel_takes() {
    let plan = small_plan(4, 6, 96, 141);
    let verdict = against(&plan, &[Misbehaviour::NeedsPreEmphasis]);
    assert_passes(&verdict);
    assert_eq!(measured(&verdict, "swing/pre-emphasis"), "0/1, 1/2, 0/1, 1/2; <= 1300 mV");

    let mut delicate = setup(&plan, Pattern::Address);
    delicate.panel.link.differential_mv.max = Some(990.0);
    let verdict = judge(&with_drive(&plan, Drive::Fixed(2)), delicate);
    assert_eq!(verdict.causes, ["a lane set to 800 mV may reach 1000 mV; the panel takes 990"]);
}

#[test]
fn either_rate_is_chosen_by_its_code_or_from_a_table() {
    use LinkRate::*;
    use Misbehaviour::*;
    for (rate, lanes, bits, mhz, habits) in [
        (Rbr, 1, 6, 71, &[SlowLink, NativeLinkOnly][..]),
        (Rbr, 2, 8, 106, &[RateTable, ShortReplies]),
        (Rbr, 4, 6, 280, &[]),
        (Hbr, 2, 6, 141, &[RateTable, NativeLinkOnly, Garble]),
    ] {
        let verdict = against(&plan_at(rate, lanes, bits, 200, mhz), habits);
        assert_passes(&verdict);
        let symbols = verdict.row("symbol rate").unwrap().value.unwrap() / 1e6;
        assert_eq!(symbols.round(), if rate == Rbr { 162.0 } else { 270.0 });
    }
    for (rate, habits, cause) in [
        (Hbr, &[RateTable, SlowLink][..], "does not offer this build's rate"),
        (Rbr, &[NativeLinkOnly], "works only on 2 lanes at 2.7 Gb/s"),
        (Rbr, &[RateTable, NativeLinkOnly], "works only on 2 lanes at 2.7 Gb/s"),
    ] {
        let verdict = against(&plan_at(rate, 2, 6, 200, 100), habits);
        assert!(verdict.causes.concat().contains(cause), "{:?}", verdict.causes);
    }
}

#[test]
fn lanes_from_two_transmitters_are_brought_into_step() {
    for habit in [Misbehaviour::LateDual, Misbehaviour::EarlyDual] {
        let verdict = against(&small_plan(4, 8, 96, 141), &[habit]);
        assert_passes(&verdict);
        assert!(measured(&verdict, "link training").ends_with("runs: 1"));
    }
}

#[test]
fn a_backlight_without_pins_is_dimmed_and_switched_over_aux() {
    use Misbehaviour::*;
    let mut plan = small_plan(2, 6, 96, 141);
    // In ten bits of two bytes, and in seven of one.
    for (percent, habits, seen) in [
        (100, &[AuxBacklight][..], "100.0 %"),
        (30, &[AuxBacklight, Basic, Garble], "29.9 %"),
        (50, &[AuxBacklight, Unplug], "50.0 %"),
        (70, &[AuxBacklight, DropLock], "70.0 %"),
    ] {
        plan.backlight.percent = percent;
        let power = PowerView { needs_power_down: percent == 100, ..PowerView::default() };
        let verdict = judge(
            &plan,
            Setup { power, misbehaviours: habits.into(), ..setup(&plan, Pattern::Address) },
        );
        assert_passes(&verdict);
        assert_eq!(measured(&verdict, "backlight over AUX"), seen);
    }
    let mut brighter =
        Setup { misbehaviours: vec![AuxBacklight], ..setup(&plan, Pattern::Address) };
    brighter.claim.power.duty_percent = Some(72.0);
    assert!(judge(&plan, brighter).causes.concat().contains("over AUX is 70.0 %, not 72 %"));
}

#[test]
fn a_computer_dims_a_backlight_that_is_lit_over_aux() {
    let plan = small_plan(2, 6, 96, 141);
    let mut setup =
        Setup { misbehaviours: vec![Misbehaviour::AuxBacklight], ..setup(&plan, Pattern::Address) };
    setup.expected = None;
    let mut bench = bench(design::wire(&plan, &Variant::default()).unwrap(), setup);
    let mut chip = SerialChip::new(bench.device.control_clock().0 / f64::from(BAUD));
    while !bench.device.pins().control().backlight_en {
        bench.cycle();
    }
    chip.unsent.extend(Request::Brightness(40).framed(1));
    while !chip.is_idle() {
        bench.device.set(Input::UartRx, chip.step(true));
        bench.cycle();
    }
    assert_eq!(measured(&bench.run(&mut |_| ()).unwrap().verdict, "backlight over AUX"), "40.0 %");
}

#[test]
fn the_leds_tell_of_a_panel_that_does_not_take_the_stream() {
    let plan = small_plan(2, 6, 96, 141);
    assert_passes(&against(&plan, &[Misbehaviour::NeedsAudioMute]));
    let verdict = against(&plan, &[Misbehaviour::RejectsStream]);
    assert!(verdict.causes[0].ends_with("says that it does not receive the stream"), "{verdict}");

    // By the first poll after video has begun, the LEDs show lock, VDD and backlight again.
    let mut bench = bench(wired(&plan, Pattern::Address), setup(&plan, Pattern::Address));
    while bench.now() < 25 * MILLISECOND {
        bench.cycle();
    }
    assert_eq!(bench.device.pins().leds() & 7, 7);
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

/// Injects into an eDP design's outputs every fault that they can have: wrong clock rates, lane
/// skew, a flipped bit, a stuck L/R pin and an early backlight.
fn inject_faults(BenchNetlist { netlist, pinout, .. }: &mut BenchNetlist) {
    let LinkClocks::Edp { link, word } = &mut pinout.clocks else { panic!("the plan is for LVDS") };
    (*link, *word) = (Hertz(link.0 * 1.001), Hertz(word.0 * 1.001));

    let clock = Pinout::link_clock(netlist);
    pinout.lanes[1] = netlist.register(clock, &pinout.lanes[1], &[]);
    let (has_video, words) =
        (netlist.signal("display.link.port$has_video").unwrap()[0], constant(0, 32));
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
    inject_faults(&mut faulty);
    let verdict = bench(faulty, setup(&plan, Pattern::Address)).run(&mut |_| ()).unwrap().verdict;
    let rows = ["8b/10b", "lane skew", "symbol rate", "Mvid / Nvid", "L/R"];
    for row in rows.into_iter().chain(["link driven without VDD", "backlight without video"]) {
        assert_eq!(verdict.row(row).unwrap().verdict, Outcome::Fail, "{row}\n{verdict}");
    }
}
