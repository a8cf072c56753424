//! Rust against Verilog for each block of the LVDS design.

use rust_hdl::prelude::*;

use super::bench::{Bench, Peer};
use super::small_plan;
use super::stimulus::{Stimulus, below, held, level, noise};
use crate::base::{Hertz, Lane, Pair};
use crate::gateware::hdl::{ClockDivider, Edge, Strobe, Synchroniser};
use crate::gateware::phy::control_clock::GlobalBuffer;
use crate::gateware::phy::ice40::Serialiser;
use crate::gateware::phy::ice40::primitives::{DdrPad, InvertingMux, Register};
use crate::gateware::phy::ice40::serialiser::{Gearbox, Shifter};
use crate::gateware::system::button::Button;
use crate::gateware::system::pwm::Pwm;
use crate::gateware::testing::control;
use crate::gateware::video::align::Aligner;
use crate::gateware::video::logo::Logo;
use crate::gateware::video::patterns::Patterns;
use crate::gateware::video::ramp::Ramp;
use crate::gateware::video::timing::Window;
use crate::gateware::video::{Content, Picture};
use crate::gateware::{LvdsPacker, PowerSequencer, TimingGenerator};
use crate::plan::testing::for_built_in;
use crate::signal::{LvdsFormat, Mapping, Polarity};
use crate::sim::bench::tests::lvds::{Gradient, own};

/// High for `cycles`, then in fits and starts.
fn running(cycles: u64) -> Stimulus {
    Stimulus::new(move |cycle, _, random| (cycle < cycles || !random.one_in(40)).into())
}

/// yosys's `SB_IO` holds x until each edge has come once.
fn drive_once_clocked() -> Stimulus {
    Stimulus::new(|cycle, _, random| (cycle > 4 && !random.one_in(8)).into())
}

fn the_model_of_sb_io_agrees_with_yosyss(peer: Peer) {
    // With a slow clock, the data changes in both of its phases.
    Bench::new(DdrPad::default())
        .slow_clock(|b| &mut b.clock, 3)
        .input(|b| &mut b.first, noise())
        .input(|b| &mut b.second, noise())
        .input(|b| &mut b.drive, drive_once_clocked())
        .assert_agreement_with(peer, 2000);
}

fn the_models_of_flip_flops_and_buffers_agree_with_yosyss(peer: Peer) {
    for edge in [Edge::Rising, Edge::Falling] {
        let bench = Bench::new(Register::<Bits<3>>::new(edge)).slow_clock(|b| &mut b.clock, 3);
        bench.input(|b| &mut b.d, noise()).assert_agreement_with(peer, 200);
    }
    Bench::new(GlobalBuffer::<Bit>::new(crate::gateware::phy::ice40::primitives::GLOBAL_BUFFER))
        .input(|b| &mut b.level, noise())
        .assert_agreement_with(peer, 50);
    Bench::new(InvertingMux::default())
        .input(|b| &mut b.select, noise())
        .input(|b| &mut b.if_high, noise())
        .input(|b| &mut b.if_low, noise())
        .assert_agreement_with(peer, 100);
}

fn counters_agree(peer: Peer) {
    for period in [2, 5, 64, 100] {
        let bench = Bench::new(Strobe::new(period)).clock(|b| &mut b.clock);
        bench.input(|b| &mut b.run, level(300, 5)).assert_agreement_with(peer, 1000);
    }
    for ratio in [2, 3, 10, 16] {
        Bench::new(ClockDivider::new(ratio))
            .clock(|b| &mut b.clock)
            .assert_agreement_with(peer, 50);
    }
    let bench = Bench::new(Synchroniser::<Bits<5>>::default()).clock(|b| &mut b.clock);
    bench.input(|b| &mut b.raw, noise()).assert_agreement_with(peer, 100);
}

fn the_button_agrees(peer: Peer) {
    let presses = Stimulus::new(|cycle, last, random| {
        last ^ u128::from(random.one_in(if cycle < 2000 { 20 } else { 1500 }))
    });
    Bench::new(Button::default())
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.tick, level(10, 1))
        .input(|b| &mut b.pressed, presses)
        .assert_agreement_with(peer, 10_000);
}

fn the_pwm_agrees(peer: Peer) {
    for period in [100, 300, 127, 526] {
        Bench::new(Pwm::new(period))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.on, level(1000, 10))
            .input(|b| &mut b.percent, held(200))
            .assert_agreement_with(peer, 5000);
    }
}

fn the_sequencer_agrees(peer: Peer) {
    for (plan, steady) in [(small_plan(2), 200), (for_built_in("b156hw01"), 5000)] {
        Bench::new(PowerSequencer::new(&plan.power).unwrap())
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.tick, level(10, 1))
            .input(|b| &mut b.power_on, level(steady, 5))
            .input(|b| &mut b.locked, level(steady, 5))
            .assert_agreement_with(peer, 8000);
    }
}

fn the_control_block_agrees(peer: Peer) {
    let presses = Stimulus::new(|cycle, last, random| match cycle {
        4000..6500 => 1,
        _ => last ^ u128::from(random.one_in(50)),
    });
    Bench::new(control(&small_plan(2), &Content::default(), Hertz(2e3)))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.locked, level(600, 5))
        .input(|b| &mut b.power_allowed, level(600, 20))
        .input(|b| &mut b.pressed, presses)
        .assert_agreement_with(peer, 7000);
}

fn the_timing_generator_agrees(peer: Peer) {
    for (range, stride) in [(0..13, 4), (5..22, 2), (3..4, 1)] {
        Bench::new(Window::new(range, stride, 32))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.position, below(32, 1))
            .input(|b| &mut b.advance, level(5, 1))
            .input(|b| &mut b.clear, level(1, 30))
            .assert_agreement_with(peer, 1000);
    }
    for pixels_per_word in [1, 2, 4] {
        Bench::new(TimingGenerator::new(&small_plan(2).mode, pixels_per_word).unwrap())
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.run, running(7500 / pixels_per_word as u64))
            .assert_agreement_with(peer, 8000 / pixels_per_word as u64);
    }
}

fn the_parts_of_the_patterns_agree(peer: Peer) {
    Bench::new(Ramp::new(100))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.covered, level(200, 2))
        .input(|b| &mut b.advance, level(5, 1))
        .assert_agreement_with(peer, 2000);
    Bench::new(Logo::new(1920, 1080, 1))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.visible, level(50, 1))
        .input(|b| &mut b.x, below(2048, 1))
        .input(|b| &mut b.y, below(1100, 1))
        .assert_agreement_with(peer, 5000);
}

fn the_patterns_agree_all_over_a_full_size_screen(peer: Peer) {
    for (panel, pixels_per_word, bits) in [("b156hw01", 4, 6), ("b101ew05", 2, 8)] {
        let mode = for_built_in(panel).mode;
        Bench::new(Patterns::new(&mode, pixels_per_word, bits))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.select, below(18, 4))
            .input(|b| &mut b.x, below(mode.h.total().into(), 1))
            .input(|b| &mut b.y, below(mode.v.total().into(), 2))
            .input(|b| &mut b.frame, held(10))
            .input(|b| &mut b.visible, level(200, 2))
            .input(|b| &mut b.active_line, level(1000, 2))
            .input(|b| &mut b.line_end, level(1, 2))
            .assert_agreement_with(peer, 3000);
    }
}

fn the_alignment_agrees(peer: Peer) {
    for latency in [0, 3] {
        Bench::new(Aligner::new(latency))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.timing_de, noise())
            .input(|b| &mut b.timing_hs, noise())
            .input(|b| &mut b.timing_vs, noise())
            .input(|b| &mut b.painted_red, noise())
            .input(|b| &mut b.painted_green, noise())
            .input(|b| &mut b.painted_blue, noise())
            .assert_agreement_with(peer, 300);
    }
}

fn the_packer_agrees_for_each_mapping_and_a_crossed_cable(peer: Peer) {
    let mut plan = small_plan(2);
    let plain = Mapping::ALL.map(|mapping| LvdsFormat { mapping, ..plan.lvds().unwrap().clone() });
    let mut crossed = LvdsFormat { mirror: true, ..plan.lvds().unwrap().clone() };
    crossed.cable.swap_channels = true;
    crossed.cable.inverted = vec![Pair { channel: 1, lane: Lane::D1 }];
    crossed.cable.lane_order = vec![Lane::D2, Lane::D0, Lane::D1, Lane::Clk];
    plan.mode.de_polarity = Polarity::Low;
    for link in plain.into_iter().chain([crossed, small_plan(1).lvds().unwrap().clone()]) {
        with_steady_clock_lanes(
            Bench::new(LvdsPacker::new(&plan.mode, &link, 2 * usize::from(link.channels)).unwrap()),
            &link,
        )
        .input(|b| &mut b.red, noise())
        .input(|b| &mut b.green, noise())
        .input(|b| &mut b.blue, noise())
        .input(|b| &mut b.de, noise())
        .input(|b| &mut b.hs, noise())
        .input(|b| &mut b.vs, noise())
        .assert_agreement_with(peer, 100);
    }
}

fn with_steady_clock_lanes<B: Block + 'static>(bench: Bench<B>, link: &LvdsFormat) -> Bench<B> {
    let clock_lanes =
        link.pairs().into_iter().enumerate().filter(|(_, pair)| pair.lane == Lane::Clk);
    clock_lanes.fold(bench, |bench, (index, _)| bench.steady(format!("words${index}")))
}

fn the_picture_agrees_for_two_frames(peer: Peer) {
    for (plan, pixels, bits) in
        [(small_plan(1), 2, 6), (small_plan(2), 4, 6), (super::edp::small_plan(4, 8).0, 4, 8)]
    {
        Bench::new(Picture::new(&plan.mode, pixels, bits, &Content::default()).unwrap())
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.run, running(2200))
            .input(|b| &mut b.pattern, below(16, 40))
            .assert_agreement_with(peer, 2500);
    }
}

fn the_serialiser_agrees(peer: Peer) {
    Bench::new(Gearbox::new()).clock(|b| &mut b.clock).assert_agreement_with(peer, 50);
    for edge in [Edge::Rising, Edge::Falling] {
        Bench::new(Shifter::new(edge))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.strobe, level(1, 6))
            .input(|b| &mut b.word, noise())
            .assert_agreement_with(peer, 500);
    }
    Bench::new(Serialiser::new(2).unwrap())
        .clock(|b| &mut b.clock_serial)
        .input(|b| &mut b.drive, drive_once_clocked())
        .input(|b| &mut b.words[0], noise())
        .input(|b| &mut b.words[1], noise())
        .assert_agreement_with(peer, 1000);
}

fn the_pixels_of_a_users_source_agree(peer: Peer) {
    let (mode, content) = (small_plan(2).mode, own(|_| Gradient::default()));
    Bench::new(Picture::new(&mode, 4, 8, &content).unwrap())
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.run, running(600))
        .input(|b| &mut b.pattern, noise())
        .steady("frame")
        .assert_agreement_with(peer, 700);
}

with_each_peer! {
    the_model_of_sb_io_agrees_with_yosyss,
    the_models_of_flip_flops_and_buffers_agree_with_yosyss,
    counters_agree,
    the_button_agrees,
    the_pwm_agrees,
    the_sequencer_agrees,
    the_control_block_agrees,
    the_timing_generator_agrees,
    the_parts_of_the_patterns_agree,
    the_patterns_agree_all_over_a_full_size_screen,
    the_alignment_agrees,
    the_packer_agrees_for_each_mapping_and_a_crossed_cable,
    the_picture_agrees_for_two_frames,
    the_serialiser_agrees,
    the_pixels_of_a_users_source_agree,
}
