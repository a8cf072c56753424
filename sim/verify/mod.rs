//! Runs a build into the virtual panel, and holds its pins to what its report claims.

mod built_in;
mod claims;
#[cfg(test)]
pub mod tests;

use std::path::{Path, PathBuf};

pub use claims::Expectation;

use super::bench::{Device, Progress, RunOptions, Setup};
pub use super::netlist::Choice;
use super::netlist::Logic;
use super::panel::Observation;
use crate::board::Family;
use crate::error::{Error, Result};
use crate::synth::Report;

/// One run of a build. Nothing in its folder is written.
pub struct Verification {
    pub setup: Setup,
    pub options: RunOptions,
    /// The files that the run reads.
    pub inputs: Vec<PathBuf>,
    logic: Logic,
    report: Report,
    notes: Vec<String>,
}

impl Verification {
    /// Reads and checks the inputs, which needs no tools. Without an `expectation`, the panel
    /// should show what the report names.
    pub fn open(folder: &Path, expectation: Option<Expectation>, choice: Choice) -> Result<Self> {
        let mut report = Report::read(folder)?;
        let is_edp = report.board.family == Family::Ecp5.name();
        if !is_edp && report.board.family != Family::Ice40.name() {
            let family = &report.board.family;
            return Err(Error::new(format!("cannot run a bitstream of the {family} family"))
                .detail("verify reads builds for the iCE40 and the ECP5")
                .hint("`relight sim` judges the design before synthesis"));
        }
        claims::check_video(&report, folder, if is_edp { "edp_lane0_p" } else { "lvds0_clk_p" })?;
        let mut notes = built_in::compare(&mut report, folder)?;
        let (mut setup, size) =
            claims::setup(&report, is_edp).map_err(|why| claims::damaged(folder, why))?;
        let mut logic = Logic::open(folder, &report, choice)?;
        notes.append(&mut logic.notes);
        let mut inputs = vec![folder.join(Report::FILE)];
        inputs.append(&mut logic.inputs);
        let (expected, known) = claims::expected(&report, folder, expectation, size, &mut inputs)?;
        setup.expect(expected, known);
        let options = RunOptions { is_foreign: !logic.is_ours, ..RunOptions::default() };
        Ok(Self { setup, options, inputs, logic, report, notes })
    }

    /// Also asks for the button to be held, and for the power-down to be judged.
    pub fn power_down(&mut self) -> Result<()> {
        claims::check_button(&self.report)?;
        self.setup.ask_for_power_down();
        Ok(())
    }

    /// An error means that the build could not be run; a failure is in the verdict.
    pub fn run(self, progress: &mut dyn FnMut(Progress)) -> Result<Observation> {
        let Self { setup, options, logic, report, notes, .. } = self;
        let mut rows = Vec::new();
        let device = |progress: &mut dyn FnMut(Progress)| -> Result<Device> {
            let device;
            (device, rows) = logic.device(&report, progress)?;
            Ok(device)
        };
        let mut observation = setup.judge(options, device, progress)?;
        observation.verdict.prepend(rows);
        observation.verdict.notes.extend(notes);
        Ok(observation)
    }

    /// For a test that drives the device itself.
    #[cfg(test)]
    pub fn into_parts(self) -> (Setup, Device) {
        (self.setup, self.logic.device(&self.report, &mut |_| ()).unwrap().0)
    }
}
