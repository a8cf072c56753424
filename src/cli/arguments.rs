//! Parses the process's arguments, with the options of `relight.toml` added, and keeps `-h` short.

use std::ffi::OsString;

use clap::builder::PossibleValuesParser;
use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Command};

use super::invocation::Invocation;
use super::project::{self, Settings};
use crate::base::Result;

/// A command with more options than this shows only the [`COMMON`] ones under `-h`.
const FEW_OPTIONS: usize = 12;

/// The options that most people need.
const COMMON: &str = "panel board cable refresh pattern minimal picture slides fit out html svg \
    png serve expect power-down force json";

// The options that every command takes.
#[derive(clap::Args)]
pub struct Everywhere {
    /// Also print the timing, the PLL, the link budget and the routine notes
    #[arg(long, short, global = true)]
    verbose: bool,
    /// Leave these keys of relight.toml out, or with `all` the whole file
    #[arg(long, value_name = "KEYS", global = true, value_delimiter = ',', hide_short_help = true,
        hide_possible_values = true, value_parser = PossibleValuesParser::new(project::unset_words()))]
    unset: Vec<String>,
}

/// Parses the arguments of `program`, and records in `invocation` where its options came from.
/// `relight` makes the definition of all subcommands. The file is checked against that even in
/// `synth`, whose `program` has only the flags of `build`.
///
/// The outer error is a mistake in `relight.toml`. The inner one is a misuse, or a request for
/// help.
pub fn parse(
    program: Command,
    relight: fn() -> Command,
    invocation: &mut Invocation,
) -> Result<clap::error::Result<ArgMatches>> {
    let program = with_short_help(program).mut_subcommands(with_short_help);
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    let typed = match program.clone().try_get_matches_from(&arguments) {
        // The file may hold what is missing.
        Err(misuse) if misuse.kind() == ErrorKind::MissingRequiredArgument => {
            program.clone().ignore_errors(true).try_get_matches_from(&arguments)
        }
        parsed => parsed,
    };
    let Ok(typed) = typed else { return Ok(typed) };
    invocation.verbose = typed.get_flag("verbose");
    let subcommand =
        typed.subcommand().and_then(|(name, own)| Some((program.find_subcommand(name)?, own)));
    let (mut command, mut own) =
        subcommand.map_or((program.clone(), &typed), |it| (it.0.clone(), it.1));
    let mut names: Vec<String> = subcommand.iter().map(|it| it.0.get_name().to_owned()).collect();
    // A verb, such as the `add` of `pictures add`, has options of its own beside its command's.
    if let Some((verb, matches)) = own.subcommand().filter(|_| subcommand.is_some()) {
        let found = command.find_subcommand(verb).into_iter().flat_map(Command::get_arguments);
        let flags: Vec<Arg> = found.filter(|it| !it.is_positional()).cloned().collect();
        if !flags.is_empty() {
            names.push(verb.to_owned());
            (command, own) = (command.args(flags), matches);
        }
    }
    invocation.settings = Settings::new(&command, own, relight, invocation.own_pixels.is_some())?;

    let after = |from: usize, name: &String| {
        let found = arguments.iter().skip(from).position(|it| it == name.as_str());
        found.map_or(from, |index| from + index + 1)
    };
    let after_name = names.iter().fold(1, after).min(arguments.len());
    arguments.splice(after_name..after_name, invocation.settings.arguments(&command));
    Ok(program.try_get_matches_from(arguments))
}

/// Hides from `-h` the options of a large command that few people need. `--help` keeps them.
fn with_short_help(command: Command) -> Command {
    if command.get_arguments().count() <= FEW_OPTIONS {
        return command;
    }
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    command
        .mut_args(|argument| {
            let is_common =
                |long: &str| long == "verbose" || COMMON.split(' ').any(|it| it == long);
            let is_rare = argument.get_long().is_some_and(|long| !is_common(long));
            let is_needed = argument.is_required_set();
            argument.hide_short_help(is_rare && !is_needed)
        })
        .after_help(format!("--help shows the other options.\n\n{examples}"))
        .after_long_help(examples)
}
