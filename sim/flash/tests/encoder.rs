//! Tests the pictures' encoder against the decoder.

use std::path::PathBuf;
use std::time::Duration;

use image::RgbImage;

use crate::base::{Hertz, Image, Result};
use crate::pictures::tests::{sample, with_capacity};
use crate::pictures::{Album, Fit, Show};
use crate::plan::Plan;
use crate::plan::testing::resized;
use crate::sim::flash::Decoder;

/// Returns a design's plan with two LVDS channels and little blanking, so that the flash can supply
/// two bits for each pixel, as at 1080p.
fn plan() -> Plan {
    resized("b156hw01", [256, 8, 8, 8], [64, 4, 2, 4])
}

fn album(files: &[PathBuf], interval: Option<f64>) -> Result<Vec<u8>> {
    let show = Show {
        files,
        fit: Fit::Cover,
        interval: interval.map(Duration::from_secs_f64),
        ..Show::default()
    };
    let format = plan().picture_format()?;
    Ok(Album::new(show, &format, Hertz(100.0))?.image(&format))
}

fn decoder(album: &[u8]) -> Decoder<'_> {
    let format = plan().picture_format().unwrap();
    Decoder {
        bytes: album,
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
fn sequence(album: &[u8], frames: impl Iterator<Item = u32>) -> String {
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
    let every_50_ms = |album: &[u8], count| sequence(album, (0..count).map(|it| 5 * it));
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
    let format = with_capacity(plan().picture_format().unwrap(), 4);
    let fill = |names: &[&str]| {
        let files: Vec<PathBuf> = names.iter().map(|name| sample(name)).collect();
        let album = Album::new(
            Show { files: &files, fit: Fit::Cover, ..Show::default() },
            &format,
            Hertz(60.0),
        );
        album.map(|it| it.pictures()).map_err(|error| error.to_string())
    };
    assert_eq!(fill(&["animated.gif", "plain.png"]), Ok(4));
    assert!(fill(&["plain.png"; 5]).unwrap_err().contains("room for 4 pictures"));
    let error = fill(&["plain.png", "animated.gif", "plain.png"]).unwrap_err();
    assert!(error.contains("animated.gif do not fit") && error.contains("to 2 frames"), "{error}");
}
