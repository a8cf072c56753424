//! `relight verify`: runs a build folder's bitstream or netlist into the virtual panel.

use std::path::PathBuf;

use super::board_pictures::without_flag;
use super::invocation::Invocation;
use super::picture_options::album;
use super::verdict::{self, VerdictOptions, with_progress};
use crate::base::{Hertz, Result, shell};
use crate::pictures::{self, Show};
use crate::sim::netlist::Choice;
use crate::sim::verify::Verification;
use crate::store::Slide;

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
    /// First send this picture to the design through its serial pin, as `send` does, and expect it
    /// on the panel. A build with --slides is sent a test picture unless --expect is given
    #[arg(long, value_name = "FILE", conflicts_with = "lose_lock")]
    send: Option<PathBuf>,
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
    /// After the power-up, hold the button, and judge the power-down too
    #[arg(long)]
    power_down: bool,
    #[command(flatten)]
    verdict: VerdictOptions,
}

pub fn run(args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    let expectation = args.expect.as_deref().map(verdict::expectation).transpose()?;
    let choice = Choice { netlist: args.netlist, no_install: args.no_install };
    let mut verification = Verification::open(&args.dir, expectation, choice)?;
    verification.options.every_frame = args.every_frame;
    verification.options.fail_fast = args.fail_fast;
    if args.power_down {
        verification.power_down()?;
    }
    let inputs = pictures::inputs(args.send.as_slice());
    let outputs =
        args.verdict.outputs(inputs.iter().chain(&verification.inputs).map(PathBuf::as_path))?;
    args.verdict.apply(&mut verification.setup, &outputs)?;
    // `flash` must be given a board file again, and only the user knows where that is.
    let can_flash = verification.has_built_in_board();
    let slides = slides_to_send(&args, &verification, invocation)?;
    let observation = with_progress(true, |progress| match slides {
        Some(slides) => verification.send_and_run(slides, args.expect.is_some(), progress),
        None => verification.run(progress),
    })?;
    verdict::report(observation, outputs.png.as_ref(), args.verdict.style(), invocation)?;
    if can_flash {
        verdict::next(
            &format!("flash {}", shell::path(&args.dir)),
            args.verdict.style(),
            invocation,
        )?;
    }
    Ok(())
}

/// Returns the slides that the design is to be sent before the virtual panel looks at it, if any.
fn slides_to_send(
    args: &Args,
    verification: &Verification,
    invocation: &Invocation,
) -> Result<Option<Vec<Slide>>> {
    if args.send.is_some() {
        let show = Show { files: args.send.as_slice(), ..Show::default() };
        let refresh = Hertz(1.0 / verification.setup.claim.frame_seconds());
        let album = album(show, &verification.picture_format()?, refresh, invocation);
        return Ok(Some(album.map_err(without_flag)?.slides));
    }
    let is_plain_run = args.expect.is_none() && verification.setup.power.lock_loss.is_none();
    if !verification.awaits_pictures() || !is_plain_run {
        return Ok(None);
    }
    Ok(Some(vec![pictures::test_slide(&verification.picture_format()?)]))
}
