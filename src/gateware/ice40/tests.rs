use super::clocks::Clocks;
use super::serialiser::Serialiser;
use crate::gateware::settle;
use crate::gateware::testing::{hurried, lvds, tiny_plan};
use crate::gateware::{Content, Design};
use crate::panel::{Lane, Mapping, Pair, Polarity};
use crate::pattern::Pattern;
use crate::plan::Plan;
use crate::sim::bench::design::Simulation;
use crate::sim::bench::{Bench, Judge, RunOptions, Setup, lvds::LvdsEnd};
use crate::sim::panel::{Observation, Outcome};

const ADDRESS: Content = Content::BuiltIn { pattern: Pattern::Address, minimal: true };

#[test]
fn words_leave_bit_0_first_whatever_state_the_gearbox_wakes_in() {
    let words: Vec<u32> = (1..=12u32).map(|n| n.wrapping_mul(0x9e37_79b9) >> 18).collect();
    let bits = |word: &u32| -> String {
        (0..14).map(|bit| if word >> bit & 1 == 1 { '1' } else { '0' }).collect()
    };
    for state in 0..8u64 {
        let mut serialiser = Serialiser::new(1);
        serialiser.gearbox.state.q.next = state.into();
        serialiser.drive.next = true;
        let (mut wire, mut unsent, mut word_clock) = (String::new(), words.iter(), false);
        for edge in 0..14 * 14 {
            serialiser.clock_serial.next = (edge % 2 == 1).into();
            assert!(settle(&mut serialiser));
            if !std::mem::replace(&mut word_clock, serialiser.clock_word.val().clk) && word_clock {
                serialiser.words[0].next = u64::from(*unsent.next().unwrap_or(&0)).into();
            }
            let [positive, negative] = [0, 1].map(|leg| serialiser.legs[leg].val());
            assert!(positive != negative || edge < 4, "state {state}: equal legs at edge {edge}");
            wire.push(if positive { '1' } else { '0' });
        }
        let expected: String =
            words[1..].iter().flat_map(|word| bits(word).into_bytes()).map(char::from).collect();
        assert!(wire.contains(&expected), "state {state}: {wire}");

        serialiser.drive.next = false;
        assert!(settle(&mut serialiser));
        assert!(!serialiser.legs[0].val() && !serialiser.legs[1].val(), "off needs no clock");
    }
}

#[test]
fn the_control_clock_is_the_oscillator_divided() {
    let pll = lvds(&mut tiny_plan(1, Mapping::Jeida18)).pll;
    for division in 1..=16 {
        let mut clocks = Clocks::new(pll, division);
        let mut rises = Vec::new();
        for edge in 0..200 {
            let before = clocks.control.val().clk;
            clocks.oscillator.next = (edge % 2 == 1).into();
            assert!(settle(&mut clocks));
            rises.extend((clocks.control.val().clk && !before).then_some(edge));
        }
        assert!(
            rises.len() > 5 && rises.windows(2).all(|two| two[1] - two[0] == 2 * division),
            "{division}: {rises:?}"
        );
    }
}

/// Two frames through the pins, the serial clock having run `head_start` slots before the pairs do.
fn observe(plan: Plan, content: &Content, head_start: u64) -> Observation {
    let (Setup::Lvds(mut setup), device) = Simulation::new(&plan, content).unwrap().into_parts()
    else {
        panic!("the plan is for eDP");
    };
    setup.frames = 2;
    let mut bench = Bench::new(device, LvdsEnd::new(*setup, RunOptions::default()).unwrap());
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
        assert_eq!(verdict.row(row).verdict, Outcome::Pass, "{case}\n{verdict}");
    }
}

#[test]
fn the_picture_is_right_at_every_phase_between_the_clocks_at_start_up() {
    // A word is 14 slots; the longest head starts also leave the raster at each word of a line.
    for head_start in (0..28).chain((28..14 * 16).step_by(13)) {
        let observation = observe(hurried(tiny_plan(2, Mapping::Jeida18)), &ADDRESS, head_start);
        assert_good_video(&observation, &format!("after {head_start} slots"));
    }
}

#[test]
fn every_mapping_reaches_the_panel_on_one_channel_and_on_two() {
    for mapping in Mapping::ALL {
        for (channels, content) in [(1, ADDRESS), (2, ADDRESS), (2, Content::default())] {
            let observation = observe(hurried(tiny_plan(channels, mapping)), &content, 0);
            assert_good_video(&observation, &format!("{mapping:?} on {channels}"));
        }
    }
}

#[test]
fn all_the_cures_together_undo_a_bad_cable() {
    let mut plan = hurried(tiny_plan(2, Mapping::Vesa24));
    (plan.mode.de_polarity, plan.mode.h.polarity) = (Polarity::Low, Polarity::Low);
    (plan.panel.link.mirror, plan.panel.timings[0].de_polarity) = (true, Some(Polarity::Low));
    let link = lvds(&mut plan);
    link.mirror = true;
    link.cable.swap_channels = true;
    link.cable.inverted =
        vec![Pair { channel: 0, lane: Lane::D1 }, Pair { channel: 1, lane: Lane::Clk }];
    link.cable.lane_order = vec![Lane::D3, Lane::Clk, Lane::D0, Lane::D1, Lane::D2];
    assert_good_video(&observe(plan, &ADDRESS, 0), "cured");
}

#[test]
fn a_one_channel_design_has_no_port_for_the_second() {
    let design = Design::new(&tiny_plan(1, Mapping::Jeida18), &ADDRESS).unwrap();
    let legs: Vec<_> = design
        .ports()
        .iter()
        .map(|port| &port.role)
        .filter(|role| role.starts_with("lvds"))
        .collect();
    assert_eq!(legs.len(), 8);
    assert!(legs.iter().all(|role| role.starts_with("lvds0_") && design.verilog().contains(*role)));
    assert!(!design.verilog().contains("lvds1"));
}
