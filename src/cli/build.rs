//! `relight build`: plans a design, runs the FPGA tools on it, and prints the result and the next
//! steps.

use std::path::{Path, PathBuf};

use super::content::DesignOptions;
use super::invocation::Invocation;
use super::options::PlanOptions;
use super::project::{self, Subject};
use super::{picture_options, print, streams};
use crate::base::{Note, Result, counted, printable, shell};
use crate::board::Family;
use crate::gateware::source::Content;
use crate::gateware::top::Design;
use crate::plan::Plan;
use crate::sim::bench::direct::{Frames, Reference};
use crate::synth::{self, Basis, ExpectedContent, Report, Sources};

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
        let mut json = serde_json::to_value(&report)?;
        args.content.pictures().add_skipped(&mut json);
        say!("{}", streams::terminal_safe(&format!("{json:#}")));
    } else {
        summarise(&report, &args, invocation)?;
    }
    Ok(())
}

fn build(args: &Args, invocation: &Invocation) -> Result<Report> {
    let (plan, variant) = args.content.plan(&args.plan, invocation)?;
    let options = format!("{}{}", args.plan.options().arguments(), args.content.arguments());
    let design = Design::new(&plan, &variant, &format!("relight build {options}"))?;
    let sources = Sources::new(&plan.board, design)?;
    let expected = match variant.content() {
        Some(content) => expected_content(&plan, content, invocation)?,
        None => ExpectedContent::Nothing,
    };
    if variant.content().is_none() {
        print::notes(&plan, invocation)?;
    } else if args.json {
        print::warnings(&plan, invocation)?;
    } else {
        let pictures = variant.stored().and_then(|it| {
            picture_options::describe(
                &plan,
                &it.format,
                Some(it.pictures),
                !variant.is_minimal(),
                invocation.verbose,
            )
        });
        print::plan(&plan, pictures, invocation)?;
    }
    for warning in unasked_changes(args, &plan) {
        invocation.tell(&warning.to_string())?;
    }
    let inputs: Vec<&Path> = args.plan.inputs().chain(args.content.inputs()).collect();
    let options = synth::Options {
        seed: args.seed,
        no_install: args.no_install,
        netlist: args.netlist,
        inputs: &inputs,
    };
    synth::build(&plan, &sources, &expected, &args.out, options, &streams::progress)
}

/// Returns what the panel must show from power-up under a bitstream built with `content`. The
/// picture is worked out without the design's Verilog.
fn expected_content(
    plan: &Plan,
    content: &Content,
    invocation: &Invocation,
) -> Result<ExpectedContent> {
    if let Some(stored) = &content.stored {
        let first = Reference::new(plan, content)?.expected()(0);
        return Ok(ExpectedContent::Stored(first, stored.clone()));
    }
    if content.own.is_none() {
        return Ok(ExpectedContent::Pattern(content.pattern));
    }
    let mut frames = Frames::new(plan, content)?;
    let first = frames.next_frame()?;
    print::source_notes(&frames, invocation)?;
    Ok(ExpectedContent::Picture(first))
}

/// Returns a warning if the earlier build in the `--out` folder was for another panel and the user
/// has left the new panel to the default. Returns a like warning for the board.
fn unasked_changes(args: &Args, plan: &Plan) -> Vec<Note> {
    let Ok(earlier) = Report::read(&args.out) else { return Vec::new() };
    let warning = |what: &str, old: &str, new: &str, is_built_in: bool| {
        let (old, option) = match is_built_in {
            true => (old.to_owned(), old.to_lowercase()),
            false => (format!("another {what}, {old}"), "and its file or name".to_owned()),
        };
        Note::departure(format!(
            "The build in {} was for {old}. It is replaced by one for the default {what}, {new}, \
             since you gave no --{what}. For the earlier {what}, build again with --{what} {option}.",
            args.out.display()
        ))
        .warning()
    };
    let (panel, board) = (&earlier.panel, &earlier.board.name);
    // A release may correct its own description of a built-in panel, so the name decides for those.
    let is_same_panel =
        *panel == plan.panel || earlier.built_in.panel && panel.name == plan.panel.name;
    let is_same_board = earlier.difference_from(&plan.board).is_none() && !earlier.keeps_bootloader;
    let mut warnings = Vec::new();
    // A build without video drives no panel, so it has none that could be the wrong one.
    if args.plan.panel.is_none() && args.content.has_video() && !is_same_panel {
        warnings.push(warning("panel", &panel.name, &plan.panel.name, earlier.built_in.panel));
    }
    if args.plan.board.is_none() && !is_same_board {
        warnings.push(warning("board", board, &plan.board.name, earlier.built_in.board));
    }
    warnings
}

/// Returns a note that the bitstream in the folder `out`, if there is one, is from an earlier
/// build. A refused build leaves the old bitstream there, where it could be taken for a new one.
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

/// Prints what was built, and the commands to run next. `--verbose` adds the size and the clocks.
fn summarise(report: &Report, args: &Args, invocation: &Invocation) -> Result<()> {
    let (out, built) = (&args.out, report.built.clone().unwrap_or_default());
    let pictures = report.pictures.as_ref().filter(|it| it.stored > 0).map(|stored| {
        let image = out.join(synth::FLASH_IMAGE);
        format!(", and {} with {}", image.display(), counted(stored.stored, "picture"))
    });
    let files = format!("{}{}", report.bitstream(out).display(), pictures.unwrap_or_default());
    let timing = match built.clocks.iter().find(|it| it.achieved_mhz < it.required_mhz) {
        Some(clock) => format!("The {} clock is short of its margin.", clock.name),
        None => "Every clock meets its timing.".to_owned(),
    };
    say!("Built {}. {timing}", printable(&files));
    if invocation.verbose {
        say!("  cells       {} logic, {} RAM", built.cells.logic, built.cells.ram);
        for clock in &built.clocks {
            let (name, needed, reached) = (&clock.name, clock.required_mhz, clock.achieved_mhz);
            match clock.basis {
                Basis::Rated => {
                    say!("  {name:<11} not timed: rated for {reached:.1} MHz, needs {needed:.1}")
                }
                _ => say!("  {name:<11} {reached:6.1} MHz, needs {needed:5.1}"),
            }
        }
    }
    print::next(&next_steps(report, args, invocation), invocation)?;
    if args.plan.panel.as_deref() == Some("-") {
        say!("With --panel -, give each command the same standard input.");
    }
    Ok(())
}

/// Returns the subcommands, with their arguments, that lead from a build to a picture.
fn next_steps(report: &Report, args: &Args, invocation: &Invocation) -> Vec<String> {
    let (settings, folder) = (&invocation.settings, shell::path(&args.out));
    let has_video = report.content.is_some();
    let is_lvds = report.pins.keys().any(|role| role.starts_with("lvds"));
    let wants_cable = is_lvds && has_video && !settings.has("cable");
    let cable = if wants_cable { " --cable stock" } else { "" };
    // `init` has sent the user to `wiring` already, and only typed options change that sheet.
    let is_wired =
        settings.stored("panel").is_some() && settings.repeated(project::PLAN).is_empty();
    let wiring = format!("wiring{}{cable}", settings.repeated(project::PLAN));
    // `flash` must be given a board file again, and must not take another board from relight.toml.
    let repeats_board = !report.built_in.board || Path::new(project::FILE).exists();
    let board = if repeats_board { settings.repeated(&[Subject::Board]) } else { String::new() };
    let steps = [
        // Without --panel, a build for probing knows of no panel to wire.
        (!is_wired && (has_video || args.plan.panel.is_some())).then_some(wiring),
        has_video.then(|| format!("verify {folder}")),
        Some(format!("flash {folder}{board}")),
        (!has_video).then(|| "probe --save panel.bin".into()),
        report.pictures.as_ref().filter(|it| it.stored == 0).map(|_| "send photo.jpg".into()),
    ];
    steps.into_iter().flatten().collect()
}
