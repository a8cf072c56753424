//! `relight plan`: prints the plan for a panel and a board, and builds nothing.

use super::invocation::Invocation;
use super::options::PlanOptions;
use super::pictures::{self, PictureOptions};
use super::print;
use super::streams::terminal_safe;
use crate::plan::PicturesRecord;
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
    #[command(flatten)]
    pictures: PictureOptions,
}

/// The object that `plan --json` prints.
#[derive(serde::Serialize)]
struct PlanJson {
    #[serde(flatten)]
    plan: PlanRecord,
    /// The format and capacity of stored pictures; `None` if this plan cannot show any.
    pictures: Option<PicturesRecord>,
}

pub fn run(args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    let plan = args.options.plan(invocation)?;
    let stored = args.pictures.stored(&plan, invocation)?;
    // Without --picture, a board that cannot show any is no error.
    let format = plan.picture_format().ok();
    if args.json {
        let json = PlanJson {
            plan: PlanRecord::new(&plan),
            pictures: format.map(|it| plan.pictures_record(&it)),
        };
        say!("{}", terminal_safe(&serde_json::to_string_pretty(&json)?));
    } else {
        let lines =
            format.map(|it| pictures::describe(&plan, &it, stored.map(|it| it.pictures), true));
        print::plan(&plan, lines, invocation, &format!("build{}", args.pictures.arguments()))?;
    }
    Ok(())
}
