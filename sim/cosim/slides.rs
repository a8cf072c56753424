//! Rust against Verilog for each block of a slide show.

use super::bench::{Bench, Peer};
use super::small_plan;
use super::stimulus::{Stimulus, below, held, level, noise};
use crate::base::Hertz;
use crate::gateware::system::slides::SlideChooser;
use crate::gateware::video::slides::painter::Painter;
use crate::gateware::video::slides::player::Player;
use crate::gateware::video::slides::reader::FlashReader;
use crate::gateware::video::slides::unpacker::Unpacker;
use crate::plan::testing::for_built_in;

fn the_reader_agrees(peer: Peer) {
    Bench::new(FlashReader::new(Hertz(1e5)))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.flash.beat, level(3, 1))
        .input(|b| &mut b.flash.received, noise())
        .input(|b| &mut b.stop, level(1, 600))
        .input(|b| &mut b.start, level(1, 10))
        .input(|b| &mut b.seeks, noise())
        .input(|b| &mut b.address, held(50))
        .input(|b| &mut b.last, Stimulus::new(|cycle, _, _| (1 + cycle / 200 % 9).into()))
        .assert_agreement_with(peer, 3000);
}

fn the_player_agrees(peer: Peer) {
    let format = for_built_in("b156hw01").picture_format().unwrap();
    // Slide 1 of 3, followed by entry 2 after one frame.
    let entry = u128::from(format.signature()) << 72 | 0x01_03_00_02_12_34_00_00_01;
    let dibits = Stimulus::new(move |cycle, _, _| entry >> (86 - 2 * (cycle % 64).min(43)) & 3);
    Bench::new(Player::new(&format))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.run, level(1500, 3))
        .input(|b| &mut b.request, held(300))
        .input(|b| &mut b.row_due, level(1, 20))
        .input(|b| &mut b.frame_due, level(1, 40))
        .input(|b| &mut b.is_busy, Stimulus::new(|cycle, _, _| (cycle % 64 != 50).into()))
        .input(|b| &mut b.has_answered, level(100, 100))
        .input(|b| &mut b.valid, Stimulus::new(|cycle, _, _| (cycle % 64 < 44).into()))
        .input(|b| &mut b.dibit, dibits)
        .assert_agreement_with(peer, 6000);
}

fn the_unpacker_agrees(peer: Peer) {
    Bench::new(Unpacker::new(20))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.restart, Stimulus::new(|cycle, _, _| (cycle % 800 == 0).into()))
        .input(|b| &mut b.valid, level(6, 1))
        .input(|b| &mut b.dibit, below(4, 1))
        .assert_agreement_with(peer, 4000);
}

fn the_painter_agrees(peer: Peer) {
    let mode = small_plan(2).mode;
    let (width, height) = (u64::from(mode.h.total()), u64::from(mode.v.total()));
    for (stride, bits) in [(4, 6), (1, 8)] {
        let line = move |cycle: u64| cycle * stride / width % height;
        Bench::new(Painter::new(&mode, stride as usize, bits))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.x, Stimulus::new(move |cycle, _, _| (cycle * stride % width).into()))
            .input(|b| &mut b.y, Stimulus::new(move |cycle, _, _| line(cycle).into()))
            .input(|b| &mut b.active_line, level(200, 20))
            .input(|b| &mut b.centre, noise())
            .input(|b| &mut b.span, noise())
            .input(|b| &mut b.weights, noise())
            .assert_agreement_with(peer, 100 + width * height / stride);
    }
}

fn the_chooser_agrees(peer: Peer) {
    Bench::new(SlideChooser::new())
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.port.status, held(5))
        .input(|b| &mut b.press, level(1, 5))
        .input(|b| &mut b.is_slow, level(2, 8))
        .input(|b| &mut b.set_slide, level(1, 20))
        .input(|b| &mut b.slide, noise())
        .input(|b| &mut b.shown, held(10))
        .assert_agreement_with(peer, 1500);
}

with_each_peer! {
    the_reader_agrees,
    the_player_agrees,
    the_unpacker_agrees,
    the_painter_agrees,
    the_chooser_agrees,
}
