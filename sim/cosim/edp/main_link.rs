//! Rust against Verilog for the eDP blocks between the picture and the 10-bit codes.

use rust_hdl::prelude::*;

use super::small_plan;
use crate::gateware::link::edp::encoder::Encoder8b10b;
use crate::gateware::link::edp::framer::Framer;
use crate::gateware::link::edp::line_writer::LineWriter;
use crate::gateware::link::edp::main_link::MainLink;
use crate::gateware::link::edp::packer::PixelPacker;
use crate::gateware::link::edp::schedule::Schedule;
use crate::gateware::link::edp::scrambler::Scrambler;
use crate::gateware::link::edp::symbols::{SR, control};
use crate::signal::TransferUnits;
use crate::sim::cosim::bench::{Bench, Peer};
use crate::sim::cosim::stimulus::{Stimulus, fields, held, level, noise};

/// The links to test, each as its number of lanes and its bits per colour.
const LINKS: [(u8, u8); 6] = [(1, 6), (1, 8), (2, 6), (2, 8), (4, 6), (4, 8)];

/// Returns a stimulus that announces a `Line` every `period` cycles. It repeats `active` lines with
/// pixels, then two blank ones.
fn lines(period: u64, active: u64) -> Stimulus {
    Stimulus::new(move |cycle, _, _| {
        let line = cycle / period;
        u128::from(line % 2) | u128::from(line % (active + 2) < active) << 1
    })
}

/// Returns a `LinkMode` stimulus that holds each combination of its five flags for `cycles` cycles,
/// in turn.
fn every_mode(cycles: u64) -> Stimulus {
    Stimulus::new(move |cycle, _, _| (cycle / cycles).into())
}

fn rusthdls_rom_agrees_at_every_address(peer: Peer) {
    let words = (0..512u16).map(|address| address.wrapping_mul(40_503).to_bits());
    Bench::new(SyncROM::<Bits<16>, 9>::from(words))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.address, Stimulus::new(|cycle, _, _| cycle.into()))
        .assert_agreement_with(peer, 512);
}

fn the_line_writer_agrees(peer: Peer) {
    for bits in [6, 8] {
        let (plan, link) = small_plan(4, bits);
        Bench::new(LineWriter::new(&plan.mode, &link))
            .clock(|b| &mut b.clock)
            .input(
                |b| &mut b.video,
                fields([(96, noise()), (4, held(5)), (4, level(2, 60)), (1, level(10, 50))]),
            )
            .input(|b| &mut b.run, level(500, 5))
            .assert_agreement_with(peer, 1500);
    }
}

fn the_schedule_agrees_from_sparse_transfer_units_to_full_ones(peer: Peer) {
    let mut mode = small_plan(4, 8).0.mode;
    mode.v.active = 3;
    for (bytes_per_unit, active_symbols) in [(1.5, 193), (30.7, 200), (61.6, 251), (63.3, 256)] {
        let units = TransferUnits { rate: (bytes_per_unit * 65536.0) as u32, active_symbols };
        Bench::new(Schedule::new(&mode, units))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.video, Stimulus::new(|cycle, _, _| (cycle / 10 != 170).into()))
            .input(|b| &mut b.line, lines(140, 3))
            .reaches("the end of a fill", |b| b.slots.val().second_ends_fill)
            .reaches("the attributes", |b| b.slots.val().with_msa)
            .assert_agreement_with(peer, 2000);
    }
}

fn the_packer_agrees_on_each_lane_count_at_each_depth(peer: Peer) {
    for (lanes, bits) in LINKS {
        let bench = Bench::new(PixelPacker::new(lanes.into(), bits));
        // `prime` and `last` start a line over, so they are rare.
        let slots = Stimulus::new(|_, _, random| {
            let restarts = if random.one_in(50) { 0 } else { 0b1000_0001 };
            (random.number() & !restarts).into()
        });
        (0..4)
            .fold(bench, |bench, place| bench.input(move |b| &mut b.words[place], noise()))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.slots, slots)
            .assert_agreement_with(peer, 600);
    }
}

fn the_framer_agrees_whichever_slot_a_line_ends_in(peer: Peer) {
    for (lanes, parity) in [(1, 0), (2, 1)] {
        let (mut plan, link) = small_plan(lanes, 6);
        plan.mode.pixel_clock.0 = 100e6;
        while link.units(&plan.mode).active_symbols % 2 != parity {
            plan.mode.h.active += 1;
        }
        let bench = Bench::new(Framer::new(&plan.mode, &link));
        (0..usize::from(lanes))
            .fold(bench, |bench, lane| bench.input(move |b| &mut b.payload[lane], held(4)))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.mode, held(150))
            .input(|b| &mut b.streaming, level(300, 100))
            .input(|b| &mut b.ahead, held(8))
            .assert_agreement_with(peer, 3000);
    }
}

fn the_scrambler_agrees_with_resets_in_either_slot(peer: Peer) {
    let with_resets = Stimulus::new(|_, _, random| {
        let mut symbol = || if random.one_in(20) { control(SR).into() } else { random.below(512) };
        (symbol() | symbol() << 9).into()
    });
    Bench::new(Scrambler::new(2))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.mode, every_mode(60))
        .input(|b| &mut b.symbols[0], with_resets)
        .input(|b| &mut b.symbols[1], noise())
        .assert_agreement_with(peer, 2000);
}

fn the_encoder_agrees(peer: Peer) {
    for lane in [0, 3] {
        Bench::new(Encoder8b10b::new(lane))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.trim, held(40))
            .input(|b| &mut b.symbols, noise())
            .assert_agreement_with(peer, 4000);
    }
}

fn the_main_link_agrees_through_training_idle_and_video(peer: Peer) {
    let (mut plan, link) = small_plan(4, 8);
    plan.mode.v.active = 3;
    let bench = Bench::new(MainLink::new(&plan.mode, &link));
    (0..4)
        .fold(bench, |bench, place| bench.input(move |b| &mut b.words[place], noise()))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.mode, super::training(100))
        .input(|b| &mut b.line, lines(75, 3))
        .assert_agreement_with(peer, 1200);
}

with_each_peer! {
    rusthdls_rom_agrees_at_every_address,
    the_line_writer_agrees,

    the_schedule_agrees_from_sparse_transfer_units_to_full_ones,
    the_packer_agrees_on_each_lane_count_at_each_depth,
    the_framer_agrees_whichever_slot_a_line_ends_in,
    the_scrambler_agrees_with_resets_in_either_slot,
    the_encoder_agrees,
    the_main_link_agrees_through_training_idle_and_video,
}
