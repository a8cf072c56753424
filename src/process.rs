//! Running other programs so that an interrupt leaves neither them nor their files behind.

use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Output, Stdio};

use crate::interrupt::{self, Deferral};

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
pub fn status(command: &mut Command) -> io::Result<ExitStatus> {
    let _deferral = interrupt::defer();
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let mut child = command.stdin(Stdio::null()).spawn()?;
    interrupt::poll(|| child.try_wait()).inspect_err(|_| kill(&mut child))
}

/// [`status`], with what the program printed.
pub fn output(command: &mut Command) -> io::Result<Output> {
    // Files, since a pipe that nobody reads would stop the program.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let status = status(command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?))?;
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
