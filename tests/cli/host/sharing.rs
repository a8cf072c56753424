//! Tests of several commands that use one port at the same time.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};

use predicates::prelude::*;
use predicates::str::contains;
use rustix::process::{Pid, Signal, kill_process};

use super::board::Board;
use crate::relight;

/// A running command, which is killed when this is dropped.
struct Running(Child);

impl Running {
    fn console(board: &Board) -> Self {
        let mut command = board.command("console");
        Self(command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    }

    /// Fills the console with the ANSI background colour `number`, and waits to see `colour`.
    fn fill(&mut self, board: &mut Board, number: u8, colour: [u8; 3]) {
        let text = format!("\x1b[H\x1b[4{number}m{}", " ".repeat(16 * 3));
        self.0.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
        board.wait_for_picture(|_, _| colour);
    }

    fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    /// Waits for the command to end, and returns its exit code and its standard error.
    fn outcome(&mut self) -> (Option<i32>, String) {
        let message = std::io::read_to_string(self.0.stderr.take().unwrap()).unwrap();
        (self.0.wait().unwrap().code(), message)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Starts two consoles, of which the first holds the port.
fn two_consoles(board: &mut Board) -> [Running; 2] {
    [(1, [0xaa, 0, 0]), (2, [0, 0xaa, 0])].map(|(number, colour)| {
        let mut console = Running::console(board);
        console.fill(board, number, colour);
        console
    })
}

/// Returns a `relight` command with these `words`, for the port called `name`.
fn on_port(name: &str, words: &str) -> assert_cmd::Command {
    let mut command = relight();
    command.args(words.split(' ')).args(["--port", name]);
    command
}

#[test]
fn ctl_works_beside_a_console_whatever_its_environment_and_the_ports_spelling() {
    let mut board = Board::lit();
    let mut console = Running::console(&board);
    console.fill(&mut board, 1, [0xaa, 0, 0]);
    let link = board.file("by-id");
    std::os::unix::fs::symlink(&board.port, &link).unwrap();
    let mut ctl = on_port(link.to_str().unwrap(), "ctl brightness 40 --timeout 60");
    let elsewhere = ["HOME", "TMPDIR", "XDG_RUNTIME_DIR"].map(|name| (name, board.file("absent")));
    ctl.env_clear().envs(elsewhere).assert().success();
    board.wait_for_pwm(40.0);
    console.fill(&mut board, 4, [0, 0, 0xaa]);
}

#[test]
fn a_console_carries_on_when_the_holder_of_the_port_ends_or_is_killed() {
    for is_killed in [false, true] {
        let tcp: &[&str] = if is_killed { &[] } else { &["--tcp"] };
        let mut board = Board::start(&[&["--png", "panel.png"], tcp].concat());
        let [mut first, mut second] = two_consoles(&mut board);
        if is_killed {
            first.signal(Signal::KILL);
        }
        drop(first.0.stdin.take());
        assert_eq!(first.outcome(), ((!is_killed).then_some(0), String::new()));
        second.fill(&mut board, 4, [0, 0, 0xaa]);
        let name = board.port.replace("127.0.0.1", "localhost");
        on_port(&name, "ctl --timeout 60").assert().success().stdout(contains("console"));
        drop(second.0.stdin.take());
        assert_eq!(second.outcome(), (Some(0), String::new()));
    }
}

#[test]
fn commands_that_start_together_all_succeed() {
    let board = Board::lit();
    let start = |words| board.command(words).stdout(Stdio::piped()).spawn().unwrap();
    for command in ["ctl", "probe", "ctl", "ctl"].map(start) {
        let output = command.wait_with_output().unwrap();
        assert!(output.status.success());
        assert!(String::from_utf8_lossy(&output.stdout).contains("128x48"));
    }
}

#[test]
fn every_command_on_the_port_reports_a_pulled_cable() {
    let mut board = Board::lit();
    let consoles = two_consoles(&mut board);
    board.unplug();
    for mut console in consoles {
        // New text makes it use the port at once. It may have noticed and ended already.
        let _ = console.0.stdin.as_mut().unwrap().write_all(b"\x1b[Hnew");
        let (code, message) = console.outcome();
        assert!(code == Some(1) && message.contains("lost the board"), "{message}");
    }
}

#[test]
fn a_stopped_holder_is_named_and_does_not_carry_out_the_failed_command_later() {
    let mut board = Board::lit();
    let mut console = Running::console(&board);
    console.fill(&mut board, 1, [0xaa, 0, 0]);
    console.signal(Signal::STOP);
    let run = on_port(&board.port, "ctl power off --timeout 0.3").assert().code(1);
    run.stderr(contains(format!("(process {})", console.0.id())).and(contains("`fg`")));
    console.signal(Signal::CONT);
    assert_eq!(board.json("ctl --json")["power"], "on");
}

#[test]
fn a_port_that_another_program_holds_is_refused_with_the_cause() {
    let board = Board::start(&[]);
    let flags = rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY | rustix::fs::OFlags::CLOEXEC;
    let port = rustix::fs::open(&board.port, flags, rustix::fs::Mode::empty()).unwrap();
    rustix::fs::flock(&port, rustix::fs::FlockOperation::LockExclusive).unwrap();
    board
        .run("ctl")
        .code(1)
        .stderr(contains("it is in use").and(contains("stop the other program")));
}

#[test]
fn a_command_that_waits_for_the_pictures_can_be_interrupted_and_outlives_a_killed_holder() {
    // The port never answers, so the first command keeps the lock until it is killed.
    let terminal = portable_pty::native_pty_system().openpty(Default::default()).unwrap();
    let start = |timeout| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_relight"));
        command.args(["pictures", "list", "--timeout", timeout, "--port"]);
        command.arg(terminal.master.tty_name().unwrap()).stderr(Stdio::piped());
        Running(command.spawn().unwrap())
    };
    let holder = start("60");
    terminal.master.try_clone_reader().unwrap().read_exact(&mut [0]).unwrap();
    let [mut interrupted, mut patient] = [start("60"), start("0.2")];
    for command in [&mut interrupted, &mut patient] {
        let mut line = String::new();
        BufReader::new(command.0.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
        assert!(line.contains("waiting for another command"), "{line}");
    }
    interrupted.signal(Signal::TERM);
    assert_eq!(interrupted.outcome(), (None, String::new()));
    drop(holder);
    let (code, message) = patient.outcome();
    assert!(code == Some(1) && message.contains("nothing came back"), "{message}");
}
