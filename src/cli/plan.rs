//! `relight plan`.

use super::invocation::Invocation;
use super::options::PlanOptions;
use super::print;
use super::streams::terminal_safe;
use crate::plan::record::PlanRecord;

/// Show the mode that would be built, with every guess and departure; needs no FPGA tools
#[derive(clap::Args)]
#[command(after_help = "Example:\n  relight plan --panel b156hw01 --refresh 50 --blanking min")]
pub struct Args {
    /// Print the plan as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    options: PlanOptions,
}

pub fn run(args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    let plan = args.options.plan(invocation)?;
    if args.json {
        say!("{}", terminal_safe(&serde_json::to_string_pretty(&PlanRecord::new(&plan))?));
    } else {
        print::plan(&plan, invocation, "build")?;
    }
    Ok(())
}
