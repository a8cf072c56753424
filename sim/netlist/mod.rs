//! Turns a build's folder into a device under test for the bench; see [`BuiltLogic`]. It runs the
//! bitstream itself where that can be unpacked, and otherwise a netlist that checksums tie to the
//! bitstream.

mod block_ram;
mod ecp5;
mod gearbox;
mod gowin;
mod ice40;
mod ice40_pads;
mod icestorm;
mod models;
mod parameters;
mod pins;
mod pll;
mod reader;
#[cfg(test)]
mod tests;

use std::io::Read;
use std::path::{Path, PathBuf};

use self::models::Yosys;
use self::reader::{BUILD_AGAIN, ImportedNetlist, Reader, Unpacker};
use super::bench::{Device, Progress};
use super::engine::yosys::File;
use super::panel::Row;
use crate::base::{Error, Hertz, Note, Result};
use crate::board::Family;
use crate::plan::record::LinkRecord;
use crate::synth::{self, Report};

/// The most bytes that are read from a netlist or a bitstream. A netlist that fills the largest
/// ECP5 is smaller.
const MAX_FILE_BYTES: u64 = 1 << 30;

/// The user's options for which form of a build is run, and with which tools.
#[derive(Clone, Copy, Default)]
pub struct Choice {
    /// Simulate nextpnr's routed netlist even where the bitstream itself could be unpacked and run.
    pub netlist: bool,
    /// If yosys is not installed, fail rather than download it.
    pub no_install: bool,
}

/// The form of a build that is simulated. The variants are ordered from the closest to the real
/// FPGA to the furthest.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// The bitstream itself, unpacked into a netlist.
    Bitstream,
    /// nextpnr's netlist, after placement and routing.
    Routed,
    /// yosys's netlist, before placement. The ECP5 builds of older releases kept no other.
    Synthesised,
}

/// The bitstream or netlist of an FPGA build, read and checked but not yet compiled for simulation.
pub struct BuiltLogic {
    stage: Stage,
    path: PathBuf,
    bytes: Vec<u8>,
    no_install: bool,
    /// The paths of the files, such as the bitstream, that were read from the FPGA build's folder.
    pub inputs: Vec<PathBuf>,
    /// Notes for the verdict, which say what a simulation of this form of the build does and does
    /// not cover.
    pub notes: Vec<Note>,
    /// True if the bitstream is known to be one that `relight build` wrote, and not a user's own.
    pub is_relight_build: bool,
}

impl BuiltLogic {
    /// Reads the FPGA build in `folder`, chooses whether its bitstream or a netlist will be
    /// simulated, and checks their checksums against `report`. This runs no outside tools.
    pub fn open(folder: &Path, report: &Report, choice: Choice) -> Result<Self> {
        let bitstream = report.bitstream(folder);
        let bytes = read(&bitstream)?;
        let unpacker = reader(report.board.family).unpacker();
        unpacker.iter().try_for_each(|unpacker| unpacker.check(&bytes, &bitstream))?;
        let absent = unpacker.filter(|unpacker| !choice.netlist && unpacker.require().is_err());
        let name = synth::toolchain(report.board.family).bitstream_file();
        let mismatch = report.bitstream_mismatch(&bytes);
        let mut logic = Self {
            stage: Stage::Bitstream,
            inputs: vec![bitstream.clone()],
            path: bitstream,
            bytes,
            no_install: choice.no_install,
            notes: Vec::new(),
            is_relight_build: mismatch.is_none()
                && report.built.as_ref().is_some_and(|built| !built.tools.is_empty()),
        };
        let (stage, netlist_name, crc) = match (&report.routed_crc, unpacker) {
            (Some(_), _) if unpacker.is_none() || choice.netlist || absent.is_some() => {
                (Stage::Routed, synth::ROUTED, &report.routed_crc)
            }
            // This report is an exported core's, or its checksum has been removed.
            (None, None) if matches!(report.plan.link, LinkRecord::Lvds(_)) => {
                (Stage::Routed, synth::ROUTED, &None)
            }
            (_, None) => (Stage::Synthesised, synth::NETLIST, &report.netlist_crc),
            _ if choice.netlist => {
                return Err(Error::input(format!(
                    "the build in {} kept no routed netlist",
                    folder.display()
                ))
                .hint(format!("drop --netlist, or {BUILD_AGAIN}")));
            }
            (_, Some(unpacker)) => {
                logic.notes.extend(mismatch.map(|why| {
                    Note::source(format!(
                        "{name} is judged as it is, but `relight flash` will refuse it: {why}"
                    ))
                }));
                logic.notes.push(Note::coverage(format!(
                    "this ran {name} itself, as {} reads it",
                    unpacker.name()
                )));
                return Ok(logic);
            }
        };

        // The verdict must not seem to vouch for a bitstream that came from another netlist.
        let path = folder.join(netlist_name);
        let netlist = read(&path)?;
        let is_tied = crc.as_ref().is_none_or(|crc| *crc == synth::checksum(&netlist));
        for (file, is_built) in [(&logic.path, mismatch.is_none()), (&path, is_tied)] {
            if !is_built || (report.bitstream_crc.is_none() && report.built.is_some()) {
                return Err(Error::input(format!(
                    "{} is not the one that was built",
                    file.display()
                ))
                .detail("its checksum differs from report.json's")
                .hint(BUILD_AGAIN));
            }
        }
        logic.notes.extend(crc.is_none().then(|| {
            Note::coverage(format!(
                "report.json has no checksum of {netlist_name}, so nothing ties it to {name}"
            ))
        }));
        logic.notes.push(Note::coverage(coverage(stage, report, absent)));
        logic.inputs.push(path.clone());
        Ok(Self { stage, path, bytes: netlist, ..logic })
    }

    /// Returns whether the bitstream itself will run, and not a netlist that it was made from.
    pub fn is_bitstream(&self) -> bool {
        self.stage == Stage::Bitstream
    }

    /// Compiles a build's bitstream or netlist into a device that the simulation bench can run.
    /// Also returns the verdict's rows for what can be judged without simulation, such as the PLL's
    /// dividers. It uses up the file's bytes, which are large, so call it only once.
    pub fn device(
        &mut self,
        report: &Report,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<(Device, Vec<Row>)> {
        let bytes = std::mem::take(&mut self.bytes);
        let (stage, path, no_install) = (self.stage, &self.path, self.no_install);
        let refusal = |why: String| {
            let summary = match stage {
                Stage::Bitstream => {
                    format!("{} is not the design that report.json describes", path.display())
                }
                _ => format!("cannot run {}", path.display()),
            };
            Error::input(summary).detail(why).hint(BUILD_AGAIN)
        };
        let reader = reader(report.board.family);
        let unpacker = reader.unpacker().filter(|_| stage == Stage::Bitstream);
        unpacker.iter().try_for_each(|unpacker| unpacker.require())?;
        let yosys = {
            let progress = std::cell::RefCell::new(&mut *progress);
            Yosys::find(!no_install, &|step| progress.borrow_mut()(Progress { step, time: None }))?
        };
        let json = match unpacker {
            Some(unpacker) => {
                progress(Progress { step: "unpacking the bitstream", time: None });
                let verilog = unpacker.unpack(yosys.folder(), &bytes, path, report)?;
                yosys.elaborate(&verilog.map_err(refusal)?)?
            }
            None => bytes,
        };
        progress(Progress { step: "compiling its netlist", time: None });
        let file: File =
            serde_json::from_slice(&json).map_err(|cause| refusal(cause.to_string()))?;
        drop(json);
        let oscillator = Hertz(report.board.oscillator_hz);

        let top = ["top", "chip"].iter().find_map(|&name| file.modules.get(name));
        let top = top.ok_or_else(|| refusal("it has no module `top`".to_owned()))?;
        parameters::check(top, reader.hard_blocks()).map_err(refusal)?;
        let ImportedNetlist { netlist, mut pinout, rows } =
            reader.import(top, oscillator, &yosys)?.map_err(refusal)?;
        pinout.leds_active_low = report.leds_active_low;
        Ok((Device::new(netlist, &pinout)?, rows))
    }
}

/// Returns the note that says what a simulation of a netlist leaves unchecked. `absent` is the set
/// of tools that could have unpacked the bitstream for simulation, if it is not installed.
fn coverage(stage: Stage, report: &Report, absent: Option<&dyn Unpacker>) -> String {
    let bitstream = synth::toolchain(report.board.family).bitstream_file();
    let (ran, skipped) = match stage {
        Stage::Synthesised => (format!("the synthesised netlist, not {bitstream}"), "placement"),
        _ if report.routed_crc.is_none() => {
            ("nextpnr's routed netlist".to_owned(), "the packing of the bitstream")
        }
        _ => (
            format!("nextpnr's routed netlist, which checksums tie to {bitstream}"),
            "the packing of the bitstream",
        ),
    };
    let coverage = match report.plan.link {
        LinkRecord::Lvds(_) if report.board.family == Family::Ice40 => {
            format!("this ran {ran}: {skipped} is not checked")
        }
        LinkRecord::Lvds(_) => format!(
            "this ran {ran}, with relight's own models of the gate, divider, gearboxes and \
             drivers: {skipped}, the clocks' routes, the levels and the real timing of those \
             blocks are not checked"
        ),
        LinkRecord::Edp(_) => format!(
            "this ran {ran}, and stops at the SERDES's ports: {skipped} and the SERDES are not checked"
        ),
    };
    let offer = absent
        .map(|tools| format!("; with {} on PATH, verify runs {bitstream} itself", tools.name()));
    coverage + &offer.unwrap_or_default()
}

fn reader(family: Family) -> &'static dyn Reader {
    match family {
        Family::Ice40 => &ice40::Ice40,
        Family::Ecp5 => &ecp5::Ecp5,
        Family::Gowin => &gowin::Gowin,
    }
}

fn read(path: &Path) -> Result<Vec<u8>> {
    if !path.is_file() {
        return Err(Error::input(format!("{} is missing", path.display())).hint(BUILD_AGAIN));
    }
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES).read_to_end(&mut bytes))
        .map_err(|cause| Error::io("read", path, cause))?;
    Ok(bytes)
}
