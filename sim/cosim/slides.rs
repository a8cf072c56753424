//! Rust against Verilog for each block of a slide show.

use super::bench::{Bench, Peer};
use super::small_plan;
use super::stimulus::{Stimulus, below, fields, held, level, noise};
use super::types::constant;
use super::video::running_raster;
use crate::base::Hertz;
use crate::gateware::phy::flash_pads::RegisteredClock;
use crate::gateware::source::slides::block_decoder::BlockDecoder;
use crate::gateware::source::slides::chooser::SlideChooser;
use crate::gateware::source::slides::player::Player;
use crate::gateware::source::slides::unpacker::Unpacker;
use crate::gateware::storage::reader::FlashReader;
use crate::gateware::video::{PixelSettings, TimingSettings};
use crate::plan::testing::for_built_in;

fn the_reader_agrees(peer: Peer) {
    let last = Stimulus::new(|cycle, _, _| (1 + cycle / 200 % 9).into());
    let request =
        fields([(1, level(600, 1)), (1, level(1, 10)), (1, noise()), (24, held(50)), (14, last)]);
    Bench::new(FlashReader::new(Hertz(1e5)))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.sck_tick, level(3, 1))
        .input(|b| &mut b.received, noise())
        .input(|b| &mut b.request, request)
        .assert_agreement_with(peer, 3000);
}

fn the_player_agrees(peer: Peer) {
    let format = for_built_in("b156hw01").picture_format().unwrap();
    // Slide 1 of 3, followed by entry 2 after one frame.
    let entry = u128::from(format.signature()) << 72 | 0x01_03_00_02_12_34_00_00_01;
    let dibits = Stimulus::new(move |cycle, _, _| entry >> (86 - 2 * (cycle % 64).min(43)) & 3);
    let reply = fields([
        (1, Stimulus::new(|cycle, _, _| (cycle % 64 != 50).into())),
        (1, level(100, 100)),
        (1, Stimulus::new(|cycle, _, _| (cycle % 64 < 44).into())),
        (2, dibits),
    ]);
    Bench::new(Player::new(&format, false))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.run, level(1500, 3))
        .input(|b| &mut b.jump, level(1, 300))
        .input(|b| &mut b.wanted_slide, held(300))
        .input(|b| &mut b.row_due, level(1, 20))
        .input(|b| &mut b.frame_due, level(1, 40))
        .input(|b| &mut b.reply, reply)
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

fn the_block_decoder_agrees(peer: Peer) {
    let mode = small_plan(2).mode;
    let (width, height) = (u64::from(mode.h.total()), u64::from(mode.v.total()));
    for (stride, bits) in [(4, 6), (1, 8)] {
        Bench::new(BlockDecoder::new(stride as usize))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.timing, constant(TimingSettings::new(&mode)))
            .input(|b| &mut b.pixels, constant(PixelSettings::new(&mode, stride as usize, bits)))
            .input(|b| &mut b.raster, running_raster(&mode, stride))
            .input(|b| &mut b.centre, noise())
            .input(|b| &mut b.span, noise())
            .input(|b| &mut b.weights, noise())
            .assert_agreement_with(peer, 100 + width * height / stride);
    }
}

fn the_chooser_agrees(peer: Peer) {
    Bench::new(SlideChooser::new())
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.status, held(5))
        .input(|b| &mut b.press, fields([(1, level(1, 5)), (1, level(2, 8))]))
        .input(|b| &mut b.registers, noise())
        .input(|b| &mut b.selected, Stimulus::new(|cycle, _, _| (0x82 + cycle / 20 % 2).into()))
        .input(|b| &mut b.taken, level(1, 5))
        .assert_agreement_with(peer, 1500);
}

fn the_flash_clock_of_the_fabric_agrees(peer: Peer) {
    for cycles in [1, 2] {
        Bench::new(RegisteredClock::plug(cycles, "assign pin = level;"))
            .clock(|b| &mut b.port.clock)
            .input(|b| &mut b.port.rises, noise())
            .assert_agreement_with(peer, 100);
    }
}

with_each_peer! {
    the_flash_clock_of_the_fabric_agrees,
    the_reader_agrees,
    the_player_agrees,
    the_unpacker_agrees,
    the_block_decoder_agrees,
    the_chooser_agrees,
}
