//! Tests that run whole LVDS designs through their pins into the virtual panel.

use crate::base::{Lane, Pair};
use crate::board::Board;
use crate::gateware::top::{Design, Variant};
use crate::panel::built_in;
use crate::plan::testing::{hurried, tiny_plan};
use crate::plan::{Options, Plan};
use crate::signal::{Mapping, Pattern, Polarity};
use crate::sim::bench::end::CheckingPanel;
use crate::sim::bench::lvds::LvdsEnd;
use crate::sim::bench::{Bench, RunOptions};
use crate::sim::{Observation, Outcome, Simulation};

fn address() -> Variant {
    Variant::minimal(Pattern::Address)
}

/// Runs two frames through an LVDS design's pins into the simulated panel, and returns what the
/// panel saw. The serial clock first runs for `head_start` bit times, before the LVDS pairs are
/// driven.
fn observe(plan: Plan, variant: &Variant, head_start: u64) -> Observation {
    let (mut setup, device) = Simulation::of_variant(&plan, variant.clone()).into_parts();
    setup.frames = 2;
    let mut bench =
        Bench::new(device, LvdsEnd::new(setup.into_lvds(), RunOptions::default()).unwrap());
    bench.run_link(head_start);
    while !bench.end.panel.has_seen_video() {
        bench.cycle();
    }
    let now = bench.now();
    bench.end.finish(now).unwrap()
}

fn assert_good_video(observation: &Observation, case: &str) {
    let verdict = &observation.verdict;
    for row in [
        "pairs driven",
        "clock lane",
        "horizontal total",
        "vertical total",
        "horizontal sync",
        "pixels",
    ] {
        assert_eq!(verdict.row(row).unwrap().verdict, Outcome::Pass, "{case}\n{verdict}");
    }
}

#[test]
#[ignore = "takes a run for each phase"]
fn the_picture_is_right_at_every_phase_between_the_clocks_at_start_up() {
    // A word is 14 slots; the longest head starts also leave the raster at each word of a line.
    for head_start in (0..28).chain((28..14 * 16).step_by(13)) {
        let observation = observe(hurried(tiny_plan(2, Mapping::Jeida18)), &address(), head_start);
        assert_good_video(&observation, &format!("after {head_start} slots"));
    }
}

#[test]
fn every_mapping_reaches_the_panel_on_one_channel_and_on_two() {
    for mapping in Mapping::ALL {
        for (channels, variant) in [(1, address()), (2, address()), (2, Variant::default())] {
            let observation = observe(hurried(tiny_plan(channels, mapping)), &variant, 0);
            assert_good_video(&observation, &format!("{mapping:?} on {channels}"));
        }
    }
}

#[test]
fn all_the_cures_together_undo_a_bad_cable() {
    let mut plan = hurried(tiny_plan(2, Mapping::Vesa24));
    (plan.mode.de_polarity, plan.mode.h.polarity) = (Polarity::Low, Polarity::Low);
    (plan.panel.link.mirror, plan.panel.timings[0].de_polarity) = (true, Some(Polarity::Low));
    let link = plan.lvds_mut();
    link.mirror = true;
    link.cable.swap_channels = true;
    link.cable.inverted =
        vec![Pair { channel: 0, lane: Lane::D1 }, Pair { channel: 1, lane: Lane::Clk }];
    link.cable.lane_order = vec![Lane::D3, Lane::Clk, Lane::D0, Lane::D1, Lane::D2];
    assert_good_video(&observe(plan, &address(), 0), "cured");
}

#[test]
fn a_one_channel_design_has_no_port_for_the_second() {
    let design = Design::new(&tiny_plan(1, Mapping::Jeida18), &address(), "").unwrap();
    let legs: Vec<_> = design
        .ports
        .iter()
        .map(|port| port.role.to_string())
        .filter(|role| role.starts_with("lvds"))
        .collect();
    assert_eq!(legs.len(), 8);
    assert!(legs.iter().all(|role| role.starts_with("lvds0_") && design.verilog.contains(role)));
    assert!(!design.verilog.contains("lvds1"));
}

#[test]
fn a_true_driver_has_no_port_for_its_second_leg() {
    for (board, has_port) in [("alchitry-cu", true), ("ulx3s-25f", false)] {
        let (panel, board) = (built_in("b101ew05").unwrap(), Board::load(board).unwrap());
        let plan = Plan::new(&panel, &board, &Options::default()).unwrap();
        let design = Design::new(&plan, &address(), "").unwrap();
        let (ports, _) = design.verilog.split_once(';').unwrap();
        assert!(ports.contains("lvds0_clk_p"));
        assert_eq!(ports.contains("lvds0_clk_n"), has_port, "{ports}");
    }
}
