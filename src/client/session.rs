//! Runs `relight console`: draws the text from standard input, or from a program in a
//! pseudo-terminal, on the board's console.

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, PtySize};

use super::keyboard::RawKeyboard;
use super::redraw::Redrawer;
use super::remote::Remote;
use super::terminal::Terminal;
use crate::base::{Error, ErrorKind, Result, interrupt};
use crate::protocol::{ConsoleSize, PictureSource};

/// How long text is collected before it is drawn on the board's text console. In a flood of text,
/// lines that scroll away in that time are never sent to the board.
const GATHER: Duration = Duration::from_millis(30);
/// How often an idle board is asked for its status, so that a pulled cable is noticed.
const HEARTBEAT: Duration = Duration::from_secs(1);

/// Shows the text from standard input on the board's console, until that input ends.
pub fn show_input(remote: &mut Remote) -> Result<()> {
    let mut screen = Terminal::new(remote.console_size()?);
    screen.print(b"\x1b[?25l");
    let output = read_in_background(io::stdin());
    let print = |screen: &mut Terminal, bytes: &[u8]| {
        // Add the carriage returns that a terminal driver would add; a pipe has none.
        screen.print(&bytes.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..]));
    };
    relay(remote, &mut screen, &output, print, || false)
}

/// Runs `command` with its output on the board's console and its input from the user's keyboard.
/// Returns when it ends, and fails if it fails.
pub fn show_program(remote: &mut Remote, command: &[OsString]) -> Result<()> {
    let size = remote.console_size()?;
    let name = command.first().map(|name| name.to_string_lossy()).unwrap_or_default();
    // Defer signals until the program has ended and the keyboard is restored.
    let _signal_guard = interrupt::defer();
    let mut program = Program::start(command, size).map_err(|cause| {
        Error::input(format!("cannot run {name}"))
            .detail(cause.to_string())
            .hint("put the program and its arguments after --, as in `relight console -- htop`")
    })?;
    let _raw = RawKeyboard::enter();
    let application_cursor = Arc::new(AtomicBool::new(false));
    forward_keys(program.input.clone(), Arc::clone(&application_cursor));
    let print = |screen: &mut Terminal, bytes: &[u8]| {
        let answers = screen.print(bytes);
        if !answers.is_empty() {
            // A program that does not read its input gets no more answers.
            let _ = program.input.try_send(answers);
        }
        application_cursor.store(screen.application_cursor(), Ordering::Relaxed);
    };
    let ended = || !matches!(program.child.try_wait(), Ok(None));
    let shown = relay(remote, &mut Terminal::new(size), &program.output, print, ended);
    if shown.is_err() {
        let _ = program.child.kill();
    }
    shown?;
    match interrupt::poll(|| program.child.try_wait()) {
        Ok(status) if !status.success() => Err(Error::input(format!("{name} failed"))
            .detail(status.to_string())
            .hint("its last output is on the panel")),
        _ => Ok(()),
    }
}

/// Runs [`draw_until_end`], and then restores the board's font, even after Ctrl-C.
fn relay(
    remote: &mut Remote,
    screen: &mut Terminal,
    output: &Receiver<io::Result<Vec<u8>>>,
    print: impl FnMut(&mut Terminal, &[u8]),
    ended: impl FnMut() -> bool,
) -> Result<()> {
    let _signal_guard = interrupt::defer();
    let mut redrawer = Redrawer::new(remote.description.glyphs);
    // A redraw is never cut short, or it would not be known which slots of the font are in use.
    remote.uninterrupted(|remote| {
        match draw_until_end(remote, &mut redrawer, screen, output, print, ended) {
            Err(lost) if lost.kind() == ErrorKind::Device => Err(lost),
            drawn => drawn.and(remote.write_cells(&redrawer.restore_font())),
        }
    })
}

/// Feeds `output` to the terminal emulator through `print`, and sends the changes to the board.
/// Returns once `output` closes, or once `ended` is true and the remaining output has been drawn.
fn draw_until_end(
    remote: &mut Remote,
    redrawer: &mut Redrawer,
    screen: &mut Terminal,
    output: &Receiver<io::Result<Vec<u8>>>,
    mut print: impl FnMut(&mut Terminal, &[u8]),
    mut ended: impl FnMut() -> bool,
) -> Result<()> {
    let mut last_contact: Option<Instant> = None;
    loop {
        interrupt::check()?;
        // A background child may keep the terminal open, so the program's own end also stops the
        // loop.
        let mut last = ended();
        let until = Instant::now() + if last { 20 * GATHER } else { GATHER };
        while let Some(left) = until.checked_duration_since(Instant::now()) {
            match output.recv_timeout(left) {
                Ok(Ok(bytes)) => print(screen, &bytes),
                Ok(Err(cause)) => {
                    return Err(Error::input("cannot read the text to show")
                        .because(cause)
                        .hint("pipe text in, as in `dmesg | relight console`"));
                }
                Err(cause) => {
                    last |= cause == RecvTimeoutError::Disconnected;
                    break;
                }
            }
        }
        let changes = redrawer.redraw(&screen.screen());
        changes.iter().try_for_each(|batch| remote.write_cells(batch))?;
        match last_contact {
            // Switch to the console after the first full draw, so that old text never shows.
            None => remote.show(PictureSource::Console)?,
            Some(_) if !changes.is_empty() || last => {}
            Some(contact) if contact.elapsed() < HEARTBEAT => continue,
            Some(_) => drop(remote.status()?),
        }
        if last {
            return Ok(());
        }
        last_contact = Some(Instant::now());
    }
}

/// Reads `reader` on a new thread, and returns a channel of its chunks. The channel closes at the
/// end of the input.
fn read_in_background(mut reader: impl Read + Send + 'static) -> Receiver<io::Result<Vec<u8>>> {
    let (sender, receiver) = sync_channel(64);
    thread::spawn(move || {
        let mut buffer = [0; 4096];
        loop {
            let chunk = match reader.read(&mut buffer) {
                Ok(0) => return,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                chunk => chunk.map(|count| buffer[..count].to_vec()),
            };
            if sender.send(chunk).is_err() {
                return;
            }
        }
    });
    receiver
}

/// A child process that runs in a pseudo-terminal of the console's size.
struct Program {
    child: Box<dyn Child + Send + Sync>,
    /// The channel for bytes to type into the pseudo-terminal of the program that `relight console`
    /// runs.
    input: SyncSender<Vec<u8>>,
    /// The channel of bytes that the program run by `relight console` writes to its
    /// pseudo-terminal.
    output: Receiver<io::Result<Vec<u8>>>,
    /// The master side of the pseudo-terminal. It is kept because on Windows, dropping it closes
    /// the program's console.
    _terminal: Box<dyn portable_pty::MasterPty + Send>,
}

impl Program {
    fn start(
        command: &[OsString],
        size: ConsoleSize,
    ) -> std::result::Result<Self, Box<dyn std::error::Error>> {
        let size =
            PtySize { rows: size.rows.into(), cols: size.columns.into(), ..Default::default() };
        let terminal = portable_pty::native_pty_system().openpty(size)?;
        let mut builder = CommandBuilder::from_argv(command.to_vec());
        builder.cwd(std::env::current_dir()?);
        builder.env("TERM", "xterm-256color");
        // The emulator draws lines from Unicode, not from the VT100's second character set.
        builder.env("NCURSES_NO_UTF8_ACS", "1");
        for inherited in ["COLUMNS", "LINES", "COLORTERM"] {
            builder.env_remove(inherited);
        }
        let child = terminal.slave.spawn_command(builder)?;
        let output = read_in_background(terminal.master.try_clone_reader()?);
        let mut writer = terminal.master.take_writer()?;
        let (input, typed) = sync_channel::<Vec<u8>>(64);
        thread::spawn(move || typed.iter().try_for_each(|keys| writer.write_all(&keys)));
        Ok(Self { child, input, output, _terminal: terminal.master })
    }
}

/// Starts a thread that copies standard input to the program's `input`, and types end-of-file when
/// it ends. While `application_cursor` is set, the cursor keys are converted to their application
/// form.
fn forward_keys(input: SyncSender<Vec<u8>>, application_cursor: Arc<AtomicBool>) {
    const END_OF_FILE: &[u8] = if cfg!(windows) { b"\x1a\r" } else { b"\x04" };
    thread::spawn(move || {
        let mut in_mid_line = false;
        for mut keys in read_in_background(io::stdin()).iter().map_while(io::Result::ok) {
            if application_cursor.load(Ordering::Relaxed) {
                to_application_keys(&mut keys);
            }
            in_mid_line = keys.last() != Some(&b'\n');
            input.send(keys)?;
        }
        input.send(END_OF_FILE.repeat(1 + usize::from(in_mid_line)))
    });
}

/// Converts the arrows, Home and End from `ESC [ x` to the application form, `ESC O x`. The user's
/// own terminal cannot, since it never sees the program's request for that form.
fn to_application_keys(keys: &mut [u8]) {
    for start in 0..keys.len() {
        if let [0x1b, second @ b'[', b'A'..=b'D' | b'F' | b'H', ..] = &mut keys[start..] {
            *second = b'O';
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_cursor_keys_change_in_application_mode() {
        let mut keys = *b"a\x1b[A\x1b[5~[B\x1b[H\x1b[";
        to_application_keys(&mut keys);
        assert_eq!(&keys, b"a\x1bOA\x1b[5~[B\x1bOH\x1b[");
    }
}
