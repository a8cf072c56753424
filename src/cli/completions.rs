//! `relight completions`: prints a shell's tab-completion script.

/// Print tab completions for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  relight completions bash > relight.bash && source relight.bash"
)]
pub struct Args {
    shell: clap_complete::Shell,
    /// Complete the `synth` program instead
    #[arg(long)]
    synth: bool,
}

/// Prints the completion script. `programs` holds the clap definitions of `relight` and of `synth`,
/// in that order.
pub fn run(args: Args, programs: [clap::Command; 2]) -> anyhow::Result<()> {
    let [relight, synth] = programs;
    let mut command = if args.synth { synth } else { relight };
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(args.shell, &mut command, name, &mut script);
    say!("{}", String::from_utf8_lossy(&script).trim_end());
    Ok(())
}
