//! Testbenches for the serial port. The bytes are those of docs/protocol.md.

use super::{CommandDecoder, clocks_per_bit, registers};
use crate::base::Hertz;
use crate::gateware::testing::Compiled;
use crate::protocol::hdlc::{Decoder, encode};
use crate::protocol::{ConsoleSize, Description, VideoMode};
use crate::sim::bench::SerialChip;

fn description() -> Description {
    let mode =
        VideoMode { width: 1920, height: 1080, h_total: 2100, v_total: 1130, pixel_clock_hz: 1 };
    Description {
        panel: "~}".into(),
        mode: Some(mode),
        console: Some(ConsoleSize { columns: 120, rows: 33 }),
        patterns: 15,
        min_brightness: 5,
        max_brightness: 90,
        edid: true,
        ..Default::default()
    }
}

#[derive(Debug, PartialEq)]
enum Effect {
    Picture(usize),
    Brightness(usize),
    Power(usize),
    Colour(usize),
    Cell(usize, usize),
}

struct Bench {
    commands: Compiled,
    chip: SerialChip,
    clocks_per_bit: f64,
    effects: Vec<Effect>,
    /// The byte that the testbench returns to the command decoder for each register address that it
    /// reads.
    registers: [u8; 16],
}

impl Bench {
    /// Returns a bench for the command decoder. The computer's UART bits last `skew` times as long
    /// as they should.
    fn new(description: &Description, clock_mhz: f64, skew: f64) -> Self {
        let clocks_per_bit = clocks_per_bit(Hertz::from_mhz(clock_mhz));
        Self {
            commands: Compiled::new(&CommandDecoder::new(
                description,
                &[0x80, 0x81],
                clocks_per_bit,
            )),
            chip: SerialChip::new(clocks_per_bit * skew),
            clocks_per_bit,
            effects: Vec::new(),
            registers: [0; 16],
        }
    }

    fn clock(&mut self, uart_rx: bool) {
        let commands = &mut self.commands;
        commands.set("uart_rx", uart_rx);
        commands.cycle();
        commands.set("read_data", self.registers[commands.get("registers.read_address")]);
        if commands.is_high("registers.write") {
            let data = commands.get("registers.write_data");
            self.effects.push(match commands.get("registers.write_address") as u8 {
                registers::PICTURE => Effect::Picture(data & 0xff),
                registers::BRIGHTNESS => Effect::Brightness(data & 0xff),
                registers::POWER => Effect::Power(data & 0xff),
                registers::COLOUR => Effect::Colour(data & 0xff_ffff),
                registers::CELL => Effect::Cell(data & 0xfff, data >> 16),
                other => panic!("register {other} is written"),
            });
        }
    }

    /// Sends `bytes` back to back to the simulated command decoder, and returns the replies once
    /// the serial lines have gone quiet.
    fn send(&mut self, bytes: &[u8]) -> Vec<Vec<u8>> {
        self.chip.unsent.extend(bytes);
        let mut quiet = 0.0;
        // A full queue takes two clocks an entry to work through.
        while quiet < 1024.0 + 15.0 * self.clocks_per_bit {
            let uart_rx = self.chip.step(self.commands.is_high("uart_tx"));
            self.clock(uart_rx);
            quiet = if self.chip.is_idle() { quiet + 1.0 } else { 0.0 };
        }
        let mut decoder = Decoder::default();
        self.chip.received.drain(..).filter_map(|byte| decoder.push(byte)).collect()
    }

    /// Sends `request` to the simulated command decoder, checks that exactly one reply comes, and
    /// returns that reply's result byte and data.
    fn ask(&mut self, request: &[u8]) -> Vec<u8> {
        let replies = self.send(&encode(&[&[0x7e], request].concat()));
        assert_eq!((replies.len(), replies[0][0]), (1, 0x7e));
        replies[0][1..].to_vec()
    }
}

fn bench() -> Bench {
    Bench::new(&description(), 10.0, 1.0)
}

#[test]
fn the_documented_exchange_holds_byte_for_byte() {
    let mut bench = bench();
    bench.chip.unsent.extend(*b"\x7d\x7e\x01\x04\x28\x3a\x56\x7e");
    for _ in 0..2000 {
        let uart_rx = bench.chip.step(bench.commands.is_high("uart_tx"));
        bench.clock(uart_rx);
    }
    assert_eq!(bench.chip.received, b"\x7e\x01\x80\x97\x92\x7e");
    assert_eq!(bench.effects, [Effect::Brightness(40)]);
}

#[test]
fn describe_and_status_report_the_build_and_its_state() {
    let mut bench = bench();
    assert_eq!(Description::decode(&bench.ask(&[0])[1..]).unwrap(), description());
    assert_eq!(bench.ask(&[3, 0x7d, 2, 3]), [0x80]);
    assert_eq!(bench.effects, [Effect::Colour(0x03_027d)]);
    bench.registers[..8].copy_from_slice(&[0xdf, 0x81, 40, 0x7d, 2, 3, 7, 9]);
    assert_eq!(bench.ask(&[1]), [0x80, 0xdf, 0x81, 40, 0x7d, 2, 3, 7, 9]);
}

#[test]
fn a_refused_request_says_why_and_changes_nothing() {
    let mut bench = bench();
    let refused: [(&[u8], u8); 13] = [
        (&[8], 0x81),
        (&[0x45, 0], 0x81),
        (&[5], 0x82),
        (&[5, 0, 0], 0x82),
        (&[5, 0, 0, 0, 0, 0, 0, 0, 0, 0], 0x82),
        (&[3, 1, 2], 0x82),
        (&[7, 0, 0, b'A'], 0x82),
        (&[5, 2], 0x83),
        (&[4, 1], 0x83),
        (&[4, 4], 0x83),
        (&[4, 91], 0x83),
        (&[2, 15], 0x83),
        (&[2, 0x82], 0x83),
    ];
    for (request, result) in refused {
        assert_eq!(bench.ask(request), [result], "{request:?}");
    }
    assert_eq!(bench.effects, []);
    for request in [[4, 0], [4, 5], [4, 90], [2, 14], [2, 0x81], [5, 1]] {
        assert_eq!(bench.ask(&request), [0x80]);
    }
    use Effect::*;
    let expected =
        [Brightness(0), Brightness(5), Brightness(90), Picture(14), Picture(0x81), Power(1)];
    assert_eq!(bench.effects, expected);
}

#[test]
fn a_build_refuses_what_it_does_not_have() {
    let mut bench = Bench::new(&Description::default(), 10.0, 1.0);
    for request in [&[2, 0][..], &[3, 1, 2, 3], &[4, 50], &[6, 0, 0], &[7, 0, 0, b'A', 7]] {
        assert_eq!(bench.ask(request), [0x81]);
    }
    assert_eq!(bench.effects, []);
}

#[test]
fn nothing_is_lost_back_to_back_with_the_senders_clock_2_percent_off() {
    for (clock_mhz, skew) in
        [(10.0, 0.98), (10.0, 1.02), (10.417, 0.98), (12.5, 1.02), (19.9, 0.98)]
    {
        let mut bench = Bench::new(&description(), clock_mhz, skew);
        let (mut bytes, mut expected) = (Vec::new(), Vec::new());
        // Long requests that go round the queue, then short ones that barely outlast their replies.
        for (tag, cells) in [120, 120, 120].into_iter().chain([1; 20]).enumerate() {
            let mut request = vec![tag as u8, 7, 0xf0, tag as u8 % 15];
            for index in 0..cells {
                let cell = (expected.len() * 0x0b25 + 0x7d7e) & 0xffff;
                request.extend((cell as u16).to_le_bytes());
                expected.push(Effect::Cell(tag % 15 * 256 + 0xf0 + index, cell));
            }
            bytes.extend(encode(&request));
        }
        assert_eq!(bench.send(&bytes), (0..23).map(|tag| [tag, 0x80]).collect::<Vec<_>>());
        assert_eq!(bench.effects, expected, "{clock_mhz} MHz, skew {skew}");
    }
}

#[test]
fn no_flipped_bit_or_cut_lets_a_request_through() {
    let mut bench = bench();
    let frame = encode(&[1, 7, 0, 0, b'A', 7]);
    for bit in 8..8 * frame.len() {
        let mut damaged = frame.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        bench.chip.unsent.extend(damaged);
    }
    for length in 0..frame.len() {
        bench.chip.unsent.extend(&frame[..length]);
    }
    assert_eq!(bench.ask(&[5, 0]), [0x80]);
    assert_eq!(bench.effects, [Effect::Power(0)]);
}

#[test]
fn frames_too_short_too_long_or_echoed_are_ignored() {
    let mut bench = bench();
    bench.chip.unsent.extend((0..=255).flat_map(|byte| [0x7e, byte]));
    let longest = [&[1, 5][..], &[0; 507]].concat();
    for content in [&[][..], &[1], &[1, 0x80], &[1, 0x85, 0], &[&longest[..], &[0]].concat()] {
        bench.chip.unsent.extend(encode(content));
    }
    assert_eq!(bench.send(&encode(&longest)), [[1, 0x82]]);
    assert_eq!(bench.effects, []);
}

#[test]
fn a_flood_of_requests_loses_whole_frames_only() {
    let mut bench = bench();
    let flood: Vec<u8> = (0..=255).flat_map(|tag| encode(&[tag, u8::from(tag > 0)])).collect();
    let replies = bench.send(&[encode(&[0, 0]).repeat(100), flood].concat());
    assert!((170..356).contains(&replies.len()), "{}", replies.len());
    assert!(replies.iter().all(|reply| reply[1] == 0x80));
    assert_eq!(bench.ask(&[4, 50]), [0x80]);
    assert_eq!(bench.effects, [Effect::Brightness(50)]);
}

#[test]
fn a_line_held_low_or_full_of_glitches_does_no_harm() {
    let mut bench = bench();
    let mut random = 1u32;
    for clock in 0..30_000 {
        random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        bench.clock(clock > 5_000 && random >> 29 != 0);
    }
    assert!(bench.send(&[]).is_empty());
    assert_eq!(bench.ask(&[5, 1]), [0x80]);
    assert_eq!(bench.effects, [Effect::Power(1)]);
}
