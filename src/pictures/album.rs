//! Builds an [`Album`]: the user's picture files, encoded as the slides of a show.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::background::Background;
use super::file::{self, Frame, Target};
use super::room::{most_slides, too_long, too_many_pictures};
use super::scale::Fit;
use super::selection::{Candidate, Selection};
use super::skipped::{Reason, Skipped};
use super::{rows, source};
use crate::base::{Hertz, Note, Result, counted, interrupt};
use crate::signal::PictureFormat;
use crate::store::{self, Picture, Slide, SlideShow, Step};

/// The name that stands for standard input among the files of a [`Show`] that has it.
pub const STANDARD_INPUT: &str = "-";

/// The longest time that one entry of the slide show's directory in flash can show a picture, in
/// frames of the panel. The entry's count has 24 bits.
const MAX_STEP_FRAMES: u32 = (1 << 24) - 1;

/// The slide show that the user asks for: the picture files, and how to fit and time them.
#[derive(Clone, Copy, Default)]
pub struct Show<'a> {
    /// The files, and folders of them.
    pub files: &'a [PathBuf],
    /// The bytes of the file that is named [`STANDARD_INPUT`], if that name has its special
    /// meaning.
    pub input: Option<&'a [u8]>,
    pub fit: Fit,
    pub background: Background,
    /// How long each picture file of the slide show is shown. With `None`, it stays until the
    /// button or a serial command changes it.
    pub interval: Option<Duration>,
}

/// A slide for each of the user's picture files, encoded for the flash.
#[derive(Default)]
pub struct Album {
    pub slides: Vec<Slide>,
    /// A warning for each picture file that may not look as it was meant to.
    pub warnings: Vec<Note>,
    /// The entries of the folders that are left out.
    pub skipped: Skipped,
}

impl Album {
    /// Encodes the files of `show` for a panel that shows frames at the rate `refresh`. A picture
    /// in a folder that cannot be decoded is skipped, but a file that is named itself must be
    /// sound.
    pub fn new(show: Show, format: &PictureFormat, refresh: Hertz) -> Result<Self> {
        let mut selection = Selection::new(show.files, format)?;
        let (count, most) = (selection.files.len(), most_slides(format));
        if count > most as usize {
            let hint = format!("give --picture at most {}", counted(most, "file"));
            return Err(too_many_pictures(count, format).hint(hint));
        }
        let mut album = Self::default();
        for (index, Candidate { path, folder }) in selection.files.clone().iter().enumerate() {
            // Leave room for at least one picture from each later file.
            let room = (format.capacity() - album.pictures()) as usize - (count - 1 - index);
            match (album.encode(path, show, room, format, refresh), folder) {
                (Ok(fitted), _) => fitted?,
                (Err(error), Some(folder)) => {
                    selection.skip(*folder, Reason::of_error(error)?, path)?
                }
                (Err(error), None) => return Err(error),
            }
        }
        Ok(Self { skipped: selection.into_skipped(), ..album })
    }

    /// Appends the slide for one file. The outer error says that the file cannot be decoded, and
    /// the inner one that it has more frames than `room`.
    fn encode(
        &mut self,
        path: &Path,
        show: Show,
        room: usize,
        format: &PictureFormat,
        refresh: Hertz,
    ) -> Result<Result<()>> {
        let frames = |time: Duration| {
            ((time.as_secs_f64() * refresh.0).round() as u32).clamp(1, MAX_STEP_FRAMES)
        };
        let (path, bytes) = match show.input.filter(|_| path.as_os_str() == STANDARD_INPUT) {
            Some(bytes) => (Path::new(source::STANDARD_INPUT_NAME), bytes.to_vec()),
            None => (path, source::bytes_of(path)?),
        };
        let size = [format.width, format.height];
        let target = Target { size, fit: show.fit, background: show.background, room };
        let (mut steps, mut elapsed, mut shown) = (Vec::new(), Duration::ZERO, 0);
        let mut is_too_long = false;
        let warning = file::decode(path, bytes, target, |Frame { pixels, delay }| {
            interrupt::check()?;
            is_too_long = steps.len() == room;
            if is_too_long {
                return Err(too_long(path, room as u32, format));
            }
            // Each step ends at the panel's frame that is nearest its time, so that rounding errors
            // do not add up.
            elapsed += delay;
            let frames = frames(elapsed).saturating_sub(shown).max(1);
            shown += frames;
            steps.push(Step { picture: Picture::new(rows::encode(&pixels, format)), frames });
            Ok(())
        });
        if is_too_long {
            return Ok(warning.map(drop));
        }
        self.warnings.extend(warning?);
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        self.slides.push(Slide::new(&name, steps, show.interval.map(frames)));
        Ok(Ok(()))
    }

    /// Returns the number of pictures, counting each frame of an animation as one.
    pub fn pictures(&self) -> u32 {
        self.slides.iter().map(|slide| slide.steps.len() as u32).sum()
    }

    /// Returns the bytes that a build writes at the picture format's offset.
    pub fn image(&self, format: &PictureFormat) -> Vec<u8> {
        store::image(&SlideShow { slides: self.slides.clone(), first: 0 }, format)
    }
}

/// Returns a slide of smooth colours under a grid, in which no two places look alike.
pub fn test_slide(format: &PictureFormat) -> Slide {
    let ramp = |at: u32, length: u32| (255 * at / length) as u8;
    let pixels = image::RgbImage::from_fn(format.width, format.height, |x, y| {
        let (red, green) = (ramp(x, format.width), ramp(y, format.height));
        if x % 40 == 20 || y % 40 == 20 { [255; 3] } else { [red, green, 255 - red] }.into()
    });
    let picture = Picture::new(rows::encode(&pixels, format));
    Slide::new("test picture", vec![Step { picture, frames: 1 }], None)
}
