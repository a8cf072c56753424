//! Tests of decoding picture files to pixels. `sim::flash` tests the encoded bytes.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use image::codecs::gif::GifEncoder;
use image::codecs::png::PngEncoder;
use image::{Delay, GrayImage, ImageBuffer, ImageEncoder, Luma, Rgb, RgbImage, Rgba, RgbaImage};
use moxcms::ColorProfile;

use super::file::{self, Frame, Target};
use super::{Album, Background, Fit, Show};
use crate::base::{Hertz, Result};
use crate::signal::PictureFormat;

const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];
const BLUE: [u8; 3] = [0, 0, 255];
const WHITE: [u8; 3] = [255; 3];
const BLACK: [u8; 3] = [0; 3];

pub fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/pictures").join(name)
}

/// Returns `format` with a flash that has room for this many pictures in a build.
pub fn with_capacity(format: PictureFormat, pictures: u32) -> PictureFormat {
    PictureFormat { end: format.offset + 0x1_0000 + pictures * format.picture_bytes(), ..format }
}

fn frames(path: &Path, size: [u32; 2], fit: Fit) -> Result<Vec<Frame>> {
    let mut frames = Vec::new();
    let keep = |frame| {
        frames.push(frame);
        Ok(())
    };
    let target = Target { size, fit, background: Default::default(), room: 100 };
    file::read(path, target, keep).map(|_| frames)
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
    encoder.set_icc_profile(ColorProfile::new_display_p3().encode().unwrap()).unwrap();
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

/// Writes a GIF of 16x8 pixels. Each frame is transparent but for a black square, and every second
/// frame also has a yellow dot.
fn blinking_gif(frames: u32, milliseconds: u32) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    let frame = |index: u32| {
        let pixels = RgbaImage::from_fn(16, 8, |x, y| match (x, y) {
            (1..7, 1..7) => Rgba([0, 0, 0, 255]),
            (9, 1) if index % 2 == 1 => Rgba([255, 255, 0, 255]),
            _ => Rgba([0; 4]),
        });
        image::Frame::from_parts(pixels, 0, 0, Delay::from_numer_denom_ms(milliseconds, 1))
    };
    GifEncoder::new(file.as_file()).encode_frames((0..frames).map(frame)).unwrap();
    file
}

#[test]
fn every_frame_of_an_animation_gets_the_same_background() {
    let frames = frames(blinking_gif(4, 100).path(), [16, 8], Fit::Contain).unwrap();
    assert_eq!(frames.iter().map(|it| it.pixels[(14, 6)].0).collect::<Vec<_>>(), [WHITE; 4]);
}

#[test]
fn an_animation_keeps_its_pace_though_each_step_is_whole_frames_of_the_panel() {
    let format = crate::plan::testing::for_built_in("b101ew05").picture_format().unwrap();
    let format = PictureFormat { width: 16, height: 8, ..format };
    // At 60 Hz, five frames of 40 ms end at 2.4, 4.8, 7.2, 9.6 and 12 of the panel's.
    for (milliseconds, expected) in [(40, [2, 3, 2, 3, 2]), (20, [1, 1, 2, 1, 1])] {
        let gif = blinking_gif(5, milliseconds);
        let show = Show { files: &[gif.path().to_owned()], ..Show::default() };
        let directory = Album::new(show, &format, Hertz(60.0)).unwrap().image(&format);
        // The eleventh byte of an entry is the lowest of its count of frames.
        assert_eq!([0, 1, 2, 3, 4].map(|entry| directory[16 * entry + 10]), expected);
    }
}

#[test]
fn a_profile_converts_grey_too_but_leaves_the_background_as_it_was_given() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let encoder = |profile: ColorProfile| {
        let mut encoder = PngEncoder::new(fs::File::create(&file).unwrap());
        encoder.set_icc_profile(profile.encode().unwrap()).unwrap();
        encoder
    };
    // Half of the light is 188 in sRGB.
    let linear = encoder(ColorProfile::new_gray_with_gamma(1.0));
    GrayImage::from_pixel(2, 1, Luma([128])).write_with_encoder(linear).unwrap();
    assert_quarters(file.path(), [[188; 3]; 4]);

    RgbaImage::new(2, 1).write_with_encoder(encoder(ColorProfile::new_display_p3())).unwrap();
    let background = Background::Colour([200, 100, 50]);
    let target = Target { size: [2, 1], fit: Fit::Contain, background, room: 1 };
    let check = |Frame { pixels, .. }| {
        let mut levels = pixels[(0, 0)].0.into_iter().zip([200, 100, 50]);
        assert!(levels.all(|(seen, given)| seen.abs_diff(given) <= 2), "{pixels:?}");
        Ok(())
    };
    assert_eq!(file::read(file.path(), target, check), Ok(None));
}

/// The expected colours are from Pillow 13.0's `ImageCms.profileToProfile`, with LittleCMS 2.19.
#[test]
fn a_cmyk_jpeg_is_converted_through_its_profile() {
    for name in ["cmyk-profile.jpg", "ycck-profile.jpg"] {
        assert_quarters(&sample(name), [[46, 165, 215], [229, 108, 98], [40; 3], [177, 148, 167]]);
    }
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
