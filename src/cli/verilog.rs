//! `relight verilog`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde_json::{Map, Value};

use super::invocation::Invocation;
use super::options::PlanOptions;
use super::print;
use crate::error::{Error, Result, printable};
use crate::gateware::export::{Export, INSTANCE, MARK};
use crate::gateware::picture::source::MAX_LATENCY;
use crate::output::{self, Files, Kind};
use crate::plan::{Link, Plan};
use crate::shell;
use crate::synth::Report;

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
    /// The Verilog file. Beside it go the constraints (.pcf) and a report for `verify` (.json)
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
            let error = Error::new("the exported core is for LVDS only")
                .detail(format!("{} is planned as an eDP panel", plan.panel.name))
                .hint("draw your pixels in RustHDL, or start from the top.v of `relight build`");
            return Err(error.into());
        }
    };
    let balls = balls(&plan, &export)?;
    let files = [
        (args.out.with_extension("pcf"), constraints(&export, &balls)),
        (args.out.with_extension("json"), report(&plan, &balls)),
        (args.out.clone(), export.verilog),
    ];
    if files[..2].iter().any(|(path, _)| *path == args.out) || args.out.file_name().is_none() {
        let error = Error::new(format!("cannot write Verilog to {}", args.out.display()));
        return Err(error.hint("give --out a file whose name ends in .v").into());
    }
    if let Some(folder) = args.out.parent() {
        std::fs::create_dir_all(folder).map_err(|cause| Error::io("create", folder, cause))?;
    }
    let mut run = Files::reading(args.plan.inputs());
    let outputs = files.iter().map(|(path, _)| run.claim(path, EXPORTED));
    let outputs = outputs.collect::<Result<Vec<_>>>()?;
    let again = format!("verilog --out {} --latency {}", shell::path(&args.out), args.latency);
    print::plan(&plan, invocation, &again)?;
    say!();
    let texts = files.iter().map(|(_, text)| text.as_bytes());
    output::write_together(&outputs.iter().zip(texts).collect::<Vec<_>>())?;
    for (path, _) in &files {
        say!("Wrote {}", printable(&path.display().to_string()));
    }
    say!("The header of the Verilog documents the ports.");
    Ok(())
}

/// Each pin's role and ball.
fn balls<'a>(plan: &'a Plan, export: &Export) -> Result<Vec<(String, &'a str)>> {
    let ball = |role: &String| match plan.board.pins.get(role) {
        Some(pin) => Ok((role.clone(), pin.ball.as_str())),
        None => Err(Error::new(format!("the {} has no pin for {role}", plan.board.title))
            .hint("give that role a ball in the board's file")),
    };
    export.pins.iter().map(|port| ball(&port.role)).collect()
}

fn constraints(export: &Export, balls: &[(String, &str)]) -> String {
    let mut text = format!("# {MARK}: pins, then clocks in MHz.\n");
    for (role, ball) in balls {
        text += &format!("set_io {role} {ball}\n");
    }
    for clock in &export.clocks {
        text += &format!("set_frequency {INSTANCE}.{} {:.4}\n", clock.net, clock.frequency.mhz());
    }
    text
}

/// The part of a build's report that is known before any tool runs.
fn report(plan: &Plan, balls: &[(String, &str)]) -> String {
    let about =
        format!("{MARK}: copy this beside your top.bin as report.json for `relight verify`");
    // First, since it is how the file is known again.
    let mut report = Map::from_iter([("about".into(), about.into())]);
    report.extend(Report::keys_of_plan(plan, BTreeMap::from_iter(balls.iter().cloned())));
    format!("{:#}\n", Value::Object(report))
}
