//! Builds an [`Album`], the bytes to store in flash: a directory that gives the order and timing of
//! the slides, followed by the encoded pictures.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::background::Background;
use super::file::{self, Frame, Target};
use super::rows;
use super::scale::Fit;
use crate::base::{Error, Hertz, Note, Result, counted, interrupt};
use crate::signal::PictureFormat;

/// The largest number of slides in a slide show stored in flash, since the serial protocol numbers
/// them in one byte.
const MOST_SLIDES: u32 = 255;
/// The longest time that one entry of the slide show's directory in flash can show a picture, in
/// frames of the panel. The entry's count has 24 bits.
const MAX_STEP_FRAMES: u32 = (1 << 24) - 1;

/// The slide show that the user asks for: the picture files, and how to fit and time them.
#[derive(Clone, Copy)]
pub struct Show<'a> {
    pub files: &'a [PathBuf],
    pub fit: Fit,
    pub background: Background,
    /// How long each picture file of the slide show is shown. With `None`, it stays until the
    /// button or a serial command changes it.
    pub interval: Option<Duration>,
}

/// A slide show encoded for the flash. Its bytes are to be written at the picture format's offset.
pub struct Album {
    pub bytes: Vec<u8>,
    /// The number of stored pictures, counting each frame of an animation as one.
    pub pictures: u32,
    /// A warning for each picture file that may not look as it was meant to.
    pub warnings: Vec<Note>,
}

/// One entry of the slide show: the index of a stored picture, and for how many of the panel's
/// frames it is shown.
#[derive(Clone, Copy)]
struct Step {
    picture: u32,
    frames: u32,
}

impl Album {
    pub fn new(show: Show, format: &PictureFormat, refresh: Hertz) -> Result<Self> {
        let most = most_slides(format);
        if show.files.len() > most as usize {
            let hint = format!("give --picture at most {}", counted(most, "file"));
            return Err(too_many_pictures(show.files.len(), format).hint(hint));
        }
        let frames = |time: Duration| {
            ((time.as_secs_f64() * refresh.0).round() as u32).clamp(1, MAX_STEP_FRAMES)
        };
        let (mut pictures, mut slides, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        for (index, path) in show.files.iter().enumerate() {
            // Leave room for at least one picture from each later file.
            let room = format.capacity() as usize - pictures.len() - (show.files.len() - 1 - index);
            let (mut steps, mut elapsed, mut shown) = (Vec::new(), Duration::ZERO, 0);
            let size = [format.width, format.height];
            let target = Target { size, fit: show.fit, background: show.background, room };
            warnings.extend(file::read(path, target, |Frame { pixels, delay }| {
                interrupt::check()?;
                if steps.len() == room {
                    return Err(too_long(path, room as u32, format));
                }
                // Each step ends at the panel's frame that is nearest its time, so that rounding
                // errors do not add up.
                elapsed += delay;
                let frames = frames(elapsed).saturating_sub(shown).max(1);
                shown += frames;
                steps.push(Step { picture: pictures.len() as u32, frames });
                pictures.push(rows::encode(&pixels, format));
                Ok(())
            })?);
            slides.push(steps);
        }

        let interval = show.interval.filter(|_| slides.len() > 1).map(frames);
        let spare = (PictureFormat::MAX_ENTRIES as usize - pictures.len()) / slides.len().max(1);
        for steps in &mut slides {
            interval.iter().for_each(|&interval| lengthen(steps, interval, spare));
        }
        let mut bytes = directory(&slides, interval.is_some(), format);
        for picture in &pictures {
            bytes.resize(bytes.len().next_multiple_of(PictureFormat::PAGE as usize), 0xff);
            bytes.extend(picture);
        }
        Ok(Self { bytes, pictures: pictures.len() as u32, warnings })
    }
}

/// Stretches a slide to last `interval` frames of the panel. Each of its `steps` shows one stored
/// picture for some frames. An animation is repeated whole, adding at most `spare` steps, and its
/// last step is held for the remaining time. An animation that is longer than the interval plays
/// once.
fn lengthen(steps: &mut Vec<Step>, interval: u32, spare: usize) {
    let once: u64 = steps.iter().map(|step| u64::from(step.frames)).sum();
    let most = if steps.len() == 1 { 1 } else { 1 + spare / steps.len() };
    let times = (u64::from(interval) / once).clamp(1, most as u64);
    *steps = steps.repeat(times as usize);
    let last = steps.len() - 1;
    steps[last].frames += u64::from(interval).saturating_sub(times * once) as u32;
}

/// Returns the bytes of the slide show's directory in flash, which has one entry per step (one
/// picture shown for some time). The first step of slide N is entry N, so that the gateware can
/// jump straight to a slide. If `moves_on` is false, each slide loops and never leads to the next.
fn directory(slides: &[Vec<Step>], moves_on: bool, format: &PictureFormat) -> Vec<u8> {
    let entry_bytes = PictureFormat::ENTRY_BYTES as usize;
    let entries: usize = slides.iter().map(Vec::len).sum();
    let mut bytes = vec![0xff; entries * entry_bytes];
    let first_picture = format.offset + (bytes.len() as u32).next_multiple_of(PictureFormat::PAGE);
    let mut free = slides.len()..;
    for (slide, steps) in slides.iter().enumerate() {
        let after = if moves_on { (slide + 1) % slides.len() } else { slide };
        let numbers: Vec<usize> =
            [slide].into_iter().chain(free.by_ref().take(steps.len() - 1)).chain([after]).collect();
        for (step, pair) in steps.iter().zip(numbers.windows(2)) {
            let page =
                (first_picture + step.picture * format.picture_bytes()) / PictureFormat::PAGE;
            let entry = [
                &format.signature().to_be_bytes()[..],
                &[slide as u8, slides.len() as u8],
                &(pair[1] as u16).to_be_bytes(),
                &(page as u16).to_be_bytes(),
                &step.frames.to_be_bytes()[1..],
            ];
            let (entry, at) = (entry.concat(), pair[0] * entry_bytes);
            bytes[at..at + entry.len()].copy_from_slice(&entry);
        }
    }
    bytes
}

/// Returns the largest number of picture files that one slide show can have.
pub(super) fn most_slides(format: &PictureFormat) -> u32 {
    format.capacity().min(MOST_SLIDES)
}

pub(super) fn too_many_pictures(count: usize, format: &PictureFormat) -> Error {
    too_many(format!("{count} pictures do not fit"), most_slides(format), format)
}

fn too_many(summary: String, most: u32, format: &PictureFormat) -> Error {
    let (each, size) = (format.picture_bytes().div_ceil(1000), counted(most, "picture"));
    Error::refused(summary)
        .detail(format!("the flash has room for {size} for this panel, at {each} kB each"))
}

fn too_long(path: &Path, room: u32, format: &PictureFormat) -> Error {
    too_many(format!("the frames of {} do not fit", path.display()), format.capacity(), format)
        .detail("each frame of an animation is one")
        .hint(format!("shorten it to {}, or leave other pictures out", counted(room, "frame")))
}
