//! The panel's parts against vectors, and each of its rules against a stream that breaks it.

use super::coding::{Symbol, decode};
use super::lanes::{Locks, next_key};
use super::sink::Sink;
use super::stream::{Measurements, Stream, unpack};
use super::{LaneLevel, Misbehaviour, wire};
use crate::base::{Image, MICROSECOND};

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|word| u8::from_str_radix(word, 16).unwrap()).collect()
}

#[test]
fn the_descrambler_has_the_known_keys() {
    for (mut register, keys) in [
        (0xFFFF, "FF 17 C0 14 B2 E7 02 82 72 6E 28 A6 BE 6D BF 8D"),
        (0xFFFE, "FF 97 C0 88 12 65 C9 94 BA BB AB 2A 01 14 61 2F"),
    ] {
        assert_eq!([0; 16].map(|_| next_key(&mut register))[..], hex(keys));
    }
}

#[test]
fn every_symbol_has_one_code_for_each_disparity() {
    for positive in [false, true] {
        assert_eq!((0..1024).filter_map(|code| decode(code, positive)).count(), 256 + 8);
    }
    assert_eq!(decode(0x17C, false), Some((Symbol::Control(28, 5), true)));
    assert_eq!(decode(0x17C, true), None);
    assert_eq!(decode(0x18B, true), Some((Symbol::Data(0xCB), true)));
}

#[test]
fn nine_bytes_hold_four_pixels_of_18_bits() {
    let bytes = hex("FC 05 6A 06 04 B4 1C 0F F3");
    let pixels = [[0x3F, 0, 0x15], [0x2A, 1, 0x20], [0x12, 0x34, 7], [0, 0x3F, 0x33]];
    assert_eq!([0, 1, 2, 3].map(|index| unpack(&bytes, index, 6)), pixels);
}

/// The DisplayPort symbols of a test frame on one lane, with two lines of one pixel and a blank
/// line. `Hn` is a header with VB-ID n.
const FRAME: &str = "BS H1 SS SS 0 1 0 0 9 0 3 0 1  0 1 0 0 4 0 1 0 1  0 1 0 0 1 0 2 0 0 \
    0 1 0 0 2 0 20 0 0 SE 0 BE A1 FS 0 FE A2 A3 BS H0 0 BE B1 B2 FE B3 BS H1 0 ";

fn receive(text: &str) -> (Measurements, Image) {
    let mut stream = Stream::new(Image::black(1, 2, 8));
    let text = text.replace("H0", &"0 0 0 ".repeat(4)).replace("H1", &"1 0 0 ".repeat(4));
    for (time, word) in (0..).zip(text.split_whitespace()) {
        let symbol = match word {
            "BS" => Symbol::Control(28, 5),
            "SR" => Symbol::Control(28, 0),
            "BF" => Symbol::Control(28, 3),
            "SS" => Symbol::Control(28, 2),
            "SE" => Symbol::Control(29, 7),
            "BE" => Symbol::Control(27, 7),
            "FS" => Symbol::Control(30, 7),
            "FE" => Symbol::Control(23, 7),
            byte => Symbol::Data(hex(byte)[0]),
        };
        stream.symbols(time, [symbol; 4]);
    }
    (stream.measured.clone(), stream.picture().clone())
}

#[test]
fn a_frame_is_drawn_from_between_the_fill() {
    let (seen, picture) = receive(&FRAME.repeat(2));
    assert_eq!((seen.breach, seen.frames), (None, 1));
    assert_eq!((seen.lines.min, seen.height.min), (3.0, 2.0));
    assert_eq!(picture.pixels, [[0xA1, 0xA2, 0xA3], [0xB1, 0xB2, 0xB3]]);
}

#[test]
fn each_breach_of_the_framing_is_named() {
    for (right, wrong, named) in [
        ("BS H0", "BS BF BF BS H0", "K28.3 arrives in a line's header"),
        ("BS H0", "BS 0 0 0 0 0 0 0 0 0 1 0 0", "four copies of a line's header differ"),
        ("BS H0", "BS 0 7 0 0 7 0 0 7 0 0 7 0", "Mvid in a header differs"),
        ("BS H0", "BS 8 0 0 8 0 0 8 0 0 8 0 0", "VB-ID says there is no video"),
        ("BS H0", "BS 2 0 0 2 0 0 2 0 0 2 0 0", "VB-ID 0x02"),
        ("BS H0", "SR H0", "every 512th"),
        ("B3 BS H1", "B3 BS H0", "a line has no pixels"),
        ("FS 0 FE", "FS 5 FE", "do not descramble to zero"),
        ("A3 BS", "A3 FS BS", "K28.5 arrives in a transfer unit's fill"),
        ("A3", "A3 A4", "has 4 bytes per lane, not 3"),
        ("20 0 0 SE", "20 0 SE", "35 bytes"),
        ("20 0 0 SE", "22 0 0 SE", "MISC0 is 0x22"),
        ("SS SS 0 1", "SS SS 0 2", "copies of Mvid differ"),
    ] {
        assert!(FRAME.contains(right));
        let breach = receive(&FRAME.replace(right, wrong).repeat(2)).0.breach.unwrap_or_default();
        assert!(breach.contains(named), "{wrong}: {breach}");
    }
    let (before, rest) = FRAME.split_once("SS SS").unwrap();
    let bare = format!("{FRAME}{before}{}", rest.split_once("SE").unwrap().1);
    assert_eq!(receive(&bare).0.breach.unwrap(), "a frame has the stream attributes 0 times");
}

#[test]
fn a_request_is_read_from_its_edges_unless_it_is_misshapen() {
    let read = |halves: &str, half: u64| {
        let levels: Vec<bool> = halves.bytes().map(|level| level == b'1').collect();
        let changes = (0..levels.len()).filter(|&at| at == 0 || levels[at] != levels[at - 1]);
        let edges: Vec<_> = changes.map(|at| (at as u64 * half, levels[at])).collect();
        wire::read(&edges, levels.len() as u64 * half)
    };
    let (zeros, mark, byte) = ("01".repeat(30), "11110000", "1001011001010101");
    assert_eq!(read(&format!("{zeros}{mark}{byte}{mark}"), 500_000), Ok(vec![0x90]));
    for (halves, half, named) in [
        (format!("{zeros}{mark}{byte}{mark}"), 620_000, "0.620 us"),
        (format!("{}{mark}{byte}{mark}", &zeros[..30]), 500_000, "15 zeros"),
        (format!("{zeros}{mark}{byte}"), 500_000, "lacks its sync or its stop"),
        (format!("{zeros}{mark}{byte}01{mark}"), 500_000, "not whole"),
        ("01".to_owned(), 500_000, "no preamble"),
    ] {
        let cause = read(&halves, half).unwrap_err();
        assert!(cause.contains(named), "{cause}");
    }
}

const WAKE: &str = "80 06 00 00 01";
const TWO_LANES: &str = "80 01 00 01 0A 82";
const FIRST: &str = "80 01 02 00 21";
const STATUS: &str = "90 02 02 00";

/// Sends the AUX `requests` to a virtual eDP panel, `pause` µs apart and with the lanes at the
/// lowest voltage swing. Returns the protocol violation that the last one causes, and asserts that
/// no earlier one causes any.
fn breach(misbehaviours: &[Misbehaviour], pause: u64, requests: &[&str]) -> String {
    let mut sink = Sink::new(2, vec![0; 128], misbehaviours.into());
    sink.reset(Some(0));
    sink.levels = [LaneLevel { first_mv: 400, later_mv: 400 }; 4];
    for (index, request) in (0..).zip(requests) {
        assert_eq!(sink.breach, None);
        sink.answer(index * pause * MICROSECOND, &hex(request), Locks::default());
    }
    sink.breach.unwrap_or_default()
}

#[test]
fn training_out_of_turn_is_a_breach() {
    for (requests, named) in [
        (&[TWO_LANES, FIRST][..], "without waking"),
        (&[WAKE, "80 01 00 01 14 82", FIRST], "at a rate that the panel does not offer"),
        (&[WAKE, "80 01 00 01 0A 84", FIRST], "lanes that the panel does not have"),
        (&[WAKE, "80 01 00 01 0A 02", FIRST], "without the framing"),
        (&[WAKE, TWO_LANES, "80 01 02 00 01"], "scrambling on"),
        (&[WAKE, TWO_LANES, FIRST, "80 01 02 00 22"], "before the clock is recovered"),
        (&[WAKE, TWO_LANES, FIRST, STATUS], "before the training interval is over"),
        (&[WAKE, TWO_LANES, FIRST, TWO_LANES], "without ending its last training"),
        (&["80 01 00 01 0A"], "malformed"),
        (&["40 00 50 01 00 FF"], "writes to the EDID"),
        (&["80 07 20 00 01"], "does not offer over AUX"),
    ] {
        let breach = breach(&[], 50, requests);
        assert!(breach.contains(named), "{named}: {breach}");
    }
}

#[test]
fn each_misbehaviour_has_rules_of_its_own() {
    use Misbehaviour::*;
    for (misbehaviour, requests, named) in [
        (SlowLink, &[WAKE, TWO_LANES, FIRST][..], "at a rate"),
        (RateTable, &[WAKE, TWO_LANES, FIRST], "at a rate"),
        (RateTable, &[WAKE, "80 01 01 00 82", FIRST], "at a rate"),
        (RateTable, &[WAKE, "80 01 01 00 82", "80 01 15 00 07", FIRST], "at a rate"),
        (RateTable, &[WAKE, TWO_LANES, "80 01 15 00 03", FIRST], "at a rate"),
        (NativeLinkOnly, &[WAKE, "80 01 00 01 06 82", FIRST], "only on 2 lanes at 2.7 Gb/s"),
        (NativeLinkOnly, &[WAKE, "80 01 00 01 0A 81", FIRST], "only on 2 lanes at 2.7 Gb/s"),
        (AuxBacklight, &["80 07 20 00 01"], "before it sets a brightness"),
        (
            NoHpd,
            &[WAKE, TWO_LANES, "80 01 02 02 21 00 08", STATUS],
            "pre-emphasis 1 on lane 1, which has 400 mV",
        ),
    ] {
        let breach = breach(&[misbehaviour], 200, requests);
        assert!(breach.contains(named), "{misbehaviour:?}: {breach}");
    }
}

#[test]
fn a_source_that_calls_a_level_its_most_must_stay_there() {
    for (first, then, first_mv, later_mv) in [("04", "01", 600, 600), ("20", "08", 600, 400)] {
        let mut sink = Sink::new(1, Vec::new(), Vec::new());
        sink.reset(Some(0));
        sink.levels[0] = LaneLevel { first_mv: 400, later_mv: 400 };
        let (start, adjust) = (format!("80 01 02 01 21 {first}"), format!("80 01 03 00 {then}"));
        for (index, request) in
            (0..).zip([WAKE, "80 01 00 01 0A 81", &start, STATUS, &adjust, STATUS])
        {
            assert_eq!(sink.breach, None);
            if index == 4 {
                sink.levels[0] = LaneLevel { first_mv, later_mv };
            }
            sink.answer(index * 200 * MICROSECOND, &hex(request), Locks::default());
        }
        assert!(sink.breach.unwrap().contains("beyond the level that it called its most"));
    }
}

#[test]
fn only_an_edid_of_more_than_two_blocks_has_a_segment_pointer() {
    for (blocks, first_byte) in [(1, 0x40), (2, 0x40), (3, 0x00)] {
        let mut sink = Sink::new(1, vec![0; 128 * blocks], Vec::new());
        sink.reset(Some(0));
        assert_eq!(
            sink.transact(0, &hex("40 00 30 00 01"), Locks::default()),
            Some(vec![first_byte])
        );
    }
}
