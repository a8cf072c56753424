//! Turns an iCE40 bitstream back into Verilog, with IceStorm's `iceunpack` and `icebox_vlog`.

use std::path::Path;

use super::ice40_pads;
use super::reader::{BUILD_AGAIN, Unpacker};
use crate::base::{Error, Result, Role};
use crate::sim::engine::yosys::Outcome;
use crate::sim::panel::LvdsPins;
use crate::synth::{Report, Tool};

const PROGRAMS: [&str; 2] = ["iceunpack", "icebox_vlog"];
const SYNC_WORD: [u8; 4] = [0x7e, 0xaa, 0x99, 0x7e];

pub struct IceStorm;

impl Unpacker for IceStorm {
    fn name(&self) -> &'static str {
        "IceStorm"
    }

    fn check(&self, bytes: &[u8], path: &Path) -> Result<()> {
        if !bytes.windows(4).any(|word| word == SYNC_WORD) {
            let why =
                if bytes.is_empty() { "it is empty" } else { "it lacks the word 7E AA 99 7E" };
            return Err(Error::input(format!("{} is not an iCE40 bitstream", path.display()))
                .detail(why)
                .hint(BUILD_AGAIN));
        }
        Ok(())
    }

    fn require(&self) -> Result<()> {
        let missing: Vec<&str> =
            PROGRAMS.into_iter().filter(|name| Tool::on_path(name).is_none()).collect();
        if missing.is_empty() {
            return Ok(());
        }
        let release = std::fs::read_to_string("/etc/os-release").unwrap_or_default();
        Err(Error::tool(format!("not found on PATH: {}", missing.join(", ")))
            .detail("this folder has no routed netlist, so verify needs IceStorm to read top.bin")
            .hint(format!("{}; or {BUILD_AGAIN}", install_command(std::env::consts::OS, &release))))
    }

    fn unpack(
        &self,
        folder: &Path,
        bytes: &[u8],
        path: &Path,
        report: &Report,
    ) -> Result<Outcome<String>> {
        let write = |name: &str, contents: &[u8]| {
            let path = folder.join(name);
            std::fs::write(&path, contents).map_err(|cause| Error::io("write", &path, cause))
        };
        write("top.bin", bytes)?;
        let text = run(folder, "iceunpack", &["top.bin"]).map_err(|complaint| {
            Error::input(format!("{} is truncated or damaged", path.display()))
                .detail(format!("iceunpack stopped on its {} bytes: {complaint}", bytes.len()))
                .hint(BUILD_AGAIN)
        })?;
        let device = &report.board.device;
        // The 4k parts are the 8k die in other packages.
        let is_4k = matches!(device.as_str(), "hx4k" | "lp4k");
        let die =
            text.lines().find_map(|line| line.strip_prefix(".device ")).unwrap_or("unknown").trim();
        if !(device.ends_with(die) || is_4k && die == "8k") {
            return Ok(Err(format!("it is for an iCE40 {die}, and the board has an {device}")));
        }
        write("top.asc", text.as_bytes())?;

        // Name only the ports that the bench knows, so that no other text from the report reaches
        // the Verilog.
        let others = Role::POWER
            .into_iter()
            .chain([Role::Clock, Role::UartRx, Role::UartTx, Role::Button])
            .chain(Role::FLASH);
        let roles = LvdsPins::roles().chain(others);
        let line = |role: Role| Some(format!("set_io {role} {}\n", report.ball(role)?));
        write("top.pcf", roles.filter_map(line).collect::<String>().as_bytes())?;
        let package = format!("{}{}", report.board.package, if is_4k { ":4k" } else { "" });
        let verilog = run(folder, "icebox_vlog", &["-d", &package, "-p", "top.pcf", "top.asc"]);
        let verilog = verilog.map_err(|complaint| {
            Error::tool("icebox_vlog failed")
                .detail(complaint)
                .hint("check that it works by itself, or add --netlist to do without it")
        })?;
        // The comments are most of the text, and only the check of the pads needs them.
        let code = verilog.split_inclusive('\n').filter(|line| !line.starts_with("//"));
        Ok(ice40_pads::check_bitstream(&text, die, &verilog).map(|()| code.collect()))
    }
}

/// Runs the program `name` from PATH in `folder`. Returns what it printed, or its error message if
/// it fails.
fn run(folder: &Path, name: &'static str, arguments: &[&str]) -> Outcome<String> {
    Tool::on_path(name).ok_or("it is no longer on PATH")?.printed(folder, arguments)
}

/// Returns the command or the advice that installs IceStorm on a system. `os` is Rust's name for
/// the system, and `release` is the text of `/etc/os-release`.
fn install_command(os: &str, release: &str) -> &'static str {
    let names = release.lines().filter_map(|line| match line.split_once('=')? {
        ("ID" | "ID_LIKE", names) => Some(names.trim_matches(['"', '\''])),
        _ => None,
    });
    let command = names.flat_map(str::split_whitespace).chain([os]).find_map(|name| match name {
        "debian" | "ubuntu" => Some("sudo apt install fpga-icestorm"),
        "fedora" => Some("sudo dnf install icestorm"),
        "arch" => Some("yay -S icestorm-git"),
        "macos" => Some("brew install icestorm"),
        _ => None,
    });
    command.unwrap_or("put the OSS CAD Suite (github.com/YosysHQ/oss-cad-suite-build) on PATH")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_install_command_suits_the_system() {
        let mint = "NAME=\"Linux Mint\"\nID=linuxmint\nID_LIKE=\"ubuntu debian\"\n";
        assert_eq!(install_command("linux", mint), "sudo apt install fpga-icestorm");
        assert_eq!(install_command("linux", "ID=fedora"), "sudo dnf install icestorm");
        assert_eq!(install_command("linux", "ID=manjaro\nID_LIKE=arch"), "yay -S icestorm-git");
        assert_eq!(install_command("macos", ""), "brew install icestorm");
        assert!(install_command("windows", "").contains("OSS CAD Suite"));
    }
}
