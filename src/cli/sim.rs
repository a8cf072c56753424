//! `relight sim`, which runs the RustHDL design into a virtual panel.

use indicatif::{ProgressBar, ProgressStyle};

use super::content::DesignOptions;
use super::invocation::Invocation;
use super::options::PlanOptions;
use super::serve::ServeOptions;
use super::verdict::{self, VerdictOptions, with_progress};
use super::{print, project};
use crate::base::Error;
use crate::base::output::Output;
use crate::gateware::source::Content;
use crate::plan::Plan;
use crate::sim::Simulation;
use crate::sim::bench::direct::{Frames, Reference};

/// The flags for the video mode and the link that can change the picture that
/// `relight sim --direct` draws.
const PICTURE_FLAGS: [&str; 7] =
    ["--mode", "--refresh", "--blanking", "--lvds", "--channels", "--mapping", "--bits"];

/// Run the RustHDL design into a virtual panel, and judge it against the datasheet
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  relight sim --panel b101ew05 --pattern ramps --png ramps.png\n  \
                        relight sim --serve --panel b101ew05 --png panel.png"
)]
pub struct Args {
    #[command(flatten)]
    plan: PlanOptions,
    #[command(flatten)]
    content: DesignOptions,
    #[command(flatten)]
    verdict: VerdictOptions,
    /// How many frames to run. The PNG is the last
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    frames: u32,
    /// Only draw the PNG, straight from the picture's gateware or from --picture's bytes: quicker,
    /// but no link and no verdict
    #[arg(long, requires = "png", conflicts_with_all = ["vcd", "as_panel", "miswire", "misbehave", "lose_lock", "json", "serve"])]
    direct: bool,
    #[command(flatten)]
    serve: ServeOptions,
}

pub fn run(args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    if args.serve.serve {
        return Ok(args.serve.run(&args.content, &args.plan, &args.verdict, invocation)?);
    }
    let (plan, variant) = args.content.plan(&args.plan, invocation)?;
    print::notes(&plan, invocation)?;
    let Some(content) = variant.content() else {
        let refusal =
            Error::input("a design without video gives the virtual panel nothing to judge");
        return Err(refusal.hint("add --serve, and try `relight probe` on it").into());
    };
    let outputs = args.verdict.outputs(args.plan.inputs().chain(args.content.inputs()))?;
    if let (true, Some(png)) = (args.direct, &outputs.png) {
        let mut unused = args.plan.options().flags();
        unused.retain(|flag| !PICTURE_FLAGS.contains(&flag.as_str()));
        if !unused.is_empty() {
            let unused = unused.join(", ");
            invocation.tell(&format!(
                "note: --direct runs no link or backlight, so shows nothing of {unused}"
            ))?;
        }
        return draw(&plan, content, args.frames, png, invocation);
    }
    let mut simulation = Simulation::of_variant(&plan, variant);
    simulation.setup.frames = args.frames;
    args.verdict.apply(&mut simulation.setup, &outputs)?;
    let observation = with_progress(false, |progress| simulation.run_with(progress))?;
    verdict::report(observation, outputs.png.as_ref(), args.verdict.style(), invocation)?;
    let build = format!("build{}", invocation.settings.repeated(project::DESIGN));
    Ok(verdict::next(&build, args.verdict.style(), invocation)?)
}

fn draw(
    plan: &Plan,
    content: &Content,
    frames: u32,
    png: &Output,
    invocation: &Invocation,
) -> anyhow::Result<()> {
    if content.stored.is_some() {
        png.write(&Reference::new(plan, content)?.expected()(frames - 1).to_png()?)?;
    } else {
        let mut source = Frames::new(plan, content)?;
        let bar = progress_bar(frames.into());
        for _ in 1..frames {
            source.next_frame()?;
            bar.inc(1);
        }
        png.write(&source.next_frame()?.to_png()?)?;
        bar.finish_and_clear();
        print::source_notes(&source, invocation)?;
    }
    say!("Wrote {}", crate::base::printable(&png.path().display().to_string()));
    Ok(())
}

fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("simulating {bar:30} {percent} %");
    ProgressBar::new(length).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
