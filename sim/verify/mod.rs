//! Simulates a build with the virtual panel on its pins, and checks that they do what its report
//! claims. [`Verification`] is the work of `relight verify`, and the library offers it as
//! [`verify`].

mod built_in;
mod claims;
#[cfg(feature = "cli")]
mod send;
#[cfg(test)]
pub mod tests;

use std::path::{Path, PathBuf};

use super::bench::{Device, Progress, RunOptions, judge};
use super::flash::{FlashChip, FlashPart};
use super::netlist::{BuiltLogic, Choice};
use super::panel::{Expectation, Observation, Row, Setup};
use crate::base::{Image, Note, Result};
use crate::signal::Pattern;
use crate::synth::{FLASH_IMAGE, Report};

/// Runs the build in `folder` into a virtual panel, as `relight verify` does, and returns the
/// verdict with the picture that the panel showed. It serves LVDS and eDP, on each FPGA family.
///
/// `colour` describes the picture that the panel must show. It takes `x`, `y` and the frame's
/// number from 0, and returns one byte each of red, green and blue, of which a 6-bit panel uses the
/// top six bits. The run covers the power-up and the first frame, with every pin of your own that
/// is an input held high. On LVDS, until the panel's supply comes on, the word clock runs only for
/// 64 pixels in each millisecond.
///
/// It needs yosys, which is downloaded if it is not on `PATH`. An error means that the build could
/// not be run; a design that misbehaves gives a failing verdict.
pub fn verify(
    folder: impl AsRef<Path>,
    colour: impl Fn(u32, u32, u32) -> [u8; 3] + 'static,
) -> Result<Observation> {
    // Any expectation keeps the report's own from being read. `colour` replaces it below.
    let placeholder = Expectation::Pattern(Pattern::default());
    let mut verification =
        Verification::open(folder.as_ref(), Some(placeholder), Choice::default())?;
    let claim = &verification.setup.claim;
    let (width, height, bits) = (claim.h.active, claim.v.active, claim.link.bits_per_colour());
    verification.setup.expected = Some(Box::new(move |frame| {
        Image::from_fn(width, height, 8, |x, y| colour(x, y, frame)).with_bits(bits)
    }));
    verification.run(&mut |_| ())
}

/// One simulation of a build, ready to run. It writes nothing in the build's folder.
pub struct Verification {
    pub setup: Setup,
    pub options: RunOptions,
    /// The files that the run reads.
    pub inputs: Vec<PathBuf>,
    subject: Subject,
}

/// The build that a [`Verification`] runs, and what is found out about it apart from its pins.
struct Subject {
    logic: BuiltLogic,
    report: Report,
    notes: Vec<Note>,
    /// The rows that go above the virtual panel's in the verdict.
    rows: Vec<Row>,
    /// The simulated flash chip, with a verdict row on whether its image is the one that was built.
    /// Only a build with stored pictures has one.
    flash: Option<(FlashChip, Row)>,
}

impl Subject {
    /// Compiles the build's logic for the bench, and fits its flash.
    fn device(&mut self, progress: &mut dyn FnMut(Progress)) -> Result<Device> {
        let mut device;
        (device, self.rows) = self.logic.device(&self.report, progress)?;
        if let Some((chip, row)) = self.flash.take() {
            device.fit_flash(chip);
            self.rows.push(row);
        }
        Ok(device)
    }

    /// Adds the rows and the notes about the build to what the virtual panel observed.
    fn complete(self, mut observation: Observation) -> Observation {
        observation.verdict.prepend(self.rows);
        observation.verdict.notes.extend(self.notes);
        if !self.logic.is_bitstream() {
            observation.verdict.not_judged.push("the step from netlist to bitstream".to_owned());
        }
        observation
    }
}

impl Verification {
    /// Reads and checks the FPGA build in `folder`, ready to simulate it, without running any tool.
    /// `expectation` is what the virtual panel should show; by default that is the content that the
    /// build's report names.
    pub fn open(folder: &Path, expectation: Option<Expectation>, choice: Choice) -> Result<Self> {
        let mut report = Report::read(folder)?;
        claims::check_video(&report, folder)?;
        let mut notes = built_in::compare(&mut report, folder)?;
        let claim = claims::claim(&report).map_err(|why| claims::damaged(folder, why))?;
        let size = (claim.h.active, claim.v.active, claim.link.bits_per_colour());
        let mut setup = Setup::new(report.panel.clone(), report.timing, claim);
        let mut logic = BuiltLogic::open(folder, &report, choice)?;
        notes.append(&mut logic.notes);
        let mut inputs = vec![folder.join(Report::FILE)];
        inputs.append(&mut logic.inputs);
        let (expected, known) = claims::expected(&report, folder, expectation, size, &mut inputs)?;
        (setup.expected, setup.known_frames) = (Some(expected), known);
        let flash = report.pictures.as_ref().map(|it| it.read_image(folder)).transpose()?;
        let flash = flash.map(|(bytes, damage)| {
            inputs.push(folder.join(FLASH_IMAGE));
            let row = Row::check(
                FLASH_IMAGE,
                &format!("{} bytes", bytes.len()),
                "report.json's checksum",
                damage,
            );
            let chip = FlashChip::new(0, bytes, None);
            match report.pictures.as_ref().and_then(|it| it.writable_format()) {
                Some(format) => (
                    chip.with_part(FlashPart::with_room_for(format.end)).writable(format.area()),
                    row,
                ),
                None => (chip, row),
            }
        });
        let is_foreign = !logic.is_relight_build || report.is_own_design;
        let options = RunOptions { is_foreign, has_bursts: true, ..RunOptions::default() };
        let subject = Subject { logic, report, notes, rows: Vec::new(), flash };
        Ok(Self { setup, options, inputs, subject })
    }

    /// Returns whether the build is for a built-in board, and not for a board file of the user's.
    pub fn has_built_in_board(&self) -> bool {
        self.subject.report.built_in.board
    }

    /// Extends the simulation of a build so that it holds the board's button down and judges the
    /// panel's power-down sequence. Fails if the build has no button.
    pub fn power_down(&mut self) -> Result<()> {
        claims::check_button(&self.subject.report)?;
        self.setup.power.needs_power_down = true;
        Ok(())
    }

    /// Runs the simulation, and returns what the virtual panel observed. An error means that the
    /// build could not be run at all; a design that misbehaves gives a failing verdict.
    pub fn run(self, progress: &mut dyn FnMut(Progress)) -> Result<Observation> {
        let (setup, options, mut subject) = (self.setup, self.options, self.subject);
        let observation = judge(setup, options, |progress| subject.device(progress), progress)?;
        Ok(subject.complete(observation))
    }

    /// Returns the virtual panel's setup and the simulation model of the built FPGA design, for a
    /// test that drives the model itself.
    #[cfg(test)]
    pub fn into_parts(mut self) -> (Setup, Device) {
        (self.setup, self.subject.device(&mut |_| ()).unwrap())
    }
}
