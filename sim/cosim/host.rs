//! Rust against Verilog for the blocks that serve a host: the UART, framing, commands, memories and
//! DDC reader.

use super::bench::{Bench, Peer};
use super::stimulus::{Random, Stimulus, below, fields, held, level, noise, script};
use crate::base::Hertz;
use crate::gateware::hdl::{Ram, Rom};
use crate::gateware::host::CommandDecoder;
use crate::gateware::host::hdlc::{HdlcDeframer, HdlcFramer};
use crate::gateware::host::registers::GLYPH;
use crate::gateware::host::uart::{UartRx, UartTx};
use crate::gateware::link::lvds::ddc::DdcReader;
use crate::plan::testing::for_built_in;
use crate::protocol::flash::StoreDescription;
use crate::protocol::hdlc::encode;
use crate::protocol::{ConsoleSize, Description, VideoMode};

const CLOCKS_PER_BIT: usize = 8;

/// Returns the serial line's level in each cycle while a host sends `requests`. Each request is a
/// command byte and its arguments.
pub fn serial_line(requests: &[Vec<u8>], cycles_per_bit: usize) -> Vec<bool> {
    let bytes =
        (0..).zip(requests).flat_map(|(tag, request)| encode(&[&[tag], &request[..]].concat()));
    let bits =
        bytes.flat_map(|byte| (0..10).map(move |at| (0x200 | u16::from(byte) << 1) >> at & 1 == 1));
    let bits = [true; 2].into_iter().chain(bits);
    bits.flat_map(|bit| std::iter::repeat_n(bit, cycles_per_bit)).collect()
}

/// Returns the host's serial-port requests to test with: valid ones for each command, then random
/// ones, of which the design refuses many.
fn requests() -> Vec<Vec<u8>> {
    let valid: [&[u8]; 19] = [
        &[1],
        &[2, 0x81],
        &[2, 3],
        &[3, 1, 0x7e, 3],
        &[4, 40],
        &[5, 1],
        &[6, 9, 0],
        &[7, 5, 0, 65, 31],
        &[7, 0xff, 0x0f, 1, 2, 0xfe, 0xff],
        &[2, 0x40],
        &[4, 1],
        &[8, 1],
        &[9, 0xfe, 0x0f, 0x18, 0x3c, 0x7e, 0xff],
        &[0x10, 0, 0, 3, 2, 0],
        &[0x12],
        &[0x15, 0, 0, 3, 1, 2, 3, 4],
        &[0x17],
        &[0x18],
        &[0],
    ];
    let mut random = Random::new(2);
    let arbitrary = (0..16).map(|_| {
        let mut request = vec![random.below(0x18) as u8];
        request.extend((0..random.below(5)).map(|_| (random.number() as u8) >> random.below(8)));
        request
    });
    valid.map(Vec::from).into_iter().chain(arbitrary).collect()
}

fn description() -> Description {
    Description {
        mode: Some(VideoMode {
            width: 72,
            height: 40,
            h_total: 80,
            v_total: 44,
            pixel_clock_hz: 1,
        }),
        console: Some(ConsoleSize { columns: 9, rows: 2 }),
        patterns: 15,
        min_brightness: 5,
        max_brightness: 100,
        edid: true,
        stored_pictures: true,
        ..Description::default()
    }
}

fn the_uart_agrees(peer: Peer) {
    for clocks_per_bit in [8.0, 12.5] {
        let bench = Bench::new(UartRx::new(clocks_per_bit)).clock(|b| &mut b.clock);
        bench.input(|b| &mut b.line, level(20, 15)).assert_agreement_with(peer, 3000);
        Bench::new(UartTx::new(clocks_per_bit))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.data, held(5))
            .input(|b| &mut b.send, level(2, 40))
            .assert_agreement_with(peer, 2000);
    }
}

fn the_framing_agrees(peer: Peer) {
    let mut line = serial_line(&requests()[..8], CLOCKS_PER_BIT);
    // One bit of one frame is spoilt.
    line[1000..][..CLOCKS_PER_BIT].iter_mut().for_each(|bit| *bit = !*bit);
    Bench::new(HdlcDeframer::new(CLOCKS_PER_BIT as f64))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.line, script(line))
        .input(
            |b| &mut b.take,
            Stimulus::new(|cycle, _, _| (cycle > 2000 && cycle % 250 == 0).into()),
        )
        .assert_agreement_with(peer, 6000);
    Bench::new(HdlcFramer::new(CLOCKS_PER_BIT as f64))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.valid, level(300, 50))
        .input(|b| &mut b.data, Stimulus::new(|_, _, random| (0x7c + random.below(8)).into()))
        .input(|b| &mut b.last, level(50, 200))
        .assert_agreement_with(peer, 4000);
}

fn the_memories_agree(peer: Peer) {
    Bench::new(Ram::<16, 4>::default())
        .clock(|b| &mut b.read_clock)
        .slow_clock(|b| &mut b.write_clock, 3)
        .input(|b| &mut b.write_enable, noise())
        .input(|b| &mut b.write_address, noise())
        .input(|b| &mut b.write_data, noise())
        .input(|b| &mut b.read_address, noise())
        .assert_agreement_with(peer, 500);
    let rom = Rom::<6>::new((100..150).collect());
    Bench::new(rom)
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.address, noise())
        .assert_agreement_with(peer, 500);
}

fn the_commands_agree(peer: Peer) {
    let line = serial_line(&requests(), CLOCKS_PER_BIT);
    let cycles = line.len() as u64 + 2000;
    let format = for_built_in("b156hw01").picture_format().unwrap();
    for store in [None, Some(StoreDescription { format, quiet_bytes: 100 })] {
        // For its first requests the flash always succeeds, with data.
        let result =
            Stimulus::new(
                move |cycle, _, random| {
                    if cycle < cycles * 2 / 3 { 0x10 } else { random.below(32).into() }
                },
            );
        let flash_reply =
            fields([(1, level(1, 50)), (5, result), (8, held(40)), (1, below(2, 40))]);
        let description = Description { store, glyphs: true, ..description() };
        Bench::new(CommandDecoder::new(&description, &[0x80, 0x81, 0x83], CLOCKS_PER_BIT as f64))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.uart_rx, script(line.clone()))
            .input(|b| &mut b.read_data, held(100))
            .input(|b| &mut b.edid_reply, fields([(1, level(1, 50)), (11, held(100))]))
            .input(|b| &mut b.flash_reply, flash_reply)
            .reaches("a row of a glyph", |b| {
                b.registers.val().write && b.registers.val().write_address == u64::from(GLYPH)
            })
            .reaches("a flash request", move |b| b.flash_request.val().run == store.is_some())
            .assert_agreement_with(peer, cycles);
    }
}

fn the_edid_reader_agrees(peer: Peer) {
    // On so slow a clock it gives up on a held SCL after 125 cycles.
    Bench::new(DdcReader::new(Hertz(5e3)))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.request, fields([(1, level(2000, 10)), (16, held(700))]))
        .input(|b| &mut b.powered, level(4000, 50))
        .input(|b| &mut b.scl, level(1500, 80))
        .input(|b| &mut b.sda, level(15, 40))
        .assert_agreement_with(peer, 20_000);
}

with_each_peer! {
    the_uart_agrees,
    the_framing_agrees,
    the_memories_agree,
    the_edid_reader_agrees,
    ; slow:
    the_commands_agree,
}
