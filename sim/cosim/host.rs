//! Rust against Verilog for the blocks of live control.

use super::bench::{Bench, Peer};
use super::small_plan;
use super::stimulus::{Random, Stimulus, below, held, level, noise, script};
use crate::base::Hertz;
use crate::gateware::hdl::{Ram, Rom};
use crate::gateware::system::commands::CommandDecoder;
use crate::gateware::system::ddc::DdcReader;
use crate::gateware::system::hdlc::{HdlcDeframer, HdlcFramer};
use crate::gateware::system::host::{HostInterface, clocks_per_bit};
use crate::gateware::system::uart::{UartRx, UartTx};
use crate::gateware::top::HostConfig;
use crate::gateware::video::Content;
use crate::gateware::video::console::{Console, ConsoleLayout};
use crate::gateware::video::overlay::Overlay;
use crate::plan::testing::for_built_in;
use crate::protocol::hdlc::encode;
use crate::protocol::{Description, font};
use crate::signal::Mode;
use crate::sim::serve::SerialChip;

const CLOCKS_PER_BIT: usize = 8;

/// The serial line's level in each cycle while `requests` are sent, a command and its arguments each.
pub fn serial_line(requests: &[Vec<u8>], cycles_per_bit: usize) -> Vec<bool> {
    let bytes =
        (0..).zip(requests).flat_map(|(tag, request)| encode(&[&[tag], &request[..]].concat()));
    let bits =
        bytes.flat_map(|byte| (0..10).map(move |at| (0x200 | u16::from(byte) << 1) >> at & 1 == 1));
    let bits = [true; 2].into_iter().chain(bits);
    bits.flat_map(|bit| std::iter::repeat_n(bit, cycles_per_bit)).collect()
}

/// One of each command, then random ones, of which many are refused.
fn requests() -> Vec<Vec<u8>> {
    let valid: [&[u8]; 10] = [
        &[1],
        &[2, 0x81],
        &[2, 3],
        &[3, 1, 0x7e, 3],
        &[4, 40],
        &[5, 1],
        &[6, 9, 0],
        &[7, 5, 0, 65, 31],
        &[8, 1],
        &[0],
    ];
    let mut random = Random::new(2);
    let arbitrary = (0..16).map(|_| {
        let mut request = vec![random.below(9) as u8];
        request.extend((0..random.below(5)).map(|_| (random.number() as u8) >> random.below(8)));
        request
    });
    valid.map(Vec::from).into_iter().chain(arbitrary).collect()
}

fn description() -> Description {
    let usual = HostConfig::new(&small_plan(2), &Content::default()).unwrap().description;
    Description { stored_pictures: true, ..usual }
}

/// `x` and `y` of a raster that runs from the top left.
fn raster(mode: &Mode, pixels_per_word: u64) -> [Stimulus; 2] {
    let (width, height) = (u64::from(mode.h.total()), u64::from(mode.v.total()));
    [
        Stimulus::new(move |cycle, _, _| (cycle * pixels_per_word % width).into()),
        Stimulus::new(move |cycle, _, _| (cycle * pixels_per_word / width % height).into()),
    ]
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
    Bench::new(CommandDecoder::new(&description(), CLOCKS_PER_BIT as f64))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.uart_rx, script(line))
        .input(|b| &mut b.state.power, held(100))
        .input(|b| &mut b.state.picture, held(100))
        .input(|b| &mut b.state.brightness, held(100))
        .input(|b| &mut b.state.link_state, held(100))
        .input(|b| &mut b.state.slides, held(100))
        .input(|b| &mut b.edid.done, level(1, 50))
        .input(|b| &mut b.edid.data, held(100))
        .input(|b| &mut b.edid.fault, held(100))
        .assert_agreement_with(peer, cycles);
}

fn the_edid_reader_agrees(peer: Peer) {
    // On so slow a clock it gives up on a held SCL after 125 cycles.
    Bench::new(DdcReader::new(Hertz(5e3)))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.port.read, level(2000, 10))
        .input(|b| &mut b.port.address, held(700))
        .input(|b| &mut b.powered, level(4000, 50))
        .input(|b| &mut b.scl, level(1500, 80))
        .input(|b| &mut b.sda, level(15, 40))
        .assert_agreement_with(peer, 20_000);
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn the_host_block_agrees_for_every_command() {
    let clock = Hertz(200e3);
    let mut chip = SerialChip::new(clocks_per_bit(clock));
    #[rustfmt::skip]
    let requests: [&[u8]; 17] = [
        &[0], &[1], &[2, 3], &[2, 0x81], &[2, 0x40], &[3, 0x7e, 0x7d, 0xff], &[4, 33], &[4, 1],
        &[5, 0], &[5, 1, 1], &[6, 0xa5, 0], &[6, 1, 2], &[6, 9, 0], &[7, 0xff, 0x0f, 1, 2, 0xfe, 0xff],
        &[8, 1], &[9], &[1],
    ];
    for (tag, request) in (0x70..).zip(requests) {
        chip.unsent.extend(encode(&[&[tag], request].concat()));
    }
    let uart_rx: Vec<bool> = (0..30_000).map(|_| chip.step(true)).collect();
    Bench::new(HostInterface::new(&description(), 80, clock))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.port.uart_rx, script(uart_rx))
        .input(|b| &mut b.port.scl, level(200, 10))
        .input(|b| &mut b.port.sda, level(20, 60))
        .input(|b| &mut b.port.link_state, held(500))
        .input(|b| &mut b.edid_port.done, noise())
        .input(|b| &mut b.edid_port.data, noise())
        .input(|b| &mut b.edid_port.fault, noise())
        .input(|b| &mut b.vdd, noise())
        .input(|b| &mut b.video, level(5000, 20))
        .input(|b| &mut b.supply, noise())
        .input(|b| &mut b.pwm, noise())
        .input(|b| &mut b.enable, noise())
        .input(|b| &mut b.wanted, noise())
        .input(|b| &mut b.locked, noise())
        .input(|b| &mut b.shown, noise())
        .input(|b| &mut b.slides, held(500))
        .assert_agreement(30_000);
}

fn the_console_agrees(peer: Peer) {
    let mode = small_plan(2).mode;
    let layout = ConsoleLayout::new(mode.h.active, mode.v.active).unwrap();
    for pixels_per_word in [1, 2, 4] {
        let [x, y] = raster(&mode, pixels_per_word);
        Bench::new(Console::new(layout, Rom::new(font::rom()), &mode, pixels_per_word as usize))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.x, x)
            .input(|b| &mut b.y, y)
            .input(|b| &mut b.cell_data, noise())
            .assert_agreement_with(peer, 2000);
    }
}

fn the_overlay_agrees_with_zoomed_text(peer: Peer) {
    let mode = for_built_in("b156hw01").mode;
    let [x, y] = raster(&mode, 4);
    Bench::new(Overlay::new(
        ConsoleLayout::new(mode.h.active, mode.v.active)
            .map(|layout| Console::new(layout, Rom::new(font::rom()), &mode, 4)),
    ))
    .clock(|b| &mut b.clock)
    .input(|b| &mut b.x, x)
    .input(|b| &mut b.y, y)
    .input(|b| &mut b.shown, Stimulus::new(|cycle, _, _| (27 + cycle / 50 % 4).into()))
    .input(|b| &mut b.port.colour, held(50))
    .input(|b| &mut b.port.cell_data, held(4))
    .input(|b| &mut b.under_red, held(50))
    .input(|b| &mut b.under_green, held(50))
    .input(|b| &mut b.under_blue, below(1 << 32, 50))
    .assert_agreement_with(peer, 10_000);
}

with_each_peer! {
    the_uart_agrees,
    the_framing_agrees,
    the_memories_agree,
    the_commands_agree,
    the_edid_reader_agrees,
    the_console_agrees,
    the_overlay_agrees_with_zoomed_text,
}
