//! Runs a bitstream under Verilator, into the virtual panel.

mod built_in;
mod claims;
mod ecp5;
mod harness;
mod ice40;
mod run;
#[cfg(test)]
mod tests;
mod tools;

use std::path::{Path, PathBuf};

pub use claims::Expectation;
pub use ecp5::NetlistVerification;
pub use run::Stimulus;
#[cfg(test)]
pub use run::Uart;

use self::harness::Harness;
use self::tools::Workshop;
use super::panel::{Observation, Row, Setup, Signal, VirtualPanel};
use crate::error::{Error, Result};
use crate::synth::Report;
use crate::units::{Hertz, Picoseconds};

/// A bitstream as logic, whatever its FPGA family.
struct Netlist {
    /// Module `board`, with [`harness::PORTS`].
    verilog: String,
    /// What the PLL's own settings give.
    serial_clock: Hertz,
    /// What could be judged without running it.
    rows: Vec<Row>,
}

/// How far a run has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Progress {
    pub step: &'static str,
    /// Simulated time, once the simulation runs.
    pub time: Option<Picoseconds>,
}

/// One run of a build's bitstream. Nothing in the build's folder is written.
pub struct Verification {
    pub setup: Setup,
    pub stimulus: Stimulus,
    /// The files that the run reads.
    pub inputs: Vec<PathBuf>,
    report: Report,
    path: PathBuf,
    bitstream: Vec<u8>,
    notes: Vec<String>,
}

impl Verification {
    /// Reads and checks the inputs, which needs no tools. Without an `expectation`, the panel
    /// should show what the report names.
    pub fn open(folder: &Path, expectation: Option<Expectation>) -> Result<Self> {
        let mut report = Report::read(folder)?;
        if report.board.family != "ice40" {
            return Err(Error::new(format!(
                "cannot run a bitstream of the {} family",
                report.board.family
            ))
            .detail("verify reads iCE40 bitstreams and ECP5 netlists")
            .hint("`relight sim` judges the design before synthesis"));
        }
        claims::check_video(&report, folder, "lvds0_clk_p")?;
        let mut notes = built_in::compare(&mut report, folder)?;
        let mut setup = claims::setup(&report, folder)?;
        let path = report.bitstream(folder);
        let bitstream = ice40::read(&path)?;
        notes.extend(report.disowns(&bitstream).map(|why| {
            format!("top.bin is judged as it is, but `relight flash` will refuse it: {why}")
        }));
        let mut inputs = vec![folder.join(Report::FILE), path.clone()];
        let Signal { h, v, mapping, .. } = setup.signal;
        let size = (h.active, v.active, mapping.bits_per_colour());
        let (expected, known) = claims::expected(&report, folder, expectation, size, &mut inputs)?;
        (setup.expected, setup.known_frames) = (Some(expected), known);
        Ok(Self { setup, stimulus: Stimulus::default(), inputs, report, path, bitstream, notes })
    }

    /// An error means that the bitstream could not be run; a failure is in the verdict.
    pub fn run(self, progress: &mut dyn FnMut(Progress)) -> Result<Observation> {
        let Self { setup, stimulus, report, path, bitstream, notes, .. } = self;
        let power_down = setup.power_down;
        claims::check_button(&report, power_down)?;
        let workshop = Workshop::new(&[&ice40::NEEDS[..], &harness::NEEDS].concat())?;
        let mut panel = VirtualPanel::new(setup)?;
        progress(Progress { step: "unpacking the bitstream", time: None });
        let netlist = ice40::unpack(&workshop, &bitstream, &path, &report)?;
        progress(Progress { step: "compiling its netlist", time: None });
        let harness = Harness::start(&workshop, &netlist, Hertz(report.board.oscillator_hz))?;
        let (end, skipped) = run::run(harness, &mut panel, &stimulus, power_down, progress)?;
        let mut observation = panel.finish(end)?;
        observation.verdict.prepend(netlist.rows);
        observation.verdict.notes.extend(notes.into_iter().chain(skipped));
        Ok(observation)
    }
}
