//! Tests of each eDP block against published or separately computed vectors. The tests in
//! `sim/bench` run the blocks together.

use rust_hdl::prelude::*;

use super::aux_arbiter::AuxArbiter;
use super::aux_channel::{self, AuxChannel, AuxRequest};
use super::blanking;
use super::drive::LaneDrive;
use super::edid::EdidReader;
use super::hot_plug::HotPlug;
use super::line_writer::LineWriter;
use super::main_link::MainLink;
use super::packer::PixelPacker;
use super::schedule::Slots;
use super::scrambler::Scrambler;
use super::symbols::{LinkMode, Symbols, symbols};
use crate::base::Hertz;
use crate::gateware::hdl::settle;
use crate::plan::testing::for_built_in;
use crate::protocol::{LinkStatus, TrainingFault, TrainingStep, result};
use crate::signal::{Drive, EdpFormat, Link, Mode};

macro_rules! tick {
    ($block:ident) => {
        for level in [false, true] {
            $block.clock.next = level.into();
            assert!(settle(&mut $block));
        }
    };
}

fn planned(panel: &str) -> (Mode, EdpFormat) {
    let plan = for_built_in(panel);
    let Link::Edp(link) = plan.link else { panic!("{panel} is not an eDP panel") };
    (plan.mode, link)
}

fn hex(text: &str) -> Vec<u16> {
    text.split_whitespace().map(|word| u16::from_str_radix(word, 16).unwrap()).collect()
}

fn both(symbols: Symbols) -> [u16; 2] {
    [symbols.to_u32() & 511, symbols.to_u32() >> 9].map(|symbol| symbol as u16)
}

#[test]
fn zeros_after_a_reset_scramble_to_the_known_keys() {
    const SR: u16 = 0x11C;
    for (assr, keys) in [
        (false, "FF 17 C0 14 B2 E7 02 82 72 6E 28 A6 BE 6D BF 8D BE 40 A7 E6 2C D3 E2 B2"),
        (true, "FF 97 C0 88 12 65 C9 94 BA BB AB 2A 01 14 61 2F"),
    ] {
        for start in [&[SR][..], &[SR, 0x17C, 0x17C, SR]] {
            let mut scrambler = Scrambler::new(1);
            scrambler.mode.next = LinkMode { trained: true, assr, ..Default::default() };
            tick!(scrambler);
            let mut sent = Vec::new();
            for pair in [start, &[0; 27]].concat().chunks_exact(2) {
                scrambler.symbols[0].next = symbols(pair[0], pair[1]);
                tick!(scrambler);
                sent.extend(both(scrambler.sent[0].val()));
            }
            assert!(sent.starts_with(&[start, &hex(keys)].concat()), "{sent:03X?}");
        }
    }
}

#[test]
fn the_training_patterns_have_their_codes_and_lane_n_is_2n_symbols_late() {
    let (mode, link) = planned("b160hw02");
    let mut main = MainLink::new(&mode, &link);
    let mut run = |mode: LinkMode, clocks: usize| {
        main.mode.next = mode;
        let mut lanes = vec![Vec::new(); 4];
        for _ in 0..clocks {
            tick!(main);
            for (lane, codes) in lanes.iter_mut().zip(&main.codes) {
                lane.extend([codes.val().first.to_u16(), codes.val().second.to_u16()]);
            }
        }
        lanes
    };
    // The idle pattern leaves the disparity wherever it happens to be.
    for idle_clocks in 50..54 {
        run(LinkMode { trained: true, ..Default::default() }, idle_clocks);
        for lane in run(LinkMode::default(), 20) {
            assert_eq!(lane[20..], [0x2AA; 20]);
        }
        let lanes = run(LinkMode { equalising: true, ..Default::default() }, 30);
        let start = lanes[0].iter().position(|&code| code != 0x2AA).unwrap();
        let pattern = hex("17C 18B 283 18B 2AA 2AA 2AA 2AA 2AA 2AA").repeat(3);
        for (lane, codes) in lanes.iter().enumerate() {
            assert_eq!(codes[start + 2 * lane..][..30], pattern);
        }
    }
}

#[test]
fn four_pixels_of_18_bits_fill_nine_bytes() {
    let pixels: [[u32; 3]; 4] =
        [[0x3F, 0, 0x15], [0x2A, 1, 0x20], [0x12, 0x34, 7], [0, 0x3F, 0x33]];
    let (mode, link) = planned("b156han04.4");
    let mut writer = LineWriter::new(&mode, &link);
    // The two lowest bits of each colour must not show.
    let colour =
        |at: usize| pixels.iter().rev().fold(0, |word, pixel| word << 8 | pixel[at] << 2 | 3);
    [writer.video.next.red, writer.video.next.green, writer.video.next.blue] =
        [0, 1, 2].map(|at| colour(at).to_bits());
    writer.video.next.de = 15.into();
    tick!(writer);

    let mut packer = PixelPacker::new(1, 6);
    for (word, written) in packer.words.iter_mut().zip(&writer.words) {
        word.next = written.val();
    }
    let nothing = Slots::default();
    let one = Slots { first_is_pixel: true, ..nothing };
    let (prime, two) = (Slots { prime: true, ..nothing }, Slots { second_is_pixel: true, ..one });
    let mut sent = Vec::new();
    for slots in [prime, prime, two, one, two, two, two, nothing, nothing, nothing] {
        packer.slots.next = slots;
        tick!(packer);
        sent.extend(both(packer.symbols[0].val()));
    }
    assert_eq!(sent[10..], hex("FC 05 6A 00 06 04 B4 1C 0F F3"));
}

#[test]
fn the_b156han04_4_has_its_stream_attributes_on_two_lanes() {
    let (mode, link) = planned("b156han04.4");
    let flags = blanking::VERTICAL_BLANKING | blanking::WITH_MSA;
    let lane = |lane| -> Vec<u16> {
        (0..15).flat_map(|step| both(blanking::entry(&mode, &link, lane, flags + step))).collect()
    };
    // Mvid 17112; totals 2100 and 1118; starts 72 and 28; syncs 48 and 10, both negative.
    let line = |fields| hex(&format!("1BC 11 D8 00 11 D8 00 15C 15C {fields} 1FD 0 0"));
    assert_eq!(lane(0), line("00 42 D8 08 34 04 5E 80 30  00 42 D8 07 80 04 38 00 00"));
    assert_eq!(lane(1), line("00 42 D8 00 48 00 1C 80 0A  00 42 D8 00 80 00 01 00 00"));
}

/// Sends `request` on an AUX channel with a 12 MHz clock that gets no reply. Returns the half bits
/// of each frame sent before the channel gives up.
fn unanswered(request: AuxRequest, data: u8) -> Vec<Vec<bool>> {
    let mut channel = AuxChannel::new(Hertz(12e6));
    (channel.powered.next, channel.start.next) = (true, true);
    (channel.request.next, channel.data_out.next) = (request, data.to_bits());
    let mut levels = Vec::new();
    while !channel.progress.val().done {
        tick!(channel);
        levels.push(channel.aux_oe.val().then(|| channel.aux_out.val()));
    }
    assert_eq!(channel.fault.val(), TrainingFault::NoReply);
    let frames = levels.split(Option::is_none).filter(|frame| !frame.is_empty());
    frames.map(|frame| frame.iter().step_by(6).flatten().copied().collect()).collect()
}

#[test]
fn aux_requests_are_those_of_a_working_source_and_silence_is_retried() {
    use aux_channel::{I2C_READ, I2C_WRITE, MOT, NATIVE_READ, NATIVE_WRITE};
    for (request, data, bytes, attempts) in [
        (AuxRequest::new(NATIVE_READ, 0x000, 12), 0, "90 00 00 0B", 5),
        (AuxRequest::new(NATIVE_WRITE, 0x102, 1), 0x21, "80 01 02 00 21", 5),
        (AuxRequest::new(I2C_WRITE | MOT, 0x50, 1), 0, "40 00 50 00 00", 5),
        (AuxRequest::new(I2C_READ | MOT, 0x50, 16), 0, "50 00 50 0F", 1),
        (AuxRequest::new(I2C_READ, 0x50, 0), 0, "10 00 50", 1),
    ] {
        let mark = [[true; 4], [false; 4]].concat();
        let bits =
            hex(bytes).into_iter().flat_map(|byte| (0..8).rev().map(move |at| byte >> at & 1));
        let body: Vec<bool> = bits.flat_map(|bit| [bit == 1, bit == 0]).collect();
        let frame = [[false, true].repeat(32), mark.clone(), body, mark].concat();
        assert_eq!(unanswered(request, data), vec![frame; attempts], "{bytes}");
    }
}

#[test]
fn hpd_tells_a_glitch_from_an_interrupt_from_an_unplugged_panel() {
    let mut line = HotPlug::new(Hertz(1e6));
    let mut pulses = |level: bool, microseconds: u32| {
        line.hpd.next = level;
        (0..microseconds).fold([0, 0], |[attention, unplugged], _| {
            tick!(line);
            [
                attention + u32::from(line.attention.val()),
                unplugged + u32::from(line.unplugged.val()),
            ]
        })
    };
    assert_eq!(pulses(false, 5000), [0, 0], "a line that was never high");
    assert_eq!(pulses(true, 10), [1, 0]);
    for (low, unplugged, attention) in [(200, 0, 0), (500, 0, 1), (1900, 0, 1), (9000, 1, 1)] {
        assert_eq!(pulses(false, low), [0, unplugged], "{low} us");
        assert_eq!(pulses(true, 10), [attention, 0], "{low} us");
    }
}

#[test]
fn the_status_bytes_read_as_a_sentence() {
    let status = |step: TrainingStep, fault: TrainingFault| LinkStatus {
        state: step as u8 | (fault as u8) << 4,
        lanes: Some(0b0001_0011),
    };
    assert_eq!(status(TrainingStep::Video, TrainingFault::None).to_string(), "video");
    assert_eq!(
        status(TrainingStep::Video, TrainingFault::Unplugged).to_string(),
        "stopped at video: HPD fell (lanes with a clock: 0, 1; locked: 0)"
    );
    let unknown = LinkStatus { state: 0xFF, lanes: None };
    assert_eq!(unknown.to_string(), "stopped at an unknown step: an unknown fault");
}

#[test]
fn a_lane_says_that_it_is_at_its_most_only_when_it_is() {
    let trained = |highest_mv| Drive::Trained { lowest_swing: 0, highest_mv };
    // Each nibble of a request has the pre-emphasis above the swing. A byte of settings has the
    // pre-emphasis from bit 3, and adds 0x04 at the highest swing and 0x20 at the highest
    // pre-emphasis.
    for (drive, requests, settings, levels, falls_short) in [
        (trained(1056), 0x5410u16, 0x0908_0100u32, 0x5410, false),
        (trained(1056), 0x369C, 0x272A_3138, 0x369C, false),
        (trained(1056), 0x00F7, 0x0000_2727, 0x0033, true),
        (trained(800), 0x0C53, 0x0030_2126, 0x0812, true),
        (Drive::Fixed(1), 0x0010, 0x2525_2525, 0x1111, false),
        (Drive::Fixed(1), 0x4000, 0x2525_2525, 0x1111, true),
    ] {
        let mut block = LaneDrive::new(4, drive);
        (block.follow.next, block.requests.next) = (true, requests.to_bits());
        tick!(block);
        let seen =
            (block.settings.val().to_u32(), block.levels.val().to_u16(), block.falls_short.val());
        assert_eq!(seen, (settings, levels, falls_short), "{requests:04X}");
    }
}

#[test]
fn two_clients_take_turns_and_leave_the_trainer_a_gap() {
    let mut arbiter = AuxArbiter::default();
    arbiter.request.next = 3.into();
    let mut seen = Vec::new();
    for cycle in 0..11 {
        arbiter.trainer_resting.next = cycle >= 1;
        tick!(arbiter);
        seen.push((arbiter.hold.val(), arbiter.grant.val().to_u8()));
        // Each client releases the channel as soon as it is granted, and requests it again.
        arbiter.request.next = !arbiter.grant.val();
    }
    let (free, held) = ((false, 0), (true, 0));
    assert_eq!(
        seen,
        [free, held, (true, 1), free, held, (true, 2), free, held, (true, 1), free, held]
    );
}

#[test]
fn a_read_of_the_edid_stays_done_until_it_is_withdrawn() {
    let mut reader = EdidReader::new();
    let done = [true, true, true, true, false, false].map(|read| {
        reader.request.next.read = read;
        tick!(reader);
        reader.reply.val().done
    });
    assert_eq!(done, [false, true, true, true, false, false]);
    assert_eq!(reader.reply.val().fault.to_u8(), result::UNPOWERED);
}
