//! What `send`, `pictures` and `flash` share in order to change a running board's pictures.

use std::io::IsTerminal;
use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;

use super::invocation::Invocation;
use super::picture_options::{ShowOptions, album, skipped_json};
use super::port::PortOptions;
use super::streams::{progress, terminal_safe};
use crate::base::{Error, Hertz, Result, counted, printable};
use crate::client::{Remote, StoreLock};
use crate::pictures::{self, STANDARD_INPUT, STANDARD_INPUT_NAME, Skipped};
use crate::protocol::{FlashState, PictureSource};
use crate::signal::PictureFormat;
use crate::store::{Added, Change, Contents, Placement, Slide, SlideShow};

// The pictures that `send` or `pictures add` is to store.
#[derive(clap::Args)]
pub struct Files {
    /// PNG, JPEG, GIF, BMP or WebP files, folders of them, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    options: ShowOptions,
}

impl Files {
    /// Reads standard input to its end, if one of the files is `-`. Fails if another of them is
    /// missing. Do this before connecting, so that a slow program which draws the picture does not
    /// keep other commands waiting.
    pub fn standard_input(&self) -> Result<Option<Vec<u8>>> {
        let mut named = self.files.iter().filter(|file| file.as_os_str() != STANDARD_INPUT);
        named.try_for_each(|path| pictures::check_exists(path)).map_err(without_flag)?;
        let pipe = "pipe one picture in, as in `relight send - < photo.jpg`";
        match self.files.iter().filter(|file| file.as_os_str() == STANDARD_INPUT).count() {
            0 => Ok(None),
            1 if std::io::stdin().is_terminal() => {
                Err(Error::input("standard input is a terminal, not a picture").hint(pipe))
            }
            1 => match pictures::read_standard_input()? {
                bytes if bytes.is_empty() => Err(Error::input("standard input is empty")
                    .detail("the program that was to draw the picture may have failed")
                    .hint(pipe)),
                bytes => Ok(Some(bytes)),
            },
            _ => Err(Error::input("standard input can hold only one picture").hint("give - once")),
        }
    }
}

/// A connection to a board whose pictures no other command is reading or changing.
pub struct Session<'a> {
    pub remote: Remote,
    pub wants_json: bool,
    pub format: PictureFormat,
    refresh: Hertz,
    port: &'a PortOptions,
    invocation: &'a Invocation,
    _lock: StoreLock,
}

impl<'a> Session<'a> {
    /// Connects to the board. Fails unless its build can store pictures that are sent to it.
    pub fn open(
        port: &'a PortOptions,
        wants_json: bool,
        invocation: &'a Invocation,
    ) -> Result<Self> {
        let wait = || progress("waiting for another command to finish with the board's pictures");
        let (remote, _lock) = port.connect_for_pictures(wait)?;
        let (format, refresh) = remote.picture_format()?;
        Ok(Self { remote, wants_json, format, refresh, port, invocation, _lock })
    }

    /// Encodes `files`, lets `edit` put them in the board's show, stores that and shows it. `input`
    /// is what [`Files::standard_input`] returned. Prints the outcome.
    pub fn store(
        &mut self,
        files: &Files,
        input: Option<Vec<u8>>,
        edit: fn(&mut SlideShow, Vec<Slide>) -> Vec<Added>,
        placement: Placement,
    ) -> Result<Change> {
        let show = files.options.show(&files.files, input.as_deref());
        let album =
            album(show, &self.format, self.refresh, self.invocation).map_err(without_flag)?;
        let name = |slide: &Slide| match slide.name.as_str() {
            STANDARD_INPUT_NAME => format!("the picture from {STANDARD_INPUT_NAME}"),
            name => printable(name),
        };
        let names: Vec<String> = album.slides.iter().map(name).collect();
        let old = self.remote.stored_pictures()?;
        let mut show = old.show.clone();
        let mut added = edit(&mut show, album.slides);
        let change = self.write(old, &show, placement)?;
        added.iter_mut().for_each(|it| it.was_there &= !change.writes_slide(it.index));
        self.remote.show_change(&change)?;
        if !self.remote.status()?.power_wanted {
            self.port.say_the_panel_is_off(self.invocation)?;
        }
        if self.wants_json {
            self.print_json(&change.show, change.room, Some((&added, &album.skipped)))?;
        } else {
            say!("{}", outcome(&names, &added, &change));
        }
        Ok(change)
    }

    /// Replaces the `old` contents of the board's flash with `show`, behind a progress bar.
    pub fn write(
        &mut self,
        old: Contents,
        show: &SlideShow,
        placement: Placement,
    ) -> Result<Change> {
        let style = ProgressStyle::with_template("writing {bar:30} {percent} %, {eta} left");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::no_length().with_style(style);
        let change = self.remote.store_pictures(old, show, placement, &mut |done, total| {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        });
        bar.finish_and_clear();
        change
    }

    /// Returns the index of the slide that is on the panel, if one is.
    pub fn shown(&mut self) -> Result<Option<usize>> {
        let status = self.remote.status()?;
        let is_shown = status.video && status.source == PictureSource::Stored;
        let slides = status.slides.filter(|it| is_shown && it.flash == FlashState::Valid);
        Ok(slides.map(|it| it.slide.into()))
    }

    /// Returns for how long the slide at `index` is shown, to a tenth of a second, or `None` if it
    /// stays.
    pub fn seconds(&self, show: &SlideShow, index: usize) -> Option<f64> {
        show.time_of(index).map(|frames| (10.0 * f64::from(frames) / self.refresh.0).round() / 10.0)
    }

    /// Prints the board's `show` as JSON. `given` tells what became of the command's own files.
    pub fn print_json(
        &mut self,
        show: &SlideShow,
        room: u32,
        given: Option<(&[Added], &Skipped)>,
    ) -> Result<()> {
        let shown = self.shown()?;
        let picture = |(index, slide): (usize, &Slide)| {
            json!({
                "number": index + 1,
                "name": Some(&slide.name).filter(|name| !name.is_empty()),
                "frames": slide.steps.len(),
                "seconds": self.seconds(show, index),
                "sent": slide.is_sent,
                "playing": slide.is_playing,
            })
        };
        let mut object = json!({
            "pictures": show.slides.iter().enumerate().map(picture).collect::<Vec<_>>(),
            "shown": shown.map(|index| index + 1),
            "room": room,
            "width": self.format.width,
            "height": self.format.height,
        });
        if let Some((added, skipped)) = given {
            let stored =
                |it: &Added| json!({"number": it.index + 1, "already_there": it.was_there});
            object["stored"] = added.iter().map(stored).collect();
            object["skipped"] = skipped_json(skipped);
        }
        say!("{}", terminal_safe(&format!("{object:#}")));
        Ok(())
    }
}

/// Adapts an error about picture files to a command that takes them without `--picture`.
pub fn without_flag(error: Error) -> Error {
    error.without_in_hint("--picture ")
}

/// Returns a sentence that says what became of the files with these `names`.
fn outcome(names: &[String], added: &[Added], change: &Change) -> String {
    let (count, room) = (change.show.slides.len(), change.room);
    let place = format!("picture {} of {count}", change.show.first + 1);
    let old = added.iter().filter(|it| it.was_there).count();
    let done = match (names, old) {
        ([name], 0) => format!("Stored {name} as {place}."),
        ([name], _) => format!("The board already has {name}, as {place}."),
        _ if old == names.len() => format!("The board already has all {old}, from {place}."),
        _ => {
            let new = counted((names.len() - old) as u32, "picture");
            let skipped = if old > 0 {
                format!(" and skipped {old} that the board has")
            } else {
                String::new()
            };
            format!("Stored {new}{skipped}. The show starts at {place}.")
        }
    };
    format!("{done} There is room for {room} more.")
}
