//! Runs an ECP5 build's synthesised netlist into the virtual eDP panel. Nothing turns an ECP5
//! bitstream back into logic, and no model of its SERDES exists, so this stops short of both.

mod board;
mod cells;
mod harness;

use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::Value;

use self::{board::Board, harness::Harness};
use super::tools::Workshop;
use super::{Expectation, Progress, built_in, claims};
use crate::error::{Error, Result};
use crate::sim::edp::bench::Bench;
use crate::sim::edp::panel::{Setup, Signal};
use crate::sim::panel::Observation;
use crate::synth::{self, Report};
use crate::units::Hertz;

const LIMITS: &str = "this ran the synthesised netlist, not top.bit, and stops at the SERDES's \
    ports: placement and the SERDES are not checked; the lanes run only while the panel trains and \
    for the frames judged";
const UNTIED: &str = "report.json has no checksum of top.json, so nothing ties it to top.bit";
const BUILD_AGAIN: &str = "run `relight build` again with this folder as --out";
/// A netlist that fills the largest ECP5 is smaller.
const LARGEST: u64 = 1 << 30;

/// One run of a build's netlist. Nothing in the build's folder is written.
pub struct NetlistVerification {
    pub setup: Setup,
    /// The files that the run reads.
    pub inputs: Vec<PathBuf>,
    board: Board,
    report: Report,
    notes: Vec<String>,
}

impl NetlistVerification {
    /// Reads and checks the inputs, which needs no tools.
    pub fn open(
        folder: &Path,
        mut report: Report,
        expectation: Option<Expectation>,
    ) -> Result<Self> {
        claims::check_video(&report, folder, "edp_lane0_p")?;
        let mut notes = built_in::compare(&mut report, folder)?;
        let signal = signal(&report).map_err(|why| claims::damaged(folder, why))?;
        let (bitstream, netlist) = (report.bitstream(folder), folder.join(synth::NETLIST));
        // The verdict must not seem to vouch for a bitstream that came from another netlist.
        let logic = read(&netlist)?;
        for (path, bytes, crc) in [
            (&bitstream, &read(&bitstream)?, &report.bitstream_crc),
            (&netlist, &logic, &report.netlist_crc),
        ] {
            match crc {
                Some(crc) if *crc == synth::checksum(bytes) => {}
                None if *path == netlist => notes.push(UNTIED.to_owned()),
                _ => {
                    return Err(Error::new(format!(
                        "{} is not the one that was built",
                        path.display()
                    ))
                    .detail("its checksum differs from report.json's")
                    .hint(BUILD_AGAIN));
                }
            }
        }
        let board = board::read(&logic, Hertz(report.board.oscillator_hz)).map_err(|why| {
            Error::new(format!("cannot run {}", netlist.display())).detail(why).hint(BUILD_AGAIN)
        })?;

        let mut inputs = vec![folder.join(Report::FILE), bitstream, netlist];
        let size = (signal.h.active, signal.v.active, signal.bits_per_colour);
        let mut setup = Setup::new(report.panel.clone(), report.timing, signal);
        let (expected, known_frames) =
            claims::expected(&report, folder, expectation, size, &mut inputs)?;
        (setup.expected, setup.known_frames) = (Some(expected), known_frames);
        Ok(Self { setup, inputs, board, report, notes })
    }

    /// An error means that the netlist could not be run; a failure is in the verdict.
    pub fn run(self, progress: &mut dyn FnMut(Progress)) -> Result<Observation> {
        let Self { setup, board, report, notes, .. } = self;
        claims::check_button(&report, setup.power_down)?;
        let workshop = Workshop::new(&super::harness::NEEDS)?;
        progress(Progress { step: "compiling the netlist", time: None });
        let active_low = report.rest.get("leds_active_low") == Some(&Value::Bool(true));
        let bench = Bench::new(Harness::start(&workshop, &board, active_low)?, setup)?;
        let mut observation =
            bench.run(|step, time| progress(Progress { step, time: Some(time) }))?;
        observation.verdict.prepend(board.rows);
        observation.verdict.notes.extend(notes);
        observation.verdict.notes.push(LIMITS.to_owned());
        Ok(observation)
    }
}

fn signal(report: &Report) -> std::result::Result<Signal, String> {
    let one_of = |key: &str, allowed: &[u8]| {
        let value = report.link.rest.get(key).and_then(Value::as_u64);
        let found = allowed.iter().copied().find(|&number| Some(number.into()) == value);
        found.ok_or_else(|| format!("`link.{key}` must be one of {allowed:?}"))
    };
    let [h, v] = claims::raster(report)?;
    Ok(Signal {
        lanes: one_of("lanes", &[1, 2, 4])?,
        bits_per_colour: one_of("bits_per_pixel", &[18, 24])? / 3,
        pixel_clock: Hertz(report.mode.pixel_clock_hz),
        h,
        v,
        power: claims::planned_power(report),
    })
}

fn read(path: &Path) -> Result<Vec<u8>> {
    if !path.is_file() {
        return Err(Error::new(format!("{} is missing", path.display())).hint(BUILD_AGAIN));
    }
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(LARGEST).read_to_end(&mut bytes))
        .map_err(|cause| Error::io("read", path, cause))?;
    Ok(bytes)
}
