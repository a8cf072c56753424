//! Rust against Verilog for the common blocks, the power control and the LVDS link.

use rust_hdl::prelude::*;

use super::bench::{Bench, Peer};
use super::small_plan;
use super::stimulus::{Stimulus, below, fields, held, level, noise};
use super::types::constant;
use crate::base::{Hertz, Lane, Pair};
use crate::gateware::hdl::{ClockDivider, Edge, Handshake, Strobe, Synchroniser};
use crate::gateware::host::Button;
use crate::gateware::link::lvds::packer::Packer;
use crate::gateware::phy::control_clock::GlobalBuffer;
use crate::gateware::phy::ice40::Serialiser;
use crate::gateware::phy::ice40::primitives::{DdrPad, InvertingMux, Register};
use crate::gateware::phy::ice40::serialiser::{LoadTiming, Shifter};
use crate::gateware::power::PowerControl;
use crate::gateware::power::fader::Fader;
use crate::gateware::power::pwm::Pwm;
use crate::gateware::top::{DesignBuilder, Timebase};
use crate::gateware::{LvdsPacker, PowerSequencer};
use crate::plan::testing::for_built_in;
use crate::signal::{LvdsFormat, Mapping, Polarity};

/// Returns a random output enable that stays low for the first cycles, because yosys's `SB_IO`
/// holds x until each clock edge has come once.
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
    let bench = Bench::new(Synchroniser::default()).clock(|b| &mut b.clock);
    bench.input(|b| &mut b.raw, noise()).assert_agreement_with(peer, 100);
}

fn the_handshake_agrees(peer: Peer) {
    for (send, receive) in [(1, 3), (4, 1)] {
        Bench::new(Handshake::<Bits<9>>::default())
            .slow_clock(|b| &mut b.send_clock, send)
            .slow_clock(|b| &mut b.receive_clock, receive)
            .input(|b| &mut b.value, noise())
            .input(|b| &mut b.send, level(20, 20))
            .assert_agreement_with(peer, 400);
    }
}

fn the_power_control_agrees(peer: Peer) {
    let plan = small_plan(2);
    let builder =
        DesignBuilder::with_timebase(&plan, Timebase { oscillator: Hertz(2e3), division: 1 });
    let registers = fields([(1, level(1, 100)), (4, below(4, 5)), (32, noise()), (4, below(4, 5))]);
    Bench::new(PowerControl::new(builder.power_config().unwrap()))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.waits, constant(builder.waits().unwrap()))
        .input(|b| &mut b.locked, level(600, 5))
        .input(|b| &mut b.power_allowed, level(600, 20))
        .input(|b| &mut b.toggle, level(1, 300))
        .input(|b| &mut b.registers, registers)
        .reaches("the backlight", |b| b.pins.val().backlight_en && b.pins.val().backlight_pwm)
        .assert_agreement_with(peer, 3000);
}

fn the_fader_agrees(peer: Peer) {
    Bench::new(Fader::new(5))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.tick, level(3, 1))
        .input(|b| &mut b.dims, Stimulus::new(|cycle, _, _| (cycle % 500 < 250).into()))
        .input(|b| &mut b.percent, noise())
        .assert_agreement_with(peer, 600);
}

fn the_packer_agrees_for_any_settings(peer: Peer) {
    let link = LvdsFormat { mapping: Mapping::Vesa24, ..small_plan(2).lvds().unwrap().clone() };
    Bench::new(Packer::new(&link, 4).unwrap())
        .input(|b| &mut b.settings, held(3))
        .input(|b| &mut b.video, noise())
        .assert_agreement_with(peer, 100);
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
        .assert_agreement_with(peer, 30);
    }
}

fn with_steady_clock_lanes<B: Block + 'static>(bench: Bench<B>, link: &LvdsFormat) -> Bench<B> {
    let clock_lanes =
        link.pairs().into_iter().enumerate().filter(|(_, pair)| pair.lane == Lane::Clk);
    clock_lanes.fold(bench, |bench, (index, _)| bench.steady(format!("words${index}")))
}

fn the_serialiser_agrees(peer: Peer) {
    Bench::new(LoadTiming::new()).clock(|b| &mut b.clock).assert_agreement_with(peer, 50);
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

with_each_peer! {
    the_model_of_sb_io_agrees_with_yosyss,
    the_models_of_flip_flops_and_buffers_agree_with_yosyss,
    counters_agree,
    the_handshake_agrees,
    the_power_control_agrees,
    the_packer_agrees_for_any_settings,
    the_button_agrees,
    the_pwm_agrees,
    the_fader_agrees,
    the_sequencer_agrees,
    the_packer_agrees_for_each_mapping_and_a_crossed_cable,
    the_serialiser_agrees,
}
