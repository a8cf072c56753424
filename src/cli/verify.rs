//! `relight verify`

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::invocation::Invocation;
use super::verdict::VerdictOptions;
use crate::board::Family;
use crate::error::Error;
use crate::pattern::Pattern;
use crate::sim::verify::{Expectation, NetlistVerification, Progress, Verification};
use crate::synth::Report;

/// Run a built bitstream (for eDP, its netlist) into the virtual panel, and judge its pins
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
    /// Stop the serial clock after the first frame, not only while the pairs are off. An eDP run
    /// always does so, and always stops at a failure
    #[arg(long)]
    quick: bool,
    /// Stop as soon as a failure is certain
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
    let report = Report::read(&args.dir)?;
    let verdict = &args.verdict;
    let (observation, outputs) = if report.board.family == Family::Ecp5.name() {
        let mut verification = NetlistVerification::open(&args.dir, report, expectation)?;
        verification.setup.power_down = args.power_down;
        let outputs = verdict.outputs(verification.inputs.iter().map(PathBuf::as_path))?;
        verdict.apply_to_edp(&mut verification.setup, &outputs)?;
        (with_progress(|progress| verification.run(progress))?, outputs)
    } else {
        let mut verification = Verification::open(&args.dir, expectation)?;
        verification.stimulus.quick = args.quick;
        verification.stimulus.fail_fast = args.fail_fast;
        verification.setup.power_down = args.power_down;
        let outputs = verdict.outputs(verification.inputs.iter().map(PathBuf::as_path))?;
        verdict.apply(&mut verification.setup, &outputs)?;
        (with_progress(|progress| verification.run(progress))?, outputs)
    };
    verdict.report(observation, &outputs, invocation)
}

/// Shows on standard error how far `run` has come.
pub fn with_progress<T>(run: impl FnOnce(&mut dyn FnMut(Progress)) -> T) -> T {
    let spinner = indicatif::ProgressBar::new_spinner();
    spinner.enable_steady_tick(Duration::from_millis(120));
    let (is_terminal, mut last) = (std::io::stderr().is_terminal(), None);
    let outcome = run(&mut |Progress { step, time }| {
        let milliseconds = time.map(|time| time / 1_000_000_000);
        // A log gets a line every 100 ms of simulated time, a terminal every millisecond.
        let shown = Some((step, milliseconds.map(|ms| if is_terminal { ms } else { ms / 100 })));
        if std::mem::replace(&mut last, shown) != shown {
            let at = milliseconds.map(|ms| format!(", at {ms} ms")).unwrap_or_default();
            if is_terminal {
                spinner.set_message(format!("{step}{at}"));
            } else {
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
