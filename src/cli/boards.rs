//! `relight boards`.

use crate::base::{Error, table};
use crate::board::{self, Board};

/// List the built-in boards, or print the file of one as a start for your own
#[derive(clap::Args)]
#[command(after_help = "Example:\n  relight boards alchitry-cu")]
pub struct Args {
    /// The board whose file to print
    name: Option<String>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    if let Some(name) = args.name {
        let text = board::built_in_text(&name).ok_or_else(|| {
            Error::input(format!("no built-in board is called `{name}`"))
                .hint(format!("give one of {}", board::built_in_names().join(", ")))
        })?;
        say!("{}", text.trim_end());
        return Ok(());
    }
    let mut rows = Vec::new();
    for name in board::built_in_names() {
        let board = Board::load(name)?;
        let fpga = format!("{} {} {}", board.family.name(), board.device, board.package);
        rows.push([board.name, board.title, fpga, format!("{} MHz", board.oscillator.mhz())]);
    }
    say!("{}", table(["name", "board", "FPGA", "oscillator"], &rows));
    Ok(())
}
