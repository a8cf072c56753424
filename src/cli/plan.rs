//! `relight plan`: prints the plan for a panel and a board, and builds nothing.

use super::invocation::Invocation;
use super::options::PlanOptions;
use super::picture_options::{self, PictureOptions};
use super::streams::terminal_safe;
use super::{print, project};
use crate::plan::PicturesRecord;
use crate::plan::record::PlanRecord;

/// Show the mode that would be built, with every guess and warning; needs no FPGA tools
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
    let plan = args.options.plan()?;
    let stored = args.pictures.stored(&plan, invocation)?;
    // Without --picture, a board that cannot show any is no error.
    let format = plan.picture_format().ok();
    if args.json {
        print::warnings(&plan, invocation)?;
        let json = PlanJson {
            plan: PlanRecord::new(&plan),
            pictures: format.map(|it| plan.pictures_record(&it)),
        };
        let mut json = serde_json::to_value(json)?;
        args.pictures.add_skipped(&mut json);
        say!("{}", terminal_safe(&format!("{json:#}")));
    } else {
        let lines = format.and_then(|it| {
            picture_options::describe(
                &plan,
                &it,
                stored.map(|it| it.pictures),
                true,
                invocation.verbose,
            )
        });
        print::plan(&plan, lines, invocation)?;
        if !invocation.verbose {
            let budget = if plan.lvds().is_some() { ", the link budget" } else { "" };
            say!("--verbose shows the timing{budget} and the routine notes.");
        }
        print::next(
            &[format!("build{}", invocation.settings.repeated(project::DESIGN))],
            invocation,
        )?;
    }
    Ok(())
}
