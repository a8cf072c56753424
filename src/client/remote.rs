//! [`Remote`]: the operations that a running board offers over the serial protocol. Each first
//! checks that the board's design has the feature.

use std::time::Duration;

use super::connection::Connection;
use super::dpcd::PanelLink;
use crate::base::{Error, Result, counted, interrupt};
use crate::protocol::{
    ConsoleSize, Description, FlashState, PictureSource, Request, SlideStatus, Status, malformed,
};

/// The length of one EDID block, in bytes.
const EDID_BLOCK: u16 = 128;
/// The eight bytes with which every EDID begins.
const EDID_HEADER: [u8; 8] = [0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0];
/// The offset in an EDID's base block of the number of extension blocks.
const EDID_EXTENSION_COUNT: usize = 126;
/// The longest that a power-down followed by a power-up can take: the sequencer has nine waits of
/// at most 4.1 s. Real panels need only a few seconds.
const LONGEST_SEQUENCE: Duration = Duration::from_secs(40);

/// A connected board that runs relight's design.
pub struct Remote {
    pub(super) connection: Connection,
    /// The design's mode and features, as the board described them on connection.
    pub description: Description,
}

/// The result of reading a panel's EDID through the board.
pub struct Edid {
    /// The EDID's blocks, exactly as the EEPROM holds them.
    pub bytes: Vec<u8>,
    /// A message for each problem that did not stop the read, such as a missing extension block.
    pub warnings: Vec<String>,
    /// The link that an eDP panel's DPCD describes; `None` if the DPCD could not be read.
    pub link: Option<PanelLink>,
}

impl Remote {
    /// Asks the board on `connection` to describe its design.
    pub fn connect(mut connection: Connection) -> Result<Self> {
        let description = Description::decode(&connection.ask(Request::Describe)?)?;
        Ok(Self { connection, description })
    }

    /// Reads the board's present power state, picture, brightness and link state.
    pub fn status(&mut self) -> Result<Status> {
        Status::decode(&self.connection.ask(Request::Status)?)
    }

    /// Switches the panel to a source of pixels. Fails if the design does not have that source.
    pub fn show(&mut self, source: PictureSource) -> Result<()> {
        self.needs_video()?;
        match source {
            PictureSource::Console => drop(self.console_size()?),
            PictureSource::OwnPixels if !self.description.own_pixels => {
                return Err(Error::refused("this build has no pixels of your own")
                    .hint("choose one of the patterns"));
            }
            PictureSource::Stored => self.needs_pictures()?,
            PictureSource::Pattern(pattern) if source.number() >= self.description.patterns => {
                return Err(Error::refused(format!(
                    "this build has no pattern {}",
                    pattern.name()
                ))
                .detail("a build with your own pixels leaves the patterns out")
                .hint("use `relight ctl colour`, or flash a default build"));
            }
            _ => {}
        }
        self.connection.ask(Request::Picture(source)).map(drop)
    }

    /// Shows one of the stored pictures, and waits until the board has switched to it. `choose`
    /// gets the index of the current picture and the number of pictures, and returns the index to
    /// show. Indices count from 0.
    pub fn show_slide(&mut self, choose: impl FnOnce(u8, u8) -> u8) -> Result<()> {
        self.needs_pictures()?;
        let SlideStatus { slide, slides, flash } =
            self.slides_when(|it| it.flash != FlashState::Unread)?;
        if let Some((why, cure)) = flash.fault(self.description.store.is_some()) {
            return Err(Error::device("the board has no pictures to show").detail(why).hint(cure));
        }
        let wanted = choose(slide, slides);
        if wanted >= slides {
            return Err(Error::refused(format!("there is no picture {}", u32::from(wanted) + 1))
                .detail(format!("the board holds {}", counted(slides, "picture")))
                .hint(format!("give a number from 1 to {slides}")));
        }
        self.connection.ask(Request::Slide(wanted))?;
        self.show(PictureSource::Stored)?;
        self.slides_when(|it| it.slide == wanted).map(drop)
    }

    /// Polls the board for the status of its slide show of stored pictures until `is_reached` is
    /// true of that status, the panel is off, or the timeout passes. Returns the last status.
    ///
    /// The board reads its flash once a frame, and only while it sends video. A timeout is no
    /// error, because a show that advances by itself may never be caught in the awaited state.
    pub(super) fn slides_when(
        &mut self,
        is_reached: impl Fn(&SlideStatus) -> bool,
    ) -> Result<SlideStatus> {
        let started = self.connection.clock.now();
        loop {
            let status = self.status()?;
            let slides = status.slides.ok_or_else(malformed)?;
            if is_reached(&slides)
                || !status.power_wanted
                || self.connection.clock.now() - started > self.connection.timeout()
            {
                return Ok(slides);
            }
            self.connection.clock.sleep(Duration::from_millis(20));
        }
    }

    /// Fills the panel with one colour, given as 8-bit red, green and blue.
    pub fn show_colour(&mut self, colour: [u8; 3]) -> Result<()> {
        self.needs_video()?;
        self.connection.ask(Request::Colour(colour))?;
        self.show(PictureSource::Colour)
    }

    /// Sets the backlight's duty cycle. Fails unless `percent` is 0 or within the panel's limits.
    pub fn set_brightness(&mut self, percent: u8) -> Result<()> {
        self.needs_video()?;
        let Description { panel, min_brightness: least, max_brightness: most, .. } =
            &self.description;
        if percent != 0 && !(least..=most).contains(&&percent) {
            let bound = if percent < *least {
                format!("at least {least}")
            } else {
                format!("at most {most}")
            };
            return Err(Error::refused(format!("{panel} cannot run at {percent} % brightness"))
                .detail(format!("its backlight needs a duty cycle of {bound} %"))
                .hint(format!("choose {least} to {most}, or 0 for dark")));
        }
        self.connection.ask(Request::Brightness(percent)).map(drop)
    }

    /// Starts the power-up or power-down sequence, and waits until it has finished.
    pub fn set_power(&mut self, on: bool) -> Result<()> {
        self.connection.ask(Request::Power(on))?;
        self.wait_for_power(on, |status| if on { status.lit } else { !status.vdd })
    }

    /// Polls the board's status during the panel's power sequence until `reached` is true of it.
    /// Fails if the board no longer aims for the power state `on`, if link training or the PLL
    /// keeps failing, or if the sequence takes too long.
    fn wait_for_power(&mut self, on: bool, reached: impl Fn(&Status) -> bool) -> Result<()> {
        let started = self.connection.clock.now();
        loop {
            let status = self.status()?;
            if status.power_wanted != on {
                return Err(Error::device("the board's button or reset undid the power command")
                    .hint("run the command again"));
            }
            if reached(&status) {
                return Ok(());
            }
            let waited = self.connection.clock.now() - started;
            if let Some((_, cure)) =
                status.link().fault().filter(|_| on && waited > self.connection.timeout())
            {
                return Err(Error::device(
                    "the panel has power but no video, so its backlight stays off",
                )
                .detail(format!("link training {}", status.link()))
                .hint(cure));
            }
            let hopeless = on && !status.locked && waited > self.connection.timeout();
            if hopeless || waited > LONGEST_SEQUENCE + self.connection.timeout() {
                let lock = if status.locked { "locked" } else { "not locked" };
                return Err(Error::device(format!("the panel is still {}", status.power()))
                    .detail(format!("after {} s; the video clock is {lock}", waited.as_secs()))
                    .hint("see `relight ctl status`"));
            }
            self.connection.clock.sleep(Duration::from_millis(20));
        }
    }

    /// Reads the panel's EDID. The EEPROM runs from the panel's supply, so a panel that is off is
    /// turned on for the read and then off again, even if the read fails or is interrupted.
    pub fn read_edid(&mut self) -> Result<Edid> {
        if !self.description.edid {
            return Err(Error::refused("this build cannot read an EDID")
                .detail("its board file has no ddc_scl and ddc_sda pins")
                .hint("add them to the board file, then build and flash again"));
        }
        let was_on = self.status()?.power_wanted;
        let _signal_guard = interrupt::defer();
        // Defer Ctrl-Z too, or the panel would keep its power for as long as the process is
        // stopped.
        let _stop_guard = interrupt::defer_stop();
        let edid = (self.connection.ask(Request::Power(true)))
            .and_then(|_| self.wait_for_power(true, |status| status.video))
            .and_then(|()| self.edid());
        if !was_on {
            self.uninterrupted(|remote| remote.set_power(false)).map_err(|error| {
                error.hint("the panel may still have power: run `relight ctl power off`")
            })?;
        }
        edid
    }

    /// Runs `work`, in which a deferred signal such as Ctrl-C cuts no request short.
    pub fn uninterrupted<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.connection.is_interruptible = false;
        let outcome = work(self);
        self.connection.is_interruptible = true;
        outcome
    }

    /// Reads the base block and the extension blocks of the EDID from a panel that has power.
    fn edid(&mut self) -> Result<Edid> {
        // One byte first: a fault is then reported without a queue of requests behind it.
        if self.description.displayport {
            self.await_aux()?;
        } else {
            self.connection.ask(Request::Edid(0))?;
        }
        let mut bytes = self.edid_block(0)?;
        let extensions =
            if bytes.starts_with(&EDID_HEADER) { bytes[EDID_EXTENSION_COUNT] } else { 0 };
        let mut warnings = Vec::new();
        for block in 1..=u16::from(extensions) {
            match self.edid_block(block) {
                Ok(extension) => bytes.extend(extension),
                // Some panels declare more blocks than they hold. Only a lost board is an error.
                Err(_) if self.status().is_ok() => {
                    warnings
                        .push(format!("extension block {block} of {extensions} cannot be read"));
                    break;
                }
                Err(error) => return Err(error),
            }
        }
        Ok(Edid { bytes, warnings, link: self.panel_link()? })
    }

    /// Reads an eDP panel's link from its DPCD. Returns `None` if the design cannot read the DPCD,
    /// or if the panel is off or does not answer.
    pub fn panel_link(&mut self) -> Result<Option<PanelLink>> {
        if !self.description.dpcd {
            return Ok(None);
        }
        // If the board itself is lost, the status request fails too, and that is an error.
        PanelLink::read(&mut self.connection).map(Some).or_else(|_| self.status().map(|_| None))
    }

    /// Waits until an eDP panel answers an EDID read over AUX. That may take 200 ms from VDD, and
    /// each try takes the board about 15 ms.
    fn await_aux(&mut self) -> Result<()> {
        for _ in 0..16 {
            if self.connection.ask(Request::Edid(0)).is_ok() {
                return Ok(());
            }
            // Stop at once if the board itself no longer answers.
            self.status()?;
            self.connection.clock.sleep(Duration::from_millis(5));
        }
        Err(Error::device("cannot read the EDID")
            .detail("over AUX, nothing answers at I2C address 0x50")
            .hint("check VDD, and the AUX pair's polarity and bias, against `relight wiring`"))
    }

    /// Reads one 128-byte block of the EDID. I2C does not detect errors, so a block with a bad
    /// checksum is read again until two readings agree, four times at most.
    fn edid_block(&mut self, block: u16) -> Result<Vec<u8>> {
        let requests: Vec<Request> =
            (0..EDID_BLOCK).map(|offset| Request::Edid(block * EDID_BLOCK + offset)).collect();
        let mut previous = Vec::new();
        for _ in 0..4 {
            let replies = self.connection.ask_all(&requests)?;
            let bytes: Option<Vec<u8>> = replies.iter().map(|data| data.first().copied()).collect();
            let bytes = bytes.ok_or_else(malformed)?;
            if bytes.iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte)) == 0 || bytes == previous
            {
                return Ok(bytes);
            }
            previous = bytes;
        }
        Err(Error::device("cannot read the EDID")
            .detail(format!("block {block} was different each of four times"))
            .hint("shorten the I2C wires, and check their pull-ups and ground"))
    }

    /// Returns the console's columns and rows. Fails if the design has no console.
    pub fn console_size(&self) -> Result<ConsoleSize> {
        self.needs_video()?;
        self.description.console.ok_or_else(|| {
            Error::refused("this build has no console")
                .detail("it is left out beside your own pixels, beside pictures if the block RAM is short, and on a very small panel")
                .hint("flash a default build: see `relight build --help`")
        })
    }

    /// Sends requests that write the cells or the glyphs of the board's text console, and waits
    /// for all their replies. The board may carry them out in any order.
    pub fn write_cells(&mut self, requests: &[Request]) -> Result<()> {
        self.connection.ask_all(requests).map(drop)
    }

    /// Fails unless the design can show stored pictures.
    fn needs_pictures(&self) -> Result<()> {
        self.needs_video()?;
        self.description.stored_pictures.then_some(()).ok_or_else(|| {
            Error::refused("this build has no stored pictures")
                .hint("build with --slides or --picture FILE, and flash that")
        })
    }

    /// Fails if the design was built with `--no-video`.
    pub(super) fn needs_video(&self) -> Result<()> {
        self.description.mode.map(drop).ok_or_else(|| {
            Error::refused("this build drives no video or backlight")
                .detail("it was made with --no-video, for `relight probe`")
                .hint("build for the panel with `relight build --panel PANEL`, and flash that")
        })
    }
}
