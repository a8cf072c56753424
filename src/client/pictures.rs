//! Reads and changes the slide show in a running board's flash, for `send`, `pictures` and `flash`.

use std::ops::Range;

use super::flash::Flash;
use super::remote::Remote;
use crate::base::{Error, Hertz, Result, counted};
use crate::protocol::flash::StoreDescription;
use crate::protocol::{FlashState, PictureSource, SlideStatus};
use crate::signal::PictureFormat;
use crate::store::{Action, Change, Contents, MOST_SLIDES, Placement, SlideShow};

/// How many places are tried for a change whose bytes do not read back as they were written.
const ATTEMPTS: usize = 3;

/// Is told the number of bytes that have been written so far, and the number that there are to
/// write.
pub type WriteProgress<'a> = &'a mut dyn FnMut(usize, usize);

impl Remote {
    /// Returns the format of the board's pictures, and the rate at which it shows frames. Fails if
    /// the board cannot store pictures that are sent to it.
    pub fn picture_format(&self) -> Result<(PictureFormat, Hertz)> {
        let format = self.store()?.format;
        Ok((format, Hertz(self.description.mode.map_or(0.0, |mode| mode.refresh_hz()))))
    }

    fn store(&self) -> Result<StoreDescription> {
        const CURE: &str = "run `relight build --slides` with your panel's options, and then \
                            `relight flash`; after that, pictures need no new build";
        self.needs_video()?;
        self.description.store.ok_or_else(|| match self.description.predates_writer {
            true => Error::refused("the board's build is too old to take pictures")
                .detail("it was made by an earlier relight, whose design cannot write its flash")
                .hint(CURE),
            false => Error::refused("this build does not show pictures")
                .detail("it was made without --slides or --picture")
                .hint(CURE),
        })
    }

    /// Runs `work` on the board's flash, and then lets the slide show go on, even if `work` fails.
    fn with_flash<T>(&mut self, work: impl FnOnce(&mut Flash) -> Result<T>) -> Result<T> {
        let description = self.store()?;
        let outcome = work(&mut Flash::new(&mut self.connection, description));
        if self.connection.is_lost() {
            // The board releases its flash by itself when it hears nothing more.
            return outcome;
        }
        let released = Flash::new(&mut self.connection, description).release();
        outcome.and_then(|done| released.map(|()| done))
    }

    /// Reads the slide show from the board's flash. On nearly every panel, that does not show.
    pub fn stored_pictures(&mut self) -> Result<Contents> {
        let format = self.store()?.format;
        self.with_flash(|flash| Contents::read(flash, &format))
    }

    /// Replaces the `old` contents of the board's flash with `show`, and returns the change that
    /// was made. If it fails at any point, the board is left with one of the two shows.
    ///
    /// A new picture that the flash already has is not written again, unless its checksum is wrong.
    /// If nothing else has to be written, only the ends of such a picture are checked, so that the
    /// panel need not go dark.
    pub fn store_pictures(
        &mut self,
        mut old: Contents,
        show: &SlideShow,
        placement: Placement,
        progress: WriteProgress,
    ) -> Result<Change> {
        if old.is_damaged && !show.slides.is_empty() {
            return Err(damaged_directory());
        }
        let plan =
            |old: &Contents| Change::new(old, show, placement, &[]).ok_or_else(|| full(old, show));
        let (change, shared) = (plan(&old)?, show.shared_with(&old.show));
        self.with_flash(|flash| {
            let mut is_needed = !change.actions.is_empty();
            for (address, bytes) in &shared {
                is_needed = is_needed || !flash.holds_ends(*address, bytes)?;
            }
            if !is_needed {
                return Ok(change);
            }
            flash.prepare()?;
            let mut spoilt = Vec::new();
            for (address, bytes) in &shared {
                spoilt.extend((!flash.holds(*address, bytes)?).then_some(*address));
            }
            spoilt.iter().for_each(|&address| old.show.distrust(address));
            let (mut change, mut worn) = (plan(&old)?, Vec::new());
            while let Some(wrong) = carry_out(flash, &change.actions, progress)? {
                let (mut now, address) = (Contents::read(flash, &old.format)?, wrong.start);
                spoilt.iter().for_each(|&address| now.show.distrust(address));
                worn.push(wrong);
                let again = Change::new(&now, show, placement, &worn);
                change =
                    again.filter(|_| worn.len() < ATTEMPTS).ok_or_else(|| worn_out(address))?;
            }
            Ok(change)
        })
    }

    /// Waits until the board has read its flash again after a change, unless the panel is off.
    pub fn await_pictures(&mut self) -> Result<SlideStatus> {
        self.slides_when(|it| it.flash != FlashState::Unread)
    }

    /// Makes the panel show the first slide of a `change` that has just been made, and waits until
    /// it does. A panel that is off will show it when it is turned on.
    pub fn show_change(&mut self, change: &Change) -> Result<()> {
        let slides = self.await_pictures()?;
        // After a write, the board goes to that slide by itself.
        let first = change.show.first as u8;
        if change.actions.is_empty() && slides.flash == FlashState::Valid && slides.slide != first {
            return self.show_slide(|_, _| first);
        }
        if let Some((why, cure)) =
            slides.flash.fault(true).filter(|_| slides.flash != FlashState::Unread)
        {
            let summary = "the board has stored the pictures, but cannot show them";
            return Err(Error::device(summary).detail(why).hint(cure));
        }
        match self.status()?.source {
            PictureSource::Stored => Ok(()),
            _ => self.show(PictureSource::Stored),
        }
    }
}

/// Carries out `actions` until a write does not read back rightly, and then returns those bytes.
fn carry_out(
    flash: &mut Flash,
    actions: &[Action],
    progress: WriteProgress,
) -> Result<Option<Range<u32>>> {
    let length = |action: &Action| match action {
        Action::Write { bytes, .. } => bytes.len(),
        _ => 0,
    };
    let (mut done, total) = (0, actions.iter().map(length).sum());
    progress(done, total);
    for action in actions {
        let wrong = flash.apply(action, &mut |bytes| {
            done += bytes;
            progress(done, total);
        })?;
        if wrong.is_some() {
            return Ok(wrong);
        }
    }
    Ok(None)
}

/// Returns the error for a directory from which no slide show can be read.
pub fn damaged_directory() -> Error {
    Error::device("the directory of the board's pictures is damaged")
        .detail("neither its catalogue nor its entries make sense")
        .hint("run `relight pictures clear`, and store the pictures again")
}

fn full(old: &Contents, show: &SlideShow) -> Error {
    let (held, room) = (counted(old.show.slides.len() as u32, "picture"), old.room());
    let (count, needed) = (show.slides.len(), show.new_pictures(&old.show));
    let mut error = Error::refused("the board's flash is full");
    if count > MOST_SLIDES {
        error = error
            .detail(format!("a show can have {MOST_SLIDES} pictures, and this would make {count}"));
    } else {
        error = error
            .detail(format!("it holds {held} and has room for {room} more; this needs {needed}"));
        if show.sent_pictures() > 0 && old.show.sent_pictures() > 0 {
            error =
                error.detail("what the last `send` stored stays until the new pictures are whole");
        }
    }
    error.hint(match old.show.slides.is_empty() {
        true => "give fewer pictures; each frame of an animation counts as one",
        false => {
            "make room with `relight pictures remove NUMBER` or `relight pictures clear`; \
                  `relight pictures list` gives the numbers"
        }
    })
}

fn worn_out(address: u32) -> Error {
    Error::device("the board's flash does not keep what is written to it")
        .detail(format!("the checksum that it read back at {address:#x} is wrong"))
        .detail("the chip may be worn out or write-protected, or its clock may be too fast for it")
        .hint("build with a lower --refresh, which slows that clock, or try another board")
}
