//! Running other programs so that an interrupt leaves neither them nor their files behind.

use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::time::{Duration, Instant};

use super::interrupt::{self, Deferral};

/// A temporary folder that is removed when dropped, even by Ctrl-C.
pub struct ScratchDir {
    folder: tempfile::TempDir,
    _deferral: Deferral,
}

impl ScratchDir {
    pub fn new(parent: &Path, prefix: &str) -> io::Result<Self> {
        let _deferral = interrupt::defer();
        Ok(Self { folder: tempfile::Builder::new().prefix(prefix).tempdir_in(parent)?, _deferral })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}

/// Like [`Command::status`] with no input, but an interrupt ends the program and its children.
/// So does `is_stuck`, which is asked now and then.
pub fn status(command: &mut Command, mut is_stuck: impl FnMut() -> bool) -> io::Result<ExitStatus> {
    let _deferral = interrupt::defer();
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let mut child = command.stdin(Stdio::null()).spawn()?;
    let mut asked = Instant::now();
    let ended = || {
        if asked.elapsed() > Duration::from_secs(1) {
            asked = Instant::now();
            is_stuck().then(|| kill(&mut child));
        }
        child.try_wait()
    };
    interrupt::poll(ended).inspect_err(|_| kill(&mut child))
}

/// [`status`], with what the program printed.
pub fn output(command: &mut Command) -> io::Result<Output> {
    // Files, since a pipe that nobody reads would stop the program.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let status = status(command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?), || false)?;
    let read = |mut file: std::fs::File| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map(|_| bytes)
    };
    Ok(Output { status, stdout: read(stdout)?, stderr: read(stderr)? })
}

/// It may have ended already, and then there is nothing to do.
fn kill(child: &mut Child) {
    #[cfg(unix)]
    {
        use rustix::process::{Pid, Signal, kill_process_group};
        let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
    }
    let _ = child.kill();
    let _ = child.wait();
}

/// What a program printed, or else why it failed.
pub fn printed_by(command: &mut Command) -> Result<String, String> {
    let output = output(command).map_err(|cause| cause.to_string())?;
    if output.status.success() {
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    } else {
        Err(cause_in(&all_text(&output)))
    }
}

pub fn all_text(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stdout[..], b"\n", &output.stderr[..]].concat()).into_owned()
}

/// The lines of a log that say why the tool failed: from its first error on, or else its end.
pub fn cause_in(log: &str) -> String {
    const LINES: usize = 8;
    const COLUMNS: usize = 300;
    let lines: Vec<&str> = log.lines().filter(|line| !line.trim().is_empty()).collect();
    if lines.is_empty() {
        return "it printed nothing".into();
    }
    let first_error = lines.iter().position(|line| line.contains("ERROR:"));
    let start = first_error.unwrap_or(lines.len().saturating_sub(LINES));
    let shorten = |line: &&str| line.replace('\t', " ").chars().take(COLUMNS).collect::<String>();
    lines[start..].iter().take(LINES).map(shorten).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_error_is_quoted_however_much_follows_it() {
        let log = format!("Info: a\nERROR: no such pin\n{}", "Info: tidying\n".repeat(50));
        assert!(cause_in(&log).starts_with("ERROR: no such pin\n"));
        assert_eq!(cause_in(&log).lines().count(), 8);
    }

    #[test]
    fn a_log_without_an_error_line_is_quoted_from_its_end() {
        let log = format!("{}Segmentation fault\n\n", "Info: placing\n".repeat(50));
        assert!(cause_in(&log).ends_with("Info: placing\nSegmentation fault"));
        assert_eq!(cause_in("\n"), "it printed nothing");
    }
}
