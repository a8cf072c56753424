//! Tests the flash model's checks, the decoder against docs/pictures.md, and the encoder against
//! the decoder.

use std::path::PathBuf;
use std::time::Duration;

use image::RgbImage;

use super::{Decoder, FlashChip, FlashFault, FlashPins};
use crate::base::{Hertz, Image, Picoseconds, Result};
use crate::pictures::tests::sample;
use crate::pictures::{Album, Fit, Show};
use crate::plan::Plan;
use crate::plan::testing::resized;

/// An SPI master that clocks a simulated flash bit by bit. Its times are in nanoseconds.
struct SpiMaster {
    chip: FlashChip,
    now: Picoseconds,
    pins: FlashPins,
    /// Four delays in nanoseconds: from CS's fall to the first bit, from a bit to SCK's rise, from
    /// that to SCK's fall, and from that to the next bit.
    waits: [u64; 4],
}

impl SpiMaster {
    fn new(fault: Option<FlashFault>) -> Self {
        let pins = FlashPins { cs: true, sck: false, io0: true };
        Self {
            chip: FlashChip::new(0x100, vec![0x00, 0b1001_1100], fault),
            now: 0,
            pins,
            waits: [0, 14, 14, 0],
        }
    }

    fn after(&mut self, ns: u64, change: impl FnOnce(&mut FlashPins)) {
        self.now += 1000 * ns;
        change(&mut self.pins);
        self.chip.set_pins(self.now, self.pins);
    }

    /// Sends one SPI command of `clocks` clocks to the simulated flash, after `pause` nanoseconds.
    /// It sends the top `sent` bits of `word`, and then releases IO0. Returns the levels of IO1 and
    /// IO0 at the end of each clock.
    fn command(&mut self, pause: u64, word: u32, sent: u32, clocks: u32) -> Vec<u8> {
        let [lead, setup, high, hold] = self.waits;
        self.after(pause, |pins| pins.cs = false);
        self.after(lead, |_| ());
        let mut clock = |index: u32| {
            let settled = self.chip.levels(self.now + 1000 * setup)[0];
            self.after(hold, |pins| {
                pins.io0 = if index < sent { word << index.min(31) >> 31 == 1 } else { settled }
            });
            self.after(setup, |pins| pins.sck = true);
            let [io0, io1] = self.chip.levels(self.now + 1000 * high);
            self.after(high, |pins| pins.sck = false);
            2 * u8::from(io1) + u8::from(io0)
        };
        let seen = (0..clocks).map(&mut clock).collect();
        self.after(0, |pins| pins.cs = true);
        seen
    }

    fn wake(mut self) -> Self {
        self.command(100, 0xab << 24, 8, 8);
        self
    }

    /// Reads the byte at address 101h of the simulated flash after `pause` nanoseconds, and returns
    /// it two bits at a time.
    fn read(&mut self, pause: u64) -> Vec<u8> {
        self.command(pause, 0x3b00_0101, 32, 44).split_off(40)
    }

    #[track_caller]
    fn assert_objects(&self, words: &str) {
        let causes: Vec<String> =
            self.chip.rows().into_iter().filter_map(|row| row.cause).collect();
        assert!(
            causes.len() == usize::from(!words.is_empty()) && causes.concat().contains(words),
            "{causes:?}"
        );
    }
}

#[test]
fn a_woken_chip_gives_its_bytes_and_its_identity() {
    let mut master = SpiMaster::new(None).wake();
    assert_eq!(master.read(10_000), [2, 1, 3, 0]);
    let identity = master.command(12, 0x9f << 24, 8, 32).into_iter().skip(8);
    assert_eq!(identity.fold(0, |all, it| all << 1 | u32::from(it >> 1)), 0xef4016);
    master.assert_objects("");
    for fault in [FlashFault::Erased, FlashFault::Absent] {
        assert_eq!(SpiMaster::new(Some(fault)).wake().read(10_000), [3; 4]);
    }
}

#[test]
fn data_that_is_sampled_too_soon_is_wrong() {
    let mut master = SpiMaster { waits: [0, 10, 10, 0], ..SpiMaster::new(None) }.wake();
    assert_eq!(master.read(10_000), [1, 2, 0, 3]);
}

#[test]
fn the_chip_objects_to_each_wrong_command() {
    let mut asleep = SpiMaster::new(None);
    asleep.assert_objects("no command reached");
    assert_eq!(asleep.read(100), [3; 4]);
    asleep.assert_objects("deep power-down");
    let mut hasty = SpiMaster::new(None).wake();
    hasty.read(9_000);
    hasty.assert_objects("within 10 µs");
    let mut writing = SpiMaster::new(None).wake();
    writing.command(10_000, 0x06 << 24, 8, 8);
    writing.assert_objects("06h is none of those for reading");
    let mut stubborn = SpiMaster::new(None).wake();
    stubborn.command(10_000, 0x3b00_0101, 44, 44);
    stubborn.assert_objects("drives IO0 against");
}

#[test]
fn the_chip_objects_to_each_broken_time() {
    for (waits, words) in [
        ([0, 4, 14, 0], "CS fell before SCK's first rise by 4.0"),
        ([9, 2, 14, 9], "IO0 was set before SCK's rise by 2.0"),
        ([0, 14, 4, 0], "SCK stayed at one level for 4.0"),
    ] {
        SpiMaster { waits, ..SpiMaster::new(None) }.wake().assert_objects(words);
    }
    let mut master = SpiMaster::new(None).wake();
    master.command(11, 0xab << 24, 8, 8);
    master.assert_objects("CS was high for 11.0");
    type Change = fn(&mut FlashPins);
    let changes: [(Change, &str); 2] =
        [(|pins| pins.io0 = false, "IO0 was held"), (|pins| pins.cs = true, "CS was held")];
    for (change, words) in changes {
        let mut master = SpiMaster::new(None).wake();
        master.after(100, |pins| pins.cs = false);
        master.after(100, |pins| pins.sck = true);
        master.after(3, change);
        master.assert_objects(words);
    }
}

#[test]
fn the_decoder_follows_the_documented_format() {
    let blocks = [
        // A new centre of 130, 0, 255, and no weights.
        "00 10 100000 000000 111111",
        // Near: 8 less for all, red 12 more, blue 4 less. Green wraps. Span 63, weights 8 and -8.
        "01 01 1110 011 111 1111 0100 0000 0000 0000",
        // 6 darker. Span 8, weights 3, 8, -3, -8.
        "10 00 1101 0110 00011011 00000000 00000000 00000000",
        // Centre 65, spans 20, 0 and -64, weights 1, 6, -3, -8.
        "11 11 010000 010000 010000 001010 000000 100000 000010101111",
    ];
    let bits: Vec<u8> =
        blocks.concat().bytes().filter(|&it| it != b' ').map(|it| it - b'0').collect();
    let row =
        bits.chunks(8).map(|byte| (0..8).fold(0, |all, at| all << 1 | byte.get(at).unwrap_or(&0)));
    let mut bytes = vec![0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 1];
    bytes.resize(256, 0xff);
    bytes.extend(row);
    let decoded =
        |bits| Decoder { bytes: &bytes, offset: 0, row_bytes: 44, screen: (32, 8, bits) }.frame(0);
    let top: Vec<_> =
        [0, 4, 5, 8, 9, 10, 11, 12, 13, 14, 15].map(|x| decoded(8).pixel(2 * x, 0)).into();
    let expected = [
        [130, 0, 255],
        [255, 255, 255],
        [8, 122, 117],
        [134, 248, 243],
        [144, 255, 253],
        [122, 236, 231],
        [112, 226, 221],
        [70, 65, 49],
        [95, 65, 0],
        [50, 65, 113],
        [25, 65, 193],
    ];
    assert_eq!(top, expected);
    // 130 is 32.1 in six bits, and 134 is 33.1; 122 is 30.1, 117 is 28.9 and 8 is 2.
    let square = [(10, 0), (11, 0), (10, 1), (11, 1)].map(|(x, y)| decoded(6).pixel(x, y));
    assert_eq!(square, [[2, 30, 29], [2, 30, 29], [2, 31, 29], [2, 30, 29]]);
}

/// Returns a design's plan with two LVDS channels and little blanking, so that the flash can supply
/// two bits for each pixel, as at 1080p.
fn plan() -> Plan {
    resized("b156hw01", [256, 8, 8, 8], [64, 4, 2, 4])
}

fn album(files: &[PathBuf], interval: Option<f64>) -> Result<Album> {
    let show = Show {
        files,
        fit: Fit::Cover,
        background: Default::default(),
        interval: interval.map(Duration::from_secs_f64),
    };
    Album::new(show, &plan().picture_format()?, Hertz(100.0))
}

fn decoder(album: &Album) -> Decoder<'_> {
    let format = plan().picture_format().unwrap();
    Decoder {
        bytes: &album.bytes,
        offset: format.offset,
        row_bytes: format.row_bytes,
        screen: (256, 64, 8),
    }
}

/// Returns the peak signal-to-noise ratio, in dB, of the picture that `colour` draws after it has
/// been encoded and decoded.
fn quality(colour: impl Fn(u32, u32) -> [u8; 3]) -> f64 {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("picture.png");
    RgbImage::from_fn(128, 32, |x, y| colour(x, y).into()).save(&path).unwrap();
    let seen = decoder(&album(&[path], None).unwrap()).frame(0);
    let original = Image::from_fn(256, 64, 8, |x, y| colour(x / 2, y / 2));
    let pairs = seen.pixels.as_flattened().iter().zip(original.pixels.as_flattened());
    let error: f64 = pairs.map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum();
    10.0 * (255.0 * 255.0 * 256.0 * 64.0 * 3.0 / error).log10()
}

#[test]
fn plain_colours_are_exact_and_shades_and_coloured_text_are_close() {
    let bars = |x: u32, _| [1, 2, 4].map(|bit| if (x / 16) & bit == 0 { 0 } else { 255 });
    assert_eq!(quality(bars), f64::INFINITY);
    let shades = quality(|x, y| [2 * x, 60 + x + 2 * y, 250 - 3 * y].map(|it| it as u8));
    // Flat blocks of exactly the right colours would reach 39.4.
    assert!(shades > 39.4, "{shades}");
    let text =
        quality(|x, y| if x < 64 && (x * 7 + y * 3) % 5 < 2 { [255, 255, 0] } else { [0, 0, 170] });
    assert!(text > 38.0, "{text}");
}

/// Returns one letter for each of `frames`: the colour (`r`, `g`, `b`, or else `k`) in the top left
/// corner of that video frame, as the slide show `album` plays.
fn sequence(album: &Album, frames: impl Iterator<Item = u32>) -> String {
    let letter = |frame| match decoder(album).frame(frame).pixel(0, 0).map(|it| it > 127) {
        [true, false, false] => 'r',
        [false, true, false] => 'g',
        [false, false, true] => 'b',
        _ => 'k',
    };
    frames.map(letter).collect()
}

#[test]
fn slides_and_animations_keep_their_times() {
    let files = ["grey.jpg", "animated.gif"].map(sample);
    // Each letter is 50 ms, and the animation takes 350.
    let every_50_ms = |album: &Album, count| sequence(album, (0..count).map(|it| 5 * it));
    assert_eq!(every_50_ms(&album(&files[1..], Some(0.1)).unwrap(), 9), "rggbbbbrg");
    assert_eq!(every_50_ms(&album(&files, Some(0.1)).unwrap(), 12), "kkrggbbbbkkr");
    let twice = format!("{0}rggbbbbrggbbbbb{0}r", "k".repeat(15));
    assert_eq!(every_50_ms(&album(&files, Some(0.75)).unwrap(), 46), twice);
    assert_eq!(sequence(&album(&files, Some(0.1)).unwrap(), 9..11), "kr");

    let by_hand = album(&files, None).unwrap();
    assert_eq!(sequence(&by_hand, [0, 5000].into_iter()), "kk");
    assert_eq!(decoder(&by_hand).slide(1).pixel(0, 0), [255, 0, 0]);
    // The directory ends before the repeats do, and the last frame stays.
    let day = album(&files, Some(86_400.0)).unwrap();
    assert_eq!(sequence(&day, [8_639_999, 8_640_000, 17_279_999, 17_280_000].into_iter()), "krbk");
}

#[test]
fn too_many_pictures_are_refused_with_the_number_that_fits() {
    let format = crate::signal::PictureFormat { capacity: 4, ..plan().picture_format().unwrap() };
    let fill = |names: &[&str]| {
        let files: Vec<PathBuf> = names.iter().map(|name| sample(name)).collect();
        let album = Album::new(
            Show { files: &files, fit: Fit::Cover, background: Default::default(), interval: None },
            &format,
            Hertz(60.0),
        );
        album.map(|it| it.pictures).map_err(|error| error.to_string())
    };
    assert_eq!(fill(&["animated.gif", "plain.png"]), Ok(4));
    assert!(fill(&["plain.png"; 5]).unwrap_err().contains("room for 4 pictures"));
    let error = fill(&["plain.png", "animated.gif", "plain.png"]).unwrap_err();
    assert!(error.contains("animated.gif do not fit") && error.contains("to 2 frames"), "{error}");
}
