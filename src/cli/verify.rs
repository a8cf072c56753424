//! `relight verify`

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::invocation::Invocation;
use super::verdict::VerdictOptions;
use crate::error::{Error, printable};
use crate::pattern::Pattern;
use crate::sim::bench::Progress;
use crate::sim::verify::{Choice, Expectation, Verification};

/// Run a built bitstream, or its routed netlist, into the virtual panel, and judge its pins
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  relight build --out build && relight verify build --png seen.png"
)]
pub struct Args {
    /// The folder that `relight build` wrote
    #[arg(default_value = "build")]
    dir: PathBuf,
    /// What the panel should show, in place of what report.json names: a pattern, or a PNG of the
    /// first frame
    #[arg(long, value_name = "PATTERN|FILE.png")]
    expect: Option<PathBuf>,
    /// Run and judge every frame until the backlight is on, not only the first
    #[arg(long)]
    every_frame: bool,
    /// Judge the first frame only, which is what verify does unless told otherwise
    #[arg(long, hide = true, conflicts_with = "every_frame")]
    quick: bool,
    /// Run the routed netlist even if IceStorm could read the bitstream: quicker, but one step
    /// further from the FPGA
    #[arg(long)]
    netlist: bool,
    /// Never download tools: fail if yosys is missing
    #[arg(long, visible_alias = "offline")]
    no_install: bool,
    /// Stop as soon as a failure is certain. An eDP run always does
    #[arg(long)]
    fail_fast: bool,
    /// Then hold the button, and judge the power-down too
    #[arg(long)]
    power_down: bool,
    #[command(flatten)]
    verdict: VerdictOptions,
}

pub fn run(args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    let expectation = args.expect.as_deref().map(expectation).transpose()?;
    let choice = Choice { netlist: args.netlist, no_install: args.no_install };
    let mut verification = Verification::open(&args.dir, expectation, choice)?;
    verification.options.every_frame = args.every_frame;
    verification.options.fail_fast = args.fail_fast;
    if args.power_down {
        verification.power_down()?;
    }
    let outputs = args.verdict.outputs(verification.inputs.iter().map(PathBuf::as_path))?;
    args.verdict.apply(&mut verification.setup, &outputs)?;
    let observation = with_progress(true, |progress| verification.run(progress))?;
    args.verdict.report(observation, &outputs, invocation)
}

/// Shows on standard error how far `run` has come: on a terminal, and if it `is_logged` elsewhere.
pub fn with_progress<T>(is_logged: bool, run: impl FnOnce(&mut dyn FnMut(Progress)) -> T) -> T {
    let spinner = indicatif::ProgressBar::new_spinner();
    spinner.enable_steady_tick(Duration::from_millis(120));
    let (is_terminal, mut last) = (std::io::stderr().is_terminal(), None);
    let outcome = run(&mut |Progress { step, time }| {
        let milliseconds = time.map(|time| time / 1_000_000_000);
        // A log gets a line every 100 ms of simulated time, a terminal every millisecond.
        let shown =
            Some((step.to_owned(), milliseconds.map(|ms| if is_terminal { ms } else { ms / 100 })));
        if last != shown {
            last = shown;
            let at = milliseconds.map(|ms| format!(", at {ms} ms")).unwrap_or_default();
            if is_terminal {
                spinner.set_message(format!("{}{at}", printable(step)));
            } else if is_logged {
                super::streams::progress(&format!("{step}{at}"));
            }
        }
    });
    spinner.finish_and_clear();
    outcome
}

fn expectation(argument: &Path) -> Result<Expectation<'_>, Error> {
    match argument.to_str().and_then(Pattern::from_name) {
        Some(pattern) => Ok(Expectation::Pattern(pattern)),
        None if argument.exists() => Ok(Expectation::Picture(argument)),
        None => {
            let names: Vec<String> = Pattern::all().iter().map(|pattern| pattern.name()).collect();
            Err(Error::new(format!("{} is neither a pattern nor a file", argument.display()))
                .detail(format!("the patterns are {}", names.join(", ")))
                .hint("give --expect one of them, or a PNG of the first frame"))
        }
    }
}
