//! The options for pictures that are stored in the board's flash.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ValueEnum;

use super::invocation::Invocation;
use crate::base::{Result, counted, quantity, shell};
use crate::gateware::source::Stored;
use crate::pictures::{self, Album, Background, Fit, Selection, Show};
use crate::plan::Plan;
use crate::signal::PictureFormat;

const DEFAULT_INTERVAL: f64 = 10.0;
const MAX_INTERVAL: f64 = 86_400.0;

#[derive(clap::Args)]
#[command(next_help_heading = "Picture")]
pub struct PictureOptions {
    /// Store this PNG, JPEG, GIF, BMP or WebP file in the board's flash, and show it. Several
    /// files, or a folder of them, are a slide show
    #[arg(long = "picture", id = "picture", value_name = "FILE|FOLDER", num_args = 1..)]
    paths: Vec<PathBuf>,
    /// Those paths and the files in their folders, listed when they are first needed.
    #[arg(skip)]
    inputs: OnceCell<Vec<PathBuf>>,
    /// How to fit a picture whose shape differs from the panel's [default: contain]
    #[arg(long, requires = "picture", ignore_case = true)]
    fit: Option<Fit>,
    /// The colour of transparent parts and of the bars: a name such as white, or hex digits such as
    /// ff8000 [default: auto, which keeps the picture legible]
    #[arg(long, value_name = "COLOUR", requires = "picture")]
    background: Option<Background>,
    /// How many seconds each picture stays; with 0, until the button or `ctl` moves on [default:
    /// 10]
    #[arg(long, value_name = "SECONDS", requires = "picture", value_parser = interval, allow_negative_numbers = true)]
    interval: Option<f64>,
}

impl PictureOptions {
    /// Reads the picture files and encodes them for the flash. Returns `None` if none were given.
    /// Warnings, and the files that were skipped in a folder, go to standard error.
    pub fn stored(&self, plan: &Plan, invocation: &Invocation) -> Result<Option<Stored>> {
        if self.paths.is_empty() {
            return Ok(None);
        }
        let interval = Duration::from_secs_f64(self.interval.unwrap_or(DEFAULT_INTERVAL));
        let interval = Some(interval).filter(|it| !it.is_zero());
        let (fit, background) = (self.fit.unwrap_or_default(), self.background.unwrap_or_default());
        let format = plan.picture_format()?;
        let Selection { files, skipped } = Selection::new(&self.paths, &format)?;
        for note in skipped.notes(invocation.verbose) {
            invocation.note(&note)?;
        }
        let show = Show { files: &files, fit, background, interval };
        let Album { bytes, pictures, warnings } = Album::new(show, &format, plan.mode.refresh())?;
        for warning in warnings {
            invocation.note(&warning.warning())?;
        }
        Ok(Some(Stored { format, bytes: bytes.into(), pictures }))
    }

    /// Returns the paths that these options read, which no output may overwrite.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.inputs.get_or_init(|| pictures::inputs(&self.paths)).iter().map(PathBuf::as_path)
    }

    /// Returns the command-line arguments, each preceded by a space, that reproduce these options
    /// for stored pictures: `--picture`, `--fit`, `--background` and `--interval`.
    pub fn arguments(&self) -> String {
        let files = self.paths.iter().map(|file| format!(" --picture {}", shell::path(file)));
        let fit = self
            .fit
            .and_then(|it| it.to_possible_value())
            .map(|it| format!(" --fit {}", it.get_name()));
        let background = self.background.map(|it| format!(" --background {it}"));
        let interval = self.interval.map(|it| format!(" --interval {it}"));
        files.chain(fit).chain(background).chain(interval).collect()
    }
}

fn interval(text: &str) -> std::result::Result<f64, String> {
    match quantity::seconds(text)? {
        seconds @ 0.0..=MAX_INTERVAL => Ok(seconds),
        _ => Err(format!("expected 0 to {MAX_INTERVAL} seconds, which is a day")),
    }
}

/// Returns the lines about stored pictures in a printed plan. `used` is the number of pictures, if
/// any are given. With `wants_console`, a last line says so if the console cannot be in the same
/// build. Without `verbose` there are lines only if pictures are given.
pub fn describe(
    plan: &Plan,
    format: &PictureFormat,
    used: Option<u32>,
    wants_console: bool,
    verbose: bool,
) -> Option<String> {
    let obstacle = plan.console(true).err().filter(|_| wants_console);
    let record = plan.pictures_record(format);
    let room = match used {
        Some(used) => format!("{used} of {} that fit", record.capacity),
        None => format!("room for {}", counted(record.capacity, "picture")),
    };
    if !verbose {
        let console = obstacle.map_or("", |_| " They leave no room for the console.");
        let (width, height) = (record.width, record.height);
        return used.map(|_| format!("Pictures: {room}, stored at {width}x{height}.{console}"));
    }
    let console =
        obstacle.map(|reason| format!("\n  console     not in a build with pictures: {reason}"));
    let console = console.unwrap_or_default();
    Some(format!(
        "  pictures    {}x{} in 4x4 blocks at {} bits per pixel, {} kB each; {room}\n  \
         flash       {} on two wires; the worst row takes {:.2} of its {:.2} µs{console}",
        record.width,
        record.height,
        record.bits_per_pixel,
        record.picture_bytes.div_ceil(1000),
        plan.flash_timing(format).clock,
        record.fetch_us,
        record.allowed_us
    ))
}
