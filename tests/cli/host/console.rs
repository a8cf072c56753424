//! Tests of `relight console`.

#[cfg(unix)]
use std::{io::Write, process::Stdio};

#[cfg(unix)]
use predicates::str::contains;

use super::board::Board;

const GREY: [u8; 3] = [0xaa; 3];
const BLACK: [u8; 3] = [0; 3];

/// Returns one row of the dots of an ASCII character, from the font's own file, or of the braille
/// patterns ⣿ and ⡇.
fn dots(character: char, row: usize) -> u8 {
    match character {
        '⣿' => [0, 0x66, 0x66, 0][row % 4],
        '⡇' => [0, 0x60, 0x60, 0][row % 4],
        ascii => spleen_font::FONT_8X16[4 + 16 * ascii as usize + row],
    }
}

/// Returns the expected colour at each x and y of a console that shows `rows`. `colours` gives the
/// foreground and background of the cell at a column and row.
fn text(
    rows: [&'static str; 3],
    colours: impl Fn(usize, usize) -> [[u8; 3]; 2],
) -> impl Fn(usize, usize) -> [u8; 3] {
    move |x, y| {
        let dots = dots(rows[y / 16].chars().nth(x / 8).unwrap_or(' '), y % 16);
        colours(x / 8, y / 16)[usize::from(dots << (x % 8) & 0x80 == 0)]
    }
}

/// Returns the foreground and background colours of each character cell of the text console, for
/// plain text with the cursor at the column and row `at`.
#[cfg(unix)]
fn with_cursor(at: (usize, usize)) -> impl Fn(usize, usize) -> [[u8; 3]; 2] {
    move |column, row| if (column, row) == at { [BLACK, GREY] } else { [GREY, BLACK] }
}

#[test]
fn piped_text_scrolls_wraps_and_keeps_its_colours() {
    let mut board = Board::lit();
    let mut console = assert_cmd::Command::from_std(board.command("console"));
    console.write_stdin("gone\n\x1b[1;31;44m~}\x1b[m ok\n0123456789abcdefXYZ").assert().success();
    board.wait_for_picture(text(["~} ok", "0123456789abcdef", "XYZ"], |column, row| {
        if row == 0 && column < 2 { [[0xff, 0x55, 0x55], [0, 0, 0xaa]] } else { [GREY, BLACK] }
    }));
    assert_eq!(board.json("ctl --json")["pattern"], "console");

    console.write_stdin("new ⣿⡇").assert().success();
    board.wait_for_picture(text(["new ⣿⡇", "", ""], |_, _| [GREY, BLACK]));
}

#[test]
#[cfg(unix)]
fn a_console_that_is_told_to_end_restores_the_glyphs_that_it_no_longer_shows() {
    use std::os::unix::process::ExitStatusExt;

    use rustix::process::{Pid, Signal, kill_process};

    let mut board = Board::lit();
    let mut console = board.command("console").stdin(Stdio::piped()).spawn().unwrap();
    let mut input = console.stdin.take().unwrap();
    for (typed, shown) in [("⣿", "⣿"), ("\rok", "ok")] {
        input.write_all(typed.as_bytes()).unwrap();
        board.wait_for_picture(text([shown, "", ""], |_, _| [GREY, BLACK]));
    }
    kill_process(Pid::from_child(&console), Signal::TERM).unwrap();
    assert_eq!(console.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));

    // The braille took the first of the rarely used slots, which is that of ↕. An older client
    // puts that code in the first cell. Spleen's file has the arrow as its glyph 0x12.
    let content = [0, 7, 0, 0, 0x84, 7];
    let check = crc::Crc::<u16>::new(&crc::CRC_16_IBM_SDLC).checksum(&content).to_le_bytes();
    board.inject(&[&[0x7e][..], &content, &check, &[0x7e]].concat());
    board.wait_for_picture(text(["\x12k", "", ""], |_, _| [GREY, BLACK]));
}

#[test]
#[cfg(unix)]
fn a_program_gets_a_terminal_of_the_consoles_size_and_our_keys_unchanged() {
    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    let mut board = Board::lit();
    let terminal = native_pty_system().openpty(PtySize::default()).unwrap();
    let before = terminal.master.get_termios();
    let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_relight"));
    let script = "stty raw -echo opost; stty size; dd bs=1 count=2 2>/dev/null | od -An -tx1";
    command.args(["console", "--port", &board.port, "--timeout", "60", "--", "sh", "-c", script]);
    let mut console = terminal.slave.spawn_command(command).unwrap();
    board.wait_for_picture(text(["3 16", "", ""], with_cursor((0, 1))));
    let mut keyboard = terminal.master.take_writer().unwrap();
    keyboard.write_all(b"\x03q").unwrap();
    assert!(console.wait().unwrap().success());
    board.wait_for_picture(text(["3 16", " 03 71", ""], with_cursor((0, 2))));
    assert_eq!(terminal.master.get_termios(), before);
}

#[test]
#[cfg(unix)]
fn a_program_that_fails_or_is_missing_is_an_error() {
    let board = Board::start(&[]);
    board.run("console -- false").code(1).stderr(contains("false failed"));
    board.run("console -- no-such-program").code(1).stderr(contains("cannot run no-such-program"));
    board.run("console -- test -f tiny.toml").success();
    board.run("console -- cat").success();
}

#[test]
#[cfg(unix)]
fn an_idle_console_shares_the_port_and_notices_a_pulled_cable() {
    let mut board = Board::lit();
    let mut command = board.command("console");
    let mut console = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut input = console.stdin.take().unwrap();
    input.write_all(b"live").unwrap();
    board.wait_for_picture(text(["live", "", ""], |_, _| [GREY, BLACK]));
    board.run("ctl").success();
    board.unplug();
    let output = console.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("lost the board"));
}
