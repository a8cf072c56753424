//! Ctrl-C and SIGTERM leave no power on, no terminal raw and no folder behind.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process, test_kill_process};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, tcgetattr};

use crate::build::stand_ins::Machine;
use crate::host::board::Board;
use crate::small::Small;

const SIGNALS: [Signal; 2] = [Signal::INT, Signal::TERM];

#[track_caller]
fn wait_until(mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never came to be");
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[track_caller]
fn assert_dies_of(signal: Signal, mut child: Child) {
    kill_process(Pid::from_child(&child), signal).unwrap();
    wait_until(|| child.try_wait().unwrap().is_some());
    assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
}

#[test]
fn a_build_ends_its_tool_and_removes_its_scratch_folder() {
    for signal in SIGNALS {
        let machine = Machine::with_tools();
        machine.before_synthesis("echo $$ > \"$HOME/tool\"; /bin/sleep 100");
        std::fs::create_dir(machine.path("tmp")).unwrap();
        let mut synth = machine.plain_synth();
        let build = synth.env("TMPDIR", machine.path("tmp")).stdout(Stdio::null()).spawn().unwrap();
        wait_until(|| machine.path("tool").exists() && machine.read("tool").ends_with('\n'));
        assert_eq!(machine.list("tmp").len(), 1);
        assert_dies_of(signal, build);
        assert_eq!(machine.list("tmp"), [""; 0]);
        let tool = Pid::from_raw(machine.read("tool").trim().parse().unwrap()).unwrap();
        assert!(test_kill_process(tool).is_err(), "the tool still runs");
    }
}

#[test]
fn a_probed_panel_is_powered_down() {
    for signal in SIGNALS {
        let mut board = Board::start(&["--no-video"]);
        let probe = board.command("probe").stdout(Stdio::null()).spawn().unwrap();
        board.wait_for_pin("panel_vdd_en", true);
        assert_dies_of(signal, probe);
        assert_eq!(board.json("ctl --json")["power"], "off");
    }
}

#[test]
fn a_console_gives_the_terminal_back_as_it_was() {
    let board = Board::start(&[]);
    for signal in SIGNALS {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        let name = ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
        let flags = rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY;
        let terminal = rustix::fs::open(name, flags, rustix::fs::Mode::empty()).unwrap();
        let echoes = || tcgetattr(&terminal).unwrap().local_modes.contains(LocalModes::ECHO);
        let mut console = board.command("console -- sleep 100");
        let console = console.stdin(terminal.try_clone().unwrap()).spawn().unwrap();
        wait_until(|| !echoes());
        assert_dies_of(signal, console);
        assert!(echoes());
    }
}

#[test]
#[ignore = "needs the FPGA tools"]
fn verify_removes_its_scratch_folder_and_leaves_no_half_waveform() {
    let small = Small::new();
    small.run("build --minimal --panel b101ew05").success();
    std::fs::create_dir(small.path("tmp")).unwrap();
    for (signal, step) in SIGNALS.into_iter().zip(["unpacking", "powering up"]) {
        let mut verify = std::process::Command::new(env!("CARGO_BIN_EXE_relight"));
        verify.args(["verify", "--vcd", "a.vcd"]).current_dir(small.path(""));
        let mut verify =
            verify.env("TMPDIR", small.path("tmp")).stderr(Stdio::piped()).spawn().unwrap();
        let mut steps = BufReader::new(verify.stderr.take().unwrap()).lines();
        assert!(steps.any(|line| line.unwrap().starts_with(step)));
        assert_dies_of(signal, verify);
        assert_eq!(small.path("tmp").read_dir().unwrap().count(), 0);
        assert_eq!(small.names(), ["board.toml", "build", "panel.toml", "tmp"]);
    }
}
