//! The user's own terminal, while a program on the panel has its keys.

use std::io::IsTerminal;

/// While it lives, every key comes on standard input as it is typed, Ctrl-C included.
pub struct RawKeyboard(());

impl RawKeyboard {
    /// `None` if standard input is no terminal.
    pub fn enter() -> Option<Self> {
        std::io::stdin().is_terminal().then(crossterm::terminal::enable_raw_mode)?.ok()?;
        send_escape_sequences(true);
        Some(Self(()))
    }
}

impl Drop for RawKeyboard {
    fn drop(&mut self) {
        send_escape_sequences(false);
        let _ = crossterm::terminal::disable_raw_mode();
    }
}

/// Unless asked, a Windows console leaves the arrows and function keys out of standard input.
#[cfg(windows)]
fn send_escape_sequences(wanted: bool) {
    const ENABLE_VIRTUAL_TERMINAL_INPUT: u32 = 0x200;
    let Ok(input) = crossterm_winapi::Handle::current_in_handle() else { return };
    let console = crossterm_winapi::ConsoleMode::from(input);
    let flag = if wanted { ENABLE_VIRTUAL_TERMINAL_INPUT } else { 0 };
    let _ = console
        .mode()
        .and_then(|mode| console.set_mode(mode & !ENABLE_VIRTUAL_TERMINAL_INPUT | flag));
}

#[cfg(not(windows))]
fn send_escape_sequences(_wanted: bool) {}
