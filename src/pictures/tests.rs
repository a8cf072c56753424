//! Files in, and pixels out. `sim::flash` tests the encoded bytes.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use image::codecs::png::PngEncoder;
use image::{ImageBuffer, ImageEncoder, Rgb, RgbImage};

use super::Fit;
use super::file::{self, Frame};
use crate::base::Result;

const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];
const BLUE: [u8; 3] = [0, 0, 255];
const WHITE: [u8; 3] = [255; 3];
const BLACK: [u8; 3] = [0; 3];

pub fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/pictures").join(name)
}

fn frames(path: &Path, size: [u32; 2], fit: Fit) -> Result<Vec<Frame>> {
    let mut frames = Vec::new();
    let keep = |frame| {
        frames.push(frame);
        Ok(())
    };
    file::read(path, size, fit, keep).map(|()| frames)
}

fn picture(path: &Path, size: [u32; 2], fit: Fit) -> RgbImage {
    frames(path, size, fit).unwrap().remove(0).pixels
}

#[track_caller]
fn assert_quarters(path: &Path, expected: [[u8; 3]; 4]) {
    let picture = picture(path, [128, 64], Fit::Contain);
    let seen = [(32, 16), (96, 16), (32, 48), (96, 48)].map(|at| picture[at].0);
    let mut misses = seen.as_flattened().iter().zip(expected.as_flattened());
    assert!(misses.all(|(a, b)| a.abs_diff(*b) <= 6), "{}: {seen:?}", path.display());
}

#[test]
fn each_format_reads_the_right_way_up() {
    let names = "plain.png palette.bmp still.gif progressive.jpg cmyk.jpg lossy.webp lossless.webp \
                 exif-3.jpg exif-5.jpg exif-6.jpg exif-8.jpg";
    names.split(' ').for_each(|name| assert_quarters(&sample(name), [RED, GREEN, BLUE, WHITE]));
    for name in ["grey.jpg", "grey-16.png"] {
        assert_quarters(&sample(name), [0, 85, 170, 255].map(|level| [level; 3]));
    }
}

#[test]
fn transparency_is_black_unless_the_picture_would_vanish() {
    assert_quarters(&sample("transparent.png"), [RED, BLACK, BLUE, [128; 3]]);
    assert_quarters(&sample("dark-logo.png"), [BLACK, WHITE, BLACK, [127; 3]]);
}

#[test]
fn sixteen_bits_a_wrong_ending_and_display_p3_are_understood() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("deep.png");
    ImageBuffer::from_pixel(2, 1, Rgb([0xffffu16, 0x8080, 0x00ff])).save(&path).unwrap();
    fs::rename(&path, path.with_extension("jpg")).unwrap();
    assert_quarters(&path.with_extension("jpg"), [[255, 128, 1]; 4]);

    // CSS Color 4 gives sRGB's red as 0.9175, 0.2003, 0.1386 in Display P3.
    let mut encoder = PngEncoder::new(fs::File::create(&path).unwrap());
    encoder.set_icc_profile(moxcms::ColorProfile::new_display_p3().encode().unwrap()).unwrap();
    RgbImage::from_pixel(2, 1, Rgb([234, 51, 35])).write_with_encoder(encoder).unwrap();
    assert_quarters(&path, [RED; 4]);
}

#[test]
fn another_shape_gets_bars_or_is_cut() {
    let tall = |fit| picture(&sample("plain.png"), [40, 100], fit);
    let down = |picture: RgbImage| [2, 39, 42, 57, 60, 97].map(|y| picture[(4, y)].0);
    assert_eq!(down(tall(Fit::Contain)), [BLACK, BLACK, RED, BLUE, BLACK, BLACK]);
    let covered = tall(Fit::Cover);
    assert_eq!(
        [(0, 0), (39, 0), (0, 99), (39, 99)].map(|at| covered[at].0),
        [RED, GREEN, BLUE, WHITE]
    );

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("line.png");
    for (width, height) in [(1, 1), (5000, 1), (1, 5000), (900, 900)] {
        RgbImage::from_pixel(width, height, Rgb(GREEN)).save(&path).unwrap();
        for fit in [Fit::Contain, Fit::Cover] {
            assert_eq!(
                picture(&path, [63, 31], fit)[(31, 15)].0,
                GREEN,
                "{width}x{height} {fit:?}"
            );
        }
    }
}

#[test]
fn fine_stripes_scale_to_grey_and_not_to_false_stripes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("stripes.png");
    for width in [302, 1002] {
        RgbImage::from_fn(width, width / 2, |x, _| Rgb([255 * (x % 2) as u8; 3]))
            .save(&path)
            .unwrap();
        let row = picture(&path, [100, 50], Fit::Cover);
        assert!((3..97).all(|x| row[(x, 25)][0].abs_diff(128) <= 8), "{width}");
    }
}

#[test]
fn an_animation_has_its_frames_and_their_delays() {
    let frames = frames(&sample("animated.gif"), [8, 4], Fit::Contain).unwrap();
    let seen: Vec<_> = frames.iter().map(|it| (it.pixels[(4, 2)].0, it.delay)).collect();
    let ms = Duration::from_millis;
    assert_eq!(seen, [(RED, ms(50)), (GREEN, ms(100)), (BLUE, ms(200))]);
}

fn refusal(bytes: &[u8]) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    frames(file.path(), [8, 4], Fit::Contain).err().expect("a refusal").to_string()
}

#[test]
fn each_file_that_cannot_be_read_has_its_own_message() {
    let bytes = |name| fs::read(sample(name)).unwrap();
    for name in [
        "plain.png",
        "palette.bmp",
        "animated.gif",
        "progressive.jpg",
        "exif-6.jpg",
        "lossy.webp",
        "lossless.webp",
    ] {
        let whole = bytes(name);
        let error = refusal(&whole[..whole.len() - 30]);
        assert!(error.contains("is a damaged"), "{name}: {error}");
    }
    let mut huge = bytes("palette.bmp");
    huge[18..26].copy_from_slice([20_000u32, 10_000].map(u32::to_le_bytes).as_flattened());
    for (bytes, words) in [
        (huge, "it is 20000x10000; the limit is 120 million pixels"),
        (b"\0\0\0\x18ftypheic\0\0\0\0mif1heic".to_vec(), "is HEIC"),
        (bytes("other.tiff"), "it is TIFF"),
        (b"<?xml?><svg/>".to_vec(), "it is SVG"),
        (Vec::new(), "it is empty"),
        (b"a photo".to_vec(), "does not start as any picture does"),
    ] {
        assert!(refusal(&bytes).contains(words), "{}", refusal(&bytes));
    }
}
