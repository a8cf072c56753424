//! Finds a [`PreviousBuild`] with the same logic as the one now asked for, so that changing only
//! the stored pictures needs no FPGA tools.

use std::fs;
use std::path::Path;

use super::flow::{LOGS, NETLIST, ROUTED};
use super::folder::checksum;
use super::report::{Report, ToolResults};

/// The results of the FPGA tools: the bitstream, the netlists, and the figures for the report.
pub struct Artifacts {
    pub built: ToolResults,
    pub bitstream: Vec<u8>,
    /// nextpnr's routed netlist, as JSON.
    pub routed: Option<Vec<u8>>,
    /// yosys's synthesised netlist, as JSON, if the build keeps it.
    pub netlist: Option<Vec<u8>>,
}

/// The results and logs of an earlier build, read back from its folder so that they can be reused.
pub struct PreviousBuild {
    pub artifacts: Artifacts,
    pub logs: Vec<(&'static str, Vec<u8>)>,
}

impl PreviousBuild {
    /// Returns the earlier build in `folder` if it can be reused. Its files must be undamaged, and
    /// it must come from the same `sources` for the same board. It must also have the placement
    /// `seed`, if one is given, and yosys's netlist if `keeps_netlist` is set. `wanted` is the
    /// report of the build to come.
    pub fn find(
        folder: &Path,
        wanted: &Report,
        sources: &[(&str, Vec<u8>)],
        seed: Option<u32>,
        keeps_netlist: bool,
    ) -> Option<Self> {
        let report = Report::read(folder).ok()?;
        let plain = |path: &Path| path.is_file().then(|| fs::read(path).ok()).flatten();
        let read = |name: &str| plain(&folder.join(name));
        let whole = |bytes: Option<Vec<u8>>, crc: &Option<String>| {
            bytes.filter(|bytes| Some(checksum(bytes)) == *crc)
        };
        let artifacts = Artifacts {
            built: report
                .built
                .clone()
                .filter(|built| seed.is_none_or(|seed| seed == built.seed))?,
            bitstream: whole(plain(&report.bitstream(folder)), &report.bitstream_crc)?,
            routed: Some(whole(read(ROUTED), &report.routed_crc)?),
            netlist: if keeps_netlist {
                Some(whole(read(NETLIST), &report.netlist_crc)?)
            } else {
                None
            },
        };
        let is_same = report.board == wanted.board
            && sources.iter().all(|(name, bytes)| {
                read(name).is_some_and(|old| without_header(&old).eq(without_header(bytes)))
            });
        let logs = LOGS.into_iter().filter_map(|name| Some((name, read(name)?))).collect();
        is_same.then_some(Self { artifacts, logs })
    }
}

/// Returns the lines of a generated source file after its opening comment. That comment quotes the
/// command line, so it changes with the pictures even when the logic does not.
fn without_header(source: &[u8]) -> impl Iterator<Item = &[u8]> {
    source.split(|&byte| byte == b'\n').skip_while(|line| line.starts_with(b"//"))
}
