//! `relight verilog`.

use std::path::{Path, PathBuf};

use super::invocation::Invocation;
use super::options::PlanOptions;
use super::print;
use crate::base::output::{self, Files, Kind};
use crate::base::{Error, Result, printable, shell};
use crate::gateware::top::export::{Export, MARK};
use crate::gateware::video::source::MAX_LATENCY;
use crate::signal::Link;
use crate::synth::{self, Constraints, Report};

const EXPORTED: Kind = Kind {
    name: "what `relight verilog` writes",
    recognises: |_, start| String::from_utf8_lossy(&start[..start.len().min(64)]).contains(MARK),
};

/// Write the core as Verilog, module `relight_core`, for your own design to drive
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  relight verilog --panel b101ew05 --latency 1 --out relight_core.v"
)]
pub struct Args {
    /// The Verilog file. Beside it go the constraints (.pcf, .lpf, or .cst and .sdc) and a report for `verify` (.json)
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    /// The registers in your design between coordinates and colour
    #[arg(long, value_name = "CYCLES", default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=MAX_LATENCY as i64))]
    latency: u8,
    #[command(flatten)]
    plan: PlanOptions,
}

pub fn run(args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    if invocation.own_pixels.is_some() {
        invocation.tell("note: the exported core has no picture, so this program's is left out")?;
    }
    let plan = args.plan.plan(invocation)?;
    let export = match &plan.link {
        Link::Lvds(link) => Export::new(&plan, link, args.latency.into())?,
        Link::Edp(_) => {
            let error = Error::input("the exported core is for LVDS only")
                .detail(format!("{} is planned as an eDP panel", plan.panel.name))
                .hint("draw your pixels in RustHDL, or start from the top.v of `relight build`");
            return Err(error.into());
        }
    };
    let toolchain = synth::toolchain(plan.board.family);
    let pins = synth::with_balls(&plan.board, &export.pins)?;
    let constraints = Constraints::of_export(&plan.board, &pins, &export);
    let about = format!(
        "{MARK}: copy this beside your {} as report.json for `relight verify`",
        toolchain.bitstream_file()
    );
    let report = Report {
        about: Some(about),
        ..Report::new(&plan, export.pins.iter().map(|port| port.role))
    };
    let beside = |(name, text)| {
        (args.out.with_extension(Path::new::<str>(name).extension().unwrap_or_default()), text)
    };
    let mut files = synth::constraint_files(&constraints, &format!("{MARK}: pins and clocks."));
    files.push((Report::FILE, report.to_json()));
    let mut files: Vec<(PathBuf, String)> = files.into_iter().map(beside).collect();
    if files.iter().any(|(path, _)| *path == args.out) || args.out.file_name().is_none() {
        let error = Error::input(format!("cannot write Verilog to {}", args.out.display()));
        return Err(error.hint("give --out a file whose name ends in .v").into());
    }
    files.push((args.out.clone(), export.verilog));
    if let Some(folder) = args.out.parent() {
        std::fs::create_dir_all(folder).map_err(|cause| Error::io("create", folder, cause))?;
    }
    let mut run = Files::reading(args.plan.inputs());
    let outputs = files.iter().map(|(path, _)| run.claim(path, EXPORTED));
    let outputs = outputs.collect::<Result<Vec<_>>>()?;
    let again = format!("verilog --out {} --latency {}", shell::path(&args.out), args.latency);
    print::plan(&plan, None, invocation, &again)?;
    say!();
    let texts = files.iter().map(|(_, text)| text.as_bytes());
    output::write_together(&outputs.iter().zip(texts).collect::<Vec<_>>())?;
    for (path, _) in &files {
        say!("Wrote {}", printable(&path.display().to_string()));
    }
    say!("The header of the Verilog documents the ports.");
    Ok(())
}
