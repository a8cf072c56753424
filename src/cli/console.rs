//! `relight console`: shows standard input, or a running program, on the panel's text console.

use std::ffi::OsString;
use std::io::IsTerminal;

use super::invocation::Invocation;
use super::port::PortOptions;
use crate::client::session;

/// Use the panel as a colour text display, for standard input or a program
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dmesg | relight console\n  relight console -- htop")]
pub struct Args {
    #[command(flatten)]
    port: PortOptions,
    /// A program to run on the panel, with this terminal's keyboard
    #[arg(last = true)]
    command: Vec<OsString>,
}

pub fn run(args: Args, invocation: &Invocation) -> anyhow::Result<()> {
    let mut remote = args.port.connect()?;
    let size = remote.console_size()?;
    if !remote.status()?.power_wanted {
        args.port.say_the_panel_is_off(invocation)?;
    }
    if std::io::stdin().is_terminal() {
        let end_of_file = if cfg!(windows) { "Ctrl-Z and Enter" } else { "Ctrl-D" };
        let end = if args.command.is_empty() { end_of_file } else { "the program ends" };
        let (columns, rows) = (size.columns, size.rows);
        invocation
            .tell(&format!("what you type goes to the {columns}x{rows} console until {end}"))?;
    }
    if args.command.is_empty() {
        session::show_input(&mut remote)?;
    } else {
        session::show_program(&mut remote, &args.command)?;
    }
    Ok(())
}
