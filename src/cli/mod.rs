//! The command line, with one file for each subcommand. It is the only module that prints or uses
//! `anyhow`, and is compiled only with the feature `cli`.

#[macro_use]
mod streams;

mod arguments;
mod board_pictures;
mod boards;
mod build;
mod check;
mod comparison;
mod completions;
mod console;
mod content;
mod ctl;
mod flash;
mod init;
mod invocation;
mod options;
mod panel_link;
mod panels;
mod picture_options;
mod pictures;
mod plan;
mod port;
mod print;
mod probe;
mod project;
mod send;
mod serve;
mod show;
mod sim;
mod verdict;
mod verify;
mod verilog;
mod wiring;

use std::io::Write;
use std::process::ExitCode;
use std::sync::Arc;

use clap::{CommandFactory, Parser};

use self::invocation::Invocation;
use crate::gateware::source::PixelSource;
use crate::gateware::source::Screen;

/// Light a bare laptop panel from a cheap FPGA board
#[derive(Parser)]
#[command(
    name = "relight",
    version,
    after_help = "From the label on a panel to a picture:\n  \
    relight init --panel LP156WH4-TLN1 --board tang-nano-9k --cable stock\n  relight wiring\n  \
    relight build --picture photos\n  relight flash"
)]
struct Relight {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    everywhere: arguments::Everywhere,
}

#[derive(clap::Subcommand)]
enum Command {
    Init(init::Args),
    Wiring(wiring::Args),
    Build(build::Args),
    Flash(flash::Args),
    Send(send::Args),
    Pictures(pictures::Args),
    Panels(panels::Args),
    Boards(boards::Args),
    Show(show::Args),
    Plan(plan::Args),
    Sim(Box<sim::Args>),
    Verify(verify::Args),
    Check(check::Args),
    Verilog(verilog::Args),
    Ctl(ctl::Args),
    Probe(probe::Args),
    Console(console::Args),
    Completions(completions::Args),
}

#[derive(Parser)]
#[command(name = "synth", version)]
struct Synth {
    #[command(flatten)]
    build: build::Args,
    #[command(flatten)]
    everywhere: arguments::Everywhere,
}

/// Runs relight's command line with your own pixel source, the RustHDL block that draws the
/// picture: `build`, `sim` and `verify` work as they do for the built-in patterns. Call it from
/// `main`, and return what it returns.
///
/// `make` is called whenever relight needs a new instance of the pixel source, and must give the
/// same block each time.
pub fn run<S: PixelSource>(make: impl Fn(Screen) -> S + Send + Sync + 'static) -> ExitCode {
    main(Invocation::of_self(Some(Arc::new(move |screen| Box::new(make(screen))))), dispatch)
}

/// Runs the `relight` program on the process's arguments, and returns its exit code.
pub fn relight_main() -> ExitCode {
    main(Invocation::of_self(None), dispatch)
}

/// Runs the `synth` program, which is `relight build` under a name of its own, and returns its exit
/// code.
pub fn synth_main() -> ExitCode {
    main(Invocation::of_synth(), |synth: Synth, invocation| build::run(synth.build, invocation))
}

fn dispatch(relight: Relight, invocation: &Invocation) -> anyhow::Result<()> {
    match relight.command {
        Command::Panels(args) => panels::run(args, invocation),
        Command::Init(args) => init::run(args, invocation),
        Command::Boards(args) => boards::run(args, invocation),
        Command::Show(args) => show::run(args, invocation),
        Command::Plan(args) => plan::run(args, invocation),
        Command::Build(args) => build::run(args, invocation),
        Command::Sim(args) => sim::run(*args, invocation),
        Command::Verify(args) => verify::run(args, invocation),
        Command::Check(args) => check::run(args, invocation),
        Command::Wiring(args) => wiring::run(args, invocation),
        Command::Verilog(args) => verilog::run(args, invocation),
        Command::Flash(args) => flash::run(args, invocation),
        Command::Send(args) => send::run(args, invocation),
        Command::Pictures(args) => pictures::run(args, invocation),
        Command::Ctl(args) => ctl::run(args, invocation),
        Command::Probe(args) => probe::run(args, invocation),
        Command::Console(args) => console::run(args, invocation),
        Command::Completions(args) => {
            completions::run(args, [Relight::command(), Synth::command()])
        }
    }
}

/// Parses the process's arguments as `A`, passes them to `run`, prints any error, and returns the
/// exit code.
fn main<A: Parser>(
    mut invocation: Invocation,
    run: impl FnOnce(A, &Invocation) -> anyhow::Result<()>,
) -> ExitCode {
    crate::base::interrupt::survive_file_size_limit();
    let parsed = arguments::parse(A::command(), Relight::command, &mut invocation);
    let outcome = match parsed.map(|parsed| parsed.and_then(|it| A::from_arg_matches(&it))) {
        Ok(Ok(arguments)) => match invocation.tell_lines(&invocation.settings.notice()) {
            Ok(()) => run(arguments, &invocation),
            Err(error) => Err(error.into()),
        },
        Ok(Err(misuse)) if misuse.use_stderr() => misuse.exit(),
        Ok(Err(help)) => streams::written("output", help.print()).map_err(Into::into),
        Err(mistake) => Err(mistake.into()),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    // If this cannot be written either, the exit code is all that is left.
    let message = error.to_string();
    let _ = writeln!(std::io::stderr(), "error: {}", invocation.with_commands(&message));
    let _ = invocation.settings.origins(&message).iter().try_for_each(|line| streams::tell(line));
    ExitCode::FAILURE
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_subcommands_help_has_examples_that_parse() {
        for subcommand in Relight::command().get_subcommands() {
            let name = subcommand.get_name();
            let help = subcommand.get_after_help().map(ToString::to_string).unwrap_or_default();
            assert!(help.contains(&format!("relight {name}")), "{name} has no example");
            for line in help.lines().filter(|line| line.starts_with("  ")) {
                for example in line
                    .split(['|', '&', '>', '#'])
                    .filter(|part| part.trim().starts_with("relight "))
                {
                    // An example may be followed by two spaces and a remark.
                    let words = example.trim().split("  ").next().unwrap().split(' ');
                    if let Err(error) = Relight::try_parse_from(words) {
                        panic!("{example}: {error}");
                    }
                }
            }
        }
    }
}
