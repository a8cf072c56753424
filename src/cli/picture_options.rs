//! The options for pictures that are stored in the board's flash.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{ArgGroup, ValueEnum};

use super::invocation::Invocation;
use crate::base::{Hertz, Note, Result, counted, quantity, shell};
use crate::gateware::source::Stored;
use crate::pictures::{self, Album, Background, Fit, Show, Skipped};
use crate::plan::Plan;
use crate::signal::PictureFormat;

const DEFAULT_INTERVAL: f64 = 10.0;
const MAX_INTERVAL: f64 = 86_400.0;

// How picture files become slides, for a build and for a running board alike.
#[derive(clap::Args)]
pub struct ShowOptions {
    /// How to fit a picture whose shape differs from the panel's [default: contain]
    #[arg(long, ignore_case = true)]
    fit: Option<Fit>,
    /// The colour of transparent parts and of the bars: a name such as white, or hex digits such as
    /// ff8000 [default: auto, which keeps the picture legible]
    #[arg(long, value_name = "COLOUR")]
    background: Option<Background>,
    /// How many seconds each picture stays; with 0, until the button or `ctl` moves on [default:
    /// 10]
    #[arg(long, value_name = "SECONDS", value_parser = interval, allow_negative_numbers = true)]
    interval: Option<f64>,
}

impl ShowOptions {
    /// Returns the show of these `files`. `input` holds the bytes of a file that is named `-`.
    pub fn show<'a>(&self, files: &'a [PathBuf], input: Option<&'a [u8]>) -> Show<'a> {
        let interval = Duration::from_secs_f64(self.interval.unwrap_or(DEFAULT_INTERVAL));
        let (fit, background) = (self.fit.unwrap_or_default(), self.background.unwrap_or_default());
        Show { files, input, fit, background, interval: Some(interval).filter(|it| !it.is_zero()) }
    }
}

/// Reads the files of `show` and encodes them for the flash. Warnings, and the files that were
/// skipped in a folder, go to standard error.
pub fn album(
    show: Show,
    format: &PictureFormat,
    refresh: Hertz,
    invocation: &Invocation,
) -> Result<Album> {
    let album = Album::new(show, format, refresh)?;
    let warnings = album.warnings.iter().cloned().map(Note::warning);
    let mut notes = album.skipped.notes(invocation.verbose).into_iter().chain(warnings);
    notes.try_for_each(|note| invocation.note(&note))?;
    Ok(album)
}

/// Returns the entries of folders that were left out, as a JSON list.
pub fn skipped_json(skipped: &Skipped) -> serde_json::Value {
    let entry = |(path, reason): (&Path, String)| serde_json::json!({"path": path.to_string_lossy(), "reason": reason});
    skipped.entries().map(entry).collect()
}

#[derive(clap::Args)]
#[command(
    next_help_heading = "Picture",
    group = ArgGroup::new("stored").args(["picture", "slides"]).multiple(true),
    mut_arg("fit", |it| it.requires("stored")),
    mut_arg("background", |it| it.requires("stored")),
    mut_arg("interval", |it| it.requires("stored"))
)]
pub struct PictureOptions {
    /// Store this PNG, JPEG, GIF, BMP or WebP file in the board's flash, and show it. Several
    /// files, or a folder of them, are a slide show
    #[arg(long = "picture", id = "picture", value_name = "FILE|FOLDER", num_args = 1..)]
    paths: Vec<PathBuf>,
    /// Show the pictures that `relight send` stores later, though none is given yet
    #[arg(long)]
    slides: bool,
    #[command(flatten)]
    show: ShowOptions,
    /// The paths and the files in their folders, listed when they are first needed.
    #[arg(skip)]
    inputs: OnceCell<Vec<PathBuf>>,
    /// What was left out of the folders, once they have been read.
    #[arg(skip)]
    skipped: OnceCell<Skipped>,
}

impl PictureOptions {
    /// Returns whether the design is to show stored pictures.
    pub fn are_wanted(&self) -> bool {
        self.slides || !self.paths.is_empty()
    }

    /// Reads the picture files and encodes them for the flash, as [`album`] does. Returns `None` if
    /// the design is not to show any.
    pub fn stored(&self, plan: &Plan, invocation: &Invocation) -> Result<Option<Stored>> {
        if !self.are_wanted() {
            return Ok(None);
        }
        let (format, show) = (plan.picture_format()?, self.show.show(&self.paths, None));
        let album = album(show, &format, plan.mode.refresh(), invocation)?;
        self.skipped.get_or_init(|| album.skipped.clone());
        Ok(Some(Stored { format, bytes: album.image(&format).into(), pictures: album.pictures() }))
    }

    /// Adds the key `skipped` to a command's JSON `object`, if anything was left out of a folder.
    pub fn add_skipped(&self, object: &mut serde_json::Value) {
        if let Some(skipped) = self.skipped.get().filter(|it| it.entries().next().is_some()) {
            object["skipped"] = skipped_json(skipped);
        }
    }

    /// Returns the paths that these options read, which no output may overwrite.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.inputs.get_or_init(|| pictures::inputs(&self.paths)).iter().map(PathBuf::as_path)
    }

    /// Returns the command-line arguments, each preceded by a space, that reproduce these options
    /// for stored pictures: `--picture`, `--slides`, `--fit`, `--background` and `--interval`.
    pub fn arguments(&self) -> String {
        let files = self.paths.iter().map(|file| format!(" --picture {}", shell::path(file)));
        let fit = self
            .show
            .fit
            .and_then(|it| it.to_possible_value())
            .map(|it| format!(" --fit {}", it.get_name()));
        let background = self.show.background.map(|it| format!(" --background {it}"));
        let interval = self.show.interval.map(|it| format!(" --interval {it}"));
        let slides = self.slides.then(|| " --slides".to_owned());
        files.chain(slides).chain(fit).chain(background).chain(interval).collect()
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
        Some(used @ 1..) => format!("{used} of {} that fit", record.capacity),
        _ => format!("room for {}", counted(record.capacity, "picture")),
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
