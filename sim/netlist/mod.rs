//! A build's folder as a device under test: its bitstream where that can be read back, and otherwise
//! a netlist that checksums tie to the bitstream.

mod ecp5;
mod ice40;
mod icestorm;
mod models;
#[cfg(test)]
mod tests;

use std::io::Read;
use std::path::{Path, PathBuf};

use self::models::Yosys;
use super::bench::{Device, Pinout, Progress};
use super::engine::Netlist;
use super::engine::yosys::{File, Outcome};
use super::panel::Row;
use crate::board::Family;
use crate::error::{Error, Result};
use crate::synth::{self, Report};
use crate::units::Hertz;

const BUILD_AGAIN: &str = "run `relight build` again with this folder as --out";
/// A netlist that fills the largest ECP5 is smaller.
const LARGEST: u64 = 1 << 30;

#[derive(Clone, Copy, Default)]
pub struct Choice {
    /// Take the routed netlist even where the bitstream could be read.
    pub netlist: bool,
    /// Refuse rather than download yosys.
    pub no_install: bool,
}

/// What is run, from the nearest to the FPGA on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Bitstream,
    Routed,
    /// All that an ECP5 build kept before it kept the routed one.
    Synthesised,
}

/// The logic of a build, read and checked but not yet compiled.
pub struct Logic {
    stage: Stage,
    path: PathBuf,
    bytes: Vec<u8>,
    no_install: bool,
    /// The files that were read.
    pub inputs: Vec<PathBuf>,
    /// What a verdict on it does and does not cover.
    pub notes: Vec<String>,
    /// Whether it is known to be what `relight build` wrote.
    pub is_ours: bool,
}

/// A netlist whose pins and hard blocks are joined to the bench.
struct Board {
    netlist: Netlist,
    pinout: Pinout,
    /// What could be judged without running it.
    rows: Vec<Row>,
}

impl Logic {
    /// Runs no tools.
    pub fn open(folder: &Path, report: &Report, choice: Choice) -> Result<Self> {
        let bitstream = report.bitstream(folder);
        let bytes = read(&bitstream)?;
        let is_ice40 = report.board.family == Family::Ice40.name();
        if is_ice40 {
            icestorm::check(&bytes, &bitstream)?;
        }
        let disowned = report.disowns(&bytes);
        let mut logic = Self {
            stage: Stage::Bitstream,
            inputs: vec![bitstream.clone()],
            path: bitstream,
            bytes,
            no_install: choice.no_install,
            notes: Vec::new(),
            is_ours: disowned.is_none() && !report.tools.is_empty(),
        };
        let (stage, name, crc) = match &report.routed_crc {
            Some(_) if !is_ice40 || choice.netlist || !icestorm::is_installed() => {
                (Stage::Routed, synth::ROUTED, &report.routed_crc)
            }
            None if !is_ice40 => (Stage::Synthesised, synth::NETLIST, &report.netlist_crc),
            None if choice.netlist => {
                return Err(Error::new(format!(
                    "the build in {} kept no routed netlist",
                    folder.display()
                ))
                .hint(format!("drop --netlist, or {BUILD_AGAIN}")));
            }
            _ => {
                logic.notes.extend(disowned.map(|why| {
                    format!("top.bin is judged as it is, but `relight flash` will refuse it: {why}")
                }));
                logic.notes.push("this ran top.bin itself, as IceStorm reads it".to_owned());
                return Ok(logic);
            }
        };

        // The verdict must not seem to vouch for a bitstream that came from another netlist.
        let path = folder.join(name);
        let netlist = read(&path)?;
        let is_tied = crc.as_ref().is_none_or(|crc| *crc == synth::checksum(&netlist));
        for (file, is_built) in [(&logic.path, disowned.is_none()), (&path, is_tied)] {
            if !is_built || report.bitstream_crc.is_none() {
                return Err(Error::new(format!(
                    "{} is not the one that was built",
                    file.display()
                ))
                .detail("its checksum differs from report.json's")
                .hint(BUILD_AGAIN));
            }
        }
        logic.notes.extend(crc.is_none().then(|| {
            "report.json has no checksum of top.json, so nothing ties it to top.bit".to_owned()
        }));
        logic.notes.push(limits(stage, is_ice40, choice).to_owned());
        logic.inputs.push(path.clone());
        Ok(Self { stage, path, bytes: netlist, ..logic })
    }

    /// Also gives what could be judged without running it.
    pub fn device(
        self,
        report: &Report,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<(Device, Vec<Row>)> {
        let Self { stage, path, bytes, no_install, .. } = self;
        let refusal = |why: String| {
            let summary = match stage {
                Stage::Bitstream => {
                    format!("{} is not the design that report.json describes", path.display())
                }
                _ => format!("cannot run {}", path.display()),
            };
            Error::new(summary).detail(why).hint(BUILD_AGAIN)
        };
        if stage == Stage::Bitstream {
            icestorm::require()?;
        }
        let yosys = {
            let progress = std::cell::RefCell::new(&mut *progress);
            Yosys::find(!no_install, &|step| progress.borrow_mut()(Progress { step, time: None }))?
        };
        let json = match stage {
            Stage::Bitstream => {
                progress(Progress { step: "unpacking the bitstream", time: None });
                let verilog = icestorm::unpack(yosys.folder(), &bytes, &path, report)?;
                yosys.elaborate(&verilog.map_err(refusal)?)?
            }
            _ => bytes,
        };
        progress(Progress { step: "compiling its netlist", time: None });
        let file: File =
            serde_json::from_slice(&json).map_err(|cause| refusal(cause.to_string()))?;
        drop(json);
        let oscillator = Hertz(report.board.oscillator_hz);
        let build =
            if report.board.family == Family::Ice40.name() { ice40::board } else { ecp5::board };
        let top = ["top", "chip"].iter().find_map(|&name| file.modules.get(name));
        let top = top.ok_or_else(|| refusal("it has no module `top`".to_owned()))?;
        let Board { netlist, mut pinout, rows } =
            build(top, oscillator, &yosys)?.map_err(refusal)?;
        pinout.leds_active_low = report.rest.get("leds_active_low") == Some(&true.into());
        Ok((Device::new(netlist, &pinout)?, rows))
    }
}

fn limits(stage: Stage, is_ice40: bool, choice: Choice) -> &'static str {
    match stage {
        _ if is_ice40 && choice.netlist => {
            "this ran nextpnr's routed netlist, which checksums tie to top.bin: the packing of the \
             bitstream is not checked"
        }
        _ if is_ice40 => {
            "this ran nextpnr's routed netlist, which checksums tie to top.bin: the packing of the \
             bitstream is not checked; with IceStorm on PATH, verify runs top.bin itself"
        }
        Stage::Routed => {
            "this ran nextpnr's routed netlist, which checksums tie to top.bit, and stops at the \
             SERDES's ports: the packing of the bitstream and the SERDES are not checked"
        }
        _ => {
            "this ran the synthesised netlist, not top.bit, and stops at the SERDES's ports: \
             placement and the SERDES are not checked"
        }
    }
}

/// The outer error is a tool's, and the inner says why the netlist cannot be one of ours.
type Built = Result<Outcome<Board>>;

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
