//! Writes and reads `report.json`, the [`Report`] that says what was built, from what, and how well
//! it met timing.

use std::collections::BTreeMap;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::family::toolchain;
use super::folder::checksum;
use super::pictures::ReportedPictures;
use crate::base::{Error, Result, Role};
use crate::board::{self, Board, Family};
use crate::panel::{self, Panel};
use crate::plan::Plan;
use crate::plan::record::{LinkRecord, PlanRecord};

/// The contents of `report.json`: the plan, board and panel of a build, and the tools' results.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    /// A sentence that says what this JSON report is for. Only the report beside an exported
    /// Verilog core has it. It must stay the first key, because that is how relight recognises such
    /// a file from an earlier release.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub about: Option<String>,
    /// The version of the format of `report.json`, which is [`Report::FORMAT`] in a new report.
    pub format: u32,
    #[serde(flatten)]
    pub plan: PlanRecord,
    pub board: ReportedBoard,
    /// The FPGA ball of each pin in use, by the name of its role. A user may add pins that have no
    /// role.
    pub pins: BTreeMap<String, String>,
    #[serde(default)]
    pub leds_active_low: bool,
    /// True if the board's file asked that the bitstream go after the bootloader in the flash.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keeps_bootloader: bool,
    /// The pattern or picture that the panel shows from power-up. It is `None` for a build without
    /// video, for an exported core, and for a user's design that was built with no expected
    /// picture.
    pub content: Option<ReportedContent>,
    /// True if the build is of a user's own design, made through relight's library.
    #[serde(default, rename = "own_design", skip_serializing_if = "std::ops::Not::not")]
    pub is_own_design: bool,
    /// The format, number and checksum of the stored pictures, if the build has any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pictures: Option<ReportedPictures>,
    /// The size, timing and tool versions of the build. It is `None` for an exported core, for
    /// which relight runs no tools.
    #[serde(flatten)]
    pub built: Option<ToolResults>,
    pub panel: Panel,
    /// The index in `panel.timings` of the timing that the build's video mode was made from.
    /// [`Report::read`] checks that it is in range.
    pub timing: usize,
    /// Says whether the panel and the board are built-in ones. In a report that lacks this key,
    /// neither counts as built in.
    #[serde(default)]
    pub built_in: BuiltIn,
    /// The bitstream's CRC-64/XZ, in hexadecimal. It is `None` if relight did not build the
    /// bitstream, or if the report is from a release that recorded no checksum.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bitstream_crc: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bitstream_bytes: Option<usize>,
    /// The checksum of yosys's netlist, `top.json`, if the build keeps that file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub netlist_crc: Option<String>,
    /// The checksum of nextpnr's routed netlist, `routed.json`, if the build kept that file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub routed_crc: Option<String>,
}

/// The part of a report that comes from running the FPGA tools: size, timing and versions.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ToolResults {
    pub cells: Cells,
    /// The version of each FPGA tool that ran, by the tool's name.
    pub tools: BTreeMap<String, String>,
    /// The placement seed that gave this bitstream.
    #[serde(default)]
    pub seed: u32,
    pub clocks: Vec<ClockResult>,
    #[serde(default)]
    pub crossings: Vec<CrossingResult>,
}

/// Records, for a build's panel and for its board, whether it is the built-in one of that name and
/// not a user's own file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct BuiltIn {
    pub panel: bool,
    pub board: bool,
}

/// The board that a build is for, as `report.json` identifies it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ReportedBoard {
    pub name: String,
    pub family: Family,
    pub device: String,
    pub package: String,
    pub oscillator_hz: f64,
}

/// The pattern or picture that a build shows on the panel from power-up.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ReportedContent {
    /// The build shows the test pattern with this name.
    Pattern(String),
    /// The build shows a picture. This is the name of its PNG file, in the same folder as
    /// `report.json`.
    Picture(String),
}

/// The numbers of logic cells and block RAMs that a design uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cells {
    pub logic: u32,
    pub ram: u32,
}

/// The frequency that one clock must run at, and the frequency that the built design allows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClockResult {
    pub name: String,
    pub required_mhz: f64,
    /// The highest frequency at which the clock may run in the built design, in MHz. `basis` says
    /// whether that was timed, estimated or taken from a datasheet.
    pub achieved_mhz: f64,
    #[serde(default)]
    pub basis: Basis,
}

/// The source of a timing figure in the report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Basis {
    /// The timing figure comes from nextpnr's analysis of the routed design.
    #[default]
    Timed,
    /// The timing figure is an estimate by nextpnr's placer, from before routing.
    Estimated,
    /// The timing figure is the FPGA datasheet's rating of a hard block, which nextpnr does not
    /// time.
    Rated,
}

/// The delay of the slowest path from one clock domain to another, and the most that the design
/// allows it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CrossingResult {
    pub from: String,
    pub to: String,
    pub delay_ns: f64,
    pub budget_ns: f64,
    #[serde(default)]
    pub basis: Basis,
}

impl Report {
    pub const FILE: &str = "report.json";
    pub const FORMAT: u32 = 1;
    /// The most bytes that are read from a build's `report.json`. A real report has a few
    /// kilobytes.
    const MAX_BYTES: u64 = 4 << 20;

    /// Returns a report with all that is known before any tool runs. `roles` are the pins in use.
    pub fn new(plan: &Plan, roles: impl IntoIterator<Item = Role>) -> Self {
        let Plan { panel, board, .. } = plan;
        let built_in = BuiltIn {
            panel: panel::built_in(&panel.name).as_ref() == Some(panel),
            board: board::built_in(&board.name)
                .is_some_and(|it| it == *board || it.for_channels(1) == *board),
        };
        let ball = |role: Role| Some((role.to_string(), board.pins.get(&role)?.ball.clone()));
        let reported = ReportedBoard {
            name: board.name.clone(),
            family: board.family,
            device: board.device.clone(),
            package: board.package.clone(),
            oscillator_hz: board.oscillator.0,
        };
        Self {
            about: None,
            format: Self::FORMAT,
            plan: PlanRecord::new(plan),
            board: reported,
            pins: roles.into_iter().filter_map(ball).collect(),
            leds_active_low: board.leds.active_low,
            keeps_bootloader: board.bitstream_address() > 0,
            content: None,
            is_own_design: false,
            pictures: None,
            built: None,
            panel: panel.clone(),
            timing: plan.timing,
            built_in,
            bitstream_crc: None,
            bitstream_bytes: None,
            netlist_crc: None,
            routed_crc: None,
        }
    }

    /// Reads the report in a build's folder.
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(Self::FILE);
        if !folder.is_dir() {
            let why = if folder.exists() { "it is a file" } else { "there is no such folder" };
            return Err(Error::input(format!("{} is not a build's folder", folder.display()))
                .detail(why)
                .hint("run `relight build` first, or name the folder that its --out wrote"));
        }
        match path.metadata() {
            Err(cause) if cause.kind() == ErrorKind::NotFound => {
                return Err(Error::input(format!("{} is missing", path.display()))
                    .detail("a build writes it only when it succeeds")
                    .hint("run `relight build` with this folder as --out"));
            }
            Ok(kind) if !kind.is_file() => return Err(damaged(&path, "it is not a plain file")),
            _ => {}
        }
        let mut bytes = Vec::new();
        std::fs::File::open(&path)
            .and_then(|file| file.take(Self::MAX_BYTES).read_to_end(&mut bytes))
            .map_err(|cause| Error::io("read", &path, cause))?;
        Self::parse(&bytes, &path)
    }

    fn parse(bytes: &[u8], path: &Path) -> Result<Self> {
        let json: Value = serde_json::from_slice(bytes)
            .map_err(|cause| damaged(path, format!("it is not JSON: {cause}")))?;
        match json.get("format").and_then(Value::as_u64) {
            Some(format) if format == u64::from(Self::FORMAT) => {}
            Some(format) if format > u64::from(Self::FORMAT) => {
                return Err(Error::input(format!("{} is from a newer relight", path.display()))
                    .detail(format!("its format is {format}; this one reads {}", Self::FORMAT))
                    .hint("update relight, or build again with this version in another folder"));
            }
            _ => return Err(damaged(path, "it has no valid `format` number")),
        }
        let misread = |cause: serde_path_to_error::Error<_>| {
            damaged(path, format!("`{}`: {}", cause.path(), cause.inner()))
        };
        // Parse the plan by itself first, since an error in a flattened field does not say where it
        // is.
        serde_path_to_error::deserialize::<_, PlanRecord>(&json).map_err(misread)?;
        let report: Self = serde_path_to_error::deserialize(&json).map_err(misread)?;
        match report.contradiction() {
            Some(why) => Err(damaged(path, why)),
            None => Ok(report),
        }
    }

    /// Describes the first value in a build's report that is out of range or contradicts another,
    /// if there is one.
    fn contradiction(&self) -> Option<String> {
        let Self { board, timing, .. } = self;
        let timings = self.panel.timings.len();
        let lvds = match &self.plan.link {
            LinkRecord::Lvds(lvds) => Some(lvds),
            LinkRecord::Edp(_) => None,
        };
        if *timing >= timings || self.panel.preferred >= timings {
            let index = self.panel.preferred.max(*timing);
            Some(format!("it names timing {index} of a panel that has {timings}"))
        } else if lvds.is_some_and(|link| !matches!(link.channels, Some(1 | 2))) {
            Some("`link.channels` must be 1 or 2".into())
        } else if lvds.is_some_and(|link| link.mapping.is_none()) {
            Some("`link.mapping` is missing".into())
        } else if !(1e6..=1e9).contains(&board.oscillator_hz) {
            Some(format!("`board.oscillator_hz` is {}, not 1 MHz to 1 GHz", board.oscillator_hz))
        } else if let Some(ReportedContent::Picture(name)) = &self.content
            && Path::new(name).file_name().is_none_or(|last| last != name.as_str())
        {
            Some(format!("`content.picture` is {name:?}, not the name of a file in the folder"))
        } else {
            None
        }
    }

    pub fn ball(&self, role: Role) -> Option<&str> {
        self.pins.get(&role.to_string()).map(String::as_str)
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("every key of a report is a string") + "\n"
    }

    /// Describes the first difference between `board` and the board that the build was made for.
    /// Returns `None` if their FPGA, pins, oscillator and name agree.
    pub fn difference_from(&self, board: &Board) -> Option<String> {
        let board = &match &self.plan.link {
            LinkRecord::Lvds(lvds) => board.for_channels(lvds.channels.unwrap_or(2)),
            LinkRecord::Edp(_) => board.clone(),
        };
        let built = &self.board;
        let built_part = format!("{} {}", built.device, built.package);
        let part = format!("{} {}", board.device, board.package);
        let mut pins = self.pins.iter().filter(|(name, _)| !Role::is_own_name(name));
        let moved = pins.find(|(role, ball)| board.ball(role) != Some(ball));
        if built_part != part {
            Some(format!("the build is for an FPGA {built_part}; this board has {part}"))
        } else if let Some((role, ball)) = moved {
            Some(format!("the build has {role} on ball {ball}, where this board does not"))
        } else if built.oscillator_hz != board.oscillator.0 {
            let (built, real) = (built.oscillator_hz, board.oscillator.0);
            Some(format!("the build is for an oscillator of {built} Hz; this board has {real}"))
        } else {
            (built.name != board.name).then(|| format!("this board is called {}", board.name))
        }
    }

    /// Explains why `bytes` are not the bitstream that was built. Returns `None` if they match the
    /// report's checksum, or if the report has none.
    pub fn bitstream_mismatch(&self, bytes: &[u8]) -> Option<String> {
        let length = bytes.len();
        match self.bitstream_bytes {
            _ if self.bitstream_crc.as_ref().is_none_or(|crc| *crc == checksum(bytes)) => None,
            Some(whole) if length < whole => Some(format!(
                "it is cut short, or from another build: {length} bytes, where {whole} were built"
            )),
            _ => Some(
                "its checksum is not report.json's: it is damaged, or from another build".into(),
            ),
        }
    }

    /// Returns the path of the build's bitstream in `folder`.
    pub fn bitstream(&self, folder: &Path) -> PathBuf {
        folder.join(toolchain(self.board.family).bitstream_file())
    }
}

fn damaged(path: &Path, why: impl AsRef<str>) -> Error {
    Error::input(format!("{} is damaged, or not relight's", path.display()))
        .detail(why)
        .hint("delete it and run `relight build` again, or build in another folder")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::panel::Timing;
    use serde_json::json;

    fn sample() -> Value {
        json!({
            "format": 1,
            "mode": {
                "pixel_clock_hz": 68_900_000, "refresh_hz": 60.0,
                "h_active": 1280, "h_front": 48, "h_sync": 32, "h_back": 48,
                "v_active": 800, "v_front": 3, "v_sync": 6, "v_back": 7,
            },
            "link": {"kind": "lvds", "channels": 1, "mapping": "jeida-18", "clock_hz": 68.9e6},
            "notes": [],
            "board": {
                "name": "alchitry-cu", "family": "ice40", "device": "hx8k", "package": "cb132",
                "oscillator_hz": 1e8,
            },
            "pins": {"clock": "P7"},
            "content": {"pattern": "address"},
            "cells": {"logic": 300, "ram": 0},
            "tools": {},
            "clocks": [{"name": "serial", "required_mhz": 241.2, "achieved_mhz": 300.0}],
            "panel": Panel { timings: vec![Timing::default()], ..Panel::default() },
            "timing": 0,
        })
    }

    fn read(text: &str) -> Result<Report> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("report.json"), text).unwrap();
        Report::read(folder.path())
    }

    #[test]
    fn a_report_reads_back_as_written() {
        let report = read(&sample().to_string()).unwrap();
        assert_eq!(report.built.as_ref().unwrap().cells.logic, 300);
        assert_eq!(report.content, Some(ReportedContent::Pattern("address".into())));
        assert_eq!(read(&report.to_json()).unwrap(), report);
    }

    #[test]
    fn a_missing_folder_and_a_missing_report_are_told_apart() {
        let folder = tempfile::tempdir().unwrap();
        let error = |path: &Path| Report::read(path).unwrap_err().to_string();
        assert!(error(folder.path()).contains("report.json is missing"));
        assert!(error(&folder.path().join("none")).contains("no such folder"));
    }

    #[test]
    fn each_kind_of_damage_is_named() {
        for (key, value, cause) in [
            ("/format", json!(2), "newer relight"),
            ("/format", json!("1"), "`format`"),
            ("/pins", json!(7), "expected a map"),
            ("/timing", json!(1), "timing 1 of a panel that has 1"),
            ("/link/channels", json!(3), "1 or 2"),
            ("/link/mapping", json!(null), "`link.mapping`"),
            ("/board/oscillator_hz", json!(0), "oscillator_hz"),
            ("/content", json!({"picture": "../a.png"}), "`content.picture`"),
        ] {
            let mut report = sample();
            *report.pointer_mut(key).unwrap() = value;
            let error = read(&report.to_string()).unwrap_err().to_string();
            assert!(error.contains(cause), "{key}: {error}");
        }
        let cut = read(&sample().to_string()[..100]).unwrap_err().to_string();
        assert!(cut.contains("not JSON"), "{cut}");
    }
}
