//! `relight boards`: lists the built-in boards, or prints the file of one. `comparison` handles
//! `--panel`.

use super::comparison;
use super::invocation::Invocation;
use super::options::PlanOptions;
use crate::base::{Error, table};
use crate::board::{self, Board};

/// List the built-in boards, compare them for a --panel, or print the file of one as a start for
/// your own
#[derive(clap::Args)]
#[command(after_help = "Example:\n  relight boards --panel b156hw01\n  relight boards alchitry-cu")]
pub struct Args {
    /// The board whose file to print
    #[arg(conflicts_with_all = ["PlanOptions", "json"])]
    name: Option<String>,

    /// Print the comparison as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    options: PlanOptions,
}

pub fn run(args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    if let Some(name) = args.name {
        let text = board::built_in_text(&name).ok_or_else(|| {
            if let Some(refusal) = board::not_offered(&name) {
                return refusal;
            }
            Error::input(format!("no built-in board is called `{name}`"))
                .hint(format!("give one of {}", board::built_in_names().join(", ")))
        })?;
        say!("{}", text.trim_end());
        return Ok(());
    }
    let options = &args.options;
    if args.json || options.inputs().next().is_some() || !options.options().flags().is_empty() {
        return Ok(comparison::print(options, args.json, invocation)?);
    }
    let mut rows = Vec::new();
    for name in board::built_in_names() {
        let board = Board::load(name)?;
        let fpga = format!("{} {} {}", board.family.name(), board.device, board.package);
        rows.push([board.name, board.title, fpga, format!("{} MHz", board.oscillator.mhz())]);
    }
    say!("{}", table(["name", "board", "FPGA", "oscillator"], &rows));
    say!("`{} boards --panel PANEL` says which of them suits a panel.", invocation.relight);
    Ok(())
}
