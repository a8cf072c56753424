//! Rust against Verilog for each block of a slide show.

use super::bench::{Bench, Peer};
use super::small_plan;
use super::stimulus::{Random, Stimulus, below, fields, held, level, noise};
use super::types::{constant, number};
use super::video::running_raster;
use crate::base::Hertz;
use crate::gateware::phy::flash_pads::RegisteredClock;
use crate::gateware::source::slides::block_decoder::BlockDecoder;
use crate::gateware::source::slides::chooser::SlideChooser;
use crate::gateware::source::slides::locator::Locator;
use crate::gateware::source::slides::player::Player;
use crate::gateware::source::slides::unpacker::Unpacker;
use crate::gateware::storage::ReadReply;
use crate::gateware::storage::reader::FlashReader;
use crate::gateware::video::{PixelSettings, TimingSettings};
use crate::plan::testing::for_built_in;
use crate::signal::PictureFormat;

fn the_reader_agrees(peer: Peer) {
    let last = Stimulus::new(|cycle, _, _| (1 + cycle / 200 % 9).into());
    let request =
        fields([(1, level(600, 1)), (1, level(1, 10)), (1, noise()), (24, held(50)), (14, last)]);
    Bench::new(FlashReader::new(Hertz(1e5)))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.sck_tick, level(3, 1))
        .input(|b| &mut b.received, noise())
        .input(|b| &mut b.request, request)
        .input(|b| &mut b.deselect, level(5, 300))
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

/// Returns the 11 bytes at `address` in a flash whose journal's third record is in force. That
/// record leads to a directory at FFFh pages, so that the entries' addresses need a long carry.
fn entry_at(address: u32, format: &PictureFormat) -> u128 {
    let signature = u128::from(format.signature()) << 72;
    match address {
        0x3_0005 => 0x52_4c_4a,
        0x3f_e020 => signature | 0x11_ee_f0_00_0f_ff_ff_ff_ff,
        0x0f_ff00..0x10_0f00 => signature | 0x11_13_00_12_12_34_00_00_01,
        _ => u128::MAX,
    }
}

fn the_player_agrees_while_a_host_changes_the_flash(peer: Peer) {
    let format = for_built_in("b156hw01").picture_format().unwrap();
    let (mut random, mut reply) = (Random::seeded(), ReadReply::default());
    let (mut age, mut entry) = (0, 0);
    let storage = move |player: &Player| {
        let request = player.request.val();
        age = if request.start && !reply.is_busy { 0 } else { age + 1 };
        if age == 2 {
            entry = entry_at(number(request.address) as u32, &format);
        }
        reply.is_busy = age < 50;
        reply.valid = (4..48).contains(&age);
        reply.dibit = ((entry >> (94 - 2 * age.clamp(4, 47))) as u64 & 3).into();
        reply.has_answered ^= random.one_in(100);
        reply.is_wanted ^= random.one_in(if reply.is_wanted { 30 } else { 200 });
        reply.is_held ^= random.one_in(if reply.is_held { 100 } else { 1000 });
        reply.is_changing = reply.is_held && request.lends && random.one_in(50);
        number(reply)
    };
    Bench::new(Player::new(&format, true))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.run, level(3000, 3))
        .input(|b| &mut b.jump, level(1, 300))
        .input(|b| &mut b.wanted_slide, held(300))
        .input(|b| &mut b.row_due, level(1, 60))
        .input(|b| &mut b.frame_due, level(1, 100))
        .response(|b| &mut b.reply, storage)
        .reaches("the record's first slide", |b| b.request.val().address == 0x10_0010)
        .reaches("a picture", |b| b.has_picture.val())
        .reaches("a change", |b| b.had_picture.val() && b.reply.val().is_changing)
        .assert_agreement_with(peer, 12_000);
}

fn the_locator_agrees(peer: Peer) {
    let format = for_built_in("b156hw01").picture_format().unwrap();
    // These are the mark and a whole record, often with one wrong bit. The first field is lowest.
    let entry = Stimulus::new(|cycle, last, random| {
        let page = u128::from(random.number() as u16);
        let right = match random.one_in(2) {
            true => 0x52_4c4a << 64,
            false => 0xff_ffff << 64 | page << 48 | (page ^ 0xffff) << 32 | 0x12ed << 16,
        };
        if cycle % 3 == 0 { right ^ 1 << random.below(128) } else { last }
    });
    Bench::new(Locator::new(&format))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.restart, Stimulus::new(|cycle, _, _| (cycle % 250 > 247).into()))
        .input(|b| &mut b.has_read, Stimulus::new(|cycle, _, _| (cycle % 3 == 2).into()))
        .input(|b| &mut b.entry, entry)
        .input(|b| &mut b.signature_ok, level(20, 5))
        .reaches("the last record", |b| b.address.val() == 0x3f_f1f0)
        .reaches("a whole record", |b| b.is_found.val() && b.directory.val() != 0x300)
        .assert_agreement_with(peer, 750);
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
    the_locator_agrees,
    the_unpacker_agrees,
    the_block_decoder_agrees,
    the_chooser_agrees,
    ; slow:
    the_player_agrees_while_a_host_changes_the_flash,
}
