//! `relight build`.

use std::path::{Path, PathBuf};

use super::content::DesignOptions;
use super::invocation::Invocation;
use super::options::PlanOptions;
use super::{pictures, print, streams};
use crate::base::{Result, printable, shell};
use crate::board::Family;
use crate::gateware::top::Design;
use crate::gateware::video::Content;
use crate::sim::bench::design;
use crate::sim::bench::direct::Frames;
use crate::synth::{self, Report, Shows, Sources};

const USUAL_FOLDER: &str = "build";

/// Build a bitstream that powers the panel up and shows a picture
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  relight build --panel b101ew05 --pattern bars --out build\n  relight build --picture photo.jpg"
)]
pub struct Args {
    /// The folder for the bitstream, its sources, the logs and report.json
    #[arg(long, short, value_name = "DIR", default_value = USUAL_FOLDER)]
    out: PathBuf,

    /// Place and route with this seed only [default: the first from 1 that gives full margin]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(i32::MAX)))]
    seed: Option<u32>,

    /// Never download tools: fail if yosys, nextpnr or the packer is missing
    #[arg(long, visible_alias = "offline")]
    no_install: bool,

    /// Also write yosys's netlist, top.json, to run nextpnr on by hand
    #[arg(long)]
    netlist: bool,

    /// Print report.json in place of the summary
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    plan: PlanOptions,

    #[command(flatten)]
    content: DesignOptions,
}

pub fn run(args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    let report = build(&args, invocation).map_err(|error| match earlier_bitstream(&args.out) {
        Some(note) => anyhow::anyhow!("{error}\nnote: {}", printable(&note)),
        None => error.into(),
    })?;
    if args.json {
        say!("{}", report.to_json().trim_end());
    } else {
        summarise(&report, &args, invocation)?;
    }
    Ok(())
}

fn build(args: &Args, invocation: &Invocation) -> Result<Report> {
    let (plan, content) = args.content.plan(&args.plan, invocation)?;
    let has_video = content.has_video();
    let sources = Sources::new(&plan.board, &Design::new(&plan, &content)?)?;
    let shows = match &content {
        Content::BuiltIn { pattern, .. } => Shows::Pattern(*pattern),
        Content::NoVideo => Shows::Nothing,
        Content::Stored { stored, .. } => {
            Shows::Stored(design::decoder(&plan, stored).frame(0), stored.clone())
        }
        Content::Own { .. } => {
            let mut frames = Frames::of_plan(&plan, &content)?;
            let first = frames.next_frame()?;
            print::source_notes(&frames, invocation)?;
            Shows::Picture(first)
        }
    };
    if !has_video {
        print::notes(&plan, invocation)?;
    } else if !args.json {
        let is_elsewhere = args.out != Path::new(USUAL_FOLDER);
        let out = is_elsewhere.then(|| format!(" --out {}", shell::path(&args.out)));
        let again = format!("build{}{}", out.unwrap_or_default(), args.content.arguments());
        let pictures =
            content.stored().map(|it| pictures::describe(&plan, &it.format, Some(it.pictures)));
        print::plan(&plan, pictures, invocation, &again)?;
        say!();
    }
    let options =
        synth::Options { seed: args.seed, no_install: args.no_install, netlist: args.netlist };
    synth::build(&plan, &sources, &shows, &args.out, options, &streams::progress)
}

/// A refusal leaves the folder as it was, so say that what lies there is not what was asked for.
fn earlier_bitstream(out: &Path) -> Option<String> {
    let bitstream = Family::ALL
        .map(|family| out.join(synth::toolchain(family).bitstream_file()))
        .into_iter()
        .find(|at| at.exists())?;
    let origin = match Report::read(out) {
        Ok(report) if report.bitstream(out) == bitstream => {
            format!("; the report beside it is for {}", report.panel.name)
        }
        _ => String::new(),
    };
    Some(format!("{} is unchanged and not from this build{origin}", bitstream.display()))
}

fn summarise(report: &Report, args: &Args, invocation: &Invocation) -> Result<()> {
    let out = &args.out;
    say!("Built {}", printable(&report.bitstream(out).display().to_string()));
    if report.pictures.is_some() {
        say!("  pictures    in {}", printable(&out.join(synth::FLASH_IMAGE).display().to_string()));
    }
    let built = report.built.clone().unwrap_or_default();
    say!("  cells       {} logic, {} RAM", built.cells.logic, built.cells.ram);
    for clock in &built.clocks {
        let (needed, reached) = (clock.required_mhz, clock.achieved_mhz);
        say!("  {:<11} {reached:6.1} MHz, needs {needed:5.1}", clock.name);
    }
    let (folder, has_video) = (shell::path(out), report.content.is_some());
    let board_file = args.plan.board.as_ref().filter(|_| !report.built_in.board);
    let board = board_file.map(|file| format!(" --board {}", shell::path(Path::new(file))));
    let wiring = format!("wiring {}", args.plan.options().arguments());
    let steps = [
        has_video.then(|| ("check the bitstream in simulation", format!("verify {folder}"))),
        // Without --panel, a build for probing knows of no panel to wire.
        (has_video || args.plan.panel.is_some()).then_some(("connect the panel", wiring)),
        Some(("load the board", format!("flash {folder}{}", board.unwrap_or_default()))),
        (!has_video).then(|| ("read the panel's EDID", "probe --save panel.bin".into())),
    ];
    say!("\nNext");
    for (step, arguments) in steps.into_iter().flatten() {
        say!("  {step:<37}{}", printable(&format!("{} {arguments}", invocation.relight)));
    }
    if args.plan.panel.as_deref() == Some("-") {
        say!("With --panel -, give each command the same standard input.");
    }
    Ok(())
}
