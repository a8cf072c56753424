//! `relight flash`.

use std::path::PathBuf;

use super::invocation::Invocation;
use crate::base::printable;
use crate::board::Board;
use crate::synth;
use crate::synth::flash::Flash;

/// Load a build into the board's flash, through openFPGALoader or else iceprog
#[derive(clap::Args)]
#[command(after_help = "Example:\n  relight flash build --board alchitry-cu")]
pub struct Args {
    /// The folder that `relight build` wrote
    #[arg(default_value = "build")]
    dir: PathBuf,

    /// The board that is attached; a build for another is refused [default: the build's own]
    #[arg(long, value_name = "NAME|FILE")]
    board: Option<String>,

    /// Which USB device is the board, where relight cannot tell: its serial number, its product
    /// name, or BUS:ADDRESS
    #[arg(long, value_name = "DEVICE")]
    usb: Option<String>,
}

pub fn run(args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    let board = args.board.as_deref().map(Board::load).transpose()?;
    let flash = Flash::prepare(&args.dir, board, args.usb.as_deref())?;
    super::streams::progress(&format!("loading the {} with {}", flash.board.title, flash.tool));
    flash.run(&mut std::io::stderr())?;
    let check = match synth::toolchain(flash.board.family).can_read_flash() {
        true => " and read back",
        false => ", which cannot be read back",
    };
    say!("Written to the {}'s flash{check}.", flash.board.title);
    match flash.report.content {
        Some(_) => say!("It now powers {} up by itself.", printable(&flash.report.panel.name)),
        None => {
            say!("Next: `{} probe --save panel.bin` reads the panel's EDID.", invocation.relight)
        }
    }
    Ok(())
}
