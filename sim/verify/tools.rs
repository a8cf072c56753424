//! The tools that run a bitstream, and a scratch folder for them to work in.

use std::path::Path;
use std::process::Command;

use crate::error::{Error, Result};
use crate::process::{self, ScratchDir};

#[derive(Clone, Copy)]
pub struct Program {
    pub name: &'static str,
    /// Its package for each of [`INSTALLERS`].
    pub packages: [&'static str; 4],
}

const INSTALLERS: [&str; 4] = ["sudo apt install", "sudo dnf install", "yay -S", "brew install"];

pub const VERILATOR: Program = Program { name: "verilator", packages: ["verilator"; 4] };
pub const MAKE: Program = Program { name: "make", packages: ["make"; 4] };
pub const COMPILER: Program = Program { name: "c++", packages: ["g++", "gcc-c++", "gcc", "gcc"] };

const ANY_SYSTEM: &str = "install the OSS CAD Suite (github.com/YosysHQ/oss-cad-suite-build), make \
                          and a C++ compiler, and put them on PATH";

/// `os` is Rust's name for the system, and `release` the text of /etc/os-release.
fn install_command(missing: &[Program], os: &str, release: &str) -> String {
    let names = release.lines().filter_map(|line| match line.split_once('=')? {
        ("ID" | "ID_LIKE", names) => Some(names.trim_matches(['"', '\''])),
        _ => None,
    });
    let system = names.flat_map(str::split_whitespace).chain([os]).find_map(|name| match name {
        "debian" | "ubuntu" => Some(0),
        "fedora" => Some(1),
        "arch" => Some(2),
        "macos" => Some(3),
        _ => None,
    });
    let Some(system) = system else { return ANY_SYSTEM.to_owned() };
    let mut packages: Vec<&str> = missing.iter().map(|tool| tool.packages[system]).collect();
    packages.dedup();
    format!("{} {}", INSTALLERS[system], packages.join(" "))
}

/// Holds everything that a run writes, so that the build's folder stays as it is.
pub struct Workshop(ScratchDir);

impl Workshop {
    /// Fails unless all of `programs` are on PATH.
    pub fn new(programs: &[Program]) -> Result<Self> {
        let missing: Vec<Program> =
            programs.iter().filter(|tool| which::which(tool.name).is_err()).copied().collect();
        if !missing.is_empty() {
            let names: Vec<&str> = missing.iter().map(|tool| tool.name).collect();
            let release = std::fs::read_to_string("/etc/os-release").unwrap_or_default();
            return Err(Error::new(format!("not found on PATH: {}", names.join(", ")))
                .detail("verify needs them to run a bitstream; `relight sim` needs no tools")
                .hint(install_command(&missing, std::env::consts::OS, &release)));
        }
        let mut parent = std::env::temp_dir();
        // Verilator's makefile refuses a folder with a space in its path.
        let real = parent.canonicalize().unwrap_or_default();
        if cfg!(unix) && real.to_string_lossy().contains(char::is_whitespace) {
            parent = "/tmp".into();
        }
        let folder = ScratchDir::new(&parent, "relight-verify-");
        folder.map(Self).map_err(|cause| Error::io("make a folder in", &parent, cause))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        let path = self.path().join(name);
        std::fs::write(&path, contents).map_err(|cause| Error::io("write", &path, cause))
    }

    /// Runs a tool to its end. Gives what it printed, or else the end of its complaint.
    pub fn attempt(
        &self,
        program: Program,
        arguments: &[&str],
    ) -> Result<std::result::Result<String, String>> {
        let cannot_start = |cause: String| {
            Error::new(format!("cannot start {}", program.name)).detail(cause).hint("reinstall it")
        };
        let found = which::which(program.name).map_err(|cause| cannot_start(cause.to_string()))?;
        let output = std::path::absolute(found)
            .and_then(|found| {
                let mut command = Command::new(found);
                // Under a user's Makefile, its flags would reach Verilator's own make.
                command.env_remove("MAKEFLAGS").env("TMPDIR", self.path());
                process::output(command.args(arguments).current_dir(self.path()))
            })
            .map_err(|cause| cannot_start(cause.to_string()))?;
        if output.status.success() {
            return Ok(Ok(String::from_utf8_lossy(&output.stdout).into_owned()));
        }
        let complaint = String::from_utf8_lossy(&output.stderr);
        let lines: Vec<&str> = complaint.lines().collect();
        let end = lines[lines.len().saturating_sub(8)..].join("\n");
        Ok(Err(if end.is_empty() { output.status.to_string() } else { end }))
    }

    pub fn run(&self, program: Program, arguments: &[&str]) -> Result<String> {
        self.attempt(program, arguments)?.map_err(|complaint| {
            Error::new(format!("{} failed", program.name))
                .detail(complaint)
                .hint("check that it works by itself; docs/verify.md lists the versions in use")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_install_command_suits_the_system() {
        let command = |os, release| install_command(&[VERILATOR, COMPILER], os, release);
        let mint = "NAME=\"Linux Mint\"\nID=linuxmint\nID_LIKE=\"ubuntu debian\"\n";
        assert_eq!(command("linux", mint), "sudo apt install verilator g++");
        assert_eq!(command("linux", "ID=fedora"), "sudo dnf install verilator gcc-c++");
        assert_eq!(command("linux", "ID=manjaro\nID_LIKE=arch"), "yay -S verilator gcc");
        assert_eq!(command("macos", ""), "brew install verilator gcc");
        assert!(command("windows", "").contains("OSS CAD Suite"));
    }
}
