//! Tests that Ctrl-C, SIGTERM or a closed terminal leaves no panel powered, no terminal in raw mode
//! and no scratch folder behind.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::os::fd::OwnedFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::io::{FdFlags, fcntl_setfd};
use rustix::process::{Pid, Signal, WaitOptions, kill_process, test_kill_process, waitpid};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, tcgetattr};

use crate::build::stand_ins::Machine;
use crate::host::board::Board;
use crate::small::Small;

const SIGNALS: [Signal; 3] = [Signal::INT, Signal::TERM, Signal::HUP];

#[track_caller]
fn wait_until(mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never came to be");
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[track_caller]
pub fn assert_dies_of(signal: Signal, mut child: Child) {
    kill_process(Pid::from_child(&child), signal).unwrap();
    wait_until(|| child.try_wait().unwrap().is_some());
    assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
}

/// Starts a program with the default action for each signal. Otherwise it would inherit ignored
/// signals when the tests run under `nohup` or in a script's background.
pub fn spawn(command: &mut Command) -> Child {
    let reset = || {
        for signal in [libc::SIGINT, libc::SIGHUP, libc::SIGQUIT, libc::SIGTSTP] {
            // SAFETY: the default action needs no handler.
            unsafe { libc::signal(signal, libc::SIG_DFL) };
        }
        Ok(())
    };
    // SAFETY: `signal` may be called between a fork and an exec.
    unsafe { command.pre_exec(reset) }.spawn().unwrap()
}

/// Waits until a stand-in tool has written its process ID to the file `tool`, and returns that ID.
fn started_tool(machine: &Machine) -> Pid {
    wait_until(|| machine.path("tool").exists() && machine.read("tool").ends_with('\n'));
    Pid::from_raw(machine.read("tool").trim().parse().unwrap()).unwrap()
}

/// Returns a test machine whose stand-in for yosys waits until a file called `go` exists.
fn machine_with_a_slow_tool() -> Machine {
    let machine = Machine::with_tools();
    machine.before_synthesis(
        r#"echo $$ > "$HOME/tool"; while [ -d "$HOME" -a ! -e "$HOME/go" ]; do /bin/sleep 0.02; done"#,
    );
    machine
}

/// Opens a pseudo-terminal, and returns its master end, for the test, and its slave end, for the
/// program.
pub fn terminal() -> (OwnedFd, OwnedFd) {
    let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    fcntl_setfd(&master, FdFlags::CLOEXEC).unwrap();
    grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
    let name = ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
    let flags = rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY;
    (master, rustix::fs::open(name, flags, rustix::fs::Mode::empty()).unwrap())
}

/// Sends `child` the signal of Ctrl-Z, and waits until it has stopped.
fn press_ctrl_z(child: &Child) {
    let pid = Pid::from_child(child);
    kill_process(pid, Signal::TSTP).unwrap();
    assert!(waitpid(Some(pid), WaitOptions::UNTRACED).unwrap().unwrap().1.stopped());
}

#[test]
fn under_nohup_a_build_outlives_its_terminal() {
    let machine = machine_with_a_slow_tool();
    let synth = machine.plain_synth();
    let mut nohup = Command::new("/usr/bin/nohup");
    nohup.arg(synth.get_program()).args(synth.get_args()).current_dir(machine.path(""));
    nohup.envs(synth.get_envs().filter_map(|(name, value)| Some((name, value?))));
    let mut build = spawn(nohup.stdout(Stdio::null()));
    started_tool(&machine);
    kill_process(Pid::from_child(&build), Signal::HUP).unwrap();
    machine.write("go", "");
    assert!(build.wait().unwrap().success());
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_z_stops_the_tool_too_and_both_go_on_afterwards() {
    let machine = machine_with_a_slow_tool();
    let mut build = spawn(machine.plain_synth().stdout(Stdio::null()));
    let status = format!("/proc/{}/status", started_tool(&machine).as_raw_pid());
    press_ctrl_z(&build);
    // A shell that waits for its own child to start shows another state, with the stop pending.
    wait_until(|| {
        let status = std::fs::read_to_string(&status).unwrap();
        status.contains("(stopped)") || status.contains("ShdPnd:\t0000000000040000")
    });
    machine.write("go", "");
    kill_process(Pid::from_child(&build), Signal::CONT).unwrap();
    assert!(build.wait().unwrap().success());
}

#[test]
fn ctrl_z_waits_until_a_probed_panel_is_off() {
    let mut board = Board::start(&["--no-video"]);
    let mut probe = spawn(board.command("probe").stdout(Stdio::null()));
    board.wait_for_pin("panel_vdd_en", true);
    press_ctrl_z(&probe);
    board.wait_for_pin("panel_vdd_en", false);
    kill_process(Pid::from_child(&probe), Signal::CONT).unwrap();
    assert!(probe.wait().unwrap().success());
}

#[test]
fn a_build_ends_its_tool_and_removes_its_scratch_folder() {
    for signal in SIGNALS.into_iter().chain([Signal::QUIT]) {
        let machine = Machine::with_tools();
        machine.before_synthesis("echo $$ > \"$HOME/tool\"; /bin/sleep 100");
        std::fs::create_dir(machine.path("tmp")).unwrap();
        let mut synth = machine.plain_synth();
        let build = spawn(synth.env("TMPDIR", machine.path("tmp")).stdout(Stdio::null()));
        let tool = started_tool(&machine);
        assert_eq!(machine.list("tmp").len(), 1);
        assert_dies_of(signal, build);
        assert_eq!(machine.list("tmp"), [""; 0]);
        assert!(test_kill_process(tool).is_err(), "the tool still runs");
    }
}

#[test]
fn a_probed_panel_is_powered_down() {
    for signal in SIGNALS {
        let mut board = Board::start(&["--no-video"]);
        // The terminal is gone, so that each write to it fails.
        let (_, gone) = terminal();
        let mut probe = board.command("probe");
        let probe = spawn(probe.stdout(gone.try_clone().unwrap()).stderr(gone));
        board.wait_for_pin("panel_vdd_en", true);
        assert_dies_of(signal, probe);
        assert_eq!(board.json("ctl --json")["power"], "off");
    }
}

#[test]
fn a_console_gives_the_terminal_back_as_it_was() {
    let board = Board::start(&[]);
    for signal in SIGNALS {
        let (_master, terminal) = terminal();
        let echoes = || tcgetattr(&terminal).unwrap().local_modes.contains(LocalModes::ECHO);
        let mut console = board.command("console -- sleep 100");
        let console = spawn(console.stdin(terminal.try_clone().unwrap()));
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
        let mut verify = Command::new(env!("CARGO_BIN_EXE_relight"));
        verify.args(["verify", "--vcd", "a.vcd"]).current_dir(small.path(""));
        let mut verify = spawn(verify.env("TMPDIR", small.path("tmp")).stderr(Stdio::piped()));
        let mut steps = BufReader::new(verify.stderr.take().unwrap()).lines();
        assert!(steps.any(|line| line.unwrap().starts_with(step)));
        assert_dies_of(signal, verify);
        assert_eq!(small.path("tmp").read_dir().unwrap().count(), 0);
        assert_eq!(small.names(), ["board.toml", "build", "panel.toml", "tmp"]);
    }
}
