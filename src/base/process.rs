//! Runs other programs so that an interrupt leaves neither them nor their temporary files behind.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::thread;
use std::time::{Duration, Instant};

#[cfg(unix)]
use rustix::process::{Pid, Signal, kill_process_group};

use super::error::{self, Error};
use super::interrupt::{self, SignalGuard, StopGuard};
use super::space;

/// A temporary folder that is removed when it is dropped, and also when Ctrl-C ends the process.
pub struct ScratchDir {
    folder: tempfile::TempDir,
    _signal_guard: SignalGuard,
}

impl ScratchDir {
    pub fn new(parent: &Path, prefix: &str) -> io::Result<Self> {
        let _signal_guard = interrupt::defer();
        Ok(Self {
            folder: tempfile::Builder::new().prefix(prefix).tempdir_in(parent)?,
            _signal_guard,
        })
    }

    /// Creates a scratch folder inside the system's temporary folder.
    pub fn temporary(prefix: &str) -> error::Result<Self> {
        Self::new(&std::env::temp_dir(), prefix).map_err(unwritable)
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Writes the file `name` in this scratch folder, and returns its path. Errors assume that the
    /// folder came from [`Self::temporary`].
    pub fn write(&self, name: &str, bytes: &[u8]) -> error::Result<PathBuf> {
        let path = self.path().join(name);
        std::fs::write(&path, bytes).map(|()| path).map_err(unwritable)
    }
}

fn unwritable(cause: io::Error) -> Error {
    Error::io("write in", &std::env::temp_dir(), cause)
        .hint(format!("set {} to a folder with some room", space::TEMPORARY))
}

/// A running child process. On Unix it has its own process group, which the terminal's signals do
/// not reach, so this type passes them on.
struct ChildProcess {
    child: Child,
    stop_guard: StopGuard,
    _signal_guard: SignalGuard,
}

impl ChildProcess {
    fn start(command: &mut Command) -> io::Result<Self> {
        let (_signal_guard, stop_guard) = (interrupt::defer(), interrupt::defer_stop());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        Ok(Self { child: command.stdin(Stdio::null()).spawn()?, stop_guard, _signal_guard })
    }

    fn wait(&mut self, mut is_stuck: impl FnMut() -> bool) -> io::Result<ExitStatus> {
        let Self { child, stop_guard, .. } = self;
        let mut last_checked = Instant::now();
        let ended = || {
            stop_guard.allow(|is_stopped| set_stopped(child, is_stopped));
            if last_checked.elapsed() > Duration::from_secs(1) {
                last_checked = Instant::now();
                is_stuck().then(|| kill(child));
            }
            child.try_wait()
        };
        interrupt::poll(ended).inspect_err(|_| kill(child))
    }
}

/// Runs a program with no input and waits for it, like [`Command::status`]. The program and its
/// children are killed on an interrupt, or when `is_stuck`, which is called about once a second,
/// returns true.
pub fn status(command: &mut Command, is_stuck: impl FnMut() -> bool) -> io::Result<ExitStatus> {
    ChildProcess::start(command)?.wait(is_stuck)
}

/// Runs a program as [`status`] does, and also returns its standard output and standard error. They
/// are captured through pipes, so a full disk cannot truncate them.
pub fn output(command: &mut Command) -> io::Result<Output> {
    let mut running = ChildProcess::start(command.stdout(Stdio::piped()).stderr(Stdio::piped()))?;
    let (stdout, stderr) = (running.child.stdout.take(), running.child.stderr.take());
    thread::scope(|scope| {
        let stdout = scope.spawn(|| stdout.map_or(Ok(Vec::new()), |it| drain(it, io::sink())));
        let stderr = scope.spawn(|| stderr.map_or(Ok(Vec::new()), |it| drain(it, io::sink())));
        let status = running.wait(|| false)?;
        Ok(Output { status, stdout: joined(stdout)?, stderr: joined(stderr)? })
    })
}

/// Runs a program as [`status`] does, and also returns its standard output and standard error,
/// interleaved as they were printed. The text is written to `copy` too as it arrives.
pub fn output_with_copy(
    mut command: Command,
    copy: impl Write + Send,
) -> io::Result<(ExitStatus, String)> {
    let (reader, writer) = io::pipe()?;
    let mut running = ChildProcess::start(command.stdout(writer.try_clone()?).stderr(writer))?;
    // The command holds the pipe open, which would keep its reader from ever seeing the end.
    drop(command);
    thread::scope(|scope| {
        let printed = scope.spawn(|| drain(reader, copy));
        let status = running.wait(|| false)?;
        Ok((status, String::from_utf8_lossy(&joined(printed)?).into_owned()))
    })
}

/// Reads a pipe to its end and returns the bytes, also writing them to `copy`. Errors in writing
/// the copy are ignored.
fn drain(mut pipe: impl Read, mut copy: impl Write) -> io::Result<Vec<u8>> {
    let (mut bytes, mut chunk) = (Vec::new(), [0; 16 << 10]);
    loop {
        match pipe.read(&mut chunk) {
            Ok(0) => return Ok(bytes),
            Ok(length) => {
                bytes.extend_from_slice(&chunk[..length]);
                let _ = copy.write_all(&chunk[..length]);
            }
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) => return Err(cause),
        }
    }
}

fn joined<T>(thread: thread::ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Kills a child process, with its process group on Unix, and waits for it. Does nothing if it has
/// already ended.
fn kill(child: &mut Child) {
    #[cfg(unix)]
    let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
    let _ = child.kill();
    let _ = child.wait();
}

#[cfg(unix)]
fn set_stopped(child: &Child, is_stopped: bool) {
    let signal = if is_stopped { Signal::STOP } else { Signal::CONT };
    let _ = kill_process_group(Pid::from_child(child), signal);
}

#[cfg(not(unix))]
fn set_stopped(_child: &Child, _is_stopped: bool) {}

/// Runs a program and returns its standard output or, if it fails, the text that says why.
pub fn stdout_of(command: &mut Command) -> Result<String, String> {
    let output = output(command).map_err(|cause| cause.to_string())?;
    if output.status.success() {
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    } else {
        Err(failure_excerpt(&all_text(&output)))
    }
}

pub fn all_text(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stdout[..], b"\n", &output.stderr[..]].concat()).into_owned()
}

/// Returns the few lines of a tool's log that say why it failed. They start at the first error or,
/// if there is none, are the log's last lines. A Python traceback is always quoted from its end,
/// where its cause is. A line that reports a full disk is always included.
pub fn failure_excerpt(log: &str) -> String {
    const LINES: usize = 8;
    const COLUMNS: usize = 300;
    let lines: Vec<&str> = log.lines().filter(|line| !line.trim().is_empty()).collect();
    if lines.is_empty() {
        return "it printed nothing".into();
    }
    let first_error = lines.iter().position(|line| line.contains("ERROR:"));
    let is_traceback = log.contains("Traceback (most recent call last)");
    let start = first_error.filter(|_| !is_traceback).unwrap_or(lines.len().saturating_sub(LINES));
    let mut quoted: Vec<&str> = lines[start..].iter().copied().take(LINES).collect();
    if !quoted.iter().any(|line| space::mentions_full_disk(line)) {
        quoted.extend(lines.iter().find(|line| space::mentions_full_disk(line)));
    }
    let shorten = |line: &&str| line.replace('\t', " ").chars().take(COLUMNS).collect::<String>();
    quoted.iter().map(shorten).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_error_is_quoted_however_much_follows_it() {
        let log = format!("Info: a\nERROR: no such pin\n{}", "Info: tidying\n".repeat(50));
        assert!(failure_excerpt(&log).starts_with("ERROR: no such pin\n"));
        assert_eq!(failure_excerpt(&log).lines().count(), 8);
    }

    #[test]
    fn a_traceback_is_quoted_from_its_end_and_a_full_disk_from_anywhere() {
        let frames = "  File \"pip.py\", line 1\n".repeat(50);
        let log =
            format!("ERROR: Exception:\nTraceback (most recent call last):\n{frames}KeyError");
        assert!(failure_excerpt(&log).ends_with("\nKeyError"));
        let log = format!("OSError: [Errno 28] No space left on device\n{log}");
        assert!(failure_excerpt(&log).ends_with("No space left on device"));
    }

    #[test]
    fn a_log_without_an_error_line_is_quoted_from_its_end() {
        let log = format!("{}Segmentation fault\n\n", "Info: placing\n".repeat(50));
        assert!(failure_excerpt(&log).ends_with("Info: placing\nSegmentation fault"));
        assert_eq!(failure_excerpt("\n"), "it printed nothing");
    }
}
