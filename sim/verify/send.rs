//! Sends a picture to a built design through its serial pin, as `relight send` does, before the
//! virtual panel is powered up to look at it.

use std::cell::Cell;
use std::rc::Rc;

use super::Verification;
use crate::base::{Error, ErrorKind, Image, MILLISECOND, Picoseconds, Result};
use crate::client::{Connection, Remote};
use crate::protocol::Request;
use crate::signal::PictureFormat;
use crate::sim::bench::port::Rig;
use crate::sim::bench::{Bench, Lanes, PanelModel, Pins, Progress, judge_from};
use crate::sim::flash::Decoder;
use crate::sim::panel::{Observation, PowerPins, Row};
use crate::store::{self, Placement, Slide, SlideShow};

/// A time in which the backlight's brightness recovers from the fade that a `send` causes.
const FADE: Picoseconds = 130 * MILLISECOND;

/// Stands in for the panel while the picture is sent, and notes whether it was kept off.
#[derive(Default)]
struct PanelOff {
    was_driven: bool,
}

impl PanelModel for PanelOff {
    #[inline(always)]
    fn cycle(&mut self, _time: Picoseconds, pins: Pins, lanes: Lanes) {
        self.was_driven |= pins.control() != PowerPins::default() || lanes[0] != 0;
    }

    fn link(&mut self, _time: Picoseconds, lanes: Lanes) {
        self.was_driven |= lanes[0] != 0;
    }

    fn wants_link(&self) -> bool {
        false
    }
}

impl Verification {
    /// Returns the format of the pictures that can be sent to the build. Fails if it takes none.
    pub fn picture_format(&self) -> Result<PictureFormat> {
        let pictures = self.subject.report.pictures.as_ref();
        pictures.and_then(|it| it.writable_format()).ok_or_else(|| {
            Error::refused("pictures cannot be sent to this build")
                .detail("it shows none, has no serial port, or was made by an earlier relight")
                .hint("build again with --slides or --picture, and without --minimal")
        })
    }

    /// Returns whether the build is to show pictures, but holds none until they are sent.
    pub fn awaits_pictures(&self) -> bool {
        self.subject.report.pictures.as_ref().is_some_and(|it| it.stored == 0)
    }

    /// Runs as [`Self::run`] does, but first keeps the panel off and sends `slides` to the design.
    /// The virtual panel must then show those, unless `keeps_expectation`.
    pub fn send_and_run(
        mut self,
        slides: Vec<Slide>,
        keeps_expectation: bool,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Observation> {
        if !keeps_expectation {
            self.expect(&slides)?;
        }
        let Self { mut setup, options, mut subject, .. } = self;
        let mut rig = Rig::new(Bench::new(subject.device(progress)?, PanelOff::default()));
        // The panel's off time is not over before this has arrived.
        rig.line.chip.unsent.extend(Request::Power(false).framed(u8::MAX));
        let now = Rc::new(Cell::new(0));
        let clock = Rc::clone(&now);
        rig.watcher = Box::new(move |bench| {
            clock.set(bench.now());
            true
        });
        let mut report =
            || progress(Progress { step: "sending the picture", time: Some(now.get()) });
        let (mut rig, sent) = rig.talk(|connection| send(connection, slides, &mut report));
        rig.bench.device.check()?;
        let fault = match sent {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
            Err(error) => Some(format!(
                "the picture could not be sent: {}",
                error.to_string().lines().take(2).map(str::trim).collect::<Vec<_>>().join(": ")
            )),
            Ok(()) if rig.bench.end.was_driven => {
                Some("the panel was driven although the host had turned it off".to_owned())
            }
            Ok(()) => None,
        };
        let taken = format!("in {} ms", rig.bench.now() / MILLISECOND);
        subject.rows.push(Row::check("picture sent", &taken, "stored and read back", fault));

        rig.run(FADE);
        // The virtual panel takes over before the design has acted on this request.
        rig.line.chip.unsent.extend(Request::Power(true).framed(0));
        while rig.line.chip.is_sending() {
            rig.line.step(&mut rig.bench);
            rig.bench.cycle();
        }
        setup.power.kept_off_until = rig.bench.now();
        Ok(subject.complete(judge_from(setup, options, rig.bench, progress)?))
    }

    /// Makes the virtual panel expect `slides`, as the reference decoder reads their bytes.
    fn expect(&mut self, slides: &[Slide]) -> Result<()> {
        let (format, claim) = (self.picture_format()?, &self.setup.claim);
        let bytes = store::image(&SlideShow { slides: slides.to_vec(), first: 0 }, &format);
        let screen = (claim.h.active, claim.v.active, claim.link.bits_per_colour());
        let frame = move |number: u32| -> Image {
            let PictureFormat { offset, row_bytes, .. } = format;
            Decoder { bytes: &bytes, offset, row_bytes, screen }.frame(number)
        };
        self.setup.expected = Some(Box::new(frame));
        self.setup.known_frames = u32::MAX;
        Ok(())
    }
}

fn send(connection: Connection, slides: Vec<Slide>, progress: &mut dyn FnMut()) -> Result<()> {
    let mut remote = Remote::connect(connection)?;
    let old = remote.stored_pictures()?;
    let mut show = old.show.clone();
    show.send(slides);
    let change = remote.store_pictures(old, &show, Placement::Rotating, &mut |_, _| progress())?;
    remote.show_change(&change)
}
